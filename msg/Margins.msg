# The least room that a plan leaves to each limit. Infinite where there is no limit.

float64 friction  # share of the finger's grip to spare, at the worst friction in the range
float64 patch     # m, from the patch's rim to the object's edge
float64 reach     # m, from the finger to the bounds of the arm's reach
float64 wrist     # rad, left in the arm's last joint
float64 table     # m, from the table's edge to the object; where it must overhang, to its centre and the finger
float64 tipping   # m, from the centre of pressure to the object's edge
float64 force     # N, from the greatest planned force to the top of the range
float64 obstacle  # m, from the object to the nearest obstacle, also if a pivot goes otherwise than planned
float64 finger    # m, the same from the body of the finger while it presses
