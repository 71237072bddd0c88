"""Collapsing water against measurements: fronts, depths, pressures and forces."""

import math

import numpy as np

from tools.runs import Figure, Figures, marin_depth_error, misfit
from tools.validate.study import GRAVITY, Study, between, case_file, crossings, smoothed, volume_change


def column_collapse(study: Study) -> Figures:
    """Martin and Moyce (1952), a column twice as high as its base."""
    front_times, fronts = study.measured("martin_moyce_1952/front_n2_2_table.csv").values()
    height_times, heights = study.measured("martin_moyce_1952/height_n2_2_table.csv").values()
    probes = study.run(case_file("column_collapse"))
    base = 0.05715
    clock = probes["time"] * math.sqrt(GRAVITY / base)
    front, height = probes["front"] / base, probes["height"] / (2 * base)
    # The instant of release was not recorded, so the two clocks are matched at one point of the front.
    lead = 1.19 - crossings(math.sqrt(2) * clock, front, 1.44)[0]
    front_clock = math.sqrt(2) * clock + lead
    study.lay_out(1, 2)
    study.plot(
        ("t √(2g/a), matched at x/a = 1.44", "front, x/a"),
        (front_clock, front),
        (front_times, fronts),
        "Martin and Moyce",
    )
    study.plot(("t √(g/a)", "height, h/2a"), (clock, height), (height_times, heights), "Martin and Moyce")
    yield Figure("lead over the experiment's clock", lead, -0.1, 0.5)
    errors = np.interp(front_times, front_clock, front) / fronts - 1
    yield Figure("largest relative error of the front", np.abs(errors).max(), high=0.12)
    yield Figure("RMS error of the height, over 2a", misfit(clock, height, height_times, heights), high=0.04)
    yield volume_change(probes, 1e-3)


def marin(study: Study) -> Figures:
    """Kleefsman et al. (2005), a dam break on a box."""
    depth_times, *depths = study.measured("kleefsman_2005/heights.csv").values()
    pressure_times, *pressures = study.measured("kleefsman_2005/pressures.csv").values()
    probes = study.run(case_file("marin"))
    times = probes["time"]
    study.lay_out(3, 2)
    for number, depth in enumerate(depths, 1):
        study.plot(("time [s]", f"depth H{number} [m]"), (times, probes[f"H{number}"]), (depth_times, depth), "MARIN")
    yield Figure("RMS error of depth, mean of four gauges, m", marin_depth_error(probes, study.data), high=0.04)
    for name, pressure in (("P1", pressures[0]), ("P3", pressures[2])):
        study.plot(
            ("time [s]", f"pressure {name} [kPa]"),
            (times, probes[name] / 1e3),
            (pressure_times, pressure / 1e3),
            "MARIN",
        )
        yield Figure(f"RMS error of {name}, Pa", misfit(times, probes[name], pressure_times, pressure), high=900)
    yield Figure("time of impact, s", crossings(times, probes["P1"], 2000)[0], 0.36, 0.45)
    impact = between(times, smoothed(times, probes["P1"], 0.01), 0, 0.6).max()
    yield Figure.near("impact pressure at P1 over 10 ms, Pa", impact, pressures[0].max(), 0.3)


def tall_column(study: Study) -> Figures:
    """Yeh and Petroff's bore on a square column, as Raad and Bidoae (2005) report it."""
    measured_times, measured = study.measured("yeh_petroff_column/force_raad_bidoae.csv").values()
    probes = study.run(case_file("tall_column"))
    times = probes["time"]
    load = smoothed(times, probes["load.x"], 0.02)
    # The experiment's clock is uncertain, so both are counted from the force's passing 5 N.
    start, measured_start = crossings(times, load, 5)[0], 0.355
    study.lay_out(1, 1)
    labels = ("time since the force passed 5 N [s]", "force [N]")
    study.plot(
        labels, (times - start, probes["load.x"]), (measured_times - measured_start, measured), "Yeh and Petroff"
    )
    yield Figure("time of impact, s", start, 0.24, 0.41)
    yield Figure.near("peak force over 20 ms, N", load.max(), 33.2, 0.25)
    yield Figure.near("force on the plateau, N", between(times - start, load, 0.195, 0.395).mean(), 17.8, 0.15)
    yield Figure.near("impulse, N s", 1.05 * between(times - start, load, -0.055, 0.995).mean(), 13.4, 0.12)
    yield Figure.near("force of the reflected wave, N", load.min(), -11.7, 0.5)
    yield volume_change(probes, 2e-3)
