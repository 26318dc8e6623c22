# Every parameter that has a default, at that default. mock.launch.py loads this file. docs/nodes.md describes each.

/**:
  ros__parameters:
    table_in_base: [0.58, 0.0, 0.0, -1.5707963267948966]
    finger_length: 0.15
    sensor_rpy: [0.0, 0.0, 0.0]
    sensor_distance: 0.12
    sensor_inverted: false
    joint_states_topic: "lbr/joint_states"
    wrench_topic: "force_torque_sensor_broadcaster/wrench"
    command_topic: "lbr/command/twist"
    command_type: "flange_twist"
    base_frame: "base_link"

/**/model:
  ros__parameters:
    rate: 20.0
    marker_rate: 10.0

/**/planner:
  ros__parameters:
    ready_timeout: 10.0
    controller_timeout: 2.0
    client_timeout: 1.0
    start_on_goal_pose: false

/**/force_controller:
  ros__parameters:
    travel_speed: 0.06
    turn_speed: 1.2
    acceleration: 1.0
    drag_acceleration: 0.2
    jerk: 30.0
    speed_scale: 1.0
    command_speed: 0.3
    command_turn_speed: 3.0
    clearance: 0.025
    approach_gap: 0.003
    search_depth: 0.005
    press_rate: 1.0
    spring_tolerance: 0.12
    input_pause: 0.06
    input_timeout: 0.5
    pose_pause: 0.1
    pose_timeout: 3.0
    pose_jump: 0.005
    hold_timeout: 30.0
    table_slope: 0.009
    wrench_wander: 0.0
    prove_sensor: true
    joint_lead: 0.002
    link_radius: 0.07
    peer_timeout: 1.0
    stall_timeout: 1.5
    publish_tf: true

/**/optitrack_bridge:
  ros__parameters:
    command_port: 1510
    up_axis: "y"
    timeout: 1.0
    multicast_group: "239.255.42.99"
    data_port: 1511
    latency: 0.0
    drop_repeats: true
    markers_in_object: [0.0, 0.0, 0.0, 0.0, 0.0, 0.0]
    publish_tf: true
    object_frame: "object"

/**/camera_tracker:
  ros__parameters:
    color_topic: "camera/camera/color/image_raw"
    depth_topic: "camera/camera/aligned_depth_to_color/image_raw"
    publish_tf: true
    object_frame: "object"

/**/mock_hardware:
  ros__parameters:
    mock_arm: "iiwa7"
    natnet_port: 1510
    wrench_rate: 500.0

/**/player:
  ros__parameters:
    rate: 1.0
    loop: false
