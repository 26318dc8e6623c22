# Drag in a straight line, and press so that the object's turn follows a reference.

float64[2] place     # m, of the finger, in the object's frame
float64[2] velocity  # m/s, of the finger, in the table's frame
float64[] times      # s, rising
float64[] turns      # rad since the start, one for each time, joined by straight lines
