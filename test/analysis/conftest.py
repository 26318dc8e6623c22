"""Runs whose truth is known, made by the mechanics' own rollouts, and ways to save them as logs."""

import math
from dataclasses import replace

import numpy as np
import pytest

from patch_sliding.analysis.logs.log import Log
from patch_sliding.mechanics import rollout, transform_points
from patch_sliding.wire.bag_writer import BagWriter

POSE, WRENCH = "geometry_msgs/msg/PoseStamped", "geometry_msgs/msg/WrenchStamped"
EPOCH = 1_700_000_000


@pytest.fixture(scope="session")
def simulate():
    """Makes a run of drags, each (place, twist, force, duration) and its own trial, with noise if
    seeded.
    """

    def make(model, *drags, seed=None, step=0.05):
        paths = [
            rollout(
                model, [0, 0, 0.3], [*transform_points([0, 0, 0.3], place), 0], *rest, step=step
            )
            for place, *rest in drags
        ]
        names = ("time", "object_pose", "hand_pose", "force", "hand_wrench")
        time, body, hand, force, wrench = (
            np.concatenate([getattr(path, name) for path in paths]) for name in names
        )
        if seed is not None:
            noise = np.random.default_rng(seed).normal
            body, force = noise(body, [1e-4, 1e-4, 1e-3]), noise(force, 0.04)
            wrench = noise(wrench, [0.02, 0.02, 0.001])
        trial = np.repeat(np.arange(len(paths)), [len(path.time) for path in paths])
        return Log(
            "simulated",
            time,
            body,
            hand,
            force,
            wrench,
            trial,
            tuple(map(str, range(1, len(paths) + 1))),
        )

    return make


@pytest.fixture(scope="session")
def touch(book, simulate):
    """The book at 50 Hz: a second with the finger free, a pivoting drag of 3 s, and another free
    second.
    """
    drag = simulate(
        book().setup.contact_model(), ((-0.03, 0.07), (0.02, -0.005, 0.05), 3.0, 3.0), step=0.02
    )
    body, hand = (
        np.pad(poses, ((50, 50), (0, 0)), mode="edge")
        for poses in (drag.object_pose, drag.hand_pose)
    )
    force, wrench = np.pad(drag.force, 50), np.pad(drag.wrench, ((50, 50), (0, 0)))
    time, trial = 0.02 * np.arange(len(force)), np.zeros(len(force), int)
    return replace(
        drag,
        time=time,
        object_pose=body,
        hand_pose=hand,
        force=force,
        wrench=wrench,
        trial=trial,
        trial_names=("",),
    )


class Messages:
    """Lists of (topic, type, seconds, content), to be mixed and written to a bag."""

    @staticmethod
    def stamped(topic, kind, times, contents, frame="table", clock=0.0):
        return [
            (
                topic,
                kind,
                time,
                {"header": {"stamp": EPOCH + time + clock, "frame_id": frame}, **content},
            )
            for time, content in zip(np.asarray(times).tolist(), contents, strict=True)
        ]

    @staticmethod
    def xyzw(values):
        return dict(zip("xyzw", values, strict=False))

    @staticmethod
    def level(planar):
        return [
            ([x, y, 0.02], [0, 0, math.sin(angle / 2), math.cos(angle / 2)])
            for x, y, angle in planar
        ]

    def poses(self, topic, times, poses, **header):
        contents = [
            {"pose": {"position": self.xyzw(p), "orientation": self.xyzw(q)}} for p, q in poses
        ]
        return self.stamped(topic, POSE, times, contents, **header)

    def transforms(self, topic, times, parent, child, poses):
        parts = [
            {
                "child_frame_id": child,
                "transform": {"translation": self.xyzw(p), "rotation": self.xyzw(q)},
            }
            for p, q in poses
        ]
        stamped = self.stamped(topic, "tf2_msgs/msg/TFMessage", times, parts, frame=parent)
        return [(*head, {"transforms": [content]}) for *head, content in stamped]

    def wrenches(self, topic, times, wrenches, **header):
        contents = [
            {"wrench": {"force": self.xyzw(each[:3]), "torque": self.xyzw(each[3:])}}
            for each in wrenches
        ]
        return self.stamped(topic, WRENCH, times, contents, **header)

    @staticmethod
    def on_hand(run):
        return np.column_stack(
            [run.wrench[:, :2], run.force, np.zeros((len(run.time), 2)), run.wrench[:, 2]]
        )

    def ours(self, run):
        """The package's own three topics, by role."""
        return {
            "object": self.poses("/object_pose", run.time, self.level(run.object_pose)),
            "hand": self.poses("/hand_pose", run.time, self.level(run.hand_pose)),
            "wrench": self.wrenches("/hand_wrench", run.time, self.on_hand(run)),
        }

    @staticmethod
    def write(path, *lists, scenario=None):
        with BagWriter(path, scenario) as bag:
            for topic, kind, time, content in sorted(
                (each for part in lists for each in part), key=lambda m: m[2]
            ):
                bag.write(topic, kind, EPOCH * 10**9 + round(1e9 * time), content)
        return path


@pytest.fixture(scope="session")
def messages():
    return Messages()


@pytest.fixture(scope="session")
def touch_bag(tmp_path_factory, messages, touch):
    return messages.write(tmp_path_factory.mktemp("touch") / "bag", *messages.ours(touch).values())


@pytest.fixture(scope="session")
def assert_same():
    """Checks that a run that was read has the poses and the loads of the one that was saved."""

    def check(read, saved, pose=1e-5, load=1e-3):
        for name, tolerance in (
            ("object_pose", pose),
            ("hand_pose", pose),
            ("force", load),
            ("wrench", load),
        ):
            if tolerance is not None:
                np.testing.assert_allclose(
                    getattr(read, name), getattr(saved, name), atol=tolerance, err_msg=name
                )

    return check


@pytest.fixture
def show(browser):
    """Opens a report offline. It must raise no error, and ask for nothing but itself."""
    page, requests, errors = browser.new_page(offline=True), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: errors.append(message.text))

    def show(path):
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert (len(requests), errors) == (1, [])
