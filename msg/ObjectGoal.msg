# Where one object should end up. Give only one of pose and edge.

string name
PlanarPose pose  # in the table's frame
EdgeGoal edge    # counts if it names a side
