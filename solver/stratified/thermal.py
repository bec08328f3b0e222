"""Heat passing between the layers along an insulated duct, with the flow developed."""

import numpy as np
from scipy.linalg import eigh

from voidwave.models.stratified import Array, Duct, Findings
from voidwave.solver.stratified.interface import film_coefficients, turbulent_prandtl
from voidwave.solver.stratified.section import CELLS, LOWER, UPPER, Section, by_cell
from voidwave.solver.stratified.separated import layers_at


def exchange_by_films(duct: Duct, height: float, x: Array | None) -> Findings:
    """Treat the duct as a parallel-flow exchanger with the coefficients of the two films."""
    found = Findings(_developed_figures(duct, *film_coefficients(duct, height)))
    if x is not None:
        coefficient = found.figures["interface_coefficient"]
        units = coefficient * duct.width * x / joint_rate(duct)
        inlet = duct.lower.temperature - duct.upper.temperature
        local = np.full_like(x, coefficient)
        found.add(_along(duct, -np.expm1(-units), local * inlet * np.exp(-units), local))
    return found


def exchange_across_section(duct: Duct, section: Section, x: Array | None) -> Findings:
    """Solve the energy equation (3-19) as a sum of modes that each decay along the duct.

    The slowest is the similarity solution of section 3.4.2. The unknown is the heat carried below
    each face, which is zero at floor and roof, so energy is conserved by construction.
    """
    upper, lower = layers_at(duct, section.height)
    sizes = np.diff(section.faces)
    capacity = by_cell(*(one.fluid.density * one.fluid.heat_capacity for one in (upper, lower)))
    conductivity = by_cell(duct.upper.conductivity, duct.lower.conductivity)
    prandtl = by_cell(turbulent_prandtl(upper), turbulent_prandtl(lower))
    halves = sizes / 2 / (conductivity + capacity * section.eddy_viscosity / prandtl)
    resistances = halves[1:] + halves[:-1]
    rates = capacity * section.velocity * sizes

    # The inverse operator has decay lengths for eigenvalues, so the slow modes are the exact ones.
    below, above = np.cumsum(rates)[:-1], np.cumsum(rates[::-1])[-2::-1]
    green = np.minimum.outer(below, below) * np.minimum.outer(above, above) / rates.sum()
    weights = np.sqrt(resistances)
    lengths, modes = eigh(green * np.outer(weights, weights))
    lengths = np.maximum(lengths, 1e-16 * lengths[-1])
    interface = CELLS - 1

    def temperatures(fluxes: Array) -> Array:
        """Return cell temperatures, less the equilibrium one, from the upward fluxes."""
        falls = np.cumsum(fluxes * resistances, axis=-1)
        values = -np.insert(falls, 0, 0.0, axis=-1)
        return values - (values @ rates / rates.sum())[..., None]

    flux = modes[:, -1] / weights
    shape = temperatures(flux)
    surface = shape[interface] - flux[interface] * halves[interface]
    over, under = (np.average(shape[part], weights=rates[part]) for part in (UPPER, LOWER))
    found = Findings(
        _developed_figures(
            duct, flux[interface] / (surface - over), flux[interface] / (under - surface)
        ),
        {"developed_temperature": (shape - shape[-1]) / (shape[0] - shape[-1])},
    )
    if x is None:
        return found

    # The inlet's step of one kelvin drives a flux at the interface alone.
    amounts = modes[interface] / weights[interface]
    fluxes = (amounts * np.exp(-np.outer(x, 1 / lengths))) @ modes.T / weights
    reach = amounts**2 * lengths
    done = -np.expm1(-np.outer(x, 1 / lengths)) @ reach / reach.sum()
    # Taken relative to the slowest mode, so that the ratio outlives both of its parts.
    alive = np.exp(-np.outer(x, 1 / lengths - 1 / lengths[-1]))
    local = joint_rate(duct) / duct.width * (alive @ amounts**2) / (alive @ reach)
    local[x == 0] = np.nan  # infinite where the liquids first meet
    inlet = duct.lower.temperature - duct.upper.temperature
    found.add(_along(duct, done, local * inlet * (1 - done), local))
    found.arrays["temperature"] = equilibrium_temperature(duct) + inlet * temperatures(fluxes)
    return found


def joint_rate(duct: Duct) -> float:
    return 1 / (1 / duct.upper.capacity_rate + 1 / duct.lower.capacity_rate)


def equilibrium_temperature(duct: Duct) -> float:
    both = (duct.upper, duct.lower)
    return sum(f.capacity_rate * f.temperature for f in both) / sum(f.capacity_rate for f in both)


def _developed_figures(duct: Duct, upper: float, lower: float) -> dict[str, float]:
    return {
        "interface_coefficient": 1 / (1 / upper + 1 / lower),
        "upper_coefficient": upper,
        "lower_coefficient": lower,
        "equilibrium_temperature": equilibrium_temperature(duct),
    }


def _along(duct: Duct, done: Array, flux: Array, coefficient: Array) -> Findings:
    """Report the exchange, given the share of the greatest possible heat that has passed."""
    heat = done * joint_rate(duct) * (duct.lower.temperature - duct.upper.temperature)
    found = bulk_temperatures(duct, heat, duct.upper.temperature + heat / duct.upper.capacity_rate)
    found.arrays |= {"heat_flux": flux, "local_coefficient": coefficient}
    return found


def bulk_temperatures(duct: Duct, heat: Array, upper: Array) -> Findings:
    """Report the heat that has passed at each station, and both liquids' temperatures."""
    lower = duct.lower.temperature - heat / duct.lower.capacity_rate
    return Findings(
        {
            "heat_rate": heat[-1],
            "upper_exit_temperature": upper[-1],
            "lower_exit_temperature": lower[-1],
        },
        {"upper_temperature": upper, "lower_temperature": lower},
    )
