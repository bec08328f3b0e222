"""The plots that each analysis offers, other than a steady state or a run."""

from collections.abc import Callable, Sequence
from typing import Any

from matplotlib.figure import Figure

from voidwave.base.errors import InputError
from voidwave.postproc.files.layout import link_name
from voidwave.postproc.plots.comparison import draw_comparison
from voidwave.postproc.plots.curves import draw_curve, draw_response
from voidwave.postproc.plots.cycles import draw_cycle
from voidwave.postproc.plots.designs import draw_linear_model, draw_samples, draw_target
from voidwave.postproc.plots.entrance import draw_fields
from voidwave.postproc.plots.maps import draw_sweep
from voidwave.postproc.plots.margins import draw_modes, draw_sensitivity, draw_threshold
from voidwave.postproc.plots.regions import draw_boundary
from voidwave.postproc.plots.stratified import draw_models, draw_overview
from voidwave.postproc.results.comparison import Comparison
from voidwave.postproc.results.design import Target
from voidwave.postproc.results.samples import Samples
from voidwave.postproc.results.stability import Stability
from voidwave.postproc.results.stratified import StratifiedResult
from voidwave.postproc.results.sweep import Sweep
from voidwave.postproc.results.threshold import Threshold

Pipes = Sequence[str] | None


def _comparison(result: Comparison, view: str, pipes: Pipes) -> Figure:
    if pipes:
        raise InputError("A comparison is drawn whole. Leave out --pipe.")
    return draw_comparison(result)


def _stability(result: Stability, view: str, pipes: Pipes) -> Figure:
    if view == "sensitivity" or (view == "overview" and result.sensitivity):
        return draw_sensitivity(result)
    return draw_modes(result, pipes)


def _threshold(result: Threshold, view: str, pipes: Pipes) -> Figure:
    return draw_target(result) if isinstance(result, Target) else draw_threshold(result)


def _sweep(result: Sweep, view: str, pipes: Pipes) -> Figure:
    if not isinstance(result, Samples):
        return draw_sweep(result, view, pipes)
    if view != "overview":
        raise InputError(f"Samples lie on no grid, and have no {view}. Leave out --kind.")
    return draw_samples(result, f"pipes/{link_name(pipes[0])}/mass_flow" if pipes else None)


def _stratified(result: StratifiedResult, view: str, pipes: Pipes) -> Figure:
    if pipes:
        raise InputError("A stratified result has no pipes. Leave out --pipe.")
    if view == "overview":
        return draw_overview(result)
    if view == "fields":
        if "streamline" not in result.arrays:
            raise InputError(
                "This result has no fields along the duct. Set model.entrance to "
                '"mixing-length" or "k-epsilon", as the example woods-metal-entrance does.'
            )
        return draw_fields(result)
    if "upper_flow" not in result.arrays:
        raise InputError(
            "This result does not compare the models. Give its deck a [comparison] table "
            "with upper_flows and lower_flows, as the example woods-metal has."
        )
    return draw_models(result)


# A result's kind -> the names of its views, and what draws one of them for some pipes.
VIEWS: dict[str, tuple[tuple[str, ...], Callable[[Any, str, Pipes], Figure]]] = {
    "boundary": (("overview", "plane"), lambda result, view, _: draw_boundary(result, view)),
    "comparison": (("overview",), _comparison),
    "curve": (("overview",), lambda result, _, pipes: draw_curve(result, pipes)),
    "cycle": (("overview",), lambda result, *_: draw_cycle(result)),
    "linearize": (("overview",), lambda result, *_: draw_linear_model(result)),
    "response": (
        ("overview", "bode", "nyquist"),
        lambda result, view, _: draw_response(result, view),
    ),
    "stability": (("overview", "modes", "sensitivity"), _stability),
    "stratified": (("overview", "models", "fields"), _stratified),
    "sweep": (("overview", "map", "plane"), _sweep),
    "threshold": (("overview",), _threshold),
}
