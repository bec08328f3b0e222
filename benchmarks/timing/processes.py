"""Whole commands, timed from the start of the process to its end."""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from voidwave.base.errors import SolverError
from voidwave.benchmarks.evidence import DECKS, Findings, at_most


def _command(*arguments: str, cache: str = "") -> tuple[float, str]:
    """Run voidwave in an empty folder, and return the seconds that it took and its output."""
    with tempfile.TemporaryDirectory() as folder:
        environment = os.environ | ({"VOIDWAVE_CACHE": cache} if cache else {})
        # An installed package has its bytecode.
        environment.pop("PYTHONDONTWRITEBYTECODE", None)
        line = [sys.executable, "-m", "voidwave", *arguments]
        started = time.perf_counter()
        outcome = subprocess.run(line, cwd=folder, env=environment, capture_output=True, text=True)
        seconds = time.perf_counter() - started
    if outcome.returncode:
        raise SolverError(f"voidwave {arguments[0]} failed:\n{outcome.stderr}")
    return seconds, outcome.stdout


def start_up(quick: bool) -> Findings:
    for arguments, target in ((["--help"], 0.5), (["steady", "drum-boiler"], 2.0)):
        seconds = min(_command(*arguments)[0] for _ in range(1 if quick else 5))
        yield at_most(f"`voidwave {' '.join(arguments)}`, warm", seconds, target, "s")


def first_run(quick: bool) -> Findings:
    """The quick form only builds the property tables, since compiling has no small size."""
    names = ("check",) if quick else ("steady", "stability", "run")
    with tempfile.TemporaryDirectory() as cache:
        seconds = sum(_command(name, "parallel-channels", cache=cache)[0] for name in names)
    yield at_most("First `steady`, `stability` and `run` together, two cores", seconds, 45, "s")


def stability_map(quick: bool) -> Findings:
    count = 2 if quick else 100
    axes = (
        f'"pipe.heater.power" = {{ from = "40 kW", to = "120 kW", count = {count} }}, '
        f'"node.inlet.subcooling" = {{ from = "5 K", to = "60 K", count = {count} }}'
    )
    table = f'sweep={{ analysis = "stability", axes = {{ {axes} }} }}'
    deck = str(DECKS / "water-channel.toml")
    _command("stability", deck)
    with tempfile.TemporaryDirectory() as folder:
        lines = Path(deck).read_text().splitlines(keepends=True)
        free = Path(folder) / "channel.toml"
        free.write_text("".join(line for line in lines if not line.startswith("cells")))
        for name, path in (("default mesh", str(free)), ("48 given cells", deck)):
            seconds, output = _command("sweep", path, "--set", table, "--workers", "2", "--json")
            yield at_most(f"{count} x {count} stability map, two cores, {name}", seconds, 45, "s")
            yield at_most(f"Its failed points, {name}", json.loads(output)["failed"], None)
