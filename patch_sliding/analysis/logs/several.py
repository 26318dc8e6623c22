"""A bag with several objects, read as one log that follows each slide's object in turn."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...wire.topics import OBJECT_POSES, TABLE_FRAME
from .clocks import in_order, keep
from .glitches import believed
from .log import Notes, RecordedSlide, Stream, slide_numbers
from .spatial import is_pose


def in_turn(objects: Mapping[str, Stream], notes: Notes) -> Stream:
    """One stream, which is of the object of whichever slide is the newest."""
    parts, names = [], np.array(["", *(slide.name for slide in notes.slides)])
    for name, stream in objects.items():
        stream = in_order(keep(stream, is_pose(stream.values)), notes)
        stream = keep(stream, believed(stream, None, notes))
        parts.append(keep(stream, names[slide_numbers(notes.slides, stream.received)] == name))
    time, values, received = (
        np.concatenate([getattr(each, name) for each in parts])
        for name in ("time", "values", "received")
    )
    values[:, 2] = 0.0  # Their different heights are no rise or fall.
    notes.sources["object"] = f"{OBJECT_POSES.name} ({', '.join(objects)})"
    whole = Stream(OBJECT_POSES.name, time, values, TABLE_FRAME, received)
    return keep(whole, np.argsort(received, kind="stable"))


def trials_of(body: Stream, slides: Sequence[RecordedSlide]) -> dict[str, Any]:
    """The fields that give a `Log` of `in_turn`'s stream a trial for each slide."""
    numbers, trial = np.unique(slide_numbers(slides, body.received), return_inverse=True)
    names = tuple(slides[number - 1].name for number in numbers)
    return {"trial": trial, "trial_names": tuple(map(str, numbers)), "trial_objects": names}
