"""Steady viscous flows that fill their domain, against published computations."""

import numpy as np

from tools.runs import Figure, Figures
from tools.validate.study import Study, case_file

# Ghia's v at Re 400 breaks the trend of its neighbours here, and is taken for a misprint.
MISPRINT = (400, "v", 0.9063)


def cavity_100(study: Study) -> Figures:
    return cavity(study, 100, [])


def cavity_400(study: Study) -> Figures:
    return cavity(study, 400, ["time.end=35"])


def cavity(study: Study, reynolds: int, settings: list[str]) -> Figures:
    """Ghia, Ghia and Shin (1982): the velocity across each centre line. Their y is our z."""
    tables = {
        "u": study.measured("ghia_1982/u_vertical_centreline.csv"),
        "v": study.measured("ghia_1982/v_horizontal_centreline.csv"),
    }
    places = {name: next(iter(table.values())) for name, table in tables.items()}
    lines = {name: np.union1d(at, np.linspace(0, 1, 51)) for name, at in places.items()}
    gauges = [
        {"name": f"{name}{index}", "kind": "velocity", "at": [0.5, 0.01, at] if name == "u" else [at, 0.01, 0.5]}
        for name, line in lines.items()
        for index, at in enumerate(line.tolist())
    ]
    probes = study.run(case_file("cavity"), [f"fluid.viscosity={1 / reynolds}", *settings], gauges)
    study.lay_out(1, 2)
    for name, part, label in (("u", "x", "y / L"), ("v", "z", "x / L")):
        ours = np.array([probes[f"{name}{index}.{part}"][-1] for index in range(len(lines[name]))])
        # The rows on the walls are the boundary conditions, not results.
        kept = np.array([0 < at < 1 and (reynolds, name, at) != MISPRINT for at in places[name]])
        at, theirs = places[name][kept], tables[name][f"{name}/U_Re{reynolds} [-]"][kept]
        study.plot((label, f"{name} / U"), (lines[name], ours), (at, theirs), f"Ghia et al., Re {reynolds}")
        error = np.abs(np.interp(at, lines[name], ours) - theirs).max()
        yield Figure(f"largest error of {name}, over the lid's speed", error, high=0.02)
    centre = probes["centre.x"]
    yield Figure("change at the centre in the last tenth of the run", np.ptp(centre[-len(centre) // 10 :]), high=0.002)


def cylinder(study: Study) -> Figures:
    """Schäfer and Turek (1996), 3D-1Z at Re 20, with the values of Braack and Richter (2006)."""
    probes = study.run(case_file("cylinder"))
    reference_drag, reference_drop = 6.1853, 0.1710
    mean_speed, diameter, height = 0.2, 0.1, 0.41
    scale = 2 / (mean_speed**2 * diameter * height)
    drag, drop = scale * probes["load.x"], probes["front"] - probes["back"]
    # The sudden start is left out of the plot.
    late = probes["time"] >= 0.5
    times = probes["time"][late]
    study.lay_out(1, 2)
    for label, ours, theirs in (
        ("drag coefficient", drag, reference_drag),
        ("pressure drop [Pa]", drop, reference_drop),
    ):
        study.plot(("time [s]", label), (times, ours[late]), (times, np.full_like(times, theirs)), "Braack and Richter")
    # The run's last step is shortened to land on the end, which disturbs the pressure. That is reported by itself.
    steady = slice(-len(drag) // 10, -1)
    yield Figure.near("drag coefficient", drag[steady].mean(), reference_drag, 0.03)
    yield Figure("change of drag in the last, shortened step", drag[-1] / drag[-2] - 1)
    yield Figure("lift coefficient (reference 0.0094)", scale * probes["load.y"][steady].mean())
    yield Figure(f"pressure drop, Pa (reference {reference_drop})", drop[steady].mean())
    yield Figure("change of drag in the last tenth of the run", np.ptp(drag[steady]) / drag[-1], high=0.003)
