"""Calibrating a rig from the blind motions of `calibrate rig`, in which the object sticks."""
