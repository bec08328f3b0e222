"""Plots of the entrance region of a stratified flow, where it was marched in two dimensions."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voidwave.models.stratified import Array
from voidwave.postproc.plots.style import COLOURS, finish, titled
from voidwave.postproc.results.stratified import StratifiedResult

ALONG, HEIGHT = "Distance along the duct (m)", "Height above the floor (mm)"
_PROFILES = (0.0, 0.01, 0.1, 0.3, 1.0)  # shares of the distance that was reached
_SINGULAR = 2e-3  # the share of it that sets no scale, since the inlet's values are infinite
_PARTS = {"friction": "--", "acceleration": "-.", "gravity": ":"}


class _Field(NamedTuple):
    label: str
    colours: str
    scale: float = 1.0
    offset: float = 0.0


_FIELDS = {
    "local_velocity": _Field("Velocity (m/s)", "viridis"),
    "local_temperature": _Field("Temperature (°C)", "inferno", offset=-273.15),
    "local_eddy_viscosity": _Field("Eddy viscosity (mm²/s)", "cividis", 1e6),
    "turbulent_energy": _Field("Turbulent energy (cm²/s²)", "magma", 1e4),
}


def draw_fields(result: StratifiedResult) -> Figure:
    """Return a map of each field along the duct, with some of its profiles beside it."""
    keys = [key for key in _FIELDS if np.nan_to_num(result.arrays.get(key, 0.0)).any()]
    figure = titled(result.title, 2.5 * len(keys) + 0.5)
    grid = figure.subplots(len(keys), 2, squeeze=False, sharey=True, width_ratios=(2.4, 1))
    for key, (along, across) in zip(keys, grid, strict=True):
        _map(figure, along, result, key)
        profiles(key)(across, result)
        finish(across)
        across.set_ylabel("")
    handles, labels = grid[0, 1].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside lower right", ncols=len(labels), frameon=False)
    return figure


def _reached(result: StratifiedResult) -> int:
    return int(np.isfinite(result.local_height).sum())


def _shown(result: StratifiedResult, key: str) -> Array:
    return result.arrays[key] * _FIELDS[key].scale + _FIELDS[key].offset


def _map(figure: Figure, axes: Axes, result: StratifiedResult, key: str) -> None:
    rows, field = _reached(result), _FIELDS[key]
    x, y, values = result.x[:rows], 1e3 * result.local_y[:rows], _shown(result, key)[:rows]
    if rows > 1:
        highest = (
            values.max() if key == "local_temperature" else values[x > _SINGULAR * x[-1]].max()
        )
        mesh = axes.pcolormesh(
            np.broadcast_to(x[:, None], y.shape),
            y,
            values,
            shading="gouraud",
            cmap=field.colours,
            vmax=highest,
            rasterized=True,
        )
        figure.colorbar(mesh, ax=axes, label=field.label, pad=0.02)
        axes.plot(x, 1e3 * result.local_height[:rows], color="white", lw=0.8, ls="--")
    else:
        axes.text(0.5, 0.5, "The march ends at the inlet.", ha="center", transform=axes.transAxes)
    axes.set(xlabel=ALONG, ylabel=HEIGHT)


def profiles(key: str) -> Callable[[Axes, StratifiedResult], None]:
    """Return what draws a field across the duct at several places, with a dot at the interface."""

    def paint(axes: Axes, result: StratifiedResult) -> None:
        last, values = result.x[_reached(result) - 1], _shown(result, key)
        rows = np.unique(np.searchsorted(result.x, last * np.array(_PROFILES)))
        shades = colormaps["viridis"](np.linspace(0.85, 0, len(rows)))
        interface = [len(result.streamline) // 2]
        for row, shade in zip(rows, shades, strict=True):
            label = f"at {result.x[row]:.3g} m" if row else "inlet"
            y = 1e3 * result.local_y[row]
            axes.plot(values[row], y, "-o", color=shade, label=label, markevery=interface, ms=3)
        roof = 1e3 * result.local_cell_height[0].sum()
        axes.set(xlabel=_FIELDS[key].label, ylabel=HEIGHT, ylim=(0, roof))

    return paint


def gradient(axes: Axes, result: StratifiedResult) -> None:
    """Draw the pressure gradient and its three parts."""
    axes.plot(result.x, result.local_gradient, color="black", label="total")
    parts = [result.arrays[f"{name}_gradient"] for name in _PARTS]
    for (name, dashes), values, colour in zip(_PARTS.items(), parts, COLOURS, strict=False):
        axes.plot(result.x, values, dashes, color=colour, label=name)
    axes.set(xlabel=ALONG, ylabel="Pressure gradient (Pa/m)", xlim=(0, result.x[-1]))
    if (rows := _reached(result)) > 1:
        x = result.x[:rows]
        values = np.array([result.local_gradient, *parts])[:, :rows][:, x > _SINGULAR * x[-1]]
        low, high = min(values.min(), 0.0), values.max()
        axes.set(xlim=(0, x[-1]), ylim=(low - 0.1 * (high - low), high + 0.1 * (high - low)))
