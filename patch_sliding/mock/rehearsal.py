"""The closed loop in one process: the nodes' own slide and controller, wired straight to the mock
rig.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

from ..control import Controller, Phase, SlideResult, Supervisor
from ..control.state import Order
from ..control.supervision.arranger import Arranger
from ..control.supervision.ledger import ArrangeResult
from ..control.supervision.slide import Link, Report, Slide
from ..control.supervision.tracked import Neighbours, ObjectTracker
from ..errors import InputError
from ..hardware.arm import drivers
from ..hardware.arm.model import Arm
from ..hardware.workcell import JOINT_COMMANDS, Workcell
from ..mechanics.arrays import Array
from ..reasons import Reason, ReasonCode
from ..scenario import Obstacle, Scenario
from ..scenario.objects import TableObject
from ..scenario.task import Goal
from ..wire import commands
from .joint_arm import JointArm, TrajectoryPoint
from .rig import MockSighting, rig_class

if TYPE_CHECKING:
    from ..vision import Scan

PERIOD = 0.01
_UNSEEN = MockSighting(np.zeros(3), False, 0.0)
_AWAITING = (Phase.IDLE, Phase.HOLD, Phase.FAULT)  # the controller has answered its order
_STEPS_A_TICK = 10  # The slide is advanced after this many periods, as by the planner's timer.
_FIRST_LOOK_STEPS = 40  # The nodes have watched the objects for a while before a goal comes.
_COAST_STEPS = 25  # after the verdict, so that the truth includes the arm's coming to rest


@dataclass(frozen=True, eq=False)
class Run:
    """A slide on the mock rig: the controller's verdict, and the truth."""

    result: SlideResult
    object_pose: Array  #: in the cameras' frame
    peak_force: float
    duration: float  #: simulated seconds
    toppled: bool
    touched: tuple[str, ...] = ()  #: the obstacles that the object or the finger met
    least_gap: float = math.inf  #: from either to any obstacle
    peak_side_force: float = math.nan
    peak_torque: float = math.nan  #: about the fingertip
    #: The truth of every object, if they have names. `object_pose` is that of `result`'s object.
    object_poses: Mapping[str, Array] = field(default_factory=dict)
    #: This is an arrangement's whole verdict. `result` is then that of the worst-off object.
    arrangement: ArrangeResult | None = None

    @property
    def verdict(self) -> SlideResult:
        """`result`, unless that is a success and the truth shows harm that went unseen."""
        if not self.result.success or not (self.toppled or self.touched):
            return self.result
        reason = Reason(ReasonCode.COLLISION, f"it arrived, but touched {', '.join(self.touched)}")
        if self.toppled:
            reason = Reason(
                ReasonCode.OBJECT_FELL, "the object fell off the table, unseen by the cameras"
            )
        return replace(self.result, success=False, why=reason)


class Rehearsal:
    """A rig and a controller, on which slides run one after another.

    `observer` is called after every period, and may read the attributes, which hold that period's
    messages. `workcell` has the arm, its mounting and the controller's limits.
    """

    def __init__(
        self,
        scenario: Scenario,
        *,
        observer: Callable[["Rehearsal"], None] | None = None,
        workcell: Workcell | None = None,
    ) -> None:
        cell = workcell or Workcell()
        self.scenario, self.mounting, self.sensor = scenario.as_told(), cell.mounting, cell.sensor
        height = scenario.first.height
        self.reach = cell.reach(height)
        takes_joints = cell.command_type in JOINT_COMMANDS
        self.rig = rig_class(scenario.mock)(
            scenario, cell.mounting, cell.sensor, cell.chain, takes_joints=takes_joints
        )
        self._arm, self._command_type = Arm(cell, self.reach, height), cell.command_type
        self.controller = Controller(
            self.scenario, self.reach, cell.limits, prove_sensor=cell.prove_sensor, arm=self._arm
        )
        self.supervisor: Supervisor | None = None
        self.task: Scenario | None = None  #: with the newest slide's goal and obstacles
        self.result: SlideResult | None = None  #: of that slide, once it has ended
        self.joints: Array | None = None  #: in the order of `rig.encoders.names`
        self.wrench: Array | None = None  #: in the sensor's frame
        #: None between the cameras' frames, and while it is not tracked
        self.object_pose: Array | None = None
        self.twist: Array = np.zeros(6)  #: the command, in the flange's frame
        #: each slide's task when it began, with None, and again with its result
        self.events: list[tuple[Scenario, SlideResult | None]] = []
        self.sightings: dict[str, MockSighting] = {}  #: of every object
        self._observer, self._tracker = observer, ObjectTracker()
        self._link = Link(self._send)
        self._camera = None
        if keys := scenario.mock.rgbd:
            from .camera import CameraSightings, RgbdCamera  # These need OpenCV, which is optional.

            lens = RgbdCamera(self.rig, keys, cell.mounting)
            self._camera = CameraSightings(lens, self.scenario.table_objects)
        self._joint_order = cell.chain.joint_order(self.rig.encoders.names)

    def slide(
        self,
        goal: Goal,
        obstacles: Iterable[Obstacle] = (),
        *,
        return_hand: bool = False,
        name: str = "",
    ) -> Run:
        """Run one slide to its verdict. `obstacles` stand on the table for this slide only.

        `name` is the object's, if there are several.
        """
        task = self.scenario.for_object(name).with_task(goal=goal).with_obstacles(obstacles)
        self.rig.objects.place(task.setup.table.obstacles)
        self.rig.objects.called(task.name).world.solids.against = getattr(goal, "against", ())
        self._note(task, None)
        neighbours = Neighbours(self.scenario, task.name, self._tracker)
        slide = Slide(task, self._link, self.rig.time, return_hand, neighbours)
        while (result := slide.advance(self.rig.time, self._report())) is None:
            self._follow(slide)
        self._note(task, result)
        return self._finish(result, task.name)

    def arrange(self, goals: Mapping[str, Goal] | None = None, *, return_hand: bool = False) -> Run:
        """Bring the objects to these goals, by name, or else to the scenario's."""
        task = self.scenario if goals is None else self.scenario.with_goals(goals)
        self.rig.objects.place(task.setup.table.obstacles)
        for _ in range(_FIRST_LOOK_STEPS):
            self.step()
        arranger = Arranger(
            task,
            self._link,
            self._tracker,
            self.rig.time,
            return_hand=return_hand,
            on_slide=self._note,
        )
        while (result := arranger.advance(self.rig.time, self._report())) is None:
            self._follow(arranger.slide)
        return replace(self._finish(result.worst(), result.worst_object.name), arrangement=result)

    def set_objects(self, objects: Iterable[TableObject]) -> None:
        """Add, change or remove objects between slides, by giving all that there are now."""
        self.scenario = self.scenario.with_objects(objects)
        self.rig.objects.set(self.scenario.table_objects)
        if self._camera:
            self._camera.follow(self.scenario.table_objects)

    def scan(self) -> "Scan":
        """Forget the objects and the obstacles, and take those that the camera finds."""
        if self._camera is None:
            raise InputError("a scan needs a camera; give the scenario mock: {rgbd: {}}")
        found = self._camera.scan()
        table = replace(self.scenario.setup.table, obstacles=found.obstacles)
        self.scenario = self.scenario.with_setup(table=table).with_objects(found.objects)
        self._camera.follow(found.objects)
        self.rig.objects.match(found.objects, found.obstacles)
        return found

    def _send(self, _session: int, order: Order) -> None:
        self.controller.execute(order)

    def _note(self, task: Scenario, result: SlideResult | None) -> None:
        self.task, self.result = task, result
        self.events.append((task, result))

    def _report(self) -> Report:
        return Report(self.rig.time, 0, self.controller.status(), self.reach)

    def _follow(self, slide: Slide | None) -> None:
        """Let time pass until there is something to decide, or a tick is over."""
        if slide is None or slide.supervisor is None:
            self.step()
            return
        self.supervisor = slide.supervisor
        for _ in range(_STEPS_A_TICK):
            # The observer may cancel, which replaces the supervisor's order.
            if slide.supervisor.order is not slide.order or self.controller.phase in _AWAITING:
                return
            self.step()

    def _finish(self, result: SlideResult, name: str) -> Run:
        for _ in range(_COAST_STEPS):
            self.step()
        rig, poses = self.rig, self.rig.objects.poses()
        return Run(
            result,
            poses[name],
            rig.peak_force,
            result.duration,
            rig.objects.toppled,
            tuple(rig.objects.touched),
            rig.objects.least_gap,
            rig.peak_side_force,
            rig.peak_torque,
            poses if self.scenario.objects else {},
        )

    def step(self) -> None:
        """One period: the sensors speak, the controller answers, and the arm moves."""
        rig, inputs, now = self.rig, self.controller.inputs, self.rig.time
        self.joints = rig.read_joints()
        self.wrench = rig.read_wrench()
        self.sightings = self._camera.read() if self._camera else rig.read_objects()
        pose, tracked, tilt = self.sightings.get(self.controller.object_name, _UNSEEN)
        self.object_pose = pose if tracked else None
        if self.joints is not None:
            inputs.hear_hand(now, self._arm.read(self.joints[self._joint_order]))
        if self.wrench is not None:
            inputs.hear_wrench(now, self.sensor.to_hand(self.wrench).tolist())
        if tracked:
            inputs.hear_object(now, pose.tolist(), tilt=tilt)
        for name, seen in self.sightings.items():
            if seen.is_new:
                self._tracker.hear(now, name, seen.pose.tolist())
        self._command(now, self.controller.step(now))
        if self._observer is not None:
            self._observer(self)
        rig.step(PERIOD)

    def _command(self, now: float, velocity: Array) -> None:
        arm, controller = self.rig.arm, self.controller
        self.twist = self.mounting.flange_twist(self._arm.flange, velocity)
        if not isinstance(arm, JointArm):
            arm.command(self.twist)
            return
        gains = drivers.gains(arm.parameters, arm.chain.names)
        driver = drivers.DriverState(gains, arm.reference, arm.speed_scaling)
        path = self._arm.joint_path(now, velocity, controller, driver)
        if path and self._command_type == "joint_positions":
            arm.jump_to(commands.positions(range(len(arm.joints)), path)["data"])
        elif path:
            content = commands.trajectory(arm.chain.names, path)
            points = [TrajectoryPoint(**point) for point in content["points"]]
            arm.follow(content["joint_names"], points, now - content["header"]["stamp"])


def rehearse(
    scenario: Scenario,
    observer: Callable[[Rehearsal], None] | None = None,
    *,
    workcell: Workcell | None = None,
) -> Run:
    """Slide to the scenario's goal or goals on the mock rig, as fast as the machine can."""
    scenario.require("object", "finger", "goal")
    rehearsal = Rehearsal(scenario, observer=observer, workcell=workcell)
    return rehearsal.arrange() if scenario.objects else rehearsal.slide(scenario.required_goal())
