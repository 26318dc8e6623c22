# What the slides so far have shown of the rig. What they have not shown is NaN.

float64 height             # m, of the object's top, if it lay at the table's origin
float64[2] slope           # rad by which the table rises along its x and y, against the arm's level
float64 stiffness          # N/m: the top of the force range, over the finger's depth at that force
float64 exponent           # the force grows with the depth to this power
float64 side_stiffness     # N/m
float64 torsion_stiffness  # N m/rad
float64 arm_delay          # s from a command to the motion in the arm's state
float64 support_radius     # m: torque over force at the table's limit, on this slide's last drags
float64 patch_radius       # m: the same for the finger, if it has spun on this slide
float64 linear_clamp       # m/s, to which the arm's driver was found to clamp each component of a command
float64 angular_clamp      # rad/s, likewise
float64 arm_gain           # the share of a commanded speed that the arm delivers
