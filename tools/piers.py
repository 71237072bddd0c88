"""Tries the six findings of Furukawa, Kimura and Kiyono (2013) on their adobe piers.

python -m tools.piers [FINDING...]
"""

import argparse
import csv
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tools.runs import ROOT, Array, Figure, Figures, Run, add_program_option, print_figures, run_gareki

MASS: list[str] = []
LOCAL = ['damping.model="local"']
CALIBRATED = [*LOCAL, "damping.calibrate=true"]
DAMPINGS = {"mass": MASS, "local": CALIBRATED}
ROTATIONAL = ["damping.rotational=true"]
WEIGHT = ["gravity=[0, 0, -9.81]"]

PERIODS = 4
"""Decay is measured between the first and the last of this many periods."""
FALLEN = 0.9
"""A pier has collapsed once its top is below this share of its height."""


@dataclass(frozen=True)
class Bench:
    """Runs the cases of cases/piers with some keys changed."""

    program: Path
    out: Path

    def run(self, case: str, settings: Sequence[str]) -> Run:
        path = ROOT / "cases" / "piers" / f"{case}.toml"
        return run_gareki(self.program, path, self.out, 1, [*settings, "output.frames=0"])[0]

    def ring(self, height: float, settings: Sequence[str]) -> tuple[float, float]:
        """The frequency and the apparent damping ratio of an elastic pier."""
        size = [f"body.pier.box.max=[0.4, 0.2, {height}]", f"body.pier.divisions=[2, 2, {round(height * 10)}]"]
        timing = [f"time.end={0.3 + 2.5 * height**2}", f"probe.top.at=[0, 0, {height}]"]
        probes = self.run("ringing", [*size, *timing, *settings]).probes
        return decay(probes["time"], probes["top.y"] - probes["top.y"][0])


def decay(times: Array, sway: Array) -> tuple[float, float]:
    """The strongest frequency of a record, and its damping ratio from the Fourier amplitude of single periods."""
    padded = 1 << 18
    frequency = float(np.fft.rfftfreq(padded, times[1])[np.argmax(np.abs(np.fft.rfft(sway, padded)))])
    phases = (np.arange(256) + 0.5) / 256

    def harmonic(period: int) -> complex:
        values = np.interp(0.01 + (period + phases) / frequency, times, sway)
        return complex(np.mean(values * np.exp(-2j * np.pi * phases)))

    change = harmonic(PERIODS - 1) / harmonic(0)
    turn = 2 * math.pi * (PERIODS - 1)
    return frequency * (1 + float(np.angle(change)) / turn), -math.log(abs(change)) / turn


def height(bench: Bench) -> Figures:
    for metres in (0.4, 0.8, 1.2):
        frequency, ratio = bench.ring(metres, MASS)
        yield Figure(f"{metres} m, frequency", frequency)
        yield Figure(f"{metres} m, ratio under mass damping", ratio)
        yield Figure(f"{metres} m, ratio under local damping with α = πh", bench.ring(metres, LOCAL)[1])


def block_size(bench: Bench) -> Figures:
    for divisions, segment in (([2, 2, 4], 0.01), ([2, 2, 4], 0.005), ([4, 4, 8], 0.005), ([6, 6, 12], 0.0033)):
        settings = [f"body.pier.divisions={divisions}", f"joint.mortar.segment_size={segment}"]
        yield Figure(f"{divisions} blocks, {segment} m segments, frequency", bench.ring(0.4, settings)[0])


def change_of_ratio(bench: Bench, name: str, change: Sequence[str]) -> Figures:
    for metres in (0.4, 0.8):
        for damping, settings in DAMPINGS.items():
            yield Figure(f"{metres} m, {damping} damping, ratio", bench.ring(metres, settings)[1])
            yield Figure(f"  the same with {name}", bench.ring(metres, [*settings, *change])[1])


def cracks(bench: Bench) -> Figures:
    for damping, settings in DAMPINGS.items():
        yield Figure(f"{damping} damping, share of area broken", bench.run("cracking", settings).probes["broken"][-1])
        with (bench.out / "joints.csv").open(encoding="utf-8", newline="") as file:
            cracked = [joint for joint in csv.DictReader(file) if joint["cracked_at"]]
        yield Figure("  first crack, s", min((float(joint["cracked_at"]) for joint in cracked), default=math.nan))
        for mode in sorted({joint["mode"] for joint in cracked}):
            yield Figure(f"  joints that failed in mode {mode}", sum(joint["mode"] == mode for joint in cracked))


def collapse(bench: Bench) -> Figures:
    for pulse in (20, 60):
        blow = f"ground_motion.scale={pulse / 20}"
        for damping, settings in DAMPINGS.items():
            for name, rotation in (("", []), (", rotational", ROTATIONAL)):
                probes = bench.run("collapse", [blow, *settings, *rotation]).probes
                fallen = probes["time"][probes["top.z"] < FALLEN * probes["top.z"][0]]
                yield Figure(f"{pulse} m/s², {damping} damping{name}, collapse at", min(fallen, default=math.inf))
                yield Figure("  greatest sway of the top", np.max(np.abs(probes["top.y"] - probes["top.y"][0])))
                yield Figure("  share of area broken", probes["broken"][-1])


FINDINGS: dict[str, Callable[[Bench], Figures]] = {
    "height": height,
    "block_size": block_size,
    "weight": lambda bench: change_of_ratio(bench, "weight", WEIGHT),
    "rotation": lambda bench: change_of_ratio(bench, "rotational damping", ROTATIONAL),
    "cracks": cracks,
    "collapse": collapse,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("findings", nargs="*", metavar="FINDING", help=f"of {', '.join(FINDINGS)}; all by default")
    parser.add_argument("--out", type=Path, default=ROOT / "out" / "piers", help="where the runs are written")
    add_program_option(parser)
    options = parser.parse_args()
    if unknown := [name for name in options.findings if name not in FINDINGS]:
        parser.error(f"there is no finding {unknown[0]}")
    bench = Bench(options.program, options.out)
    outcomes = [print_figures(name, FINDINGS[name](bench)) for name in options.findings or FINDINGS]
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    raise SystemExit(main())
