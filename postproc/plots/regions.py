"""The picture of a stability boundary, with its stable side shaded."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.tri import Triangulation

from voidwave.base.errors import InputError
from voidwave.models.history import Array
from voidwave.models.margins import Line
from voidwave.postproc.formatting.measures import engineering, plus_minus
from voidwave.postproc.formatting.tables import shortened
from voidwave.postproc.plots.plane import SUPERCRITICAL_LABELS
from voidwave.postproc.plots.stated import stated_value
from voidwave.postproc.plots.style import COLOURS, ORANGE, STABLE_SHADE, finish, plain_ticks, titled
from voidwave.postproc.results.boundary import Boundary

# For shading, each line is sampled this finely, and this far to each side, as shares of an axis.
_SPACING, _ASIDE = 0.003, 2e-4
# Where a lone line is labelled with its value and error, as shares of its length.
_LABELLED = (0.2, 0.5, 0.8)


def _is_logarithmic(axis: Array) -> bool:
    return bool(0.0 < 10.0 * axis[0] < axis[-1])


def _shares(values: Array, axis: Array) -> Array:
    scale = np.log if _is_logarithmic(axis) else np.asarray
    return np.asarray((scale(values) - scale(axis[0])) / (scale(axis[-1]) - scale(axis[0])))


def _shade(axes: Axes, result: Boundary, on_grid: Array, on_lines: list[Array]) -> None:
    """Triangulate the grid and both banks of each line, and fill where they are stable.

    The triangles are made on the keys' own axes, and so keep their meaning on any other plane.
    """
    across, up = (_shares(axis, axis) for axis in result.grid)
    places, shown = [(across[:, None] + 1j * up).ravel()], [on_grid.ravel()]
    signs = [np.sign(result.growth_rate).ravel()]
    for line, own in zip(result.lines, on_lines, strict=True):
        if line.masked:
            continue
        path = _shares(line.along, result.grid[0]) + 1j * _shares(line.value, result.grid[1])
        reached = np.append(0.0, np.cumsum(np.abs(np.diff(path))))
        marks = np.linspace(0.0, reached[-1], int(reached[-1] / _SPACING) + 2)
        fine = np.interp(marks, reached, path)
        left = _ASIDE * np.exp(1j * np.angle(1j * np.gradient(fine)))
        for side in (1.0, -1.0):
            places.append(fine + side * left)
            shown.append(np.interp(marks, reached, own))
            signs.append(np.full(len(fine), -side if line.stable_on_left else side))
    place, point, sign = map(np.concatenate, (places, shown, signs))
    triangles = Triangulation(place.real, place.imag).triangles
    corners = point[triangles[((sign < 0.0) & np.isfinite(point))[triangles].all(axis=1)]]
    outlines = np.stack([corners.real, corners.imag], axis=-1)
    axes.add_collection(PolyCollection(list(outlines), color=STABLE_SHADE, lw=0.5, zorder=0))


def _band(axes: Axes, line: Line, points: Array, factors: complex, colour: str) -> None:
    """Draw the mesh error, which lies across the line."""
    normal = 1j * np.gradient(points)
    aside = np.sign(normal.real) * line.along_error * factors.real
    aside = aside + 1j * np.sign(normal.imag) * line.error * factors.imag
    outline = np.concatenate([points + aside, (points - aside)[::-1]])
    if np.isfinite(outline).all():
        axes.fill(outline.real, outline.imag, color=colour, alpha=0.3, linewidth=0)


def _label_errors(axes: Axes, result: Boundary, line: Line, points: Array) -> None:
    """Write the value and its error at a few points, since the band is often thinner than the line.

    The error is that at a fixed value of the other key, as `threshold` states it.
    """
    path = _shares(line.along, result.grid[0]) + 1j * _shares(line.value, result.grid[1])
    reached = np.append(0.0, np.cumsum(np.abs(np.diff(path))))
    shares = _LABELLED if len(result.lines) == 1 and reached[-1] > 0.7 else (0.5,)
    units, factor, zero = engineering(
        result.units[1], float(np.abs(result.grid[1]).max()), result.keys[1]
    )
    rise, run, heading = (np.gradient(each) for each in (line.value, line.along, path))
    for at in {int(np.abs(reached - share * reached[-1]).argmin()) for share in shares}:
        # Where the line is nearly upright, it has no one value.
        if not np.isfinite(line.error[at]) or abs(heading[at].imag) > 5 * abs(heading[at].real):
            continue
        error = line.error[at] + abs(rise[at] / run[at]) * line.along_error[at]
        text = f"{plus_minus(line.value[at] * factor + zero, error * factor)} {units.strip('–')}"
        side, lift = -1 if rise[at] * run[at] > 0 else 1, 6
        if side * (path[at].real - 0.5) > 0.3 or path[at].imag > 0.93:  # no room above the line
            side, lift = -side, -14
        axes.plot(points[at].real, points[at].imag, ".", color="0.15")
        axes.annotate(
            text.rstrip(),
            (points[at].real, points[at].imag),
            (4 * side, lift),
            textcoords="offset points",
            ha="left" if side > 0 else "right",
            in_layout=False,
        )


def draw_boundary(result: Boundary, view: str) -> Figure:
    """Draw the lines on the keys' axes or on the Npch-Nsub plane, and their frequencies."""
    (x_units, x_factor, x_zero), (y_units, y_factor, y_zero) = (
        engineering(units, float(np.abs(axis).max()), key)
        for key, units, axis in zip(result.keys, result.units, result.grid, strict=True)
    )
    labels = [
        f"{shortened(k, 50)} ({u})" for k, u in zip(result.keys, (x_units, y_units), strict=True)
    ]

    def on_keys(along: Array, value: Array) -> Array:
        return np.asarray(along * x_factor + x_zero + 1j * (value * y_factor + y_zero))

    figure = titled(result.title, 6.2, 8.6)
    axes, lower = figure.subplots(2, height_ratios=(3.2, 1.0), sharex=view != "plane")
    grid = on_keys(result.grid[0][:, None], result.grid[1])
    lines = [on_keys(line.along, line.value) for line in result.lines]
    if view == "plane":
        grid = result.n_pch + 1j * result.n_sub
        lines = [line.n_pch + 1j * line.n_sub for line in result.lines]
        _require_plane(grid)
    _shade(axes, result, grid, lines)
    for place, (line, points) in enumerate(zip(result.lines, lines, strict=True)):
        colour, dashes = COLOURS[place % len(COLOURS)], "-" if line.kind == "oscillation" else "--"
        dashes, label = ":" if line.masked else dashes, f"{place + 1}: {line.kind}"
        label += ", behind an excursion" * line.masked
        axes.plot(points.real, points.imag, dashes, color=colour, label=label)
        lower.plot(line.along * x_factor + x_zero, line.frequency, dashes, color=colour)
        if view != "plane":
            _band(axes, line, points, complex(x_factor, y_factor), colour)
            _label_errors(axes, result, line, points)
    if view != "plane":
        own = on_keys(*(np.array(stated_value(result.deck, key)) for key in result.keys))
        low, high = grid[0, 0], grid[-1, -1]
        if low.real <= own.real <= high.real and low.imag <= own.imag <= high.imag:
            axes.plot(own.real, own.imag, "*", color=ORANGE, ms=12, label="The deck", clip_on=False)
    if (failed := np.isnan(result.growth_rate) & np.isfinite(grid)).any():
        style = {"color": "0.15", "label": "Not solved", "clip_on": False}
        axes.plot(grid[failed].real, grid[failed].imag, "x", **style)
    keys = [Patch(color=STABLE_SHADE, label="Stable")]
    keys += [Patch(color=COLOURS[0], alpha=0.3, linewidth=0, label="± Mesh error")] * bool(
        lines and view != "plane"
    )
    handles = [*axes.get_legend_handles_labels()[0], *keys]
    axes.legend(handles=handles, loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False)
    if _is_logarithmic(result.grid[0]):
        lower.set_xscale("log")
        plain_ticks(lower.xaxis)
    if view == "plane":
        usual = "Phase-change number, Npch", "Subcooling number, Nsub"
        finish(axes, *(SUPERCRITICAL_LABELS if result.supercritical else usual))
    else:
        if _is_logarithmic(result.grid[1]):
            axes.set_yscale("log")
            plain_ticks(axes.yaxis)
        axes.set(xlim=grid[[0, -1], 0].real, ylim=grid[0, [0, -1]].imag)
        finish(axes, y_label=labels[1])
    axes.set_axisbelow("line")
    finish(lower, labels[0], "Frequency (Hz)")
    figure.align_ylabels()
    return figure


def _require_plane(grid: Array) -> None:
    known = grid[np.isfinite(grid)]
    if len(known) < 3 or _is_flat(known):
        raise InputError(
            "These two keys do not span the Npch-Nsub plane. Leave out --kind, or trace a power "
            "or a flow along a subcooling."
        )


def _is_flat(points: Array) -> bool:
    offsets = points - points.mean()
    spreads = np.linalg.svd(np.array([offsets.real, offsets.imag]), compute_uv=False)
    return bool(spreads[1] <= 1e-3 * spreads[0])
