"""What ``identify`` says of a fit: lines for people, and the same for ``--json``."""

import math
from dataclasses import asdict
from typing import Any

from ..analysis.identification.estimate import Estimate
from ..analysis.identification.fitting import Identification
from ..analysis.prediction import is_elastic
from ..scenario import Scenario


def fit_data(result: Identification) -> dict[str, Any]:
    """The JSON keys of a fit to drags."""
    return {
        **asdict(result.errors),
        "before": asdict(result.errors_before),
        "held_out": asdict(result.held_out),
        "drags": result.drags,
        "used_wrench": result.has_wrench,
        "friction_ratio": result.friction_ratio and asdict(result.friction_ratio),
        "finger_offsets": result.finger_offsets,
        "suggested_drag": result.suggestion and asdict(result.suggestion),
    }


def fit_lines(result: Identification, given: Scenario) -> list[str]:
    """The account of a fit to drags, against the `given` scenario."""
    name = "elastic" if is_elastic(result.scenario) else result.scenario.setup.model
    lines = [
        f"The {name} model now predicts {result.drags} drag(s) to "
        f"{result.errors} RMS;"
        f" the given scenario missed by {result.errors_before}."
    ]
    if math.isfinite(result.held_out.position_rms):
        lines.append(f"On drags left out of the fit it misses by {result.held_out}.")
    lines += [estimate_line(key, each) for key, each in result.estimates.items()]
    if result.friction_ratio:
        lines.append(estimate_line("finger over object friction", result.friction_ratio))
    lines += [
        f"  finger in {name}: {1000 * x:+.1f}, {1000 * y:+.1f} mm"
        for name, (x, y) in result.finger_offsets.items()
    ]
    if result.friction_ratio and not result.has_wrench:
        lines.append(
            "Without a wrench only the ratio of the frictions is determined, "
            "so object.friction was left as it is, and finger.friction is in that ratio to it."
            " Record the wrench (f_x, f_y, m_z) to tell them apart."
        )
    if (
        result.scenario.slider.cop_shift != given.slider.cop_shift
        and "object.cop_shift.c" not in result.estimates
    ):
        lines.append(
            "object.cop_shift was set to rigid statics (c and delta 1), "
            "which fits better than the given law."
        )
    if drag := result.suggestion:
        effect = (
            f"determine {', '.join(result.would_determine)}"
            if result.would_determine
            else "help most"
        )
        lines.append(f"One more drag would {effect}:")
        lines.append(
            "  drag: "
            f"{{place: {list(drag.place)}, twist: {list(drag.twist)}, force: {drag.force:g},"
            f" duration: {drag.duration:g}}}"
        )
    return lines


def estimate_line(key: str, estimate: Estimate) -> str:
    """One row of the table of values."""
    spread = f"+- {estimate.uncertainty:.2g}" if math.isfinite(estimate.uncertainty) else ""
    return (
        f"  {key:<28}{estimate.value:>10.4g} "
        f"{spread:<12}{'' if estimate.determined else 'not determined, so not changed'}"
    ).rstrip()
