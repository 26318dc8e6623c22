# Where one object should end up. Give one of pose, edge and to_origin.

string name
PlanarPose pose  # in the table's frame; counts unless it is all zeros
EdgeGoal edge    # counts if it names a side
bool to_origin   # the goal is the pose (0, 0, 0)
