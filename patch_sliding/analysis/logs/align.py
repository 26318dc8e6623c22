"""From streams on one clock and in the table's frame to a `Log`, sampled whenever the object was
seen.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...mechanics.arrays import Array
from .clocks import averaged, best_delay, covered, longest_pause, speed
from .log import TOUCH_FORCE, Log, Notes, RecordedSlide, Stream
from .masks import true_runs
from .spatial import interpolate

# Without a force sensor, a finger within these m of its lowest is taken to touch.
_PRESSING_DEPTH = 0.005
# The wrench is zeroed by its mean over this time before and after a touch, in s.
_ZEROING = 1.0
# That takes at least this many samples with the finger free.
_ZEROING_SAMPLES = 30
_EARLY_END = 1.0  # s; a recorder stops its topics within this of each other


def align(
    name: str,
    body: Stream,
    hand: Stream | None,
    wrench: Stream | None,
    force: float | None,
    notes: Notes,
) -> Log:
    """The run.

    Poses are x, y, heading and height, and the wrench is on the hand. `force` stands in for no
    wrench.
    """
    streams = [stream for stream in (body, hand, wrench) if stream is not None]
    start = min(stream.time[0] for stream in streams)
    end = max(stream.time[-1] for stream in streams)
    for stream in streams:
        _report_gaps(stream, body, start, end, notes)
    # Events are timed by their reception. A reason from before the first sample is a node's
    # starting up.
    heard = next((stream for stream in reversed(streams) if stream.received is not None), None)
    if heard is not None and heard.received is not None:
        lag = float(np.median(heard.received - heard.time))
        notes.slides = [_on_run_clock(each, lag + start, wrench, start) for each in notes.slides]
        notes.dragging = [when - lag - start for when in notes.dragging]
        ready = max(stream.time[0] for stream in (body, hand) if stream is not None)
        notes.events = [
            (when - lag - start, text) for when, text in notes.events if when - lag >= ready
        ]
    notes.jumps = [when - start for when in notes.jumps]
    time = body.time
    hand_values, loads = np.full((len(time), 4), np.nan), np.full((len(time), 4), np.nan)
    if hand is not None:
        known = covered(hand, time)
        hand_values[known] = interpolate(time[known], hand.time, hand.values)
    if wrench is not None:
        known = covered(wrench, time)
        loads[known] = averaged(replace(wrench, values=wrench.values[:, [2, 0, 1, 5]]), time)[known]
    elif hand is not None and force is not None:
        loads[:, 0] = force * (
            hand_values[:, 3] < np.percentile(hand.values[:, 3], 2) + _PRESSING_DEPTH
        )
        notes.assumptions.append(
            f"The finger presses with {force:g} N while it is within {1000 * _PRESSING_DEPTH:g} mm "
            "of its lowest"
            " (--force)."
        )
    trial = np.zeros(len(time), dtype=np.intp)
    return Log(
        name,
        time - start,
        body.values[:, :3],
        hand_values[:, :3],
        loads[:, 0],
        loads[:, 1:],
        trial,
        notes=notes,
        height=hand_values[:, 3],
    )


def _on_run_clock(
    slide: RecordedSlide, offset: float, wrench: Stream | None, start: float
) -> RecordedSlide:
    """With its peak loads, which count also while the object was not seen.

    The slide's own record has them too, and also those from before the sensor's first tare.
    """
    plans = tuple((when - offset, path) for when, path in slide.plans)
    slide = replace(slide, start=slide.start - offset, end=slide.end - offset, plans=plans)
    if wrench is None:
        return slide
    first, end = np.searchsorted(wrench.time, [start + slide.start, start + slide.end])
    loads = wrench.values[first:end]
    return replace(
        slide,
        peak_force=np.fmax.reduce(loads[:, 2], initial=slide.peak_force).item(),
        peak_side_force=np.fmax.reduce(
            np.hypot(*loads[:, :2].T), initial=slide.peak_side_force
        ).item(),
        peak_torque=np.fmax.reduce(
            np.linalg.norm(loads[:, 3:], axis=1), initial=slide.peak_torque
        ).item(),
    )


def zero_each_touch(run: Log) -> Log:
    """Take from each touch's friction wrench what the sensor reads just before and after it.

    A tare before a touch is brief. The error that it leaves in the torque is some per cent of a
    small patch's.
    """
    wrench, free = run.wrench.copy(), np.abs(run.force) < TOUCH_FORCE / 3
    touches = true_runs(run.force > TOUCH_FORCE)
    for first, end in touches.tolist():
        around = slice(
            *np.searchsorted(run.time, [run.time[first] - _ZEROING, run.time[end - 1] + _ZEROING])
        )
        if free[around].sum() >= _ZEROING_SAMPLES:
            wrench[first:end] -= np.median(run.wrench[around][free[around]], axis=0)
    return replace(run, wrench=wrench)


def _report_gaps(stream: Stream, body: Stream, start: float, end: float, notes: Notes) -> None:
    steps, pause = np.diff(stream.time), longest_pause(stream.time)
    if len(gaps := np.flatnonzero(steps > pause)):
        notes.warnings.append(
            f"{stream.name} is silent for {steps[gaps].sum():.2f} s in all, "
            f"over {len(gaps)} gap(s),"
            f" first at {stream.time[gaps[0]] - start:.2f} s. Nothing was interpolated there."
        )
    if stream is not body and not covered(stream, body.time).any():
        notes.warnings.append(f"{stream.name} and {body.name} were not recorded at the same time.")
    elif end - stream.time[-1] > max(_EARLY_END, pause):
        notes.warnings.append(
            f"{stream.name} ends at {stream.time[-1] - start:.2f} s, of {end - start:.2f} s."
        )


def take_start(body: Stream, hand: Stream | None, wrench: Stream | None) -> float:
    """When a take that has the object starts on the bag's clock: so that the object moves while the
    finger drags.
    """
    in_bag = hand or wrench
    assert in_bag is not None
    period = 0.005
    bag_time = np.arange(in_bag.time[0], in_bag.time[-1] + period, period)
    dragging: Array = np.ones(len(bag_time))
    if in_bag is hand:
        dragging = speed(in_bag, bag_time)
    if wrench is not None:
        loads = interpolate(bag_time, wrench.time, wrench.values[:, :3])
        dragging *= (
            loads[:, 2] > TOUCH_FORCE if in_bag is hand else np.hypot(loads[:, 0], loads[:, 1])
        )
    moving = speed(body, np.arange(body.time[0], body.time[-1] + period, period))
    # Edges line up more sharply than plateaus do, and do not depend on how the two signals scale.
    first, second = (_edges(signal, round(0.2 / period)) for signal in (dragging, moving))
    return float(in_bag.time[0] - body.time[0]) + best_delay(first, second, period)


def _edges(signal: Array, span: int) -> Array:
    active = (signal > 0.25 * np.percentile(signal, 99)).astype(float)
    return np.asarray(gaussian_filter1d(active, span, order=1, mode="nearest"))
