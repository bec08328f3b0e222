"""Put together whatever a stratified deck asks for."""

import math
from dataclasses import replace

import numpy as np

from voidwave.models.stratified import LAYER_MODELS, Array, Duct, Findings
from voidwave.solver.stratified.boiling import three_layers, vapor_made
from voidwave.solver.stratified.development import develop, inertia, weight
from voidwave.solver.stratified.entrance.findings import solve_entrance
from voidwave.solver.stratified.entrance.grid import stations
from voidwave.solver.stratified.interface import plate_coefficient
from voidwave.solver.stratified.quench import quench
from voidwave.solver.stratified.section import Section, solve_section, turbulent_layers
from voidwave.solver.stratified.separated import (
    LAMINAR_REYNOLDS,
    Developed,
    correlation,
    gradient_alone,
    layers_at,
    separated,
)
from voidwave.solver.stratified.thermal import exchange_across_section, exchange_by_films

_STATIONS = 201
_COMPARED = (9, 3)  # upper and lower flows
# What the correlations were fitted to: Tables 2-1 and 2-2.
_FITTED_DENSITY_RATIO = 9490 / 972
_FITTED_FLOW_RATIOS = (3.4e-5 / 7.8e-4, 2.7e-4 / 6.5e-5)


def solve_duct(duct: Duct) -> Findings:
    """Return the developed flow, and the heat, development and boiling if the deck has them."""
    developed, section = _developed(duct)
    found = _flow_figures(duct, developed)
    # Stations crowd toward the inlet, where everything changes fastest.
    x = None if duct.length is None else duct.length * np.linspace(0, 1, _STATIONS) ** 2
    if section is not None:
        found.arrays |= {
            "y": (section.faces[1:] + section.faces[:-1]) / 2,
            "velocity": section.velocity,
            "eddy_viscosity": section.eddy_viscosity,
            "cell_height": np.diff(section.faces),
        }
    boils = duct.boiling is not None and vapor_made(duct, duct.boiling) > 0
    if duct.heated:
        along = None if duct.marched else x
        if section is None:
            found.add(exchange_by_films(duct, developed.height, along))
        else:
            found.add(exchange_across_section(duct, section, along))
        if min(one.reynolds for one in layers_at(duct, developed.height)) > LAMINAR_REYNOLDS:
            found.figures["plate_coefficient"] = plate_coefficient(duct, developed.height)

    if duct.boiling is not None and boils:
        inlet = duct.inlet_height or developed.height
        coefficient = found.figures["interface_coefficient"]
        found = three_layers(duct, duct.boiling, inlet)
        if x is not None:
            found.add(quench(duct, duct.boiling, inlet, coefficient, x))
        if duct.marched:
            found.warnings.append(
                f"The {duct.entrance} model is for two liquids with no vapour, so model.entrance "
                "is not used. These are the results of the boiling model."
            )
    else:
        found.warnings += _doubts(duct, developed)
        if duct.length is not None and duct.marched:
            x = stations(duct, duct.length)
            found.add(solve_entrance(duct, developed.height, x))
        elif x is not None and duct.inlet_height is not None:
            found.add(develop(duct, developed, duct.inlet_height, x))
    if x is not None:
        found.arrays["x"] = x
    if duct.comparison is not None:
        found.arrays |= _compare_models(duct, *duct.comparison)
    found.figures = {key: float(value) for key, value in found.figures.items()}
    return found


def _developed(duct: Duct) -> tuple[Developed, Section | None]:
    if duct.layers == "eddy-viscosity":
        section = solve_section(duct)
        return Developed(section.height, section.gradient), section
    return (separated if duct.layers == "separated" else correlation)(duct), None


def _flow_figures(duct: Duct, developed: Developed) -> Findings:
    upper, lower = layers_at(duct, developed.height)
    alone = gradient_alone(duct, duct.upper)
    figures = {
        "lower_fraction": developed.height / duct.height,
        "interface_height": developed.height,
        "pressure_gradient": developed.gradient,
        "friction_ratio": developed.gradient / alone,
        "martinelli": math.sqrt(gradient_alone(duct, duct.lower) / alone),
        "upper_velocity": upper.velocity,
        "lower_velocity": lower.velocity,
        "upper_reynolds": upper.reynolds,
        "lower_reynolds": lower.reynolds,
    }
    if weight(duct) > 0:
        figures["froude"] = math.sqrt(inertia(duct, developed.height) / weight(duct))
    return Findings(figures)


def _compare_models(
    duct: Duct, upper_range: tuple[float, float], lower_range: tuple[float, float]
) -> dict[str, Array]:
    uppers = np.geomspace(*upper_range, _COMPARED[0])
    lowers = np.geomspace(*lower_range, _COMPARED[1])
    arrays: dict[str, Array] = {"upper_flow": uppers, "lower_flow": lowers}
    for model in LAYER_MODELS:
        fractions, ratios = np.empty((2, len(lowers), len(uppers)))
        for row, column in np.ndindex(fractions.shape):
            upper = replace(duct.upper, volume_flow=float(uppers[column]))
            lower = replace(duct.lower, volume_flow=float(lowers[row]))
            height, gradient = _developed(replace(duct, layers=model, upper=upper, lower=lower))[0]
            fractions[row, column] = height / duct.height
            ratios[row, column] = gradient / gradient_alone(duct, upper)
        name = model.replace("-", "_")
        arrays |= {f"{name}_lower_fraction": fractions, f"{name}_friction_ratio": ratios}
    return arrays


def _doubts(duct: Duct, developed: Developed) -> list[str]:
    """Say where the case lies outside what the chosen model was made for."""
    upper, lower = layers_at(duct, developed.height)
    doubts = []
    sectional = duct.layers == "eddy-viscosity"
    if sectional or duct.marched:
        turbulent = turbulent_layers(duct)
        if any(turbulent) and not all(turbulent):
            doubts.append(
                f"The {'lower' if turbulent[0] else 'upper'} layer is taken as laminar and the "
                "other as turbulent. The model was made for two turbulent layers, and its "
                "allowance for the side walls is rough here."
            )
        if sectional and any(turbulent) and duct.side_walls and duct.width < duct.height:
            doubts.append(
                "The duct is narrower than it is high, and the eddy-viscosity model treats the "
                "side walls only as a correction. Expect it to overstate the friction."
            )
        if any(turbulent) and duct.interfacial_tension == 0 and weight(duct) > 0:
            doubts.append(
                "No model.interfacial_tension is given, so only gravity damps the eddies at the "
                "interface. Give it if it is known."
            )
    if not sectional and (slowest := min(upper.reynolds, lower.reynolds)) < LAMINAR_REYNOLDS:
        doubts.append(
            f"A layer is laminar (Reynolds number {slowest:.4g}), and the {duct.layers} model was "
            'made for two turbulent ones. Use model.layers = "eddy-viscosity".'
        )
    if duct.layers == "correlation":
        densities = duct.lower.density / duct.upper.density
        flows = duct.lower.volume_flow / duct.upper.volume_flow
        least, most = _FITTED_FLOW_RATIOS
        if abs(densities / _FITTED_DENSITY_RATIO - 1) > 0.2 or not least <= flows <= most:
            doubts.append(
                "The correlations were fitted to water over Wood's metal: a density ratio of "
                f"{_FITTED_DENSITY_RATIO:.2g}, and lower over upper flow from {least:.2g} to "
                f"{most:.2g}. Here those are {densities:.3g} and {flows:.3g}; use another model."
            )
    if duct.interfacial_tension > 0:
        lightness = 1 / duct.upper.density + 1 / duct.lower.density
        limit = math.sqrt(2 * lightness * math.sqrt(duct.interfacial_tension * weight(duct)))
        slip = abs(upper.velocity - lower.velocity)
        if slip > limit > 0:
            doubts.append(
                f"The layers slip by {slip:.3g} m/s, above the Kelvin-Helmholtz limit of "
                f"{limit:.3g} m/s. Expect waves, more heat transfer than this, and perhaps drops."
            )
    if duct.heated and not sectional:
        doubts.append(
            "The interface coefficient counts only the films at the interface, and can be several "
            'times too high. For design, use model.layers = "eddy-viscosity".'
        )
    if duct.boiling is not None:
        doubts.append(
            "The lower liquid brings too little heat to leave any vapour, so boiling is left out."
        )
    return doubts
