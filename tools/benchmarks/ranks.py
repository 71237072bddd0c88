"""The MARIN dam break on several ranks of one thread each. The program must be built with `--features mpi`."""

from functools import partial

from tools.benchmarks.bench import Bench
from tools.benchmarks.scaling import iterations_per_step
from tools.runs import Figure, Figures, Run


def messages(run: Run) -> Figures:
    """What the rank that sends the most sends in a step."""
    units = {"gathers": 1, "gathered_bytes": 1e3, "swaps": 1, "swapped_bytes": 1e3}
    for name, unit in units.items():
        most = max(rank[name] for rank in run.summary["ranks"]) / run.summary["steps"]["fluid"]
        yield Figure(f"{name.replace('_bytes', ' kB')} a step", most / unit)


def two_ranks(bench: Bench) -> Figures:
    works = (partial(bench.marin, bench.cell_size(0.025), bench.end(2.0), 1, ranks) for ranks in (1, 2))
    (_, one), (run, two) = bench.quickest(*works)
    yield Figure("one rank, s", one.seconds)
    yield Figure("speed on two ranks, over one", one.seconds / two.seconds, low=1.5)
    yield Figure("share of the time in messages", max(rank["seconds"] for rank in run.summary["ranks"]) / two.seconds)
    yield from messages(run)


def four_ranks(bench: Bench) -> Figures:
    """Memory and iterations do not need four cores."""
    (alone, one), (run, four) = (bench.marin(bench.cell_size(0.0155), bench.end(0.5), 1, ranks) for ranks in (1, 4))
    yield Figure("tetrahedra", alone.summary["sizes"]["tetrahedra"])
    yield Figure("peak memory of one rank, MB", one.megabytes)
    yield Figure("peak memory of the largest of four, over that", four.megabytes / one.megabytes, high=0.4)
    yield Figure("pressure iterations per step on one rank", iterations_per_step(alone))
    yield Figure("those on four, over that", iterations_per_step(run) / iterations_per_step(alone), high=1.3)
    yield from messages(run)
