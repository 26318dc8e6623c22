"""Read a log of any kind."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...mechanics import compose
from ...mechanics.arrays import Array
from ...scenario.text import EncodingError
from . import to_table
from .align import align, take_start, zero_each_touch
from .bag import is_bag
from .cells import Sheet
from .choosing import POSE_ROLES, take_streams
from .clocks import in_order, keep, speed, without_backlog
from .from_bag import Recording, read_bag
from .glitches import believed
from .log import TOUCH_FORCE, Log, Notes, Stream
from .motive import read_take
from .offsets import without_offset
from .options import ReadOptions
from .several import in_turn, trials_of
from .sources import Source
from .spatial import Tree, interpolate
from .table import read_table
from .wrench_frame import at_hand

_SAME_PLACE = 0.002  # m within which a hand that is always at the object is the object


def read_log(path: str | Path, options: ReadOptions | None = None) -> Log:
    """The run in a bag, a table or a Motive export.

    Raises `InputError`, naming the cure, where it cannot tell.
    """
    path, options = Path(path), options or ReadOptions()
    if not path.exists():
        raise FileNotFoundError(f"{path}: no such file or folder")
    try:
        return _read(path, options)
    except EncodingError as error:
        raise InputError(f"{error}, or name its encoding, as in --encoding cp1252") from None


def _read(path: Path, options: ReadOptions) -> Log:
    notes = Notes()
    if is_bag(path):
        run = _assemble(path, read_bag(path, options, notes), options, notes)
    elif take := read_take(sheet := Sheet(path, options.encoding)):
        streams = take_streams(take, POSE_ROLES, options, notes)
        run = _assemble(path, Recording(streams, Tree()), options, notes)
    else:
        run = read_table(sheet, options.force, options.length_unit)
        newtons, newton_metres = options.wrench_scale or (1.0, 1.0)
        run = replace(
            run, force=newtons * run.force, wrench=run.wrench * [newtons, newtons, newton_metres]
        )
    if options.patch_offset is None:
        return run
    (x, y), wrench = options.patch_offset, run.wrench.copy()
    wrench[:, 2] -= x * wrench[:, 1] - y * wrench[:, 0]
    return replace(run, hand_pose=compose(run.hand_pose, [x, y, 0.0]), wrench=wrench)


def _assemble(path: Path, recording: Recording, options: ReadOptions, notes: Notes) -> Log:
    streams, tree = recording.streams, recording.tree
    for role in streams:
        streams[role] = without_backlog(in_order(streams[role], notes), notes)
    _leave_out_glitches(streams, notes)
    if recording.objects:
        streams["object"] = in_turn(recording.objects, notes)
    body, hand, to_flange = to_table.on_table(
        streams["object"], streams.get("hand"), tree, options, notes
    )
    if wrench := streams.pop("wrench", None):
        wrench = _in_newtons(wrench, options)
    if wrench and recording.is_raw:
        has_torques = np.isfinite(wrench.values[:, 3:]).any()
        wrench = replace(wrench, values=np.nan_to_num(wrench.values))
        wrench = _on_hand(wrench, body, hand, recording, to_flange, options, notes)
        wrench.values[:, 3:] *= 1.0 if has_torques else np.nan
    is_named = options.hand is not None or Source(hand.name if hand else "", "").is_ours
    if hand and not is_named and _is_the_object(hand, body):
        notes.warnings.append(f"{hand.name} is the same body as {body.name}, so it is no hand.")
        hand, _ = None, notes.sources.pop("hand")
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
        notes.jumps = [when + start if when <= body.time[-1] else when for when in notes.jumps]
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
    trials = trials_of(body, notes.slides) if recording.objects else {}
    run = replace(align(str(path), body, hand, wrench, options.force, notes), **trials)
    return zero_each_touch(run) if options.tare else run


def _in_newtons(wrench: Stream, options: ReadOptions) -> Stream:
    if options.wrench_scale is None:
        return wrench
    return replace(wrench, values=wrench.values * np.repeat(options.wrench_scale, 3))


def _on_hand(
    wrench: Stream,
    body: Stream,
    fingertip: Stream | None,
    recording: Recording,
    to_flange: Array,
    options: ReadOptions,
    notes: Notes,
) -> Stream:
    """By its frame if TF knows that, unless only the flange's axes show the finger pressing."""

    def tared(readings: Stream, notes: Notes, to_flange: Array | None = None) -> Stream:
        on_hand = to_table.on_hand(readings, options, notes, to_flange)
        # A take has its own clock, so its poses cannot tell when the finger was free.
        seen = None if body.received is None else body
        return without_offset(on_hand, seen, fingertip, notes) if options.tare else on_hand

    hand, turned = recording.streams.get("hand"), None
    if hand and options.sensor_rpy is None and wrench.frame != recording.hand_link:
        turned = at_hand(wrench, hand, recording.hand_link, recording.tree)
    if turned is None:
        return tared(wrench, notes)
    own = Notes()
    by_frame = tared(turned, own, to_flange)
    if not _drags(by_frame, body) and _drags(tared(wrench, Notes()), body):
        notes.warnings.append(
            f'{wrench.name} is stamped "{wrench.frame}", but shows no pressing in that frame.'
        )
        return tared(wrench, notes)
    notes.assumptions += own.assumptions
    notes.warnings += own.warnings
    return by_frame


def _drags(wrench: Stream, body: Stream) -> bool:
    """Whether the finger presses while the object moves fastest."""
    speeds = speed(body, body.time)
    moving = body.time[speeds >= 0.5 * np.percentile(speeds, 99)]
    return bool(np.median(np.interp(moving, wrench.time, wrench.values[:, 2])) > TOUCH_FORCE)


def _leave_out_glitches(streams: dict[str, Stream], notes: Notes) -> None:
    masks = {}
    for role, other_role in (POSE_ROLES, POSE_ROLES[::-1]):
        if stream := streams.get(role):
            other = streams.get(other_role)
            beside = other if other and other.frame == stream.frame else None
            masks[role] = believed(stream, beside, notes, may_hop=role == "hand")
    for role, mask in masks.items():
        if mask.any() and not mask.all():
            streams[role] = keep(streams[role], mask)


def _is_the_object(hand: Stream, body: Stream) -> bool:
    """A finger on the object's origin would be higher, and would come and go."""
    places = [0, 1, 3]
    times = body.time[:: len(body.time) // 1000 + 1]
    here, there = (interpolate(times, each.time, each.values) for each in (hand, body))
    apart = np.linalg.norm(here[:, places] - there[:, places], axis=1)
    turned = np.ptp(here[:, 2] - there[:, 2])
    return bool(
        np.percentile(apart, 99) < _SAME_PLACE
        and turned < 0.02 < np.ptp(there[:, :3], axis=0).max()
    )
