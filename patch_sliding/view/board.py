"""The newest of everything that the page shows, gathered from the nodes' messages.

It takes the messages of rclpy and of rosbags alike. A bag of the first release lacks the newer
fields, so those are read with a default.
"""

import contextlib
import math
from collections import deque
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any

import numpy as np

from ..control import Phase
from ..control.supervision.tracked import ObjectTracker
from ..errors import InputError
from ..hardware.arm.description import Description
from ..hardware.arm.joint_states import JointPicker
from ..mechanics.arrays import Array
from ..mechanics.results.cones import Cone
from ..reasons import Reason
from ..scenario import Obstacle, Scenario
from ..scenario.objects import TableObject
from ..scenario.reading import parse_object
from ..wire import readings, rig_settings, topics
from ..wire.contents import NO_CONTACT
from ..wire.obstacles import read_obstacles

FORCE_WINDOW = 20.0  #: The seconds of the force that the page plots.
_STALE = 2.0  # s
_AT_REST = (None, Phase.IDLE, Phase.STOPPING, Phase.FAULT)
#: The parameters that say where the arm is, and which topic has its joints.
ARM_PARAMETERS = (*rig_settings.GEOMETRY, *rig_settings.DRIVERS)


class Board:
    """`settings` has the values of `ARM_PARAMETERS`."""

    def __init__(self, scenario: Scenario, settings: SimpleNamespace) -> None:
        self.scenario, self.mounting = scenario, rig_settings.mounting(settings)
        self.description: Description | None = None
        self.settings = settings
        self.object_lists = 0  #: How many have been heard. Each new planner sends one.
        self._use_arm()
        self.clear()
        #: What takes each topic's messages.
        self.readers: dict[topics.Topic, Callable[[Any], None]] = {
            topics.OBJECTS: self._hear_objects,
            topics.CONTROLLER_STATE: self._hear_controller,
            topics.ARM_DESCRIPTION: self._hear_description,
            topics.JOINT_STATES._replace(name=settings.joint_states_topic): self._hear_joints,
            topics.OBJECT_POSE: self._hear_only_object,
            topics.OBJECT_POSES: self._hear_poses,
            topics.HAND_POSE: self._hear_hand,
            topics.PLAN: self._hear_plan,
            topics.ORDER: self._hear_order,
            topics.SLIDE_RECORD: self._hear_record,
            topics.SLIDING_STATE: self._hear_model,
            topics.PICTURE: self._hear_picture,
        }

    def clear(self) -> None:
        """Forget all that changes during a run."""
        self.poses: dict[str, Array] = {}  #: Each object's (x, y, theta), by its name.
        self.hand: Array | None = None  #: The fingertip's (x, y, z, heading).
        self.joints: Array | None = None
        self.phase: Phase | None = None  #: It is None while the controller does not report.
        self.reason: Reason | None = None
        self.is_paused, self.time_left = False, math.nan
        self.name = ""  #: That of the object which the controller works on.
        self.cones: tuple[Cone, ...] = ()  #: The sticking cone, and the slipping cone.
        self.forces: deque[tuple[float, float]] = deque()  #: Each is a stamp and a normal force.
        self.force_limit = self.scenario.setup.force_range[1]
        self.paths: tuple[Array, ...] = ()  #: The finger's (x, y) along each leg of the plan.
        self.plan_end: tuple[str, Array] | None = None  #: The plan's object, and its last pose.
        self._plan_obstacles: tuple[Obstacle, ...] = ()
        self._mode = NO_CONTACT
        self.result: Any = None  #: The newest SlideRecord, if that has a result.
        self.picture: tuple[float, bytes] | None = None  #: When it came, and the camera's JPEG.
        self.tracker = ObjectTracker()
        self._time = 0.0  # The stamp of the controller's newest report.
        self._open_slides: set[float] = set()
        self._plan_stamp, self._plan_start = 0.0, np.zeros(3)

    @property
    def is_moving(self) -> bool:
        """Whether a slide or a lift is under way, whoever asked for it."""
        return bool(self._open_slides) or self.phase not in _AT_REST

    def is_seen(self, entry: TableObject) -> bool:
        return not self.tracker.absence(self._time, [entry])

    @property
    def fresh_picture(self) -> bytes:
        """The camera's JPEG, or nothing once that has stopped coming."""
        return self.picture[1] if self.picture and self._time - self.picture[0] < _STALE else b""

    def hindrance(self) -> str:
        """Why no slide could begin now, or nothing."""
        if self.phase is None:
            return "Nothing can be slid until the controller reports."
        if self.phase in (Phase.STOPPING, Phase.FAULT):
            return "The arm is stopped. Press Reset before the next slide."
        if self.is_moving:
            return "The arm is busy."
        if not all(map(self.is_seen, self.scenario.table_objects)):
            return "Nothing can be slid until every object is seen."
        return "The rig is not ready." if self.reason else ""

    def drop_plan(self) -> None:
        self.paths, self.plan_end = (), None

    def drop_outdated_plan(self) -> None:
        """At rest, a plan counts until a slide ends, or its object is moved or lost."""
        if self.plan_end is None or self.is_moving:
            return
        has_ended = self.result and readings.seconds(self.result.header.stamp) >= self._plan_stamp
        own = [each for each in self.scenario.table_objects if each.name == self.plan_end[0]]
        has_moved = any(self.tracker.has_moved(each, self._plan_start) for each in own)
        if has_ended or has_moved or self.hindrance():
            self.drop_plan()

    @property
    def force(self) -> float:
        return self.forces[-1][1] if self.forces else 0.0

    @property
    def is_touching(self) -> bool:
        """Whether the model finds the finger on the object."""
        return self._mode != NO_CONTACT

    @property
    def obstacles(self) -> tuple[Obstacle, ...]:
        """Those of the table and of the goal. A plan also lists the other objects as obstacles."""
        objects = {each.label for each in self.scenario.objects}
        own = tuple(each for each in self._plan_obstacles if each.name not in objects)
        return own or self.scenario.setup.table.obstacles

    def _use_arm(self) -> None:
        self.chain = rig_settings.chain(self.settings, self.description)
        self._picker, self.joints = JointPicker(self.chain), None

    def _hear_description(self, message: Any) -> None:
        if self.description is None or message.data != self.description.text:
            with contextlib.suppress(InputError):  # The page then says that it draws no arm.
                self.description = Description(message.data)
                self._use_arm()

    def _hear_joints(self, message: Any) -> None:
        if self._picker.is_ours(message.name):
            with contextlib.suppress(InputError):  # The controller reports a bad message.
                self.joints = self._picker.positions(message.name, message.position)

    def _hear_objects(self, message: Any) -> None:
        self.object_lists += 1
        self._open_slides.clear()  # The planner sends no list during a slide.
        with contextlib.suppress(InputError):  # The nodes warn of a list that they cannot read.
            objects = [parse_object(each.name, each.description) for each in message.objects]
            if objects and tuple(objects) != self.scenario.table_objects:
                self.scenario = self.scenario.with_objects(objects)

    def _hear_only_object(self, message: Any) -> None:
        self._place("", readings.object_pose(message))

    def _hear_poses(self, message: Any) -> None:
        for name, pose in readings.named_poses(message).items():
            self._place(name, readings.level_pose(pose))

    def _place(self, name: str, pose: tuple[float, float, float, float]) -> None:
        if np.isfinite(pose).all():
            x, y, _, heading = pose
            self.poses[name] = np.array([x, y, heading])
            self.tracker.hear(self._time, name, (x, y, heading))

    def _hear_picture(self, message: Any) -> None:
        self.picture = self._time, bytes(message.data)

    def _hear_hand(self, message: Any) -> None:
        pose = np.array(readings.level_pose(message))
        self.hand = pose if np.isfinite(pose).all() else None

    def _hear_plan(self, message: Any) -> None:
        self.paths = tuple(readings.planar_path(leg.hand_path)[:, :2] for leg in message.legs)
        end = np.array(readings.planar_pose(message.object_pose))
        self.plan_end = (getattr(message, "name", ""), end) if message.legs else None
        if message.legs:
            self._plan_stamp = readings.seconds(message.header.stamp)
            self._plan_start = readings.planar_path(message.legs[0].object_path)[0]
        with contextlib.suppress(InputError):
            self._plan_obstacles = read_obstacles(getattr(message, "obstacles", ()))

    def _hear_record(self, message: Any) -> None:
        self.result = message if message.finished else None
        (self._open_slides.discard if message.finished else self._open_slides.add)(message.began)

    def _hear_order(self, message: Any) -> None:
        asked = getattr(message, "max_force", 0.0) or math.inf
        self.force_limit = min(asked, self.scenario.setup.force_range[1])

    def _hear_controller(self, message: Any) -> None:
        self._time = readings.seconds(message.header.stamp)
        self.phase, self.is_paused = Phase(message.phase), message.paused
        self.reason = Reason.parse(message.reason)
        self.time_left = getattr(message, "time_left", math.nan)
        self.name = getattr(message, "name", "")

    def _hear_model(self, message: Any) -> None:
        self._mode, cones = message.mode, (message.sticking_cone, message.slipping_cone)
        self.cones = tuple(Cone(each.axis, each.half_angle) for each in cones)
        stamp = readings.seconds(message.header.stamp)
        self.forces.append((stamp, message.force))
        while not stamp - FORCE_WINDOW <= self.forces[0][0] <= stamp:
            self.forces.popleft()
