"""Plots of a stratified liquid-liquid result."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from voidwave.models.stratified import LAYER_MODELS
from voidwave.postproc.plots.entrance import ALONG, HEIGHT, gradient, profiles
from voidwave.postproc.plots.style import BLUE, ORANGE, finish, titled
from voidwave.postproc.results.stratified import StratifiedResult

_UPPER, _LOWER, _VAPOR = BLUE, ORANGE, "0.75"
_MODEL_STYLES: dict[str, dict[str, Any]] = {
    "separated": {"color": ORANGE, "linestyle": "--"},
    "correlation": {"color": "#000000", "linestyle": "-"},
    "eddy-viscosity": {"color": BLUE, "linestyle": "-."},
}
_MARKERS = "osD"
_ENDS = {
    "critical_position": "critical flow",
    "reversal_position": "reversed flow",
    "stall_position": "no solution",
}


def draw_overview(result: StratifiedResult) -> Figure:
    """Return one panel for each thing that the result holds."""
    panels = _MARCHED_PANELS if "streamline" in result.arrays else _PANELS
    painters = [paint for key, paint in panels if key in result.numbers | result.arrays]
    columns = 2 if len(painters) == 4 else min(len(painters), 3)
    rows = math.ceil(len(painters) / columns)
    figure = titled(result.title, 3.4 * rows + 0.4, max(3.9 * columns, 6.5))
    for place, paint in enumerate(painters, 1):
        axes = figure.add_subplot(rows, columns, place)
        paint(axes, result)
        finish(axes)
        if axes.get_legend_handles_labels()[0]:
            axes.legend(fontsize="small", framealpha=0.9, edgecolor="none")
    return figure


def draw_models(result: StratifiedResult) -> Figure:
    """Return the three models' interface height and friction ratio against the ratio of flows."""
    figure = titled(result.title, 5.4)
    height, friction = figure.subplots(1, 2, sharex=True)
    for axes, quantity in ((height, "lower_fraction"), (friction, "friction_ratio")):
        for model in LAYER_MODELS:
            curves = zip(result.lower_flow, result.compared(model, quantity), _MARKERS, strict=True)
            for flow, values, marker in curves:
                style = _MODEL_STYLES[model] | {"marker": "" if model == "correlation" else marker}
                axes.plot(flow / result.upper_flow, values, ms=4, mfc="white", lw=1.2, **style)
        finish(axes)
        axes.set(xscale="log", xlabel="Lower flow over upper flow (–)")
    height.set(ylabel="Interface height over duct height (–)", ylim=(0, 1))
    friction.set(ylabel="Gradient over that of the upper liquid alone (–)", yscale="log")
    for axis in (height.xaxis, friction.yaxis):
        axis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axis.set_minor_formatter(NullFormatter())
    keys = [Line2D([], [], label=model, **style) for model, style in _MODEL_STYLES.items()]
    keys += [
        Line2D([], [], label=f"lower flow {flow * 1e3:.3g} L/s", marker=marker, ls="", c="0.4")
        for flow, marker in zip(result.lower_flow, _MARKERS, strict=True)
    ]
    figure.legend(handles=keys, loc="outside lower center", ncols=len(keys), frameon=False)
    return figure


def _roof(result: StratifiedResult) -> float:
    return float(1e3 * result.interface_height / result.lower_fraction)


def _developed(result: StratifiedResult) -> str:
    """Name the developed value, which a march need not end in."""
    return "developed, by model.layers" if "streamline" in result.arrays else "developed"


def _layers(axes: Axes, result: StratifiedResult) -> None:
    numbers, floor = result.numbers, 0.0
    shares = {"upper_fraction": 1 - result.lower_fraction} | numbers
    names = {"lower": "lower liquid", "upper": "upper liquid", "vapor": "vapour"}
    for (key, name), colour in zip(names.items(), (_LOWER, _UPPER, _VAPOR), strict=True):
        if f"{key}_fraction" in shares:
            depth, speed = _roof(result) * shares[f"{key}_fraction"], numbers[f"{key}_velocity"]
            alpha = 0.25 if "velocity" in result.arrays else 0.8
            axes.barh(floor, speed, depth, align="edge", color=colour, alpha=alpha, label=name)
            floor += depth
    if "velocity" in result.arrays:
        axes.plot(result.velocity, 1e3 * result.y, color="black")
    axes.set(xlabel="Velocity (m/s)", ylabel=HEIGHT, ylim=(0, _roof(result)))
    axes.set_xlim(0, 1.45 * axes.get_xlim()[1])


def _across(axes: Axes, result: StratifiedResult, label: str) -> None:
    axes.axhline(1e3 * result.interface_height, color="0.5", linestyle=":")
    axes.set(xlabel=label, ylabel=HEIGHT, ylim=(0, _roof(result)))


def _eddies(axes: Axes, result: StratifiedResult) -> None:
    axes.plot(1e6 * result.eddy_viscosity, 1e3 * result.y, color="black")
    _across(axes, result, "Eddy viscosity (mm²/s)")


def _temperature_profiles(axes: Axes, result: StratifiedResult) -> None:
    if "temperature" not in result.arrays:
        axes.plot(result.developed_temperature, 1e3 * result.y, color="black")
        _across(axes, result, "Developed temperature, roof 0 to floor 1 (–)")
        return
    rows = np.searchsorted(result.x, result.x[-1] * np.array([0.01, 0.1, 0.3, 1.0]))
    for row, shade in zip(rows, colormaps["viridis"](np.linspace(0.85, 0, 4)), strict=True):
        label = f"at {result.x[row]:.2g} m"
        axes.plot(result.temperature[row] - 273.15, 1e3 * result.y, color=shade, label=label)
    _across(axes, result, "Temperature (°C)")


def _along(axes: Axes, result: StratifiedResult, label: str) -> None:
    axes.set(xlabel=ALONG, ylabel=label)
    if "quality" in result.arrays:  # boiling is over in a hundredth of the duct
        axes.set(xscale="log", xlim=(result.x[2], result.x[-1]))
    else:
        axes.set_xlim(0, result.x[-1])


def _bulk_temperatures(axes: Axes, result: StratifiedResult) -> None:
    axes.plot(result.x, result.lower_temperature - 273.15, color=_LOWER, label="lower liquid")
    axes.plot(result.x, result.upper_temperature - 273.15, "--", color=_UPPER, label="upper liquid")
    _along(axes, result, "Bulk temperature (°C)")


def _coefficient(axes: Axes, result: StratifiedResult) -> None:
    developed = result.interface_coefficient / 1e3
    axes.plot(result.x, result.local_coefficient / 1e3, color="black", label="local")
    axes.axhline(developed, color="0.5", linestyle=":", label=_developed(result))
    if "plate_coefficient" in result.numbers:
        axes.axhline(result.plate_coefficient / 1e3, color=_UPPER, ls="--", label="through a plate")
    _along(axes, result, "Interface coefficient (kW/m²K)")
    last = result.local_coefficient[np.isfinite(result.local_coefficient)][-1:]
    axes.set_ylim(0, max([3 * developed, *(2e-3 * last)]))


def _interface(axes: Axes, result: StratifiedResult) -> None:
    axes.plot(result.x, 1e3 * result.local_height, color="black", label="interface")
    axes.axhline(
        1e3 * result.interface_height, color="0.5", linestyle=":", label=_developed(result)
    )
    for key in _ENDS.keys() & result.numbers:
        axes.axvline(result.numbers[key], color=_LOWER, linestyle="--", label=_ENDS[key])
    _along(axes, result, HEIGHT)
    axes.set_ylim(0, _roof(result))


def _quality(axes: Axes, result: StratifiedResult) -> None:
    axes.plot(result.x, 100 * result.quality, color="black")
    _along(axes, result, "Upper stream evaporated (%)")


def _boiling_flux(axes: Axes, result: StratifiedResult) -> None:
    flux = result.heat_flux / 1e3
    axes.plot(result.x, flux, color="black")
    _along(axes, result, "Heat flux per area of floor (kW/m²)")
    axes.set(yscale="log", ylim=(max(flux.min(), 1e-4 * flux.max()) / 2, 2 * flux.max()))


# The figure or array that calls for each panel.
_PANELS: list[tuple[str, Callable[[Axes, StratifiedResult], None]]] = [
    ("lower_fraction", _layers),
    ("eddy_viscosity", _eddies),
    ("developed_temperature", _temperature_profiles),
    ("local_height", _interface),
    ("lower_temperature", _bulk_temperatures),
    ("local_coefficient", _coefficient),
    ("quality", _quality),
    ("quality", _boiling_flux),
]
_MARCHED_PANELS: list[tuple[str, Callable[[Axes, StratifiedResult], None]]] = [
    ("local_height", _interface),
    ("local_gradient", gradient),
    ("local_velocity", profiles("local_velocity")),
    ("local_coefficient", _coefficient),
    ("lower_temperature", _bulk_temperatures),
    ("local_temperature", profiles("local_temperature")),
]
