"""The arm, the force sensor and the cameras, without ROS."""
