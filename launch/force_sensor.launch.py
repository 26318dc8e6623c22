"""ros2_net_ft_driver, in a namespace.

The driver's own launch file works only in the root namespace. Its controller manager and its
description then collide with those of a Universal Robots or Franka arm.
"""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, Shutdown
from launch.substitutions import Command, LaunchConfiguration, PathJoinSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import FindPackageShare

ARGUMENTS = [
    DeclareLaunchArgument("ip_address", description="The IPv4 address of the sensor's box."),
    DeclareLaunchArgument(
        "sensor_type",
        description="ati for a Net F/T box, as with a Gamma.",
        choices=["ati", "ati_axia", "onrobot"],
    ),
    DeclareLaunchArgument("namespace", default_value="ft", description="That of every topic."),
]


def generate_launch_description():
    xacro = [FindPackageShare("net_ft_description"), "urdf", "net_ft_sensor.urdf.xacro"]
    command = ["xacro '", PathJoinSubstitution(xacro), "' rdt_sampling_rate:=500"]
    for name in ("ip_address", "sensor_type"):
        command += [f" {name}:=", LaunchConfiguration(name)]
    common = {"namespace": LaunchConfiguration("namespace"), "output": "screen"}
    nodes = [
        Node(
            package="robot_state_publisher",
            executable="robot_state_publisher",
            parameters=[{"robot_description": ParameterValue(Command(command), value_type=str)}],
            # The description fixes the sensor to "world", which is false of one on an arm.
            remappings=[("/tf", "tf"), ("/tf_static", "tf_static")],
            **common,
        ),
        Node(
            package="controller_manager",
            executable="ros2_control_node",
            parameters=[
                PathJoinSubstitution([FindPackageShare("patch_sliding"), "config", "net_ft.yaml"])
            ],
            # Humble's manager listens on the first of these names, and later ones on the second.
            remappings=[("~/robot_description", "robot_description")],
            on_exit=Shutdown(),
            **common,
        ),
        Node(
            package="controller_manager",
            executable="spawner",
            arguments=[
                "force_torque_sensor_broadcaster",
                "net_ft_diagnostic_broadcaster",
                "--controller-manager",
                "controller_manager",
            ],
            **common,
        ),
    ]
    return LaunchDescription([*ARGUMENTS, *nodes])
