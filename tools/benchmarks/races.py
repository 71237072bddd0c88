"""gareki and a peer on the same work, one after the other. A ratio counts only if the answer is as good."""

from tools.benchmarks import granular, interfoam, models
from tools.benchmarks.bench import Bench
from tools.runs import Figure, Figures, marin_depth_error

# YADE's bricks start settled and ours settle under gravity, so ours run this many times as long.
LONGER = 50


def speeds(peer: str, theirs: float, ours: float) -> Figures:
    yield Figure(f"{peer}, s", theirs)
    yield Figure("gareki, s", ours)
    yield Figure(f"times {peer}'s speed", theirs / ours, low=1)


def water(bench: Bench) -> Figures:
    cell_size, end, data = bench.cell_size(0.04), bench.end(6.0), bench.options.data
    run, cost = bench.marin(cell_size, end)
    seconds, gauges = interfoam.run(bench.scratch / "peer", cell_size, end, bench.options.cores)
    yield from speeds("interFoam", seconds, cost.seconds)
    if data is None:
        print("  accuracy is not compared: give --data")
        return
    ours, theirs = marin_depth_error(run.probes, data), marin_depth_error(gauges, data)
    yield Figure("interFoam's RMS error of depth, m", theirs)
    # interFoam's own error moves by a factor of 1.27 between cells of 0.04 and 0.025 m.
    yield Figure("gareki's RMS error of depth, m", ours, high=1.3 * theirs)


def spheres(bench: Bench) -> Figures:
    counts, end = [bench.count(40), bench.count(40), bench.count(32)], bench.end(0.15)
    run, cost = bench.run(models.sphere_bed(counts, end))
    seconds, height = granular.lammps(bench.scratch, counts, end, bench.options.cores)
    yield from speeds("LAMMPS", seconds, cost.seconds)
    yield Figure.near("height of the centre of mass, m", run.probes["all.z"][-1], height, 0.02)


def blocks(bench: Bench) -> Figures:
    length, courses, end = bench.count(25), bench.count(40), bench.end(0.02)
    run, cost = bench.run(models.brick_wall(length, courses, LONGER * end))
    seconds = granular.yade(bench.scratch, length, courses, end, bench.options.cores)
    yield from speeds("YADE", seconds, cost.seconds / LONGER)
    # The mean over the courses of the closing of all bed joints below each.
    static = models.BRICK_DENSITY * 9.81 * 0.1 / models.BED_STIFFNESS * (courses + 1) * (2 * courses + 1) / 6
    settlement = run.probes["all.z"][0] - run.probes["all.z"][-1]
    yield Figure("settlement of the wall, over that at rest", settlement / static, 0.2, 4.5)
