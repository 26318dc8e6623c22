"""The finger of docs/finger.md, which a scenario takes by `finger: reference`."""

#: Its keys under `finger`. The pad's friction and its give are estimates.
REFERENCE_FINGER = {
    "patch": {"disc": 0.012},
    "friction": 0.9,
    "stiffness": 720.0,
    "stiffness_tolerance": 0.15,
    "stroke": 0.032,
    "preload": 0.6,
    "body_radius": 0.0335,
    "side_stiffness": 8000.0,
    "torsion_stiffness": 0.6,
}
REFERENCE_LENGTH = 0.15  #: m from the flange to the unloaded pad, the rig file's `finger_length`
