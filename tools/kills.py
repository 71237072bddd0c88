"""Kill a run at random moments, resume it each time, and compare its results with those of an unbroken run.

    python3 -m tools.kills CASE [--kills 50] [--set KEY=VALUE]...

The case should take a few seconds or more. A run that reaches its end is compared, and another one is started, until
all the kills are spent. Every file without a wall-clock time in it must be the same, byte for byte.
"""

import argparse
import filecmp
import random
import re
import shutil
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

from tools.runs import add_program_option, run_gareki

REPEATABLE = {".csv", ".pvd", ".vtu", ".vtp", ".asc"}
CHECKPOINTS_PER_RUN = 60  # so many that some kills land while one is being written
LONGEST_LIFE = 0.15  # of the unbroken run's time, after the case is read


def differences(one: Path, other: Path) -> list[str]:
    """The result files that are not the same in both folders."""
    files = {path.relative_to(folder) for folder in (one, other) for path in folder.rglob("*")}
    names = sorted(str(path) for path in files if path.suffix in REPEATABLE)
    _, unequal, missing = filecmp.cmpfiles(one, other, names, shallow=False)
    return unequal + missing


def is_killed(command: list[str], life: float | None, starts: set[str]) -> bool:
    """Runs a command for `life` seconds at most, or else to its end, and notes the time that it resumed from."""
    child = subprocess.Popen(command, stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True)
    try:
        _, messages = child.communicate(timeout=life)
    except subprocess.TimeoutExpired:
        child.kill()
        _, messages = child.communicate()
    if child.returncode not in (0, -signal.SIGKILL) or "checkpoint" in messages:
        sys.exit(f"a resumed run ended with status {child.returncode}:\n{messages}")
    starts.update(re.findall(r"resuming at t = (\S+)", messages))
    return child.returncode != 0


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("case", type=Path)
    parser.add_argument("--kills", type=int, default=50)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--threads", type=int, default=2, help="the most that a resumed run gets")
    parser.add_argument("--set", action="append", default=[], metavar="KEY=VALUE")
    add_program_option(parser)
    options = parser.parse_args()
    chance = random.Random(options.seed)

    with tempfile.TemporaryDirectory() as scratch:
        whole, broken = Path(scratch) / "whole", Path(scratch) / "broken"
        run, cost = run_gareki(options.program, options.case, whole, 1, options.set)
        settings = [*options.set, f"output.checkpoint_interval={cost.seconds / CHECKPOINTS_PER_RUN}"]
        command = [str(options.program), "run", str(options.case), "--out", str(broken), "--resume"]
        command += [f"--set={setting}" for setting in settings]
        longest = run.summary["seconds"]["setup"] + LONGEST_LIFE * cost.seconds
        kills = runs = 0
        starts: set[str] = set()
        while kills < options.kills:
            while is_killed(
                [*command, f"--threads={chance.randint(1, options.threads)}"],
                chance.uniform(0, longest) if kills < options.kills else None,
                starts,
            ):
                kills += 1
            runs += 1
            if unequal := differences(whole, broken):
                sys.exit(f"after {kills} kills these files differ: {', '.join(unequal)}")
            shutil.rmtree(broken)
    print(f"{kills} kills in {runs} runs, resumed from {len(starts)} different times: every result is the same")


if __name__ == "__main__":
    main()
