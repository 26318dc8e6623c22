# Where the arm can hold the finger upright: a ring about its base, and the range of its last joint.

float64[2] base     # m, in the table's frame
float64 inner       # m
float64 outer       # m
float64 wrist       # rad, either way from mid-range
float64 wrist_zero  # rad from the hand's y axis pointing away from the base, at mid-range
float64 facing      # rad, the bearing of the arm's front; NaN if its first joint goes all the way round
