"""What `identify` reaches: on the paper's measured drags, on its force-plate data, and on noisy
mock slides.
"""

import argparse
import os
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from patch_sliding.analysis.comparison import compare, errors
from patch_sliding.analysis.identification.cop_shift import fit_cop_shift, read_shifts
from patch_sliding.analysis.identification.fitting import identify
from patch_sliding.analysis.logs.read import read_log
from patch_sliding.mechanics import CopShift, shift_fraction
from patch_sliding.mock import rehearse
from patch_sliding.mock.recording import RehearsalRecorder
from patch_sliding.scenario.reading import parse_scenario
from patch_sliding.wire.bag_writer import BagWriter

DATA = Path(
    os.environ.get(
        "PATCH_SLIDING_REFERENCE_DATA", Path(__file__).resolve().parents[2] / "shared" / "data"
    )
)
BOOK = {
    "shape": {"box": [0.156, 0.236]},
    "mass": 0.463,
    "friction": 0.2,
    "cop_shift": {"c": 0.6, "delta": 2},
}
PAPER = parse_scenario({"object": BOOK, "finger": {"patch": {"disc": 0.02}, "friction": 0.8}})
RIGID = PAPER.with_bodies(replace(PAPER.slider, cop_shift=CopShift()))
BASE = ("frictions", "patch", "support")


def size(position_rms, angle_rms):
    return f"{1000 * position_rms:6.1f} mm {angle_rms:6.3f} rad"


def only(run, rows):
    names = ("time", "object_pose", "hand_pose", "force", "wrench", "trial")
    return replace(run, **{name: getattr(run, name)[rows] for name in names})


def drags():
    run = read_log(DATA / "paper" / "fig12_drags.csv")
    print(f"{'Seven measured drags':52}{'fitted':>20}{'held out':>22}")
    result = identify([run], PAPER)
    print(f"{'the values of the simulation':52}{size(**vars(result.errors_before))}")
    print(f"{'default':52}{size(**vars(result.errors))}  {size(**vars(result.held_out))}")
    # identify starts each refit from the fit to all the drags. This row shows whether that flatters
    # it.
    held_out = []
    for trial in np.unique(run.trial):
        fitted = identify([only(run, run.trial != trial)], PAPER, hold_out=False).scenario
        held_out += compare(only(run, run.trial == trial), fitted.setup.contact_model()).drags
    afresh = errors(held_out)
    print(
        f"{'default, each refit from scratch':74}"
        f"{size(afresh['position_rms'], afresh['angle_rms'])}"
    )
    for model in ("ellipsoid", "distributed"):
        for extra in ((), ("center_of_mass",), ("center_of_mass", "cop_shift")):
            result = identify([run], RIGID, model=model, groups=BASE + extra)
            label = " + ".join([model, *extra])
            print(
                f"{label:52}{size(**vars(result.errors))}  {size(**vars(result.held_out))}",
                flush=True,
            )
    for spread in (0.005, 0.008):
        result = identify(
            [run],
            RIGID,
            model="distributed",
            groups=(*BASE, "cop_shift", "center_of_mass"),
            finger_offsets=spread,
            hold_out=False,
        )
        offsets = 1000 * np.hypot(*np.transpose(list(result.finger_offsets.values())))
        label = f"the last + finger offsets of about {1000 * spread:g} mm"
        print(
            f"{label:52}{size(**vars(result.errors))}  offsets: mean {offsets.mean():.1f}, "
            f"most {offsets.max():.1f} mm"
        )


def shifts():
    print(f"\n{'Shift of the centre of pressure':32}{'c':>7}{'delta':>7}{'RMS':>8}{'paper':>8}")
    for name, published in (("book", CopShift(0.6, 2.0)), ("steel", CopShift(0.9642, 1.324))):
        load, shift = read_shifts(DATA / "paper" / f"fig16_cop_shift_{name}.csv").T
        law, _, error = fit_cop_shift(load, shift)
        paper = np.sqrt(np.mean((shift_fraction(load, 1.0, published) - shift) ** 2))
        print(f"{name:32}{law.c:7.3f}{law.delta:7.3f}{error:8.4f}{paper:8.4f}")


def slides(count):
    """Half a turn with a small finger and little force, so that the slide must pivot, which shows
    both frictions.
    """
    print(f"\n{'Mock slides: friction errors':30}{'table':>16}{'finger':>16}{'fitted':>22}")
    for seed in range(count):
        table, finger = (np.random.default_rng(seed).uniform(0.7, 1.3, 2) * [0.2, 0.8]).tolist()
        mock = {
            "object": {"friction": table},
            "finger": {"friction": finger},
            "arm_gain": 0.5,
            "seed": seed,
        }
        small = {"patch": {"disc": 0.008}, "friction": 0.8, "force_range": [1, 6]}
        scenario = parse_scenario(
            {"object": BOOK, "finger": small, "goal": [0.1, 0.05, "170 deg"], "mock": mock}
        )
        with tempfile.TemporaryDirectory() as folder:
            with BagWriter(Path(folder, "bag")) as bag:
                rehearse(scenario, RehearsalRecorder(scenario, bag, start=1000.0))
            run = read_log(bag.path)
        for model in ("distributed", "ellipsoid"):
            result = identify([run], scenario.as_told(), model=model, hold_out=False)
            found = zip(
                (result.estimates[f"{body}.friction"] for body in ("object", "finger")),
                (table, finger),
                strict=True,
            )
            cells = "".join(
                f"{each.value / true - 1:+8.1%} ±{each.uncertainty / true:6.1%}"
                for each, true in found
            )
            print(f"{f'seed {seed}, {model}':30}{cells}  {size(**vars(result.errors))}", flush=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slides", type=int, default=5, help="how many mock slides")
    count = parser.parse_args().slides
    if DATA.is_dir():
        drags()
        shifts()
    else:
        print(
            f"No reference data in {DATA}, so only the mock is run; "
            "set PATCH_SLIDING_REFERENCE_DATA."
        )
    slides(count)


if __name__ == "__main__":
    main()
