"""The closed loop in one process: the nodes' own slide and controller, wired straight to the mock
rig.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from ..control import Controller, Limits, Phase, SlideResult, Supervisor
from ..control.supervision.slide import Link, Report, Slide
from ..hardware.arm import iiwa
from ..hardware.arm.chain import Chain
from ..hardware.arm.model import Arm
from ..hardware.workcell import JOINT_COMMANDS, Workcell
from ..mechanics.arrays import Array
from ..reasons import Reason, ReasonCode
from ..scenario import Goal, Obstacle, Scenario
from ..wire import commands
from .joint_arm import JointArm, TrajectoryPoint
from .rig import Rig

PERIOD = 0.01
_AWAITING = (Phase.IDLE, Phase.HOLD, Phase.FAULT)  # the controller has answered its order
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
        return replace(self.result, success=False, reason=reason)


class Rehearsal:
    """A rig and a controller, on which slides run one after another.

    `observer` is called after every period, and may read the attributes, which hold that period's
    messages. `chain` is another arm's, from `Description.chain`. A `workcell` is a whole rig
    file's, and takes the place of `limits`, `chain` and `prove_sensor`.
    """

    def __init__(
        self,
        scenario: Scenario,
        limits: Limits | None = None,
        observer: Callable[["Rehearsal"], None] | None = None,
        chain: Chain = iiwa.CHAIN,
        *,
        prove_sensor: bool = True,
        workcell: Workcell | None = None,
    ) -> None:
        cell = workcell or Workcell(
            chain=chain, limits=limits or Limits(), prove_sensor=prove_sensor
        )
        self.scenario, self.mounting, self.sensor = scenario.as_told(), cell.mounting, cell.sensor
        self.reach = cell.reach(scenario.height)
        takes_joints = cell.command_type in JOINT_COMMANDS
        self.rig = Rig(scenario, cell.mounting, cell.sensor, cell.chain, takes_joints=takes_joints)
        self._arm, self._command_type = Arm(cell, self.reach, scenario.height), cell.command_type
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
        self._observer = observer
        self._joint_order = cell.chain.joint_order(self.rig.encoders.names)

    def slide(
        self, goal: Goal, obstacles: Iterable[Obstacle] = (), *, return_hand: bool = False
    ) -> Run:
        """Run one slide to its verdict. `obstacles` stand on the table for this slide only."""
        rig, controller, started = self.rig, self.controller, self.rig.time
        self.task, self.result = replace(self.scenario, goal=goal).with_obstacles(obstacles), None
        rig.world.solids.place(self.task.table.obstacles)
        link = Link(send=lambda _session, order: controller.execute(order))
        slide = Slide(self.task, link, started, return_hand)
        while (
            result := slide.advance(rig.time, Report(rig.time, 0, controller.status(), self.reach))
        ) is None:
            supervisor = self.supervisor = slide.supervisor
            # The observer may cancel, which replaces the supervisor's order.
            while (
                supervisor and supervisor.order is slide.order and controller.phase not in _AWAITING
            ):
                self.step()
        duration, self.result = rig.time - started, result
        for _ in range(_COAST_STEPS):
            self.step()
        x, y, angle = rig.object_pose
        return Run(
            result,
            np.array([x, y, math.remainder(angle, math.tau)]),
            rig.peak_force,
            duration,
            rig.world.toppled,
            tuple(rig.world.solids.touched),
            rig.world.solids.least_gap,
            rig.peak_side_force,
            rig.peak_torque,
        )

    def step(self) -> None:
        """One period: the sensors speak, the controller answers, and the arm moves."""
        rig, inputs, now = self.rig, self.controller.inputs, self.rig.time
        self.joints = rig.read_joints()
        self.wrench = rig.read_wrench()
        (pose, tracked) = rig.read_object()
        self.object_pose = pose if tracked else None
        if self.joints is not None:
            inputs.hear_hand(now, self._arm.read(self.joints[self._joint_order]))
        if self.wrench is not None:
            inputs.hear_wrench(now, self.sensor.to_hand(self.wrench).tolist())
        if tracked:
            inputs.hear_object(now, pose.tolist(), tilt=rig.seen_tilt)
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
        target = self._arm.joint_target(now, velocity, controller.is_driving, controller.arm_delay)
        if target and self._command_type == "joint_positions":
            arm.jump_to(commands.positions(range(len(arm.joints)), target)["data"])
        elif target:
            content = commands.trajectory(arm.chain.names, target)
            points = [TrajectoryPoint(**point) for point in content["points"]]
            arm.follow(content["joint_names"], points)


def rehearse(
    scenario: Scenario,
    observer: Callable[[Rehearsal], None] | None = None,
    chain: Chain = iiwa.CHAIN,
    *,
    workcell: Workcell | None = None,
) -> Run:
    """Slide to the scenario's goal on the mock rig, as fast as the machine can."""
    goal = scenario.require("object", "finger", "goal").goal
    assert goal is not None
    return Rehearsal(scenario, observer=observer, chain=chain, workcell=workcell).slide(goal)
