"""Read a log of any kind."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from ...hardware import iiwa
from ...hardware.chain import Chain
from ...mechanics import compose
from . import to_table
from .align import align, take_start, zero_each_touch
from .bag import Bag, is_bag
from .cells import Sheet
from .clocks import in_order, keep, on_one_clock
from .decode import decode
from .joints import chain_of, flange_stream, pick_joints
from .log import Log, Notes, Stream
from .motive import Take, read_take
from .options import ReadOptions
from .sources import (
    BODY,
    BY_NAME,
    CONTROLLER_TYPE,
    FRAME,
    JOINTS_TYPE,
    NONE,
    TF_TYPES,
    Source,
    choose,
    is_arm_estimate,
    listing,
    named,
    rank,
)
from .spatial import Tree, is_pose
from .table import read_table

_POSE_ROLES = ("object", "hand")


def read_log(path: str | Path, options: ReadOptions | None = None) -> Log:
    """The run in a bag, a table or a Motive export.

    Raises `ValueError`, naming the cure, where it cannot tell.
    """
    path, options = Path(path), options or ReadOptions()
    if not path.exists():
        raise FileNotFoundError(f"{path}: no such file or folder")
    if is_bag(path):
        run = _read_bag(path, options)
    elif take := read_take(sheet := Sheet(path)):
        notes = Notes()
        run = _assemble(
            path, _take_streams(take, _POSE_ROLES, options, notes), Tree(), False, options, notes
        )
    else:
        run = read_table(sheet, options.force)
    if options.patch_offset is None:
        return run
    (x, y), wrench = options.patch_offset, run.wrench.copy()
    wrench[:, 2] -= x * wrench[:, 1] - y * wrench[:, 0]
    return replace(run, hand_pose=compose(run.hand_pose, [x, y, 0.0]), wrench=wrench)


def _read_bag(path: Path, options: ReadOptions) -> Log:
    notes = Notes()
    with Bag(path) as bag:
        notes.warnings, notes.events, notes.scenario = bag.warnings, bag.events, bag.scenario
        streams: dict[str, Stream] = {}
        if options.motive is not None:
            if (take := read_take(Sheet(options.motive))) is None:
                raise ValueError(
                    f"{options.motive}: not a CSV export of Motive's, which --motive needs"
                )
            in_take = options.hand is not None and named(_bodies(take), "hand", options.hand)
            streams = _take_streams(take, _POSE_ROLES if in_take else ("object",), options, notes)
        tree = _read_tree(bag) if _needs_tree(bag, options) else None
        sources = [
            *bag.topics,
            *(Source(frame, FRAME) for frame in (tree or Tree()).moving_frames()),
        ]
        roles = [role for role in (*_POSE_ROLES, "wrench") if role not in streams]
        chosen = _choose_all(sources, roles, options, notes, path, lambda: _contents(bag))
        wanted = [
            topic
            for topic in bag.topics
            if topic in chosen.values() or topic.type == CONTROLLER_TYPE
        ]
        hand, chain = chosen.get("hand"), iiwa.CHAIN
        if hand and hand.type == JOINTS_TYPE:
            chain = chain_of(bag, hand.name, options, notes)
        decoded = decode(bag, wanted, partial(pick_joints, chain))
        from_bag = {}
        for role, source in chosen.items():
            found = (
                [tree.stream(source.name)] if tree and source.type == FRAME else decoded.pop(source)
            )
            if stream := _usable(found[0] if found else None, source, notes, chain):
                from_bag[role] = stream
        streams |= on_one_clock(from_bag, notes) if from_bag else {}
        if "object" not in streams:
            raise ValueError(
                f"{path}: {chosen['object'].name} holds no valid pose. {' '.join(notes.warnings)}"
            )
        if tree is None and {streams[role].frame for role in _POSE_ROLES if role in streams} != {
            to_table.TABLE_FRAME
        }:
            tree = _read_tree(bag, fixed_only=True)
    wrench = chosen.get("wrench")
    if wrench and is_arm_estimate(wrench):
        notes.warnings.append(
            f"{wrench.name} is the arm's own estimate, with a dead band of 2 N, not a sensor's."
        )
    return _assemble(
        path, streams, tree or Tree(), bool(wrench and not wrench.is_ours), options, notes
    )


def _needs_tree(bag: Bag, options: ReadOptions) -> bool:
    """TF can be most of a bag, so it is read only if the topics do not give both poses."""
    for role in _POSE_ROLES if options.motive is None else ("hand",):
        given = getattr(options, role)
        if given is None:
            ranks = [rank(topic, role) for topic in bag.topics]
            if not any(each is not None and each < BY_NAME for each in ranks):
                return True
        elif given != NONE and not named(bag.topics, role, given):
            return True
    return False


def _read_tree(bag: Bag, fixed_only: bool = False) -> Tree:
    topics = [topic for topic in bag.topics if topic.type in TF_TYPES]
    fixed = [topic for topic in topics if topic.name.endswith("static")]
    moving: list[Stream] = []
    still: list[Stream] = []
    for topic, streams in decode(bag, fixed if fixed_only else topics, lambda names: None).items():
        (still if topic in fixed else moving).extend(streams)
    return Tree(moving, still)


def _contents(bag: Bag) -> str:
    total = sum(topic.count or 0 for topic in bag.topics)
    return " ".join([f"Its {total} messages are on {listing(bag.topics)}.", *bag.warnings])


def _bodies(take: Take) -> list[Source]:
    return [Source(name, BODY) for name in take.bodies]


def _take_streams(
    take: Take, roles: Sequence[str], options: ReadOptions, notes: Notes
) -> dict[str, Stream]:
    path, streams = take.sheet.path, {}
    # a missing unit is the first thing to hear of, since no other choice settles it
    take.scale(options.length_unit)
    for role, source in _choose_all(
        _bodies(take), roles, options, notes, path, lambda: listing(_bodies(take))
    ).items():
        if stream := _usable(take.stream(source.name, options.length_unit, notes), source, notes):
            streams[role] = stream
        elif role == "object":
            raise ValueError(
                f'{path}: "{source.name}" was not tracked in any frame; name another with --object'
            )
    return streams


def _choose_all(
    sources: list[Source],
    roles: Sequence[str],
    options: ReadOptions,
    notes: Notes,
    path: Path,
    contents: Callable[[], str],
) -> dict[str, Source]:
    def certainty(role: str) -> int:
        ranks = [each for source in sources if (each := rank(source, role)) is not None]
        return -1 if getattr(options, role) is not None else min(ranks, default=BY_NAME)

    chosen: dict[str, Source] = {}
    # the surest first, so that the others cannot take its source
    for role in sorted(roles, key=certainty):
        left = [source for source in sources if source not in chosen.values()]
        if source := choose(left, role, getattr(options, role), str(path), notes.assumptions):
            chosen[role] = source
        elif role == "object":
            raise ValueError(
                f"{path}: no pose of an object was found; name it with --object. {contents()}"
            )
    notes.sources |= {role: chosen[role].name for role in roles if role in chosen}
    return chosen


def _usable(
    stream: Stream | None, source: Source, notes: Notes, chain: Chain = iiwa.CHAIN
) -> Stream | None:
    """The stream's valid samples, with joint angles turned into the flange's pose.

    None if there are none.
    """
    if stream is None:
        notes.warnings.append(
            f"{source.name} does not have the {chain.name}'s joints; give --description, "
            "or --hand a pose instead."
        )
        return None
    is_joints = source.type == JOINTS_TYPE
    has_poses = stream.values.shape[1] == 7 and not is_joints
    valid = (
        is_pose(stream.values) if has_poses else np.isfinite(stream.values).all(axis=1)
    ) & np.isfinite(stream.time)
    if not valid.all():
        notes.warnings.append(
            f"{(~valid).sum()} of {len(valid)} samples of {stream.name} are lost or NaN: left out."
        )
        stream = keep(stream, valid)
    if not valid.any():
        return None
    if has_poses and abs(np.median(np.linalg.norm(stream.values[:, 3:], axis=1)) - 1) > 0.01:
        notes.warnings.append(
            f"The quaternions of {stream.name} are not of unit length; they were normalised."
        )
    return flange_stream(chain, stream) if is_joints else stream


def _assemble(
    path: Path,
    streams: dict[str, Stream],
    tree: Tree,
    raw: bool,
    options: ReadOptions,
    notes: Notes,
) -> Log:
    streams = {role: in_order(stream, notes) for role, stream in streams.items()}
    body, hand = to_table.on_table(streams["object"], streams.get("hand"), tree, options, notes)
    wrench = streams.pop("wrench", None)
    wrench = to_table.on_hand(wrench, options, notes) if wrench and raw else wrench
    in_bag = [
        stream.time[0] for stream in (body, hand, wrench) if stream and stream.received is not None
    ]
    if body.received is None and in_bag:
        hand_in_take = hand is not None and hand.received is None
        if options.motive_start is not None:
            start = min(in_bag) + options.motive_start
        else:
            start = take_start(body, None if hand_in_take else hand, wrench)
            notes.assumptions.append(
                f"The take starts {start - min(in_bag):.2f} s after the bag, "
                "going by when the object moves"
                " (--motive-start)."
            )
        body = replace(body, time=body.time + start)
        hand = replace(hand, time=hand.time + start) if hand and hand_in_take else hand
    if hand is None:
        notes.warnings.append(
            "The log has no pose of the hand, so only the object's path is shown; see --hand."
        )
    elif wrench is None and options.force is None:
        notes.warnings.append(
            "The log has no wrench, so no drag can be found; give the normal force with --force."
        )
    run = align(str(path), body, hand, wrench, options.force, notes)
    return zero_each_touch(run) if options.tare else run
