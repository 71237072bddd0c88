"""Time gareki. Run it on an idle machine; only a ratio from one run counts.

    python -m tools.benchmarks NAME... [--data FOLDER]

docs/tools.md describes each benchmark. The exit status is 1 if a limit is missed.
"""

import argparse
import sys
import tempfile
from pathlib import Path

from tools.benchmarks import races, ranks, scaling
from tools.benchmarks.bench import Bench, Benchmark
from tools.runs import add_program_option, print_figures

BENCHMARKS: dict[str, Benchmark] = {
    "water": races.water,
    "spheres": races.spheres,
    "blocks": races.blocks,
    "threads": scaling.threads,
    "coupling": scaling.coupling,
    "memory": scaling.memory,
    "frames": scaling.frames,
    "more_tetrahedra": scaling.more_tetrahedra,
    "more_blocks": scaling.more_blocks,
    "more_spheres": scaling.more_spheres,
    "large_model": scaling.large_model,
    "two_ranks": ranks.two_ranks,
    "four_ranks": ranks.four_ranks,
}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("names", nargs="+", choices=BENCHMARKS, metavar="NAME", help=", ".join(BENCHMARKS))
    parser.add_argument("--data", type=Path, help="the folder of published data, to compare the water's accuracy")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--repeat", type=int, default=3, help="times that two runs of gareki are compared")
    parser.add_argument("--cell-size", type=float, help="m; each benchmark has its own default")
    parser.add_argument("--end", type=float, help="s; each benchmark has its own default")
    parser.add_argument("--size", type=float, default=1.0, help="scales the rows of spheres or bricks along each side")
    add_program_option(parser)
    options = parser.parse_args()
    all_hold = True
    for name in options.names:
        with tempfile.TemporaryDirectory() as scratch:
            all_hold &= print_figures(name, BENCHMARKS[name](Bench(options, Path(scratch))))
    return 0 if all_hold else 1


if __name__ == "__main__":
    sys.exit(main())
