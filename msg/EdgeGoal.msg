# Leave the object over the table's edge, ready to be grasped.

string side         # "+x", "-x", "+y" or "-y"; the scenario's table must have an edge there
float64 overhang    # m, of the object's outermost point
float64 angle       # rad, of the object
float64[<=1] along  # m, the object's coordinate along that side; empty keeps the one it starts with
