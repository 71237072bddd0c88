"""Single bodies in water, against theory and measurements."""

import math
import tomllib

import numpy as np

from tools.runs import Figure, Figures, misfit, rms
from tools.validate.study import GRAVITY, Study, between, case_file, smoothed, volume_change

WATER_DENSITY = 1000


def floating(study: Study) -> Figures:
    """Archimedes' draft, for wood, for foam whose draft is under half a cell, and for a raft of joined blocks."""
    for name in ("floating", "floating_foam", "floating_raft"):
        case = tomllib.loads(case_file(name).read_text(encoding="utf-8"))
        (block,), (material,), tank = case["body"], case["material"].values(), case["mesh"]
        size, still = np.subtract(block["box"]["max"], block["box"]["min"]), case["water"][0]["box"]["max"][2]
        draft = size[2] * material["density"] / WATER_DENSITY
        # What the block displaces beyond its start raises the level.
        level = still + (draft - still + block["box"]["min"][2]) * size[:2].prod() / np.prod(tank["box"]["max"][:2])
        probes = study.run(case_file(name), part=name)
        found = between(probes["time"], probes["float.z"], probes["time"][-1] / 2, math.inf).mean()
        error = (found - (level - draft + size[2] / 2)) / tank["cell_size"]
        yield Figure(f"{name}: error of the mean height, in cells", error, -0.04, 0.04)
        yield volume_change(probes, 1e-3)


def added_mass(study: Study) -> Figures:
    """A sphere of density ratio s starts to rise at g (1 − s)/(s + ½)."""
    probes, ratio = study.run(case_file("added_mass")), 0.1
    exact = GRAVITY * (1 - ratio) / (ratio + 0.5)
    yield Figure.near("mean acceleration, m/s²", probes["ball.vz"][-1] / probes["time"][-1], exact, 0.08)


def piston(study: Study) -> Figures:
    """A plate thinner than a cell squeezes a pool from 0.8 to 0.5 m in 5 s, and ends under its hydrostatic load."""
    probes, depth, width = study.run(case_file("piston")), 0.16 * 0.8 / 0.5, 0.1
    times, load = probes["time"], probes["load.x"]
    final = WATER_DENSITY * GRAVITY * depth**2 / 2 * width
    yield Figure.near("final load, N", between(times, load, 5.6, math.inf).mean(), final, 0.04)
    spikes = between(times, np.abs(load - smoothed(times, load, 0.1)), 0.2, 4.8)
    yield Figure("largest spike while it crosses nodes, over that", spikes.max() / final, high=0.1)
    yield Figure("share of the water left behind", probes["behind"][-1] / probes["volume"][0], high=1e-6)


def twin_walls(study: Study) -> Figures:
    """A light wall of joined blocks beside a fixed one, each in its own lane."""
    probes = study.run(case_file("twin_walls"))
    fixed, joined = (smoothed(probes["time"], probes[f"{wall}.x"], 0.02) for wall in ("fixed", "joined"))
    yield Figure.near("impulse on the joined wall, over the fixed one's", joined.sum() / fixed.sum(), 1, 0.05)
    yield Figure("RMS difference of the loads, over the fixed one's RMS", rms(joined - fixed) / rms(fixed), high=0.25)


def heave_decay(study: Study) -> Figures:
    """Kramer et al. (2021), a floating sphere dropped from its radius."""
    clock, heave, *_ = study.measured("kramer_2021_sphere/heave_H0_150mm.csv").values()
    probes, period, drop = study.run(case_file("heave_decay")), 0.7561, 0.15
    ours, theirs = (probes["time"], probes["ball.z"] / drop), (clock * period, heave)
    study.lay_out(1, 1)
    study.plot(("time [s]", "height, over the drop"), ours, theirs, "Kramer et al.")
    yield Figure("RMS error of the heave, over the drop", misfit(*ours, *theirs), high=0.06)


def settling(study: Study) -> Figures:
    """Ten Cate et al. (2002), a sphere that sinks through oil at Re 32 and lands."""
    times, speeds = study.measured("ten_cate_2002/E4_velocity.csv").values()
    probes = study.run(case_file("settling"))
    study.lay_out(1, 1)
    study.plot(
        ("time [s]", "vertical speed [m/s]"), (probes["time"], probes["ball.vz"]), (times, speeds), "ten Cate et al."
    )
    yield Figure.near("top speed, m/s", -smoothed(probes["time"], probes["ball.vz"], 0.05).min(), -speeds.min(), 0.06)


def carried_cube(study: Study) -> Figures:
    """Canelas et al. (2016), a dam break that carries off a cube."""
    times, places = study.measured("canelas_2016_cubes/one_cube_x.csv").values()
    probes = study.run(case_file("carried_cube"))
    ours = probes["time"], probes["cube.x"]
    study.lay_out(1, 1)
    study.plot(("time [s]", "distance from the gate [m]"), ours, (times, places), "Canelas et al.")
    yield Figure("RMS error of the position, m", misfit(*ours, times, places), high=0.15)
