"""What every comparison needs: its run, its data, its plot, and a few operations on series."""

import argparse
import json
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Sheet

from tools.runs import VALIDATION_CASES, Array, Figure, Figures, Run, Table, read_table, run_gareki

GRAVITY = 9.81
# The most measured points that a panel shows.
DOTS = 150


class Study:
    """One comparison under way."""

    def __init__(self, name: str, options: argparse.Namespace) -> None:
        self.name = name
        self.options = options
        self.data: Path = options.data.resolve()
        self.panels: list[Axes] = []
        self.sheet = Sheet(layout="constrained")

    def measured(self, file: str) -> Table:
        return read_table(self.data / file)

    def folder(self, part: str) -> Path:
        """Where a run goes. `part` tells apart the runs of a comparison that has several."""
        return Path(self.options.out, self.name, part)

    def results(self, part: str) -> Run:
        return Run.read(self.folder(part))

    def run(
        self,
        case: Path,
        settings: Sequence[str] = (),
        probes: Sequence[dict[str, Any]] = (),
        part: str = "",
        *,
        quiet: bool = False,
    ) -> Table:
        """Runs a case with `probes` added to its own, and returns all their columns."""
        if self.options.reuse:
            return self.results(part).probes
        tables = (", ".join(f"{key} = {json.dumps(value)}" for key, value in probe.items()) for probe in probes)
        settings = [*settings, *(f"probe.+={{{table}}}" for table in tables), *self.options.set]
        run, cost = run_gareki(self.options.program, case, self.folder(part), self.options.threads, settings)
        if not quiet:
            print(
                f"  {part}{part and ': '}{run.summary['sizes']['tetrahedra']:,} tetrahedra, {run.summary['steps']['fluid']:,} steps, "
                f"{cost.seconds:.1f} s ({cost.cpu_seconds:.1f} s of CPU)"
            )
        return run.probes

    def run_text(self, case: str, part: str, *, quiet: bool = False) -> Table:
        """Runs a case that is given as text, and leaves it beside its results."""
        path = self.folder(part) / "case.toml"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(case, encoding="utf-8")
        return self.run(path, part=part, quiet=quiet)

    def lay_out(self, rows: int, columns: int) -> None:
        self.sheet.set_size_inches(9, 0.6 + 2.4 * rows)
        self.panels = [self.sheet.add_subplot(rows, columns, index + 1) for index in range(rows * columns)]

    def plot(
        self, labels: tuple[str, str], ours: tuple[Array, Array], theirs: tuple[Array, Array], source: str
    ) -> None:
        """Fills the next panel with a computed line and the reference's points within its reach."""
        panel = self.panels.pop(0)
        shown = np.flatnonzero((theirs[0] >= ours[0].min()) & (theirs[0] <= ours[0].max()))
        shown = shown[:: 1 + len(shown) // DOTS]
        panel.plot(theirs[0][shown], theirs[1][shown], "o", color="#d55e00", markersize=2.5, label=source)
        panel.plot(*ours, color="#0072b2", linewidth=1.3, label="gareki")
        self.label(panel, labels)

    def plot_family(self, labels: tuple[str, str], curves: dict[str, tuple[Array, Array]]) -> None:
        """Fills the next panel with computed lines alone."""
        panel = self.panels.pop(0)
        for name, curve in curves.items():
            panel.plot(*curve, linewidth=1.1, label=name)
        self.label(panel, labels)

    def label(self, panel: Axes, labels: tuple[str, str]) -> None:
        panel.set(xlabel=labels[0], ylabel=labels[1])
        panel.grid(color="#e4e8ec")
        if not self.sheet.legends:
            self.sheet.legend(*panel.get_legend_handles_labels(), loc="outside upper right", ncols=5, frameon=False)

    def save_plot(self) -> None:
        if not self.sheet.axes:
            return
        self.options.plots.mkdir(parents=True, exist_ok=True)
        # With fixed names and no date, the same results give the same file.
        with mpl.rc_context({"svg.fonttype": "none", "svg.hashsalt": "gareki"}):
            self.sheet.savefig(self.options.plots / f"{self.name}.svg", metadata={"Date": None, "Creator": None})


Comparison = Callable[[Study], Figures]


def case_file(name: str) -> Path:
    return VALIDATION_CASES / f"{name}.toml"


def smoothed(times: Array, values: Array, width: float) -> Array:
    """The running mean over `width` seconds, from the integral, so that it does not hang on where the rows fall."""
    integral = np.append(0, np.cumsum(np.diff(times) * (values[1:] + values[:-1]) / 2))
    start, end = (np.clip(times + half, times[0], times[-1]) for half in (-width / 2, width / 2))
    return np.asarray((np.interp(end, times, integral) - np.interp(start, times, integral)) / (end - start))


def crossings(times: Array, values: Array, level: float) -> Array:
    """The times at which a series passes a level, in either direction."""
    before = np.flatnonzero((values[:-1] < level) != (values[1:] < level))
    if not len(before):
        raise RuntimeError(f"the series never passes {level:.4g}")
    share = (level - values[before]) / (values[before + 1] - values[before])
    return np.asarray(times[before] + share * (times[before + 1] - times[before]))


def between(times: Array, values: Array, start: float, end: float) -> Array:
    return values[(times >= start) & (times <= end)]


def volume_change(probes: Table, limit: float) -> Figure:
    return Figure("largest change of volume", np.abs(probes["volume"] / probes["volume"][0] - 1).max(), high=limit)
