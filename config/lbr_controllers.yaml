# A whole controllers file for releases of lbr_fri_ros2_stack that have no estimated_wrench_interface.
# Later releases do not start with it. For any release, use lbr_twist.yaml or rig_iiwa.yaml in its place.
#
#   ros2 launch lbr_bringup hardware.launch.py model:=iiwa7 ctrl:=twist_controller \
#     ctrl_cfg_pkg:=patch_sliding ctrl_cfg:=config/lbr_controllers.yaml
#
# It defines only the twist controller and the three broadcasters that the driver starts.

/**/controller_manager:
  ros__parameters:
    update_rate: 100
    enforce_command_limits: true
    twist_controller: {type: lbr_ros2_control/TwistController}
    lbr_state_broadcaster: {type: lbr_ros2_control/LBRStateBroadcaster}
    joint_state_broadcaster: {type: joint_state_broadcaster/JointStateBroadcaster}
    force_torque_broadcaster: {type: force_torque_sensor_broadcaster/ForceTorqueSensorBroadcaster}

/**/twist_controller:
  ros__parameters:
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

/**/lbr_state_broadcaster:
  ros__parameters:
    robot_name: lbr

/**/force_torque_broadcaster:
  ros__parameters:
    sensor_name: estimated_ft_sensor
    frame_id: lbr_link_ee
