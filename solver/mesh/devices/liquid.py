"""What follows from a circuit's liquid at rest: the heads in tanks, and the speed of sound."""

import math

import numpy as np

from voidwave.base.errors import InputError
from voidwave.base.jit import kernel
from voidwave.models.constants import GRAVITY
from voidwave.models.devices import Tank
from voidwave.models.fluids.properties import liquid, saturation
from voidwave.models.plant import Node, Plant
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import DRUM, System

# With pressure waves, the pressure's lag and the longest time step are this share of the time that
# sound takes to cross a cell. That is enough to keep a steep front from ringing.
CROSSING_SHARE = 0.25


@kernel
def _resting_liquid(system: System, index: int) -> tuple[float, float]:
    """Return the density and the isentropic compressibility of a circuit's coldest liquid."""
    fluid, circuit = fluid_of(system, index), system.circuits[index]
    sat = saturation(fluid, circuit.nominal_pressure)
    enthalpy = min(circuit.resting_enthalpy, sat.liquid_enthalpy)
    volume, rise = liquid(fluid, sat, enthalpy).volume, 0.02 * circuit.nominal_pressure
    squeezed = liquid(fluid, saturation(fluid, sat.pressure + rise), enthalpy + volume * rise)
    return 1.0 / volume, (1.0 - squeezed.volume / volume) / rise


def guess_tanks(plant: Plant, nodes: tuple[Node, ...], system: System) -> None:
    """Tell the first guess the pressure under each stated level, and which tanks must boil."""
    for node, record in zip(nodes, system.nodes, strict=True):
        if not isinstance(node.vessel, Tank) or node.vessel.level is None:
            continue
        density = _resting_liquid(system, record["circuit"])[0]
        record["head"] = density * GRAVITY * node.vessel.level
        record["pressure"] += record["head"]
        pipes = system.pipes[system.pipes["circuit"] == record["circuit"]]
        others = system.nodes[system.nodes["circuit"] == record["circuit"]]
        alone = np.count_nonzero(others["mixes"] == 0) == 1 and not others["mass_flow"].any()
        if alone and not node.entering and pipes["power"] @ pipes["count"] > 0.0:
            record["kind"] = DRUM


def fit_waves(plant: Plant, system: System) -> None:
    """Give the pipes their elasticity, and damp sound no more than the mesh needs."""
    crossings = np.full(len(system.circuits), math.inf)
    for pipe, record in zip(plant.pipes, system.pipes, strict=True):
        density, compressibility = _resting_liquid(system, record["circuit"])
        record["compliance"] = pipe.compliance
        if pipe.wave_speed:
            record["compliance"] = 1.0 / (density * pipe.wave_speed**2) - compressibility
        if record["compliance"] < 0.0:
            raise InputError(
                f"pipe.{pipe.name}.wave_speed: {pipe.wave_speed:g} m/s is above the speed of sound "
                f"in the liquid itself, {(density * compressibility) ** -0.5:.0f} m/s. Lower it."
            )
        slowness = math.sqrt(density * (compressibility + record["compliance"]))
        crossing = pipe.length * pipe.shares.min() * slowness or math.inf
        crossings[record["circuit"]] = min(crossings[record["circuit"]], crossing)
    system.circuits["audible"] = audible = np.isfinite(crossings)
    system.circuits["pressure_lag"][audible] = CROSSING_SHARE * crossings[audible]


def longest_wave_step(system: System) -> float:
    lags = system.circuits["pressure_lag"]
    return float(lags[lags > 0.0].min(initial=math.inf))
