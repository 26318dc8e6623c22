"""From a log's sources to one stream of valid samples for each role."""

from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np

from ...errors import InputError
from ...hardware.arm import iiwa
from ...hardware.arm.chain import Chain
from .clocks import keep
from .joints import flange_stream
from .log import Notes, Stream
from .motive import Take
from .options import ReadOptions
from .sources import (
    BODY,
    BY_NAME,
    JOINTS_TYPE,
    WRENCH_TYPE,
    Source,
    choose,
    is_same_body,
    listing,
    rank,
)
from .spatial import is_pose

POSE_ROLES = ("object", "hand")


def bodies_of(take: Take) -> list[Source]:
    """The take's rigid bodies."""
    return [Source(name, BODY) for name in take.bodies]


def take_streams(
    take: Take, roles: Sequence[str], options: ReadOptions, notes: Notes
) -> dict[str, Stream]:
    """Those of the `roles` that the take has."""
    path, streams = take.sheet.path, {}
    # A missing unit is reported first, since no other choice can settle it.
    take.scale(options.length_unit)
    for role, source in choose_all(
        bodies_of(take), roles, options, notes, path, lambda: listing(bodies_of(take))
    ).items():
        if stream := usable(take.stream(source.name, options.length_unit, notes), source, notes):
            streams[role] = stream
        elif role == "object":
            raise InputError(
                f'{path}: "{source.name}" was not tracked in any frame; name another with --object'
            )
    return streams


def choose_all(
    sources: list[Source],
    roles: Sequence[str],
    options: ReadOptions,
    notes: Notes,
    path: Path,
    contents: Callable[[], str],
) -> dict[str, Source]:
    """The source of each role that has one. `contents` describes the log, for an error."""

    def certainty(role: str) -> float:
        ranks = [each for source in sources if (each := rank(source, role)) is not None]
        return -1 if getattr(options, role) is not None else min(ranks, default=BY_NAME)

    chosen: dict[str, Source] = {}
    # The surest role chooses first, so that the others cannot take its source.
    for role in sorted(roles, key=certainty):
        left = [source for source in sources if source not in chosen.values()]
        if getattr(options, role) is None and role in POSE_ROLES:
            left = [
                each
                for each in left
                if not any(
                    is_same_body(each, chosen[other]) for other in chosen.keys() & POSE_ROLES
                )
            ]
        if source := choose(left, role, getattr(options, role), str(path), notes.assumptions):
            chosen[role] = source
        elif role == "object":
            raise InputError(
                f"{path}: no pose of an object was found; name it with --object. {contents()}"
            )
    notes.sources |= {role: chosen[role].name for role in roles if role in chosen}
    return chosen


def usable(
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
    is_finite = np.isfinite(stream.values)
    if source.type == WRENCH_TYPE and not is_finite[:, 3:].any():
        notes.assumptions.append(f"{stream.name} has no torques, so it is a three-axis sensor's.")
        is_finite = is_finite[:, :3]
    valid = is_pose(stream.values) if has_poses else is_finite.all(axis=1)
    valid &= np.isfinite(stream.time)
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
