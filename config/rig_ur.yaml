# A Universal Robots arm behind MoveIt Servo; untried on hardware.
# Copy this file, edit it, and give it to hardware.launch.py as config:=FILE.
# Lengths are in metres and angles in radians. Any parameter of defaults.yaml may be added under the same heading.

/**:
  ros__parameters:
    # MEASURE: the table top's frame in base_link, and not in the pendant's base, as x, y, z and yaw. These are the mock's.
    table_in_base: [0.58, 0.0, 0.0, -1.5707963267948966]
    # MEASURE: from the flange to the unloaded fingertip.
    finger_length: 0.15

    # MEASURE: from the force sensor's origin to the fingertip, and its axes in the flange's as roll, pitch and yaw.
    sensor_distance: 0.12
    sensor_rpy: [0.0, 0.0, 0.0]
    sensor_inverted: false

    # The chain between these two links is taken from /robot_description, beside the joint states.
    joint_states_topic: /joint_states
    base_frame: base_link
    flange_link: tool0
    command_topic: /servo_node/delta_twist_cmds
    command_type: servo
    # SET: the external sensor's topic. The UR's own sensor has this name too, and is too noisy to feel a touch.
    wrench_topic: /force_torque_sensor_broadcaster/wrench

/**/optitrack_bridge:
  ros__parameters:
    # SET: the IPv4 address of Motive's computer. Or leave it empty, and name your own driver's PoseStamped topic.
    server_address: ""
    source_topic: ""
    # The rigid body's name in Motive, if it streams more than one.
    body_name: ""
    # The axis that points up in what arrives: "y", as Motive streams by default, or "z".
    up_axis: "y"
    # patch-sliding calibrate adds cameras_in_base and markers_in_object here.

/**/planner:
  ros__parameters:
    # A mistyped goal is empty, and would slide the object to the table's origin.
    refuse_empty_goal: true

/**/force_controller:
  ros__parameters:
    # SET: a box in the table's frame that the fingertip never leaves, as x_min, x_max, y_min, y_max, z_min, z_max.
    # keep_in: [-0.4, 0.4, -0.2, 0.2, -0.01, 0.3]
    # Half the default speed through the air, for the first slides.
    travel_speed: 0.03
    # Servo delivers all of a command, so its clamps can be low.
    command_speed: 0.1
    command_turn_speed: 1.0
