"""Waves in a tank, on a beach and on a real coast."""

import json
import math
from pathlib import Path

import numpy as np

from tools.runs import Figure, Figures, misfit
from tools.validate.study import GRAVITY, Study, case_file, crossings, smoothed, volume_change

BEACH_SLOPE = 1 / 19.85
# Water thinner than this counts as dry land, m. The `shore` probes run this far above the beach.
FILM = 0.001


def sloshing(study: Study) -> Figures:
    """Linear theory. The gauge stands on a node of the third mode, so the first is nearly all that it sees."""
    probes = study.run(case_file("sloshing"))
    length, depth, tilt = 1.0, 0.5, 0.02
    frequency = math.sqrt(GRAVITY * math.pi / length * math.tanh(math.pi * depth / length))
    period = 2 * math.pi / frequency
    amplitude = 8 / math.pi**2 * tilt * math.cos(math.pi / 6)
    times, rise = probes["time"], probes["depth"] - depth
    study.lay_out(1, 1)
    theory = amplitude * np.cos(frequency * times)
    study.plot(("time [s]", "rise [mm]"), (times, 1e3 * rise), (times, 1e3 * theory), "linear theory, first mode")
    passes = crossings(times, smoothed(times, rise, period / 5), 0)[::2]
    yield Figure.near("period, s", np.diff(passes).mean(), period, 0.01)
    phases = np.linspace(0, 2 * math.pi, 64, endpoint=False)
    harmonic = 2 * abs(np.mean(np.interp(4 * period + phases / frequency, times, rise) * np.exp(1j * phases)))
    yield Figure("height in the fifth period, over theory", harmonic / amplitude, 0.88, 1.04)
    yield volume_change(probes, 1e-4)


def runup(study: Study) -> Figures:
    return beach(study, "0.0185", depth=0.3, stations=(-2, 20))


def runup_breaking(study: Study) -> Figures:
    return beach(study, "0.3", depth=0.15, stations=(-10, 20))


def beach(study: Study, height: str, depth: float, stations: tuple[int, int]) -> Figures:
    """Synolakis (1987): a solitary wave of `height` depths on a plane beach. `stations` are in depths too."""
    moments, places, rises = study.measured(f"synolakis_1987/lab_profiles_H{height}.csv").values()
    heights, runups, _ = study.measured("synolakis_1987/lab_runup.csv").values()
    line = np.linspace(*stations, 151)
    gauges = [
        {"name": f"x{index}", "kind": "water_depth", "at": [x * depth, 0.01]} for index, x in enumerate(line.tolist())
    ]
    probes = study.run(case_file(study.name), probes=gauges)
    clock = probes["time"] * math.sqrt(GRAVITY / depth)
    bed = np.maximum(-BEACH_SLOPE * line, -1)
    study.lay_out(2, 2)
    for moment in np.unique(moments)[-4:]:
        depths = np.array([np.interp(moment, clock, probes[f"x{index}"]) for index in range(len(line))])
        theirs = (places[moments == moment], rises[moments == moment])
        ours = np.where(depths > FILM, bed + depths / depth, np.nan)
        study.plot((f"x / d, at t √(g/d) = {moment:g}", "η / d"), (line, ours), theirs, "Synolakis")
        error = misfit(line, bed + depths / depth, *theirs) / float(height)
        yield Figure(f"RMS error of the profile at t √(g/d) = {moment:g}, over the wave's height", error)
    shore_start = -0.04 + FILM
    highest = shore_start + probes["shore"].max() * math.sin(math.atan(BEACH_SLOPE))
    alike = np.abs(heights / float(height) - 1) < 0.03
    yield Figure.near("run-up, over the depth", highest / depth, runups[alike].mean(), 0.2)


def monai_valley(study: Study) -> Figures:
    """Matsuyama and Tanaka (2001): three gauges in front of the valley."""
    measured_times, *records = study.measured("monai_valley/gauges.csv").values()
    files = {"body.bed.terrain": "bathymetry.csv", "boundary.x_min.level": "input_wave.csv"}
    settings = [f"{key}={json.dumps(str(study.data / 'monai_valley' / file))}" for key, file in files.items()]
    probes = study.run(Path(__file__).with_name("monai_valley.toml"), settings)
    times = probes["time"]
    study.lay_out(3, 1)
    for name, record in zip(("ch5", "ch7", "ch9"), records, strict=True):
        rise = probes[name] - probes[name][0]
        study.plot(
            ("time [s]", f"rise at {name} [mm]"), (times, 1e3 * rise), (measured_times, 1e3 * record), "Monai model"
        )
        peak = record[measured_times <= times[-1]].argmax()
        yield Figure.near(f"peak at {name}, m", rise.max(), record[peak], 0.15)
        yield Figure(f"delay of the peak at {name}, s", times[rise.argmax()] - measured_times[peak], -0.5, 0.5)
