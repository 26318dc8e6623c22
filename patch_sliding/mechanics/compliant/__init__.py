"""A finger that winds up before it slides. The mock and the analysis of logs both use this model.

`contact.py` is the model. It works on floats for one finger, or on arrays for many *lanes* at once.
Its two inner solvers have a version for each: `yielding.py` and `yielding_many.py` for the spring,
and `contacts/pressure.py` and `bed.py` for the pressure under the object.
"""
