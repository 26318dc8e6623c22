# A KUKA LBR iiwa behind its twist controller; untried on hardware.
# For a new rig, start from rig_iiwa.yaml, rig_ur.yaml or rig_franka.yaml.
# Copy this file, edit it, and give it to hardware.launch.py as config:=FILE.
# Lengths are in metres and angles in radians. Any parameter of defaults.yaml may be added under the same heading.

/**:
  ros__parameters:
    # MEASURE: the table top's frame in the arm's base frame, as x, y, z and yaw. These are the mock's.
    table_in_base: [0.58, 0.0, 0.0, -1.5707963267948966]
    # MEASURE: from the flange to the unloaded fingertip.
    finger_length: 0.15

    # MEASURE: from the force sensor's origin to the fingertip, and its axes in the flange's as roll, pitch and yaw.
    sensor_distance: 0.12
    sensor_rpy: [0.0, 0.0, 0.0]
    sensor_inverted: false

    # lbr_fri_ros2_stack's twist controller. The arm is read from the description that is latched beside the joint states.
    joint_states_topic: /lbr/joint_states
    base_frame: lbr_link_0
    command_topic: /lbr/command/twist
    command_type: flange_twist
    # The sensor of force_sensor.launch.py.
    wrench_topic: /ft/force_torque_sensor_broadcaster/wrench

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
