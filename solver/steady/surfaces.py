"""Put walls and the surfaces of exchangers in balance with a state, where no short step can."""

import numpy as np

from voidwave.base.jit import kernel
from voidwave.models.heat.wall_flux import heat_flux, wall_temperature
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import (
    FACING_LINK,
    FILM_LINK,
    OUTSIDE_LINK,
    WIDTH,
    Array,
    System,
)
from voidwave.solver.equations.walls import cell_curve, film_at, skin_conductance

BISECTIONS = 30


@kernel
def _balanced(
    system: System, state: Array, shell: int, conductance: float, wall: float
) -> tuple[float, float, float]:
    """Return the surface's temperature, and the slope and the foot of the shell's tangent there."""
    pipe = system.pipes[system.places[shell].pipe]
    fluid, curve = fluid_of(system, pipe.circuit), cell_curve(system, state, shell, -np.inf, np.inf)
    low, high = min(wall, curve.liquid_temperature), max(wall, curve.gas_temperature)
    for _ in range(BISECTIONS):
        middle = 0.5 * (low + high)
        taken = pipe.facing_surface * heat_flux(fluid, curve, middle)
        low, high = (middle, high) if conductance * (wall - middle) > taken else (low, middle)
    film = film_at(fluid, curve, low)
    return low, film, low - heat_flux(fluid, curve, low) / film


def balance_surfaces(system: System, state: Array) -> None:
    """Balance each exchanger's outer surface, which stores no heat, in the last evaluation."""
    places, flat = system.places, state.reshape(-1)
    for shell in np.unique(places["shell"][places["shell"] > 0]).tolist():
        tubes = places[places["shell"] == shell]
        walls = state[tubes["wall"], WIDTH - 1]
        conductances = np.array([*map(skin_conductance, system.pipes[tubes["pipe"]], walls)])
        wall = float(np.average(walls, weights=conductances))
        surface, film, beyond = _balanced(system, state, shell, float(conductances.sum()), wall)
        flat[places["reads"][shell, FACING_LINK]] = surface
        if len(tubes) > 1:
            flat[tubes["reads"][0, [OUTSIDE_LINK, FILM_LINK]]] = beyond, film


@kernel
def rewet(system: System, state: Array) -> bool:
    """Cool each dry, powered wall that could pass its heat wet. Return whether there was any."""
    found = False
    for block in range(system.settings[0].first_node):
        place, cell = system.places[block], system.cells[block]
        pipe = system.pipes[place.pipe]
        if place.wall and pipe.power > 0.0:
            curve = cell_curve(system, state, block, -np.inf, np.inf)
            flux = (cell.heat - cell.facing_heat) / (place.share * pipe.surface)
            lowest = wall_temperature(fluid_of(system, pipe.circuit), curve, flux)
            excess = state[place.wall, 0] - lowest
            if excess > 1.0:
                found = True
                for layer in range(WIDTH):
                    state[place.wall, layer] -= excess
    return found


@kernel
def balance_walls(system: System, state: Array) -> None:
    """Give each powered, insulated wall the least temperature at which it passes on its power."""
    for block in range(system.settings[0].first_node):
        place = system.places[block]
        pipe = system.pipes[place.pipe]
        if place.wall and pipe.power > 0.0 and pipe.outside_conductance == 0.0:
            curve = cell_curve(system, state, block, -np.inf, np.inf)
            flux = pipe.power * place.heat_share / (place.share * pipe.surface)
            change = (
                wall_temperature(fluid_of(system, pipe.circuit), curve, flux) - state[place.wall, 0]
            )
            for layer in range(WIDTH):
                state[place.wall, layer] += change
