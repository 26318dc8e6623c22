# The directions within half_angle of axis, or of its opposite.

float64 axis        # rad, in the hand's frame
float64 half_angle  # rad; 0 is no direction, and pi / 2 is every direction
