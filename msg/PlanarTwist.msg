# A velocity in the table's plane. The field that holds it names its frame.

float64 vx     # m/s
float64 vy     # m/s
float64 omega  # rad/s, counter-clockwise seen from above
