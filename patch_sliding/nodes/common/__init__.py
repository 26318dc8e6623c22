"""The ROS plumbing that the executables share."""
