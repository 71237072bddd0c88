"""LAMMPS on the bed of spheres and YADE on the wall of bricks, each timed on its time loop alone."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from tools.benchmarks import models
from tools.runs import execute

NEIGHBOUR_SKIN = 2e-4

# YADE puts the two bodies' stiffnesses in series, hence the factors 2. Its bricks start with their bed joints closed
# by the static load, so that every contact is live from the first step.
YADE_SCRIPT = """
import itertools, math, time
from yade import polyhedra_utils

material = PolyhedraMat(density=DENSITY, young=2 * STIFFNESS, poisson=2 * 5e6, frictionAngle=math.atan(FRICTION))
O.materials.append(material)

def block(centre, half, fixed=False):
    body = polyhedra_utils.polyhedra(material, v=list(itertools.product(*[(-h, h) for h in half])), fixed=fixed)
    body.state.pos = centre
    O.bodies.append(body)

block((PITCH * LENGTH / 2, 0, -0.1), (PITCH * LENGTH / 2 + 0.5, 0.5, 0.1), fixed=True)
for course in range(COURSES):
    settled = sum(DENSITY * 9.81 * 0.1 * (COURSES - below) / STIFFNESS for below in range(course + 1))
    for index in range(LENGTH):
        block((PITCH * (index + 0.5 + course % 2 / 2), 0, 0.1 * (course + 0.5) - settled), (0.1, 0.05, 0.05))
O.engines = [
    ForceResetter(),
    InsertionSortCollider([Bo1_Polyhedra_Aabb()], verletDist=SKIN),
    InteractionLoop([Ig2_Polyhedra_Polyhedra_PolyhedraGeom()], [Ip2_PolyhedraMat_PolyhedraMat_PolyhedraPhys()],
                    [Law2_PolyhedraGeom_PolyhedraPhys_Volumetric()]),
    NewtonIntegrator(gravity=(0, 0, -9.81), damping=0.2, exactAsphericalRot=True),
]
O.dt = STEP
O.step()  # Finding the first contacts is set-up.
start = time.perf_counter()
O.run(STEPS, True)
print("SECONDS", time.perf_counter() - start)
"""


def on_cores(cores: int, command: Sequence[str]) -> list[str]:
    launcher = ["mpirun", "--allow-run-as-root", "--mca", "btl", "self,vader", "-np", str(cores)]
    return [*launcher, *command] if cores > 1 else list(command)


def find(pattern: str, log: Path) -> list[float]:
    if found := re.search(pattern, log.read_text()):
        return [float(group) for group in found.groups()]
    raise RuntimeError(f"the log has no result:\n{log.read_text()[-1000:]}")


def lammps(folder: Path, counts: Sequence[int], end: float, cores: int) -> tuple[float, float]:
    """The seconds taken, and the last height of the centre of mass."""
    spheres = models.spheres(counts)
    size = [cells * models.SPACING for cells in (counts[0], counts[1], counts[2] + 4)]
    bounds = "".join(f"0 {length} {axis}lo {axis}hi\n" for axis, length in zip("xyz", size, strict=True))
    atoms = "".join(f"{n} 1 {2 * r} {models.SPHERE_DENSITY} {x} {y} {z}\n" for n, (x, y, z, r) in enumerate(spheres, 1))
    (folder / "bed.data").write_text(f"bed\n\n{len(spheres)} atoms\n1 atom types\n\n{bounds}\nAtoms\n\n{atoms}")

    reduced_mass = models.SPHERE_DENSITY * 4 / 3 * math.pi * models.RADIUS**3 / 2
    damping_ratio = -math.log(models.RESTITUTION) / math.hypot(math.pi, math.log(models.RESTITUTION))
    dashpot = 2 * damping_ratio * math.sqrt(models.STIFFNESS / reduced_mass)
    law = f"{models.STIFFNESS} {models.TANGENTIAL_RATIO * models.STIFFNESS} {dashpot} 0 {models.SPHERE_FRICTION} 1"
    (folder / "in.bed").write_text(f"""units si
atom_style sphere
atom_modify map array sort 1000 {2 * models.SPACING}
boundary f f f
newton off
processors {cores} 1 1
comm_modify vel yes
read_data bed.data
neighbor {NEIGHBOUR_SKIN} bin
neigh_modify delay 0 every 10 check yes
pair_style gran/hooke/history {law}
pair_coeff * *
fix wx all wall/gran hooke/history {law} xplane 0 {size[0]}
fix wy all wall/gran hooke/history {law} yplane 0 {size[1]}
fix wz all wall/gran hooke/history {law} zplane 0 NULL
fix down all gravity 9.81 vector 0 0 -1
fix move all nve/sphere
timestep {models.SPHERE_STEP}
variable height equal xcm(all,z)
thermo_style custom step v_height
thermo_modify norm no format float %.8g
thermo 2000
run {round(end / models.SPHERE_STEP)}
""")
    log = folder / "lammps.log"
    execute(on_cores(cores, ["lmp", "-in", "in.bed", "-log", "none"]), log)
    height, seconds = find(r"(\S+)\s*\nLoop time of (\S+)", log)
    return seconds, height


def yade(folder: Path, length: int, courses: int, end: float, cores: int) -> float:
    """The seconds taken."""
    constants = {
        "LENGTH": length,
        "COURSES": courses,
        "PITCH": models.BRICK_PITCH,
        "DENSITY": models.BRICK_DENSITY,
        "FRICTION": models.BRICK_FRICTION,
        "STIFFNESS": models.BED_STIFFNESS,
        "SKIN": NEIGHBOUR_SKIN,
        "STEP": models.BRICK_STEP,
        "STEPS": round(end / models.BRICK_STEP),
    }
    (folder / "wall.py").write_text("".join(f"{name} = {value}\n" for name, value in constants.items()) + YADE_SCRIPT)
    log = folder / "yade.log"
    execute(["yade", "-n", "-x", f"-j{cores}", "wall.py"], log)
    return find(r"SECONDS (\S+)", log)[0]
