"""Running gareki, and reading what it and others write."""

import argparse
import json
import math
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
VALIDATION_CASES = ROOT / "cases" / "validation"

Array = NDArray[np.float64]
Table = dict[str, Array]


@dataclass(frozen=True)
class Figure:
    """A result, and the range in which it is wanted."""

    name: str
    value: float
    low: float = -math.inf
    high: float = math.inf

    @classmethod
    def near(cls, name: str, value: float, expected: float, share: float) -> "Figure":
        margin = abs(expected) * share
        return cls(f"{name} (reference {expected:.4g})", value, expected - margin, expected + margin)

    @property
    def holds(self) -> bool:
        return self.low <= self.value <= self.high

    def __str__(self) -> str:
        limits = [f"{sign} {limit:.4g}" for sign, limit in (("≥", self.low), ("≤", self.high)) if math.isfinite(limit)]
        verdict = f"  [{', '.join(limits)}: {'holds' if self.holds else 'MISSED'}]" if limits else ""
        return f"{self.name}: {self.value:.4g}{verdict}"


Figures = Iterator[Figure]


@dataclass(frozen=True)
class Cost:
    """What a process took."""

    seconds: float
    cpu_seconds: float
    megabytes: float


@dataclass(frozen=True)
class Run:
    """The results of one run."""

    probes: Table
    summary: dict[str, Any]

    @classmethod
    def read(cls, folder: Path) -> "Run":
        return cls(read_table(folder / "probes.csv"), json.loads((folder / "summary.json").read_text(encoding="utf-8")))


def add_program_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--program", type=Path, default=ROOT / "target" / "release" / "gareki", help="the binary")


def print_figures(name: str, figures: Figures) -> bool:
    """Prints the figures as they are worked out, or why they cannot be. Returns whether all hold."""
    print(name, flush=True)
    all_hold = True
    try:
        for figure in figures:
            print(f"  {figure}", flush=True)
            all_hold &= figure.holds
    except (OSError, RuntimeError) as error:
        print(f"  FAILED: {error}", flush=True)
        return False
    return all_hold


def read_table(path: Path) -> Table:
    """The columns of a CSV file of numbers, by their headers."""
    header, *lines = path.read_text(encoding="utf-8").splitlines()
    return dict(zip(header.split(","), np.loadtxt(lines, delimiter=",", ndmin=2, unpack=True), strict=True))


def execute(command: Sequence[object], log: Path, environment: Mapping[str, str] | None = None) -> Cost:
    """Runs a command in the folder of its log, and raises RuntimeError with the log's end if it fails."""
    with log.open("w") as sink, tempfile.NamedTemporaryFile("r") as record:
        words = [sys.executable, "-S", str(ROOT / "tools" / "stopwatch.py"), record.name, *map(str, command)]
        if subprocess.call(words, cwd=log.parent, env=environment, stdin=subprocess.DEVNULL, stdout=sink, stderr=sink):
            ending = log.read_text(errors="replace").splitlines()[-8:]
            raise RuntimeError("\n".join([f"{command[0]} failed:", *ending]))
        return Cost(*map(float, record.read().split()))


def run_gareki(
    program: Path, case: Path, out: Path, threads: int, settings: Sequence[str] = (), ranks: int = 1
) -> tuple[Run, Cost]:
    """Runs a case into `out`, over any results that are there. The memory of several ranks is that of the largest."""
    out.mkdir(parents=True, exist_ok=True)
    command = [program.resolve(), "run", case.resolve(), "--out", out.resolve(), "--threads", threads, "--overwrite"]
    launcher = ["mpirun", "--oversubscribe", "--allow-run-as-root", "-n", ranks] if ranks > 1 else []
    cost = execute(launcher + command + [f"--set={setting}" for setting in settings], out / "log.txt")
    return Run.read(out), cost


def rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))


def misfit(times: Array, values: Array, measured_times: Array, measured: Array) -> float:
    """The RMS difference from a measured record, over the part of it that the run covers."""
    covered = (measured_times >= times[0]) & (measured_times <= times[-1])
    return rms(np.interp(measured_times[covered], times, values) - measured[covered])


def marin_depth_error(probes: Table, data: Path) -> float:
    """The RMS error of depth in the MARIN dam break, as the mean of its four gauges."""
    times, *gauges = read_table(data / "kleefsman_2005" / "heights.csv").values()
    return float(np.mean([misfit(probes["time"], probes[f"H{n}"], times, gauge) for n, gauge in enumerate(gauges, 1)]))
