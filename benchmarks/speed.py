"""Measure the speed: `make bench`, or `python -m voidwave.benchmarks.speed [ROW ...]`."""

import argparse
import json
import logging
import platform
import re
import time
from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
from llvmlite import binding

from voidwave.base.threads import usable_cores
from voidwave.benchmarks.charts import amount, markdown_table, picture
from voidwave.benchmarks.evidence import Chart, Figure, Findings
from voidwave.benchmarks.timing import cycles, networks, processes, scaling, steps
from voidwave.postproc.records.header import installed_version

ROWS: dict[str, Callable[[bool], Findings]] = {
    "step": steps.step,
    "floor": steps.floor,
    "reversal": steps.reversal,
    "cycle": cycles.cycle,
    "baseline": cycles.baseline,
    "stability": scaling.stability,
    "design": scaling.design,
    "shooting": cycles.shooting,
    "map": processes.stability_map,
    "scaling": scaling.scaling,
    "networks": networks.networks,
    "threads": networks.threads,
    "large-stability": scaling.large_stability,
    "entrance": steps.entrance,
    "start-up": processes.start_up,
    "first-run": processes.first_run,
}
# The page is written by hand, apart from what lies between these marks.
GENERATED = re.compile(r"(?<=<!-- measured -->\n).*?(?=<!-- end of measured -->)", re.DOTALL)


def machine() -> str:
    """Name the hardware, and the software that matters."""
    listing = Path("/proc/cpuinfo")
    found = re.search(r"model name\s*: (.+)", listing.read_text()) if listing.exists() else None
    cores = usable_cores()
    versions = [f"{name} {installed_version(name)}" for name in ("Numba", "NumPy", "SciPy")]
    return (
        f"{found[1] if found else platform.processor()} ({binding.get_host_cpu_name()}), "
        f"{cores} cores, {platform.system()} {platform.machine()}; "
        f"Python {platform.python_version()}, {', '.join(versions)}"
    )


def _cells(figure: Figure) -> list[str]:
    target = (
        "" if figure.limit is None else f"{figure.rule} {amount(figure.limit, figure.units, 3)}"
    )
    verdict = "" if figure.limit is None else "met" if figure.within_limit else "**missed**"
    return [figure.name, amount(figure.computed, figure.units, 3), target, verdict]


def _measure(name: str, quick: bool, folder: Path) -> dict[str, Any]:
    started, figures, charts = time.perf_counter(), [], []
    for item in ROWS[name](quick):
        if isinstance(item, Chart):
            charts.append(item)
        else:
            figures.append(item)
            print(f"{name}:", "; ".join(filter(None, _cells(item))), flush=True)
    if charts:
        (folder / "images").mkdir(exist_ok=True)
        (folder / "images" / f"speed-{name}.png").write_bytes(picture(charts))
    return {
        "machine": machine(),
        "seconds": round(time.perf_counter() - started, 1),
        "figures": [asdict(figure) for figure in figures],
        "curves": {
            curve.label: {
                chart.x_label: np.ravel(curve.x).tolist(),
                chart.y_label: np.ravel(curve.y).tolist(),
            }
            for chart in charts
            for curve in chart.curves
        },
    }


def _section(rows: dict[str, Any]) -> str:
    lines = [
        [f"`{name}`" if place == 0 else "", *_cells(Figure(**figure))]
        for name, row in rows.items()
        for place, figure in enumerate(row["figures"])
    ]
    machines = " and on ".join(dict.fromkeys(row["machine"] for row in rows.values()))
    parts = [
        f"Measured on {machines}.",
        markdown_table(["Row", "Work", "Measured", "Target", ""], lines),
    ]
    parts += [
        f"![The row {name}](images/speed-{name}.png)" for name in rows if rows[name]["curves"]
    ]
    return "\n" + "\n\n".join(parts) + "\n\n"


def main(arguments: list[str] | None = None) -> None:
    """Run the chosen rows. The other rows keep their earlier figures."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"{', '.join(ROWS)}; by default all")
    parser.add_argument("--folder", type=Path, default=Path(), help="for performance.json and .md")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to try the benchmark out")
    options = parser.parse_args(arguments)
    if unknown := [name for name in options.rows if name not in ROWS]:
        parser.error(f"there is no row {unknown[0]}. Choose from {', '.join(ROWS)}.")
    options.folder.mkdir(parents=True, exist_ok=True)
    record, page = options.folder / "performance.json", options.folder / "performance.md"
    rows = json.loads(record.read_text("utf-8")) if record.exists() else {}
    for name in options.rows or ROWS:
        rows[name] = _measure(name, options.quick, options.folder)
        rows = {name: rows[name] for name in ROWS if name in rows}
        record.write_text(json.dumps(rows, indent=1, ensure_ascii=False) + "\n", "utf-8")
        text = page.read_text("utf-8") if page.exists() else "# Performance\n"
        if not GENERATED.search(text):
            text += "\n<!-- measured -->\n<!-- end of measured -->\n"
        before, after = GENERATED.split(text, maxsplit=1)
        page.write_text(before + _section(rows) + after, "utf-8")
    print(f"Wrote {record} and {page}")


if __name__ == "__main__":
    logging.disable(logging.WARNING)
    main()
