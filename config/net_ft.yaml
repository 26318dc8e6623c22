# The controllers of force_sensor.launch.py, for any namespace. Untried on hardware.

/**/controller_manager:
  ros__parameters:
    # In each cycle the driver waits for one packet, so the sensor's 500 Hz paces the loop. At an update_rate of 500,
    # each missed cycle would leave a packet queued for good, and the wrench would lag behind its stamp.
    # The manager still warns of an overrun each second. With manage: false it does not, but may hang as it shuts down.
    update_rate: 1000
    overruns: {print_warnings: false}
    force_torque_sensor_broadcaster: {type: force_torque_sensor_broadcaster/ForceTorqueSensorBroadcaster}
    net_ft_diagnostic_broadcaster: {type: net_ft_diagnostic_broadcaster/NetFTDiagnosticBroadcaster}

/**/force_torque_sensor_broadcaster:
  ros__parameters:
    sensor_name: tcp_fts_sensor
    frame_id: fts_link
