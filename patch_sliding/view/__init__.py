"""The live 3D page. It needs Viser, the `view` extra, and no ROS."""
