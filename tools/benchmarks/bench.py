"""What every benchmark needs."""

import argparse
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tools.runs import VALIDATION_CASES, Cost, Figures, Run, run_gareki


@dataclass(frozen=True)
class Bench:
    """The user's options, and an empty folder to work in."""

    options: argparse.Namespace
    scratch: Path

    def run(
        self, case: str, settings: Sequence[str] = (), threads: int | None = None, ranks: int = 1
    ) -> tuple[Run, Cost]:
        """Times gareki, as a whole process, on the text of a case."""
        path = self.scratch / "case.toml"
        path.write_text(case, encoding="utf-8")
        out = self.scratch / "gareki"
        return run_gareki(self.options.program, path, out, threads or self.options.cores, settings, ranks)

    def marin(self, cell_size: float, end: float, threads: int | None = None, ranks: int = 1) -> tuple[Run, Cost]:
        case = (VALIDATION_CASES / "marin.toml").read_text(encoding="utf-8")
        return self.run(case, [f"mesh.cell_size={cell_size}", f"time.end={end}", "output.frames=0"], threads, ranks)

    def quickest(self, *works: Callable[[], tuple[Run, Cost]]) -> list[tuple[Run, Cost]]:
        """Does each work in turn, `--repeat` times over, and gives its quickest run: the one least disturbed."""
        rounds = [[work() for work in works] for _ in range(self.options.repeat)]
        return [min(runs, key=lambda run: run[1].seconds) for runs in zip(*rounds, strict=True)]

    def cell_size(self, default: float) -> float:
        return float(self.options.cell_size or default)

    def end(self, default: float) -> float:
        return float(self.options.end or default)

    def count(self, default: int) -> int:
        """A number of bricks or spheres along one side."""
        return max(2, round(default * float(self.options.size)))


Benchmark = Callable[[Bench], Figures]
