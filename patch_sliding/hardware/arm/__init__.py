"""The arm: its description, its kinematics, its body and its commands."""
