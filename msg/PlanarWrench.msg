# A force and a torque in the table's plane. The field that holds it names its frame.

float64 fx  # N
float64 fy  # N
float64 mz  # N m, counter-clockwise seen from above
