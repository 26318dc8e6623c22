# What the model predicts for the measured poses, normal force and motion of the hand.

uint8 STICKING = 0    # the object moves with the finger
uint8 PIVOTING = 1    # both contacts slide
uint8 SLIPPING = 2    # the object stays where it is
uint8 NO_CONTACT = 3  # the predicted fields are then zero

std_msgs/Header header

# Measured
PlanarPose object_pose  # in the table's frame
PlanarPose hand_pose    # in the table's frame
PlanarTwist hand_twist  # in the hand's frame
float64 force           # N, normal

# Predicted
uint8 mode
float64 alpha               # power lost under the finger over that lost on the table; infinite in slipping
PlanarTwist object_twist    # in the object's frame
PlanarTwist relative_twist  # of the hand against the object, in the hand's frame
PlanarWrench hand_wrench    # the friction on the hand, in its frame
float64[2] pivot            # m, x and y in the hand's frame; infinite if the relative motion is a translation
Cone sticking_cone          # for a hand that does not turn, by the ellipsoid model
Cone slipping_cone          # directions in neither cone pivot
