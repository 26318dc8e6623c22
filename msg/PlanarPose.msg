# A pose in the table's plane.

float64 x      # m
float64 y      # m
float64 theta  # rad, counter-clockwise seen from above
