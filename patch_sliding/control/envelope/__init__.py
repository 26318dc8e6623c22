"""The envelope: the one gate between what a state wishes and what the arm is told.

Whatever is wished, the commands keep these bounds. `top` is the top of the force range.

    depth    normal force <= 1.25 top          depth.py, by the proofs of witness.py
    stretch  sideways force <= its limit       stretch.py by the cameras, and side_load.py
             torque <= its limit               by the sensor; either is enough
    speed    |v| and |omega| <= their limits   gate.py
    place    the fingertip is in `keep_in`     keep_in.py

Each file gives its inequality, and what it assumes. All of them assume that the arm goes where it
is aimed, and arm.py stops one that does not. They take the arm's delay and the cameras' noise as
measured. No estimate of the finger or of the table loosens a bound, and no state can tell the
envelope anything: it sees only the inputs in `Sensed`. Start reading at gate.py.
"""
