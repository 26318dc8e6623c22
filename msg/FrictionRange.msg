# The least and the greatest that each coefficient of friction may be.

float64[2] table   # of the object on the table
float64[2] finger  # of the finger on the object
