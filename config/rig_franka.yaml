# A Franka FR3 behind joint_trajectory_controller; untried on hardware.
# Copy this file, edit it, and give it to hardware.launch.py as config:=FILE.
# Lengths are in metres and angles in radians. Any parameter of defaults.yaml may be added under the same heading.

/**:
  ros__parameters:
    # MEASURE: the table top's frame in fr3_link0, as x, y, z and yaw. These are the mock's.
    table_in_base: [0.52, 0.0, 0.0, -1.5707963267948966]
    # MEASURE: from the flange to the unloaded fingertip.
    finger_length: 0.15

    # MEASURE: from the force sensor's origin to the fingertip, and its axes in the flange's as roll, pitch and yaw.
    sensor_distance: 0.12
    sensor_rpy: [0.0, 0.0, 0.0]
    sensor_inverted: false

    # These come at 1 kHz. /joint_states is a copy at 30 Hz, which is too slow.
    joint_states_topic: /franka/joint_states
    robot_description_topic: /robot_description
    base_frame: fr3_link0
    command_type: joint_trajectory
    command_topic: /fr3_arm_controller/joint_trajectory
    # The sensor of force_sensor.launch.py.
    wrench_topic: /ft/force_torque_sensor_broadcaster/wrench

/**/optitrack_bridge:
  ros__parameters:
    # SET one of these: the IPv4 address of Motive's computer, a PoseStamped topic, or a tag's frame on /tf.
    server_address: ""
    source_topic: ""
    source_tf_frame: ""
    # The rigid body's name in Motive, if it streams more than one.
    body_name: ""
    # The axis that points up in what arrives: "y", as Motive streams by default, or "z".
    up_axis: "y"
    # patch-sliding calibrate adds cameras_in_base and markers_in_object here.

/**/force_controller:
  ros__parameters:
    # SET: a box in the table's frame that the fingertip never leaves, as x_min, x_max, y_min, y_max, z_min, z_max.
    # If calibrate rig then moves that frame, it adds keep_in_frame, so that the box stays where it is.
    # keep_in: [-0.4, 0.4, -0.2, 0.2, -0.01, 0.3]
    # MEASURE: a capsule around the sensor, as its start and end along the finger from the flange, and its radius.
    tool_capsules: [0.0, 0.03, 0.045]
    # A link whose collision shape is missing or not installed counts as this thick.
    link_radius: 0.07
    # Everything is slowed for the first slides. Raise this to 1.0 once they go well.
    speed_scale: 0.4
    # The arm delivers all of a joint command, so the clamps can be low.
    command_speed: 0.1
    command_turn_speed: 1.0

/**/mock_hardware:
  ros__parameters:
    # The arm that plan, rehearse and demo take for this rig. Your own URDF may stand here.
    mock_arm: fr3
