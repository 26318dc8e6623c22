"""A bag's streams for the object, the hand and the wrench."""

from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...hardware.arm import iiwa
from ...hardware.arm.chain import Chain
from ...wire.topics import TABLE_FRAME
from .bag import Bag
from .cells import Sheet
from .choosing import POSE_ROLES, bodies_of, choose_all, take_streams, usable
from .clocks import on_one_clock, speed
from .decode import decode, first_messages
from .joints import chain_of, pick_joints
from .log import Notes, Stream
from .motive import LENGTH_UNITS, read_take
from .options import ReadOptions
from .slides import diagnoses, read_objects, read_slides
from .sources import (
    BODIES_TYPES,
    BODY,
    BY_NAME,
    CONTROLLER_TYPE,
    FRAME,
    JOINTS_TYPE,
    NONE,
    TF_TYPES,
    Source,
    is_arm_estimate,
    listing,
    named,
    rank,
    readable_types,
)
from .spatial import Tree

_JOINT_MESSAGES = 500  # of a topic, among which the arm's joints must be


@dataclass(frozen=True)
class Recording:
    """The streams by role, on one clock, with what it takes to put them in one frame."""

    streams: dict[str, Stream]
    tree: Tree
    is_raw: bool = False  #: the wrench is a driver's
    hand_link: str = ""  #: the frame that the hand's poses are of, if it has a name
    #: The stream of each of several objects, if the log is to follow them in turn.
    objects: dict[str, Stream] = field(default_factory=dict)


def read_bag(path: Path, options: ReadOptions, notes: Notes) -> Recording:
    """Raises `InputError` if it has no object."""
    with Bag(path) as bag:
        notes.warnings, notes.scenario = bag.warnings, bag.scenario
        notes.slides, streams = read_slides(bag), _from_take(options, notes)
        notes.dragging, notes.objects = bag.dragging, read_objects(bag)
        bodies = _rigid_bodies(bag)
        sources, tree = _candidates(bag, list(bodies), options)
        roles = [role for role in (*POSE_ROLES, "wrench") if role not in streams]
        chosen = choose_all(sources, roles, options, notes, path, lambda: _contents(bag))
        hand, chain = chosen.get("hand"), iiwa.CHAIN
        if hand and hand.type == JOINTS_TYPE:
            chain = chain_of(bag, hand.name, options, notes)
        streams |= _streams(bag, chosen, bodies, tree, chain, notes)
        if "object" not in streams:
            raise InputError(
                f"{path}: {chosen['object'].name} holds no valid pose. {' '.join(notes.warnings)}"
            )
        wrench = chosen.get("wrench")
        links = {JOINTS_TYPE: chain.flange_link, FRAME: hand.name} if hand else {}
        recording = Recording(
            _in_metres(streams, options),
            Tree(),
            is_raw=bool(wrench and not wrench.is_ours),
            hand_link=links.get(hand.type, "") if hand else "",
            objects=_in_turn(bodies, streams["object"], notes) if options.object is None else {},
        )
        recording = replace(recording, tree=tree or _tree_for(bag, recording, options))
        notes.events = sorted(bag.events + diagnoses(bag, notes.slides))
    if wrench and is_arm_estimate(wrench):
        notes.warnings.append(
            f"{wrench.name} is the arm's own estimate, with a dead band of 2 N, not a sensor's."
        )
    return recording


def _in_turn(bodies: dict[Source, Stream], first: Stream, notes: Notes) -> dict[str, Stream]:
    """The streams of the named objects of a bag of ours, on the same clock as `first`."""
    streams = {each.name: each for each in bodies.values() if each.name in notes.objects}
    if not notes.slides or any(each.name not in streams for each in notes.slides if each.attempts):
        return {}
    if first.received is not None and (first.time == first.received).all():
        return {
            name: replace(each, time=np.asarray(each.received)) for name, each in streams.items()
        }
    return streams


def _from_take(options: ReadOptions, notes: Notes) -> dict[str, Stream]:
    if options.motive is None:
        return {}
    if (take := read_take(Sheet(options.motive, options.encoding))) is None:
        raise InputError(f"{options.motive}: not a CSV export of Motive's, which --motive needs")
    in_take = options.hand is not None and named(bodies_of(take), "hand", options.hand)
    return take_streams(take, POSE_ROLES if in_take else ("object",), options, notes)


def _rigid_bodies(bag: Bag) -> dict[Source, Stream]:
    topics = [topic for topic in bag.topics if topic.type in BODIES_TYPES]
    return {
        Source(stream.name, BODY, len(stream.time), topic.name): stream
        for topic, streams in (decode(bag, topics, lambda names: None) if topics else {}).items()
        for stream in streams
    }


def _candidates(
    bag: Bag, bodies: list[Source], options: ReadOptions
) -> tuple[list[Source], Tree | None]:
    """The sources to choose from, and TF if that had to be read.

    The joint states of an arm that is not known give way to any other source of the hand.
    """
    foreign = [
        topic for topic in bag.topics if options.hand is None and _is_foreign(bag, topic, options)
    ]
    sources = [*(topic for topic in bag.topics if topic not in foreign), *bodies]
    tree = _read_tree(bag) if _needs_tree(sources, options) else None
    sources += [Source(frame, FRAME) for frame in (tree or Tree()).moving_frames()]
    has_hand = any(
        (each := rank(source, "hand")) is not None and each < BY_NAME for source in sources
    )
    return sources if has_hand else sources + foreign, tree


def _is_foreign(bag: Bag, topic: Source, options: ReadOptions) -> bool:
    if topic.type != JOINTS_TYPE:
        return False
    chain = chain_of(bag, topic.name, options, Notes())
    messages = first_messages(bag, topic, _JOINT_MESSAGES)
    return not any(pick_joints(chain, each.name) for each in messages)


def _streams(
    bag: Bag,
    chosen: dict[str, Source],
    bodies: dict[Source, Stream],
    tree: Tree | None,
    chain: Chain,
    notes: Notes,
) -> dict[str, Stream]:
    wanted = [
        each for each in bag.topics if each in chosen.values() or each.type == CONTROLLER_TYPE
    ]
    decoded = decode(bag, wanted, partial(pick_joints, chain))
    decoded |= {source: [stream] for source, stream in bodies.items()}
    streams: dict[str, Stream] = {}
    for role, source in sorted(chosen.items(), key=lambda item: item[0] != "object"):
        found = [tree.stream(source.name)] if tree and source.type == FRAME else decoded.pop(source)
        if len(found) > 1 and "object" in streams:
            found = [_dragging_arm(found, streams["object"], notes)]
        if stream := usable(found[0] if found else None, source, notes, chain):
            streams[role] = stream
    return on_one_clock(streams, notes) if streams else {}


def _dragging_arm(arms: list[Stream], body: Stream, notes: Notes) -> Stream:
    """Of several arms on one topic, the one whose joints move when the object does."""

    def likeness(arm: Stream) -> float:
        paces = [
            speed(arm, body.time, columns=slice(None)),
            speed(body, body.time, columns=slice(3)),
        ]
        joints, moving = (np.nan_to_num(each) - np.nanmean(each) for each in paces)
        return float(joints @ moving / max(np.linalg.norm(joints), 1e-12))

    chosen = max(arms, key=likeness)
    notes.assumptions.append(
        f"Of the arms {listing([each.name for each in arms])}, the hand is on {chosen.name}, which "
        "moves when the object does. A description with an arm's exact names chooses that one "
        "(--description)."
    )
    return chosen


def _in_metres(streams: dict[str, Stream], options: ReadOptions) -> dict[str, Stream]:
    """The unit is the cameras': that of the object, and of a hand in the same frame."""
    if options.length_unit is None or options.motive is not None:
        return streams
    scale, frame = [LENGTH_UNITS[options.length_unit]] * 3 + [1.0] * 4, streams["object"].frame
    return {
        role: replace(each, values=each.values * scale)
        if role in POSE_ROLES and each.frame == frame
        else each
        for role, each in streams.items()
    }


def _tree_for(bag: Bag, recording: Recording, options: ReadOptions) -> Tree:
    """The fixed frames if they are needed, and the moving ones if the wrench needs those too."""
    streams = recording.streams
    turns_wrench = (
        recording.is_raw and {"hand", "wrench"} <= streams.keys() and not options.sensor_rpy
    )
    if not turns_wrench and {streams[role].frame for role in streams.keys() & POSE_ROLES} == {
        TABLE_FRAME
    }:
        return Tree()
    fixed = _read_tree(bag, fixed_only=True)
    if not turns_wrench or not (frame := streams["wrench"].frame):
        return fixed
    is_joined = any(
        fixed.joins(frame, each) for each in (recording.hand_link, streams["hand"].frame)
    )
    return fixed if is_joined else _read_tree(bag)


def _needs_tree(sources: list[Source], options: ReadOptions) -> bool:
    """TF can be most of a bag, so it is read only if the topics do not give both poses."""
    for role in POSE_ROLES if options.motive is None else ("hand",):
        given = getattr(options, role)
        if given is None:
            ranks = [rank(topic, role) for topic in sources]
            if not any(each is not None and each < BY_NAME for each in ranks):
                return True
        elif given != NONE and not named(sources, role, given):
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
    readable = f"A pose can be read from {readable_types('object')}, and from no other type."
    return " ".join(
        [f"Its {total} messages are on {listing(bag.topics)}.", readable, *bag.warnings]
    )
