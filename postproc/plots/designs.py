"""Pictures that answer a designer: a target's margin, a spread of samples, a linear model."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from voidwave.base.errors import InputError
from voidwave.models.history import Array
from voidwave.postproc.formatting.measures import engineering
from voidwave.postproc.formatting.tables import number, shortened
from voidwave.postproc.plots.margins import in_display_units
from voidwave.postproc.plots.stated import stated_value
from voidwave.postproc.plots.style import (
    BLUE,
    COLOURS,
    ORANGE,
    STABLE_SHADE,
    UNSTABLE_SHADE,
    finish,
    legend,
    line_style,
    plain_ticks,
    titled,
)
from voidwave.postproc.results.design import Target
from voidwave.postproc.results.linear import LinearModel
from voidwave.postproc.results.samples import Samples
from voidwave.postproc.results.threshold import value_text
from voidwave.postproc.signals.spread import importance, percentiles

_MOST_BARS, _MOST_INPUTS = 12, 4


def _against_target(axes: Axes, x: Array, ratios: Array, target: float) -> None:
    """Ratios far above the target are drawn at the top."""
    top = min(max(1.3 * target, 1.1 * ratios[np.isfinite(ratios)].max(initial=0.0)), 3.0 * target)
    axes.plot(x, np.where(np.isfinite(ratios), ratios, np.nan), "o-", color=BLUE, markersize=3)
    if (beyond := ratios > top).any():
        axes.plot(x[beyond], np.full(beyond.sum(), top), "^", color=BLUE, clip_on=False)
    axes.axhspan(0.0, target, color=STABLE_SHADE, zorder=0)
    axes.axhline(target, color="black", linewidth=0.8)
    axes.set_ylim(0.0, top)


def draw_target(result: Target) -> Figure:
    """Draw the worst decay ratio against the key, and each case's at the value found."""
    has_cases = result.profile.shape[1] > 1
    figure = titled(result.title, 4.8, 11.0 if has_cases else 7.5)
    panels = figure.subplots(1, 1 + has_cases, squeeze=False)[0]
    label, values, factor = in_display_units(result.key, result.values, result.units)
    _against_target(panels[0], values, result.decay_ratios, result.decay_ratio)
    for crossing in result.crossings:
        panels[0].axvline(crossing.value * factor, color=ORANGE, linestyle="--")
    if 0.0 < 10.0 * values[0] < values[-1]:
        panels[0].set_xscale("log")
        plain_ticks(panels[0].xaxis)
    found = ", ".join(value_text(crossing, result.units) for crossing in result.crossings[:3])
    said = f"at {found}" if found else "throughout" if result.stable else "nowhere"
    panels[0].set_title(f"The target of {result.decay_ratio:g} is met {said}", fontsize="medium")
    finish(panels[0], label, "Largest decay ratio" + ", in the worst case" * bool(result.over[0]))
    if has_cases:
        label, cases, _ = in_display_units(result.over[0], result.profile[0], result.over[1])
        _against_target(panels[1], cases, result.profile[1], result.decay_ratio)
        panels[1].set_title("Each case, at that value", fontsize="medium")
        finish(panels[1], label, "Largest decay ratio")
    return figure


def draw_samples(result: Samples, path: str | None = None) -> Figure:
    """Draw how one result spreads, what spreads it, and how it follows the chief input."""
    path = path or next(iter(result.shown), "")
    if path not in result.values or not np.isfinite(result[path]).any():
        known = ", ".join(name for name in result.values if np.isfinite(result[name]).any())
        raise InputError(f"No sample has a value of {path!r}. --quantity takes {known or 'none'}.")
    (units, name), values = result.describe(path), result[path]
    shown, factor, offset = engineering(
        units, float(np.abs(values[np.isfinite(values)]).max()), name
    )
    label, values = f"{shortened(name, 50)} ({shown})", values * factor + offset
    figure = titled(result.title, 7.2)
    upper, lower = figure.subfigures(2, squeeze=False).flat
    panels = upper.subplot_mosaic([["spread"]]) | lower.subplot_mosaic([["shares", "chief"]])
    panels["spread"].hist(values[np.isfinite(values)], bins="sqrt", color="0.65", edgecolor="white")
    marks = {key: at * factor + offset for key, at in percentiles(result.ranked(path)).items()}
    own = stated_value(result.deck, result.vary) if path == "value" else math.nan
    _band(panels["spread"], marks, own * factor + offset, shown.strip("–"))
    finish(panels["spread"], label, "Samples")
    shares = dict(list(importance(result.inputs, result[path]).items())[:_MOST_BARS])
    axes = panels["shares"]
    axes.barh(range(len(shares)), [100 * share for share in shares.values()], 0.6, color=BLUE)
    axes.set_yticks(range(len(shares)), [shortened(key, 36) for key in shares], parse_math=False)
    axes.set(xlim=(0, 100), ylim=(max(len(shares), 3) - 0.5, -0.5))
    finish(axes, "Share of the variance (%)")
    _against_input(panels["chief"], result, next(iter(shares or result.inputs)), values)
    finish(panels["chief"], y_label=label)
    return figure


def _band(axes: Axes, marks: dict[str, float], own: float, units: str) -> None:
    """Shade from the 5th to the 95th percentile, and mark the median and the deck's own value."""
    if math.isfinite(own):
        axes.axvline(own, color="black", linestyle="--", label=f"The deck: {number(own)} {units}")
    if math.isfinite(median := marks["p50"]):
        axes.axvline(median, color=ORANGE, label=f"Median: {number(median)} {units}")
    ends, limits = (marks["p5"], marks["p95"]), axes.get_xlim()
    if any(map(math.isfinite, ends)):
        low, high = (number(end) if math.isfinite(end) else "beyond the range" for end in ends)
        label = f"5 to 95 %: {low} to {high} {units * math.isfinite(ends[1])}".rstrip()
        axes.axvspan(*np.clip(ends, *limits), color=BLUE, alpha=0.2, lw=0, label=label)
        axes.set_xlim(limits)
    if axes.get_legend_handles_labels()[0]:
        axes.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, frameon=False)


def _against_input(axes: Axes, result: Samples, key: str, values: Array) -> None:
    drawn, label = result.inputs[key], shortened(key, 50)
    if result.units[key]:
        shown, factor, offset = engineering(result.units[key], float(np.abs(drawn).max()), key)
        places, label = drawn * factor + offset, f"{label} ({shown})"
    else:
        choices, places = np.unique(drawn, return_inverse=True)
        names = [shortened(choice, 22) for choice in choices]
        axes.set_xticks(range(len(names)), names, parse_math=False, rotation=15, ha="right")
        places = places + np.linspace(-0.15, 0.15, len(places))
    axes.plot(places, values, "o", color=BLUE, markersize=3, alpha=0.6)
    finish(axes, label)


def draw_linear_model(result: LinearModel) -> Figure:
    """Draw the poles within the band, and the gains from the first few inputs."""
    keys = list(result.inputs)[:_MOST_INPUTS]
    figure = titled(result.title, max(5.0, 1.0 + 2.4 * len(keys)))
    grid = figure.add_gridspec(len(keys), 2, width_ratios=(1.0, 1.5))
    axes, poles = figure.add_subplot(grid[:, 0]), result.poles
    poles = poles[np.abs(poles) <= max(math.tau * result.frequency[-1], abs(poles[0]))]
    axes.plot(poles.real, poles.imag / math.tau, "x", color=BLUE)
    axes.axvline(0.0, color="black", linewidth=0.8)
    axes.axvspan(0.0, right := axes.get_xlim()[1], color=UNSTABLE_SHADE, zorder=0)
    axes.set_xlim(right=right)
    axes.set_title(f"The slower poles, of {result.states} states", fontsize="medium")
    finish(axes, "Growth rate (1/s)", "Frequency (Hz)")
    for row, key in enumerate(keys):
        axes, response = figure.add_subplot(grid[row, 1]), result.response(key)
        names = [name for name in response.gains if response.gains[name].any()][: len(COLOURS)]
        for place, name in enumerate(names):
            axes.loglog(response.frequency, response.magnitude(name), **line_style(place))
        labels = [f"{shortened(name, 32)}, {response.units[name]}" for name in names]
        legend(axes, axes.get_lines(), labels, ncols=2)
        finish(axes, "Frequency (Hz)", f"Gain from {shortened(key, 30)}")
    return figure
