# Settings for lbr_fri_ros2_stack's twist controller that suit a slide. Untried on hardware.
# They go on top of the driver's own controllers file, so they hold whatever else a release changes there:
#
#   ros2 launch lbr_bringup hardware.launch.py model:=iiwa7 ctrl:=joint_trajectory_controller
#   ros2 control switch_controllers -c /lbr/controller_manager --deactivate joint_trajectory_controller
#   ros2 run controller_manager spawner twist_controller -c /lbr/controller_manager \
#     --param-file "$(ros2 pkg prefix --share patch_sliding)/config/lbr_twist.yaml"

/**/twist_controller:
  ros__parameters:
    # Newer releases leave the type to the spawner's file, and no longer tell it to the controller manager.
    type: lbr_ros2_control/TwistController
    robot_name: lbr
    timeout: 0.2
    inv_jac_ctrl:
      chain_root: lbr_link_0
      chain_tip: lbr_link_ee
      twist_in_tip_frame: true
      # At 0.2 the arm loses most of a radial command near the end of its reach, and leaks it into the height.
      damping: 0.02
      # The arm delivers 0.18 of a command, so these allow 54 mm/s and 31 deg/s. They match command_speed and
      # command_turn_speed. They also bound any other program that commands the arm.
      max_linear_velocity: 0.3
      max_angular_velocity: 3.0
      # Left out, these are zero, and the arm does not move.
      joint_gains: [1.0, 1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
      cartesian_gains: [1.0, 1.0, 1.0, 1.0, 1.0, 1.0]
