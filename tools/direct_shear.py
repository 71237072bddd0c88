"""Shears the sand of cases/direct_shear under four loads, plots the curves, and fits the angle of shear resistance.

python -m tools.direct_shear
python -m tools.direct_shear --discs 1500 2000 --laws spring distance --seeds 1 2 3
"""

import argparse
import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure as Plot

from tools.runs import ROOT, Array, Run, add_program_option, run_gareki

CASE = ROOT / "cases" / "direct_shear" / "case.toml"
LOADS = (100, 200, 300, 400)
"""The normal stresses, kPa."""
PAPER = {
    (1500, "spring"): "46.2, 66.2, 90.0, 116.0 | 16.7",
    (1500, "distance"): "47.0, 66.4, 79.4, 115.9 | 16.2",
    (2000, "spring"): "63.8, 77.8, 145.4, 166.7 | 23.3",
    (2000, "distance"): "74.4, 82.5, 145.4, 154.8 | 23.7",
}
"""The peak shear stresses and the angles of Maru and Yoshida (2019)."""

WIDTH, TRAVEL, WAIT = 0.2, 0.015, 0.1
"""The box's width and how far it is sheared, m, and the time that the lid has to close, s."""
DEPTH_PER_DISC, HEADROOM = 4.49e-5, 0.0075
"""How deep a sample is after compaction, and how far above that the lid starts, m."""
ROW = 1e-5
"""The travel between two rows of the probes, m."""
SMOOTHED_ROWS = 25
"""Stresses are means over so many rows, which removes the ringing of the lid."""


@dataclass(frozen=True)
class Sample:
    """One packing under one tangential law."""

    discs: int
    law: str
    seed: int


@dataclass(frozen=True)
class Curve:
    """The travel and the rise of the lid, mm, and the shear stress, kPa."""

    travel: Array
    rise: Array
    stress: Array


def settings(sample: Sample, load: float, options: argparse.Namespace) -> list[str]:
    top, end = sample.discs * DEPTH_PER_DISC + HEADROOM, WAIT + TRAVEL / options.speed
    path = [[WAIT, 0, 0, 0], [end, TRAVEL, 0, 0]]
    changes = {
        "time.end": end,
        "output.frames": 0,
        "output.probe_interval": ROW / options.speed,
        "discs.thickness": options.thickness,
        "material.sand.tangential": sample.law,
        "body.sand.pour.count": sample.discs,
        "body.sand.pour.seed": sample.seed,
        "body.sand.pour.box.max.2": top,
        "body.lid.box.min.2": top,
        "body.lid.box.max.2": top + 0.01,
        "body.lid.motion.force": 1e3 * load * WIDTH * options.thickness,
        "body.lower_walls.motion.path": path,
        "body.lower_floor.motion.path": path,
    }
    return [f"{key}={value}" for key, value in changes.items()] + list(options.set)


def shear(sample: Sample, load: float, options: argparse.Namespace) -> Curve:
    out = options.out / f"{sample.discs}_{sample.law}_{sample.seed}_{load}"
    run = Run.read(out) if options.keep and (out / "summary.json").exists() else None
    if not run or run.summary["status"] != "completed":
        run = run_gareki(options.program, CASE, out, 1, settings(sample, load, options))[0]
    probes = {name: column[run.probes["time"] >= WAIT] for name, column in run.probes.items()}

    def smoothed(values: Array) -> Array:
        return np.convolve(values, np.full(SMOOTHED_ROWS, 1 / SMOOTHED_ROWS), mode="valid")

    travel, rise = (1e3 * smoothed(probes[name] - probes[name][0]) for name in ("floor.x", "lid.z"))
    return Curve(travel, rise, smoothed(-probes["force.x"]) / (1e3 * WIDTH * options.thickness))


def angle(peaks: Array) -> float:
    """Of the least-squares line through the origin, in degrees."""
    return math.degrees(math.atan(np.dot(peaks, LOADS) / np.dot(LOADS, LOADS)))


def draw(curves: Sequence[Curve], path: Path) -> None:
    plot = Plot(figsize=(11, 3.4), layout="constrained")
    stresses, rises, line = (plot.add_subplot(1, 3, place) for place in (1, 2, 3))
    for load, curve in zip(LOADS, curves, strict=True):
        stresses.plot(curve.travel, curve.stress, linewidth=1)
        rises.plot(curve.travel, curve.rise, linewidth=1, label=f"{load} kPa")
        line.plot(load, curve.stress.max(), "o")
    fitted = angle(np.array([curve.stress.max() for curve in curves]))
    line.axline((0, 0), slope=math.tan(math.radians(fitted)), color="0.3", linewidth=1, label=f"{fitted:.1f}°")
    stresses.set(xlabel="travel, mm", ylabel="shear stress, kPa")
    rises.set(xlabel="travel, mm", ylabel="rise of the lid, mm")
    line.set(xlabel="normal stress, kPa", ylabel="peak shear stress, kPa")
    rises.legend()
    line.legend()
    plot.savefig(path, dpi=90)


def peaks_of(sample: Sample, options: argparse.Namespace) -> Array:
    curves = [shear(sample, load, options) for load in LOADS]
    picture = options.out / f"{sample.discs}_{sample.law}_{sample.seed}.png"
    draw(curves, picture)
    peaks = np.array([curve.stress.max() for curve in curves])
    print(
        f"{sample.discs} discs, {sample.law}, seed {sample.seed}: {angle(peaks):.1f}°;",
        f"peaks {', '.join(f'{peak:.1f}' for peak in peaks)} kPa;",
        f"the lid rises by {', '.join(f'{curve.rise[-1]:.2f}' for curve in curves)} mm; {picture}",
        flush=True,
    )
    return peaks


def table_row(discs: int, law: str, options: argparse.Namespace) -> str:
    peaks = np.array([peaks_of(Sample(discs, law, seed), options) for seed in options.seeds])

    def spread(values: Sequence[float], digits: int) -> str:
        return f"{np.mean(values):.{digits}f}" + (f" ± {np.std(values, ddof=1):.{digits}f}" if len(values) > 1 else "")

    stresses, angles = ", ".join(spread(of_load, 0) for of_load in peaks.T), spread([angle(row) for row in peaks], 1)
    return f"| {discs} | {law} | {stresses} | {angles} | {PAPER.get((discs, law), '|')} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    add = parser.add_argument
    add("--discs", type=int, nargs="+", default=[2000], help="how many; from 1,300 to 2,200 fit the box")
    add("--laws", nargs="+", choices=("spring", "distance"), default=["spring"], help="the tangential laws")
    add("--seeds", type=int, nargs="+", default=[1], help="one packing for each")
    add("--speed", type=float, default=0.02, help="of the lower half, m/s")
    add("--thickness", type=float, default=1.0, help="of the discs, m")
    add("--set", action="append", default=[], metavar="KEY=VALUE", help="any other change to the case")
    add("--out", type=Path, default=ROOT / "out" / "direct_shear_test", help="where the runs and plots are written")
    add("--keep", action="store_true", help="use the runs that are complete in that folder, whatever their options")
    add_program_option(parser)
    options = parser.parse_args()
    try:
        rows = [table_row(discs, law, options) for discs, law in itertools.product(options.discs, options.laws)]
    except (OSError, RuntimeError) as error:
        raise SystemExit(str(error)) from error
    print("\n| discs | law | peaks, kPa | angle, ° | the paper's peaks | its angle |\n|---|---|---|---|---|---|")
    print("\n".join(rows))
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
