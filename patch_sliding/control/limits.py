"""The controller's limits and time-outs.

The node declares each as a parameter, from the same range and description.
"""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from ..errors import InputError


def _limit(
    default: float | None, low: float, high: float, description: str, length: int | None = None
) -> Any:
    metadata = {"range": (low, high), "description": description, "length": length}
    return field(default=default, metadata=metadata)


@dataclass(frozen=True)
class Limits:
    """Each field's metadata holds its `range` and `description`, and a list's `length`."""

    travel_speed: float = _limit(0.06, 0.001, 0.15, "Speed of the fingertip through the air (m/s).")
    turn_speed: float = _limit(1.2, 0.01, 1.5, "Greatest rate of the hand's turn (rad/s).")
    command_speed: float = _limit(
        0.3,
        0.001,
        1.0,
        "Clamp on the commanded linear speed (m/s). An arm that delivers a fraction needs more.",
    )
    command_turn_speed: float = _limit(
        3.0, 0.01, 6.0, "Clamp on the commanded angular speed (rad/s)."
    )
    clearance: float = _limit(
        0.025, 0.005, 0.3, "Height over the object at which the finger travels (m)."
    )
    approach_gap: float = _limit(
        0.003,
        0.001,
        0.05,
        "Height over the object from which the finger creeps down; "
        "a third of it once the top is known (m).",
    )
    search_depth: float = _limit(
        0.005,
        0.0005,
        0.05,
        "Travel without contact past the lowest that the top can be, before giving up (m).",
    )
    press_rate: float = _limit(
        1.0,
        0.01,
        1.0,
        "Fastest rise of the force, in multiples of the top of force_range per second.",
    )
    spring_tolerance: float = _limit(
        0.12,
        0.02,
        1.0,
        "How far the force may differ from the finger's spring, "
        "as a share of the top of force_range.",
    )
    input_pause: float = _limit(
        0.06, 0.02, 0.3, "Age of the wrench or of the arm's state that pauses a slide (s)."
    )
    input_timeout: float = _limit(
        0.5, 0.05, 5.0, "Age of the wrench or of the arm's state that ends a slide (s)."
    )
    pose_pause: float = _limit(0.1, 0.02, 0.5, "Age of the object's pose that pauses a slide (s).")
    pose_timeout: float = _limit(3.0, 0.05, 60.0, "Age of the object's pose that ends a slide (s).")
    pose_jump: float = _limit(
        0.005, 0.001, 0.1, "Step in the object's position that counts as a jump (m)."
    )
    hold_timeout: float = _limit(
        30.0, 1.0, 600.0, "How long the finger presses while it waits for a new plan (s)."
    )
    table_slope: float = _limit(
        0.009, 0.0, 0.05, "How far the table may be off the arm's level (rad)."
    )
    side_force_limit: float | None = _limit(
        None,
        10.0,
        5000.0,
        "Sideways force that a snag must stay under; the hand is held at 45% of it (N). "
        "If unset, 50 N or 3.3 times the top of force_range, whichever is more.",
    )
    torque_limit: float | None = _limit(
        None,
        0.2,
        500.0,
        "The same for the torque about the fingertip (N m). "
        "If unset, 2 N m, and more for a great force or a large patch.",
    )
    wrench_wander: float = _limit(
        0.0,
        0.0,
        10.0,
        "The least that the wrench's offset is taken to wander as the arm moves. "
        "More is learnt in the air (N).",
    )
    look_aside: float | None = _limit(
        None,
        0.0,
        0.3,
        "How far the lifted hand moves aside to uncover an object that it hides; 0 turns that off "
        "(m). If unset, 0.12 with a tracker under 60 Hz, and 0 with a faster one.",
    )
    keep_in: tuple[float, ...] | None = _limit(
        None,
        -100.0,
        100.0,
        "A box that the fingertip never leaves, in keep_in_frame: "
        "x_min, x_max, y_min, y_max, z_min, z_max (m).",
        length=6,
    )
    keep_in_frame: tuple[float, ...] | None = _limit(
        None, -100.0, 100.0, "The pose of that box's frame in the table's: x, y, z, yaw.", length=4
    )
    acceleration: float = _limit(1.0, 0.2, 3.0, "Greatest acceleration through the air (m/s²).")
    drag_acceleration: float = _limit(0.2, 0.01, 0.5, "Greatest acceleration of a drag (m/s²).")
    jerk: float = _limit(30.0, 5.0, 200.0, "Greatest rate of change of either (m/s³).")
    speed_scale: float = _limit(
        1.0,
        0.2,
        1.0,
        "Factor on the speeds of travel, turning, pressing and dragging, for a first trial. "
        "A tracking goal and the bob that proves the sensor keep their own speeds.",
    )

    def slowed(self) -> "Limits":
        """The limits that `speed_scale` leaves. It is kept, for the legs' own speeds."""
        names = ("travel_speed", "turn_speed", "press_rate")
        least = {each.name: each.metadata["range"][0] for each in fields(self)}
        scaled: dict[str, Any] = {
            name: max(self.speed_scale * getattr(self, name), least[name]) for name in names
        }
        return replace(self, **scaled)

    @property
    def bob_speed(self) -> float:
        """Of slowed limits: the travel speed as it was, since a slower bob would prove nothing."""
        return self.travel_speed / self.speed_scale

    def __post_init__(self) -> None:
        for entry in fields(self):
            low, high = entry.metadata["range"]
            given = getattr(self, entry.name)
            for value in () if given is None else np.ravel(given):
                if not low <= value <= high:
                    raise InputError(
                        f"{entry.name}: must be from {low:g} to {high:g}, not {value:g}"
                    )
        box = self.keep_in
        if box is not None and (len(box) != 6 or min(np.subtract(box[1::2], box[::2])) <= 0):
            raise InputError(
                "keep_in: must be x_min, x_max, y_min, y_max, z_min, z_max, each least value "
                f"under its greatest, not {list(box)}"
            )
