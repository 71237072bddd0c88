"""OpenFOAM's interFoam on the MARIN dam break, set for speed: implicit MULES at a Courant number of 1, and PCG.

The gauges are read from binary dumps after the run. The dumps do not alter the time step, and the time spent writing
them is left out.
"""

import itertools
import os
import re
import shutil
import subprocess
import time
from pathlib import Path

import numpy as np

from tools.benchmarks.granular import on_cores
from tools.runs import Array, Table, execute

WATER_X, WATER_TOP = 1.992, 0.55
# The mesh's blocks follow the box and the water, so both are exact.
BREAKS = ([0, 0.6635, 0.8245, WATER_X, 3.22], [0, 0.2985, 0.7015, 1], [0, 0.161, WATER_TOP, 1])
BOX_BLOCK = (1, 1, 0)
GAUGES = {"H1": 0.496, "H2": 0.992, "H3": 1.488, "H4": 2.638}
GAUGE_Y = 0.5
SAMPLE_INTERVAL = 0.01

SCHEMES = """ddtSchemes { default Euler; }
gradSchemes { default Gauss linear; }
divSchemes { default Gauss linear; div(rhoPhi,U) Gauss linearUpwind grad(U); div(phi,alpha) Gauss vanLeer; }
laplacianSchemes { default Gauss linear uncorrected; }
interpolationSchemes { default linear; }
snGradSchemes { default uncorrected; }"""

SOLUTION = """solvers {
    "alpha.water.*" {
        nAlphaCorr 1; nAlphaSubCycles 1; cAlpha 1; nLimiterIter 3; MULESCorr yes;
        solver smoothSolver; smoother symGaussSeidel; tolerance 1e-8; relTol 0;
    }
    "pcorr.*" { solver PCG; preconditioner DIC; tolerance 1e-5; relTol 0; }
    p_rgh { solver PCG; preconditioner DIC; tolerance 1e-6; relTol 0.05; }
    p_rghFinal { solver PCG; preconditioner DIC; tolerance 1e-6; relTol 0; }
}
PIMPLE { momentumPredictor no; nOuterCorrectors 1; nCorrectors 2; nNonOrthogonalCorrectors 0; }"""

PHASES = """phases (water air); sigma 0;
water { transportModel Newtonian; nu 1e-6; rho 1000; }
air { transportModel Newtonian; nu 1.48e-5; rho 1; }"""


class Grid:
    """The hexahedra, numbered as blockMesh numbers them."""

    def __init__(self, size: float) -> None:
        spans = [list(itertools.pairwise(breaks)) for breaks in BREAKS]
        self.counts = [[max(1, round((high - low) / size)) for low, high in axis] for axis in spans]
        starts = [np.cumsum([0, *counts]) for counts in self.counts]
        planes = [
            np.interp(np.arange(start[-1] + 1), start, breaks) for start, breaks in zip(starts, BREAKS, strict=True)
        ]
        self.centres = [(axis[1:] + axis[:-1]) / 2 for axis in planes]
        self.heights = np.diff(planes[2])
        self.blocks = [block for block in x_fastest([range(len(axis)) for axis in spans]) if block != BOX_BLOCK]
        ranges = (
            [range(start[at], start[at + 1]) for start, at in zip(starts, block, strict=True)] for block in self.blocks
        )
        self.cells = np.array([cell for block in ranges for cell in x_fastest(block)]).T

    def block_mesh(self) -> str:
        xs, ys, zs = BREAKS

        def face(i: int, j: int, k: int) -> str:
            corners = ((i, j), (i + 1, j), (i + 1, j + 1), (i, j + 1))
            return " ".join(str(a + len(xs) * (b + len(ys) * k)) for a, b in corners)

        points = "\n".join(f"({x} {y} {z})" for z in zs for y in ys for x in xs)
        nx, ny, nz = self.counts
        blocks = "\n".join(
            f"hex ({face(i, j, k)} {face(i, j, k + 1)}) ({nx[i]} {ny[j]} {nz[k]}) simpleGrading (1 1 1)"
            for i, j, k in self.blocks
        )
        top = " ".join(f"({face(i, j, k + 1)})" for i, j, k in self.blocks if k == len(nz) - 1)
        return (
            f"vertices (\n{points}\n);\nblocks (\n{blocks}\n);\ndefaultPatch {{ name walls; type wall; }}\n"
            f"boundary ( top {{ type patch; faces ({top}); }} );"
        )

    def water(self) -> Array:
        wet = (self.centres[0][self.cells[0]] > WATER_X) & (self.centres[2][self.cells[2]] < WATER_TOP)
        return np.asarray(wet, dtype=float)

    def gauge_weights(self, x: float) -> Array:
        """What each cell's water fraction adds to the depth at a gauge, by linear interpolation."""
        along, across = (
            np.array([np.interp(at, centres, unit) for unit in np.eye(len(centres))])
            for at, centres in zip((x, GAUGE_Y), self.centres, strict=False)
        )
        return np.asarray(along[self.cells[0]] * across[self.cells[1]] * self.heights[self.cells[2]])


def x_fastest(ranges: list[range]) -> list[tuple[int, ...]]:
    return [index[::-1] for index in itertools.product(*ranges[::-1])]


def write_case(case: Path, grid: Grid, end: float, cores: int) -> None:
    def write(name: str, body: str, kind: str = "dictionary") -> None:
        path = case / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(f"FoamFile {{ version 2.0; format ascii; class {kind}; object {path.name}; }}\n{body}\n")

    def field(name: str, dimensions: str, inside: str, walls: str, top: str) -> None:
        patches = f"boundaryField {{ walls {{ {walls} }} top {{ {top} }} }}"
        kind = "volVectorField" if name == "U" else "volScalarField"
        write(f"0/{name}", f"dimensions [{dimensions} 0 0 0 0];\ninternalField {inside};\n{patches}", kind)

    write("system/blockMeshDict", grid.block_mesh())
    write(
        "system/decomposeParDict",
        f"numberOfSubdomains {cores}; method simple; simpleCoeffs {{ n ({cores} 1 1); delta 0.001; }}",
    )
    write(
        "system/controlDict",
        f"""application interFoam; startFrom startTime; startTime 0; stopAt endTime; endTime {end + SAMPLE_INTERVAL};
deltaT 0.002; adjustTimeStep yes; maxDeltaT {SAMPLE_INTERVAL}; maxCo 1; maxAlphaCo 1; runTimeModifiable no;
writeControl runTime; writeInterval {SAMPLE_INTERVAL}; writeFormat binary; writePrecision 10; timePrecision 8;""",
    )
    write("system/fvSchemes", SCHEMES)
    write("system/fvSolution", SOLUTION)
    write("constant/transportProperties", PHASES)
    write("constant/turbulenceProperties", "simulationType laminar;")
    write("constant/g", "dimensions [0 1 -2 0 0 0 0]; value (0 0 -9.81);", "uniformDimensionedVectorField")
    water = grid.water()
    listed = f"nonuniform List<scalar> {len(water)} (\n" + "\n".join(f"{share:g}" for share in water) + "\n)"
    field(
        "alpha.water", "0 0 0", listed, "type zeroGradient;", "type inletOutlet; inletValue uniform 0; value uniform 0;"
    )
    field("U", "0 1 -1", "uniform (0 0 0)", "type slip;", "type pressureInletOutletVelocity; value uniform (0 0 0);")
    field(
        "p_rgh", "1 -1 -2", "uniform 0", "type fixedFluxPressure; value uniform 0;", "type totalPressure; p0 uniform 0;"
    )


def solve(case: Path, environment: dict[str, str], cores: int) -> float:
    """Runs interFoam, and returns the seconds that it did not spend writing."""
    command = on_cores(cores, ["interFoam", "-parallel"] if cores > 1 else ["interFoam"])
    start = previous = time.perf_counter()
    writing, lines = 0.0, []
    with subprocess.Popen(
        command, cwd=case, env=environment, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    ) as child:
        for line in child.stdout or []:
            now = time.perf_counter()
            if line.startswith("ExecutionTime"):  # Fields are written just before this line.
                writing += now - previous
            previous = now
            lines.append(line)
    if child.returncode:
        raise RuntimeError("interFoam failed:\n" + "".join(lines[-20:]))
    return time.perf_counter() - start - writing


def read_list(path: Path, kind: str) -> Array:
    """The first binary list of an OpenFOAM file, or the one value of a uniform field."""
    content = path.read_bytes()
    if uniform := re.search(rb"internalField\s+uniform\s+(\S+);", content[:2000]):
        return np.array([float(uniform[1])])
    if listed := re.search(rb"\n(\d+)\s*\(", content):
        return np.frombuffer(content, kind, int(listed[1]), listed.end()).astype(float)
    raise RuntimeError(f"{path} holds no list")


def read_gauges(case: Path, grid: Grid, cores: int) -> Table:
    weights = np.array([grid.gauge_weights(x) for x in GAUGES.values()])
    parts = {case: weights}
    if cores > 1:
        folders = [case / f"processor{rank}" for rank in range(cores)]
        parts = {
            part: weights[:, read_list(part / "constant/polyMesh/cellProcAddressing", "i4").astype(int)]
            for part in folders
        }
    dumps = sorted((dump.name for dump in next(iter(parts)).glob("[0-9]*") if dump.name != "0"), key=float)
    depths = [weights @ grid.water()]
    for dump in dumps:
        shares = [(own * read_list(part / dump / "alpha.water", "f8")).sum(axis=1) for part, own in parts.items()]
        depths.append(np.sum(shares, axis=0))
    return {"time": np.array([0, *map(float, dumps)]), **dict(zip(GAUGES, np.transpose(depths), strict=True))}


def run(case: Path, cell_size: float, end: float, cores: int) -> tuple[float, Table]:
    """The seconds taken, and the four depths."""
    program = shutil.which("interFoam")
    if program is None:
        raise RuntimeError("interFoam is not installed")
    # Debian's programs need to be told where their etc/ is.
    environment = {"WM_PROJECT_DIR": str(Path(program).resolve().parents[1] / "share" / "openfoam"), **os.environ}
    grid = Grid(cell_size)
    write_case(case, grid, end, cores)
    for tool in ["blockMesh", "decomposePar"] if cores > 1 else ["blockMesh"]:
        execute([tool], case / f"{tool}.log", environment)
    return solve(case, environment, cores), read_gauges(case, grid, cores)
