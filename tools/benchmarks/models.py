"""The work that is timed, as gareki's case files. The peers' inputs are made from the same numbers."""

import itertools
import random
from collections.abc import Sequence

# A bed of spheres on a jittered lattice, with linear springs and dashpots.
RADIUS, RADIUS_SPREAD, SPACING = 1e-3, 0.1, 2.2e-3
SPHERE_DENSITY, STIFFNESS, TANGENTIAL_RATIO = 2650.0, 1e4, 2 / 7
SPHERE_FRICTION, RESTITUTION, SPHERE_STEP = 0.5, 0.5, 5e-6

# A dry wall of 0.2 by 0.1 by 0.1 m bricks in running bond, with open head joints.
BRICK_PITCH, BRICK_DENSITY, BRICK_FRICTION, BRICK_STEP = 0.201, 2000.0, 0.6, 1e-4
BED_STIFFNESS = 1e9  # Pa/m

Sphere = tuple[float, float, float, float]


def spheres(counts: Sequence[int]) -> list[Sphere]:
    """Centres and radii. Each sphere stays inside its cell of the lattice, so none overlap."""
    generator = random.Random(1)
    placed = []
    for layer, row, column in itertools.product(*map(range, reversed(counts))):
        radius = RADIUS * (1 + RADIUS_SPREAD * generator.uniform(-1, 1))
        room = SPACING / 2 - radius
        x, y, z = ((index + 0.5) * SPACING + room * generator.uniform(-1, 1) for index in (column, row, layer))
        placed.append((x, y, z, radius))
    return placed


def dry_case(end: float, step: float, material: str, walls: Sequence[str], shapes: Sequence[str]) -> str:
    lines = [
        f"[time]\nend = {end}\nsolid_step = {step}",
        f"[output]\nframes = 0\nprobe_interval = {end / 10}",
        f"[material.stuff]\n{material}",
        '[[probe]]\nname = "all"\nkind = "motion"',
        *(f'[[body]]\nname = "wall{index}"\nplane = {wall}\nmotion = "fixed"' for index, wall in enumerate(walls)),
        *(f'[[body]]\nname = "b{index}"\n{shape}\nmaterial = "stuff"' for index, shape in enumerate(shapes)),
    ]
    return "\n".join(lines) + "\n"


def sphere_bed(counts: Sequence[int], end: float) -> str:
    material = (
        f"density = {SPHERE_DENSITY}\nstiffness = {STIFFNESS}\ntangential_ratio = {TANGENTIAL_RATIO}\n"
        f"friction = {SPHERE_FRICTION}\nrestitution = {RESTITUTION}"
    )
    far = [counts[0] * SPACING, counts[1] * SPACING, 0]
    walls = [f"{{ point = [0, 0, 0], normal = {normal} }}" for normal in ([1, 0, 0], [0, 1, 0], [0, 0, 1])]
    walls += [f"{{ point = {far}, normal = {normal} }}" for normal in ([-1, 0, 0], [0, -1, 0])]
    shapes = [f"sphere = {{ center = {center}, radius = {radius} }}" for *center, radius in spheres(counts)]
    return dry_case(end, SPHERE_STEP, material, walls, shapes)


def brick_wall(length: int, courses: int, end: float) -> str:
    material = (
        f"density = {BRICK_DENSITY}\nyoung = {0.1 * BED_STIFFNESS}\npoisson = 0\n"
        f"friction = {BRICK_FRICTION}\nrestitution = {RESTITUTION}"
    )
    corners = [(BRICK_PITCH * (index + course % 2 / 2), course) for course in range(courses) for index in range(length)]
    shapes = [f"box = {{ min = [{x}, 0, {k / 10}], max = [{x + 0.2}, 0.1, {(k + 1) / 10}] }}" for x, k in corners]
    return dry_case(end, BRICK_STEP, material, ["{ point = [0, 0, 0], normal = [0, 0, 1] }"], shapes)


def building(cell_size: float, end: float, *, fixed: bool = False, split: int = 1, frames: int = 0) -> str:
    """A 10 m column of water and three storeys of 20 by 10 m: 183 blocks, or 180 split² + 3."""
    lines = [
        f"[time]\nend = {end}\n[output]\nframes = {frames}",
        f"[mesh]\nbox = {{ min = [0, 0, 0], max = [80, 40, 24] }}\ncell_size = {cell_size}",
        '[boundary]\nz_max = "slip"',
        "[[water]]\nbox = { min = [0, 0, 0], max = [25, 40, 10] }",
        "[material.concrete]\ndensity = 2400\nyoung = 2.0e9\npoisson = 0.2\nfriction = 0.6\nrestitution = 0.3",
        '[joint.mortar]\nlaw = "polynomial"\nstrength = 3.0e5\nfailure_opening = 2.0e-3',
    ]
    across, along = [1, 10 * split, 2 * split], [5 * split, 1, 2 * split]
    parts = {
        "front": ([45.2, 10.1, 0], [45.5, 30.1, 3.7], across),
        "back": ([54.9, 10.1, 0], [55.2, 30.1, 3.7], across),
        "left": ([45.5, 10.1, 0], [54.9, 10.4, 3.7], along),
        "right": ([45.5, 29.8, 0], [54.9, 30.1, 3.7], along),
        "slab": ([45.2, 10.1, 3.7], [55.2, 30.1, 4.0], [1, 1, 1]),
    }
    names = ["z_min"]
    for storey, (part, (low, high, divisions)) in itertools.product(range(3), parts.items()):
        names.append(f"{part}{storey + 1}")
        box = f"{{ min = {[*low[:2], low[2] + 4 * storey]}, max = {[*high[:2], high[2] + 4 * storey]} }}"
        lines.append(f'[[body]]\nname = "{names[-1]}"\nbox = {box}\nmaterial = "concrete"\ndivisions = {divisions}')
        if fixed or part != "slab":
            lines.append('motion = "fixed"' if fixed else 'joint = "mortar"')
    if not fixed:
        lines.append(f'[[bond]]\nbetween = {names}\njoint = "mortar"')
    return "\n".join(lines) + "\n"
