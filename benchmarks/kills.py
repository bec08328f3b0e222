"""Kill a run with SIGKILL at random moments, resuming it each time; and measure its memory.

python -m voidwave.benchmarks.kills
"""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import voidwave

EXAMPLE, PIPE = "parallel-channels", "left"


class Outcome(NamedTuple):
    killed: int  # times that the run was killed before its end
    difference: float  # the largest in the void of any cell at any time, from an unbroken run


def _command(path: Path, settings: dict[str, object]) -> list[str]:
    command = [sys.executable, "-m", "voidwave", "run", EXAMPLE, "-o", str(path), "--resume"]
    return command + [f"--set={key}={value}" for key, value in settings.items()]


def _stamp(path: Path) -> int:
    return path.stat().st_mtime_ns if path.exists() else 0


def kill_and_resume(folder: Path, kills: int, end_time: float, longest_wait: float) -> Outcome:
    """Each kill comes at a random time after the run's first write. Any fault raises an error."""
    settings: dict[str, object] = {"run.end_time": end_time, "run.output_interval": 0.4}
    unbroken = voidwave.run(voidwave.load(EXAMPLE, settings), folder / "unbroken.h5")
    path, chance, killed = folder / "killed.h5", random.Random(0), 0
    for _ in range(kills):
        before = _stamp(path)
        with subprocess.Popen(_command(path, settings), stdout=subprocess.DEVNULL) as process:
            while _stamp(path) == before and process.poll() is None:
                time.sleep(0.0005)
            # A run writes at once, so every other kill is aimed at the write itself.
            time.sleep(chance.uniform(0.0, 0.02 if killed % 2 else longest_wait))
            process.kill()
        if process.returncode > 0:
            raise RuntimeError("The run did not resume.")
        killed += voidwave.open(path).status == "unfinished"
    resumed = voidwave.run(voidwave.load(EXAMPLE, settings), path, resume=True)
    if not np.array_equal(resumed.time, unbroken.time):
        raise RuntimeError("The resumed run has other output times.")
    voids = (result.pipes[PIPE].void_fraction for result in (resumed, unbroken))
    return Outcome(killed, float(np.abs(next(voids) - next(voids)).max()))


def peak_memory(path: Path, end_time: float) -> float:
    """Return the most memory, in MB, that the command holds in a run of this length."""
    command = _command(path, {"run.end_time": end_time})
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError("The run failed.")
    return usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    usual = voidwave.load(EXAMPLE).value("run.end_time")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A child's peak starts from its parent's size, so this comes before any solving here.
        peak_memory(folder / "warm.h5", 1.0)
        for factor in (1, 10, 20):
            path = folder / f"{factor}.h5"
            peak = peak_memory(path, factor * usual)
            size = path.stat().st_size / 2**20
            print(f"{factor * usual:g} s: {peak:.0f} MB of memory at most, {size:.0f} MB on disk")
            path.unlink()
        outcome = kill_and_resume(folder, kills=20, end_time=2400.0, longest_wait=1.3)
        print(
            f"Killed {outcome.killed} times; the void differs by at most {outcome.difference:.1e}"
        )


if __name__ == "__main__":
    main()
