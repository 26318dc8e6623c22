"""The rig with a whole arm and rigid bodies in MuJoCo, which is an optional extra."""
