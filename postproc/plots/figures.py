"""Compose panels into the figures that `plot` offers, and save them."""

import io
import logging
import os
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure, SubFigure

from voidwave.base.errors import InputError
from voidwave.postproc.files.paths import PICTURE_ENDINGS, cannot_write, is_picture, writable_path
from voidwave.postproc.formatting.tables import shortened
from voidwave.postproc.plots.devices import COLUMNS, draw_devices, panels_of
from voidwave.postproc.plots.panels import draw_histories, draw_profiles
from voidwave.postproc.plots.regimes import draw_regimes, mapped_pipes
from voidwave.postproc.plots.spectra import draw_spectra
from voidwave.postproc.plots.style import WIDTH
from voidwave.postproc.plots.views import VIEWS
from voidwave.postproc.plots.waves import draw_waves, has_void, wavy_pipes
from voidwave.postproc.results.result import Result
from voidwave.postproc.results.stability import Stability
from voidwave.postproc.results.stored import Stored
from voidwave.postproc.signals.selection import Selection, select

# A band across the figure: its height in inches, and what draws it.
Band = tuple[float, Callable[[SubFigure], None]]


def _history(shown: Selection) -> list[Band]:
    quantities = ["mass_flow", "exit_void", "exit_quality", "pressure_drop"]
    return [(9.5, partial(draw_histories, shown=shown, quantities=quantities))]


def _void(shown: Selection, most: int = 6, row_height: float = 2.4) -> list[Band]:
    pipes = wavy_pipes(shown, most)
    height = 0.7 + row_height * max(len(pipes), 1.5)
    return [(height, partial(draw_waves, shown=shown, pipes=pipes))]


def _profile(shown: Selection) -> list[Band]:
    grid = [["void_fraction", "quality", "enthalpy"], ["pressure", "temperature", "mass_flow"]]
    return [(6.5, partial(draw_profiles, shown=shown, grid=grid))]


def _heat(shown: Selection) -> list[Band]:
    grid = [["wall_temperature", "temperature"], ["heat_flux", "critical_heat_flux"]]
    profiles: Band = (6.0, partial(draw_profiles, shown=shown, grid=grid))
    if len(shown.time) == 1:
        return [profiles]
    quantities = ["heat", "peak_wall_temperature"]
    return [(4.8, partial(draw_histories, shown=shown, quantities=quantities)), profiles]


def _regimes(shown: Selection, other_map: bool = False) -> list[Band]:
    pipes = mapped_pipes(shown)
    height = 0.8 + (6.0 if len(pipes) == 1 else 4.3 * ((len(pipes) + 1) // 2))
    return [(height, partial(draw_regimes, shown=shown, pipes=pipes, other_map=other_map))]


def _spectrum(shown: Selection) -> list[Band]:
    return [(4.6, partial(draw_spectra, shown=shown))]


def _devices(shown: Selection) -> list[Band]:
    rows = -(-len(panels_of(shown.result)) // COLUMNS)
    return [(0.5 + 2.1 * rows, partial(draw_devices, shown=shown))] if rows else []


def _overview(shown: Selection) -> list[Band]:
    if len(shown.time) == 1:
        return _profile(shown)
    # With no void to show, its panels would be blank.
    two_phase = has_void(shown)
    histories = ["mass_flow", "exit_void" if two_phase else "pressure_drop"]
    grid = [["void_fraction" if two_phase else "mass_flow", "temperature", "pressure"]]
    return [
        (4.8, partial(draw_histories, shown=shown, quantities=histories)),
        *_devices(shown),
        *(_void(shown, most=2, row_height=1.7) if two_phase else []),
        (3.1, partial(draw_profiles, shown=shown, grid=grid)),
    ]


_KINDS: dict[str, Callable[[Selection], list[Band]]] = {
    "overview": _overview,
    "history": _history,
    "void": _void,
    "devices": _devices,
    "profile": _profile,
    "heat": _heat,
    "spectrum": _spectrum,
    "regimes": _regimes,
    "mishima-ishii": partial(_regimes, other_map=True),
}


def views_of(result: Result | Stored) -> tuple[str, ...]:
    """Return the kinds of plot that a result has."""
    if isinstance(result, Stability) and not result.sensitivity:
        return "overview", "modes"
    return VIEWS[result.kind][0] if isinstance(result, Stored) else tuple(_KINDS)


def draw(
    result: Result | Stored,
    kind: str = "overview",
    pipes: Sequence[str] | None = None,
    start: float | None = None,
    end: float | None = None,
) -> Figure:
    """Return a figure of a result. It belongs to the caller: pyplot never hears of it."""
    if kind not in (offered := views_of(result)):
        raise InputError(f"There is no plot of kind {kind!r}. Choose from {', '.join(offered)}.")
    if isinstance(result, Stored):
        if start is not None or end is not None:
            raise InputError(f"A {result.kind} result has no times. Leave out --from and --to.")
        return VIEWS[result.kind][1](result, kind, pipes)
    if kind == "heat":
        heated = {name: pipe for name, pipe in result.pipes.items() if "heat_flux" in pipe}
        if not heated:
            raise InputError("No pipe of this result has a power, a wall or an outside to plot.")
        result = replace(result, pipes=heated)
    shown = select(result, pipes, start, end)
    if len(shown.time) == 1 and kind in ("history", "void", "devices", "spectrum"):
        raise InputError(
            f"A {kind} plot needs a span of time, and there is only {shown.time[0]:g} s. "
            "Use the kind 'profile', or plot more of a run."
        )
    if kind == "devices" and not panels_of(result):
        raise InputError("This result has no devices, tanks or drums with a level to plot.")
    heights, painters = zip(*_KINDS[kind](shown), strict=True)
    figure = Figure(figsize=(WIDTH, sum(heights) + 0.4), layout="constrained")
    figure.suptitle(_title(shown), fontsize="large", parse_math=False)
    areas = figure.subfigures(len(heights), squeeze=False, height_ratios=heights)
    for area, paint in zip(areas.flat, painters, strict=True):
        paint(area)
    return figure


def _title(shown: Selection) -> str:
    notes = []
    if shown.result.status != "complete":
        notes.append(f"{shown.result.status} run")
    if shown.asked > len(shown.pipes):
        notes.append(f"{len(shown.pipes)} of {shown.asked:,} pipes; choose others with --pipe")
    title = shortened(shown.result.title, 100)
    return f"{title}\n({'; '.join(notes)})" if notes else title


def picture_path(output: str | os.PathLike[str]) -> Path:
    """Check where a picture is to go. The ending rule keeps it from replacing a deck or result."""
    if not is_picture(output):
        raise InputError(
            f"The name of the picture {output} must end in {', '.join(PICTURE_ENDINGS)}."
        )
    return writable_path(output, overwrite=True)


def save_figure(figure: Figure, path: Path) -> None:
    """Write a figure in the format that its file name ends with."""
    try:
        _render(figure, path)
    except OSError as error:
        raise cannot_write(path, error) from None


def png(figure: Figure) -> bytes:
    """Return a figure as a PNG picture."""
    _render(figure, picture := io.BytesIO(), "png")
    return picture.getvalue()


def _render(figure: Figure, target: Path | io.BytesIO, form: str | None = None) -> None:
    # Matplotlib warns once for every letter that its font lacks; one line says as much.
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph .* missing")
        figure.savefig(target, format=form, dpi=130)
    lacking = "The font lacks some letters of the names; set font.family in matplotlibrc."
    messages = (str(warning.message) for warning in caught)
    for message in dict.fromkeys(lacking if "Glyph" in text else text for text in messages):
        logging.getLogger("voidwave").warning("%s", message)
