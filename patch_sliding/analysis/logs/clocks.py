"""Put streams of different rates, and perhaps from different hosts, on one clock."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...mechanics.arrays import Array
from .log import Notes, Stream
from .spatial import interpolate

# Two topics have different clocks if their stamps lag their reception by amounts this many s apart.
MAX_SKEW = 0.25
# Nothing is interpolated across a silence of over these s, unless that is the stream's usual pace.
MAX_GAP = 0.25
_GREATEST_LEAP = 10.0  # s by which a stamp may advance more than the recorder's clock did


def keep(stream: Stream, rows: np.ndarray) -> Stream:
    """The stream with only `rows`, which is a mask or indices."""
    received = None if stream.received is None else stream.received[rows]
    return replace(stream, time=stream.time[rows], values=stream.values[rows], received=received)


def on_one_clock(streams: Mapping[str, Stream], notes: Notes) -> dict[str, Stream]:
    """A bag's streams by their stamps if those can be trusted, or else by the time of reception."""
    lags, troubles = {}, []
    for stream in streams.values():
        assert stream.received is not None
        steps = np.diff(stream.time)
        lags[stream.name] = float(np.median(stream.received - stream.time))
        if len(steps) and (np.mean(steps == 0) > 0.9 or (stream.time[1:] == 0).any()):
            troubles.append(f"{stream.name} has stamps that are zero or stand still")
        elif len(steps) and steps.min() < -MAX_SKEW:
            troubles.append(f"the stamps of {stream.name} jump back by {-steps.min():.3g} s")
        elif len(steps) and (leap := (steps - np.diff(stream.received)).max()) > _GREATEST_LEAP:
            troubles.append(f"the stamps of {stream.name} jump ahead by {leap:.3g} s")
    if not troubles and (skew := max(lags.values()) - min(lags.values())) > MAX_SKEW:
        late, early = max(lags, key=lags.__getitem__), min(lags, key=lags.__getitem__)
        troubles.append(f"the stamps of {late} are {skew:.3g} s behind those of {early}")
    if not troubles:
        return dict(streams)
    notes.warnings.append(f"The times of reception were used, since {' and '.join(troubles)}.")
    return {
        role: replace(stream, time=np.asarray(stream.received)) for role, stream in streams.items()
    }


def in_order(stream: Stream, notes: Notes) -> Stream:
    """The stream with strictly rising times."""
    if (np.diff(stream.time) > 0).all():
        return stream
    rows = np.unique(stream.time, return_index=True)[1]
    if repeats := len(stream.time) - len(rows):
        notes.warnings.append(
            f"{repeats} samples of {stream.name} repeat an earlier time and were left out."
        )
    return keep(stream, rows)


def longest_pause(time: Array) -> float:
    """The longest time between two samples that is not yet a gap."""
    return max(MAX_GAP, 5 * float(np.median(np.diff(time)))) if len(time) > 1 else MAX_GAP


def without_backlog(stream: Stream, notes: Notes) -> Stream:
    """Leave out the burst of samples after a gap. They are older than their stamps say."""
    steps = np.diff(stream.time)
    ends = np.flatnonzero(steps > longest_pause(stream.time)) + 1
    if not len(ends):
        return stream
    burst_ends = np.searchsorted(stream.time, stream.time[ends] + np.median(steps) / 2)
    is_stale = np.zeros(len(stream.time), dtype=bool)
    for first, end in zip(ends, burst_ends, strict=True):
        is_stale[first:end] = end - first > 1
    if is_stale.any():
        notes.warnings.append(
            f"{is_stale.sum()} samples of {stream.name} came in bursts after its link had stalled, "
            "and were left out as stale."
        )
    return keep(stream, ~is_stale)


def covered(stream: Stream, time: Array) -> NDArray[np.bool_]:
    """Which of `time` lie within the stream's span, and not in one of its gaps."""
    known, slack = stream.time, 1e-6
    before = known[np.maximum(np.searchsorted(known, time + slack) - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, time - slack), len(known) - 1)]
    return (
        (before <= time + slack)
        & (after >= time - slack)
        & (after - before <= longest_pause(known))
    )


def averaged(stream: Stream, time: Array) -> Array:
    """The stream at `time`.

    A faster stream is averaged over each period, so that its noise does not alias.
    """
    if min(len(time), len(stream.time)) < 2:
        return interpolate(time, stream.time, stream.values)
    half = float(np.median(np.diff(time))) / 2
    first, last = np.searchsorted(stream.time, [time - half, time + half])
    values = interpolate(time, stream.time, stream.values)
    several = last - first > 1
    for result, column in zip(values.T, stream.values.T, strict=True):
        sums = np.concatenate([[0.0], np.cumsum(column)])
        result[several] = ((sums[last] - sums[first]) / np.maximum(last - first, 1))[several]
    return values


def speed(stream: Stream, time: Array, span: float = 0.2, columns: slice = slice(2)) -> Array:
    """How fast a stream's position moves at `time`, over a `span` of seconds that averages its
    noise away.
    """
    ahead, behind = (
        interpolate(time + shift, stream.time, stream.values[:, columns])
        for shift in (span / 2, -span / 2)
    )
    return np.asarray(np.linalg.norm(ahead - behind, axis=1) / span)


def best_delay(first: Array, second: Array, period: float) -> float:
    """How much later `second` must start for it to look most like `first`.

    Both are sampled each `period`.
    """
    # This is imported here, because that takes longer than reading a log.
    from scipy.signal import correlate, correlation_lags

    likeness = correlate(first, second, method="fft")
    return float(correlation_lags(len(first), len(second))[np.argmax(likeness)] * period)
