"""One run, timed in turn on this code and on another commit of its checkout."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[2]
# The first run loads the kernels, or compiles them.
_SCRIPT = """
import json, sys, voidwave
case = voidwave.load(sys.argv[1], json.loads(sys.argv[2]))
print(min(voidwave.run(case).statistics.solve_seconds for _ in range(2)))
"""


def _unpack(commit: str, folder: str) -> bool:
    """Return whether the commit could be had. An installed package has no history."""
    if not (shutil.which("git") and (CHECKOUT / ".git").exists()):
        return False
    archive = subprocess.run(["git", "-C", CHECKOUT, "archive", commit], capture_output=True)
    if archive.returncode == 0:
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
    return archive.returncode == 0


def side_by_side(
    deck: Path, changes: dict[str, object], commit: str, rounds: int
) -> tuple[float, float | None]:
    """Return the least seconds in the step loop: of this code, and of the commit if it is there."""

    def seconds(environment: dict[str, str]) -> float:
        line = [sys.executable, "-P", "-c", _SCRIPT, str(deck), json.dumps(changes)]
        ran = subprocess.run(line, env=os.environ | environment, capture_output=True, check=True)
        return float(ran.stdout)

    with tempfile.TemporaryDirectory() as folder:
        sides = [{}, {"PYTHONPATH": folder}] if _unpack(commit, folder) else [{}]
        times = [[seconds(side) for side in sides] for _ in range(rounds)]
    ours, *theirs = map(min, zip(*times, strict=True))
    return ours, theirs[0] if theirs else None
