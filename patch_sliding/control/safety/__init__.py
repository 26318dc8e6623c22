"""Guards. They judge observations and raise `Trip`, and command nothing.

Start at `depth_floor.py`, on which the bound on the normal force rests.
"""
