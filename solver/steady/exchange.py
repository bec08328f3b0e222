"""The heat that walls exchange at given flows, for the first guess at a steady state.

Each cell is taken as well mixed, and its wall as one temperature between two conductances:

    fluid --- inner film --- wall (power) --- conduction, outer film --- surroundings or shell

That is a sparse system in the enthalpies of all cells and nodes. Newton's method deals with
temperature's dependence on enthalpy, while the films follow the boiling curve a step behind.
"""

from typing import NamedTuple

import numpy as np

from voidwave.base.jit import Record, kernel
from voidwave.models.constants import GRAVITY
from voidwave.models.fluids.properties import (
    Fluid,
    Saturation,
    enthalpy_range,
    saturation,
    temperature,
    thermal,
)
from voidwave.models.heat.boiling_curve import boiling_curve
from voidwave.models.heat.wall_flux import heat_flux, wall_temperature
from voidwave.models.smooth import clamp
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.layout import (
    COUPLING_OUTSIDE,
    OUTSIDE_LINK,
    PRESSURE,
    WIDTH,
    Array,
    Records,
    System,
    record,
)
from voidwave.solver.equations.walls import (
    bore_of,
    cell_curve,
    conductivity_factor,
    crisis_of,
    outer_conductance,
)
from voidwave.solver.steady.node_equations import NodeMatrix
from voidwave.solver.steady.surfaces import balance_surfaces

OWN, FACING = range(2)
# In two-phase flow, temperature is given this share of its usual slope with enthalpy. With none,
# nothing would fix the level of enthalpy in a loop whose cooler only condenses.
LEAST_SLOPE = 0.01
# `excess` is how far each surface is above the fluid, and `film` is its coefficient.
LUMP = record(
    "enthalpy entering mass_flux temperature slope",
    "",
    ("excess", "f8", (2,)),
    ("film", "f8", (2,)),
)


@kernel
def _films(
    fluid: Fluid, sat: Saturation, pipe: Record, lump: Record, enthalpy: float
) -> tuple[float, float]:
    """Return the coefficients of both surfaces, at their present excess, in homogeneous flow."""
    wet, dry = sat.liquid_enthalpy, sat.vapor_enthalpy
    (coldest, hottest), quality = enthalpy_range(fluid, sat), (enthalpy - wet) / (dry - wet)
    share = clamp(quality, 0.0, 1.0)
    curve = boiling_curve(
        fluid,
        sat,
        bore_of(pipe),
        crisis_of(pipe),
        lump.mass_flux,
        quality,
        share / (share + (1.0 - share) * sat.liquid_volume / sat.vapor_volume),
        clamp(enthalpy, coldest, wet),
        clamp(enthalpy, dry, hottest),
    )
    bulk = curve.gas_temperature if quality > 1.0 else curve.liquid_temperature
    own = lump.excess[OWN] if abs(lump.excess[OWN]) > 1e-3 else 1e-3
    facing = lump.excess[FACING] if abs(lump.excess[FACING]) > 1e-3 else 1e-3
    on_own = heat_flux(fluid, curve, bulk + own)
    return on_own / own, heat_flux(fluid, curve, bulk + facing) / facing


@kernel
def _conductivity_factors(slopes: Array, temperatures: Array, factors: Array) -> None:
    for index in range(len(factors)):
        factors[index] = conductivity_factor(slopes[index], temperatures[index])


@kernel
def _describe(system: System, state: Array, blocks: Records, lumps: Records) -> None:
    for block in blocks:
        pipe, lump = system.pipes[system.places[block].pipe], lumps[block]
        fluid = fluid_of(system, pipe.circuit)
        sat = saturation(fluid, state[block, PRESSURE])
        wet, dry, enthalpy = sat.liquid_enthalpy, sat.vapor_enthalpy, lump.enthalpy
        lump.temperature = temperature(fluid, sat, enthalpy)
        lump.slope = 1.0 / thermal(fluid, sat, enthalpy)[0]
        if wet <= enthalpy <= dry and sat.reduced_pressure < 1.0:
            lump.slope *= LEAST_SLOPE
        # The film is averaged over the cell's phases, or it would jump as a boundary passed.
        low, high = min(lump.entering, enthalpy) - 1.0, max(lump.entering, enthalpy) + 1.0
        edges = (low, clamp(wet, low, high), clamp(dry, low, high), high)
        own = facing = 0.0
        for phase in range(3):
            share = (edges[phase + 1] - edges[phase]) / (high - low)
            if share > 0.0:
                films = _films(fluid, sat, pipe, lump, 0.5 * (edges[phase] + edges[phase + 1]))
                own, facing = own + share * films[OWN], facing + share * films[FACING]
        for side, film in enumerate((own, facing)):
            # The nucleate flux goes as the cube of the excess, so a full step would overshoot.
            if lump.film[side] and lump.excess[side] > 0.0:
                film = lump.film[side] ** 0.6 * film**0.4
            lump.film[side] = film


@kernel
def _warm_walls(system: System, state: Array, lumps: Records, heat: Array) -> None:
    for block in range(system.settings[0].first_node):
        place, lump = system.places[block], lumps[block]
        if not place.wall:
            continue
        pipe = system.pipes[place.pipe]
        power, inward = pipe.power * place.heat_share, heat[block]
        surface = lump.temperature + lump.excess[OWN]
        if power != 0.0 or pipe.outside_conductance == 0.0:
            curve = cell_curve(system, state, block, -np.inf, np.inf)
            flux = inward / (place.share * pipe.surface)
            surface = wall_temperature(fluid_of(system, pipe.circuit), curve, flux)
        for layer in range(WIDTH):
            state[place.wall, layer] = surface
            if layer < WIDTH - 1:
                inward -= pipe.wall_deposit[layer] * power
                rise = inward / (place.share * pipe.wall_conductance[layer])
                surface += rise / conductivity_factor(pipe.conductivity_slope, surface + 0.5 * rise)


class _Row(NamedTuple):
    """The blocks that a gas crosses together, as places among those with an outside."""

    places: Records
    before: int  # the links of the gas
    after: int
    capacity: float


def _crossed_rows(system: System, inner: Records) -> list[_Row]:
    """Return the rows of every gas stream, in the order in which they are crossed."""
    couplings = system.couplings[system.couplings["kind"] == COUPLING_OUTSIDE]
    couplings = couplings[system.pipes["crossing"][system.places["pipe"][couplings["block"]]] > 0.0]
    rows = []
    for link in np.unique(couplings["target"]).tolist():
        blocks = couplings["block"][couplings["target"] == link]
        capacity = system.pipes["crossing"][np.unique(system.places["pipe"][blocks])].sum()
        before = int(system.places["reads"][blocks[0], OUTSIDE_LINK])
        rows.append(_Row(np.searchsorted(inner, blocks), before, link, float(capacity)))
    return rows


class Exchange:
    """The heat that each block's fluid receives, which is its power unless something is outside."""

    def __init__(self, system: System) -> None:
        self.system = system
        branches = system.branches
        count = int(system.settings["first_node"][0])
        self.places = places = system.places[:count]
        self.pipes = pipes = system.pipes[places["pipe"]]  # a copy, cut down here to each cell
        for index in np.flatnonzero(system.pipes["crossing"]):
            own = places["pipe"] == index
            pipes["outside_conductance"][own] = outer_conductance(system.pipes[index], 0.0, 0.0)
        surfaces = ("surface", "facing_surface", "outer_surface")
        for key in (*surfaces, "outside_conductance", "wall_conductance"):
            pipes[key] = (pipes[key].T * places["share"]).T
        self.branch = np.searchsorted(branches["first"], np.arange(count), side="right") - 1
        self.power = pipes["power"] * places["heat_share"]
        self.heat, self._own_heat = self.power.copy(), self.power.copy()
        self.lumps = np.zeros(count, LUMP)
        self._is_cell = np.ones(count, bool)
        self._is_cell[branches["first"]] = self._is_cell[branches["last"]] = False
        self._inner = np.flatnonzero(self._is_cell & (pipes["outside_conductance"] > 0.0))
        # The block whose fluid lies outside each of those, or -1 for the surroundings.
        self._outer = np.where(pipes["in_shell"], places["shell"], -1)[self._inner]
        self._involved = np.union1d(self._inner, self._outer[self._outer >= 0])
        self._rows = _crossed_rows(system, self._inner)
        self._gas: dict[int, float] = {}  # the temperatures after the rows, by link
        self._enthalpies = np.zeros(0)  # of the blocks and then the nodes, height included

    @property
    def is_active(self) -> bool:
        return len(self._inner) > 0

    def warm_walls(self, state: Array) -> None:
        """Give the walls and surfaces the temperatures at which they pass on the heat found."""
        _warm_walls(self.system, state, self.lumps, self._own_heat)
        balance_surfaces(self.system, state)
        state.reshape(-1)[list(self._gas)] = list(self._gas.values())

    def _conductances(self) -> tuple[Array, Array]:
        """Return the overall conductances, and the share of each wall's power that goes inward."""
        pipes, lumps, outer = self.pipes[self._inner], self.lumps, self._outer
        walled = self.places["wall"][self._inner] > 0
        inside, outside = np.zeros(len(pipes)), 1.0 / pipes["outside_conductance"]
        inside[walled] = 1.0 / (pipes["surface"] * lumps["film"][self._inner, OWN])[walled]
        wetted = (lumps["temperature"] + lumps["excess"][:, OWN])[self._inner]
        _conductivity_factors(pipes["conductivity_slope"].copy(), wetted, factors := wetted.copy())
        outside[outer >= 0] /= factors[outer >= 0]
        outside[walled] += (1.0 / pipes["wall_conductance"][walled]).sum(axis=1) / factors[walled]
        shells = outer[outer >= 0]
        film = pipes["outer_surface"][outer >= 0] * lumps["film"][shells, FACING]
        outside[outer >= 0] += 1.0 / film
        return 1.0 / (inside + outside), outside / (inside + outside)

    def _share_out(self, conductance: Array, inward: Array, temperatures: Array) -> None:
        """Set the heat and the surfaces' excess for these temperatures."""
        inner, outer, lumps, shelled = self._inner, self._outer, self.lumps, self._outer >= 0
        beyond = np.where(shelled, temperatures[outer], self.pipes["outside_temperature"][inner])
        for places, before, after, capacity in self._rows:
            beyond[places] = gas = self._gas.get(before, beyond[places[0]])
            taken = float(conductance[places] @ (gas - temperatures[inner[places]]))
            self._gas[after] = gas - taken / capacity
        own = inward * self.power[inner] + conductance * (beyond - temperatures[inner])
        given, shells = (self.power[inner] - own)[shelled], outer[shelled]
        self._own_heat[inner] = own
        self.heat[:] = self._own_heat
        np.add.at(self.heat, shells, given)
        lumps["excess"][inner, OWN] = own / (self.pipes["surface"] * lumps["film"][:, OWN])[inner]
        films = self.pipes["facing_surface"] * lumps["film"][:, FACING]
        lumps["excess"][shells, FACING] = (self.heat - self._own_heat)[shells] / films[shells]

    def solve(
        self, state: Array, flows: Array, faint: Array, balances: tuple[NodeMatrix, Array, Records]
    ) -> Array:
        """Return the nodes' enthalpies, height included, and set the heat.

        `balances` holds the matrix and right side of the nodes' equations with no heat added along
        the branches, and marks the nodes whose state is given.
        """
        from scipy.sparse import coo_array
        from scipy.sparse.linalg import spsolve

        matrix, total, fixed = balances
        system, lumps, inner, outer = self.system, self.lumps, self._inner, self._outer
        branches, count, forward = system.branches, len(lumps), flows >= 0.0
        source = count + np.where(forward, branches["start"], branches["end"])
        sink = np.where(forward, branches["end"], branches["start"])
        inlet = np.where(forward, branches["first"], branches["last"])
        outlet = np.where(forward, branches["last"], branches["first"])
        blocks = np.arange(count)
        upstream = blocks - np.where(forward, 1, -1)[self.branch]
        upstream[inlet] = source
        carried = (np.abs(flows) + faint)[self.branch]
        arriving = np.abs(flows) * ~fixed[sink]
        transport = (
            (carried, blocks, blocks),
            (-carried, blocks, upstream),
            (matrix.values, count + matrix.rows, count + matrix.columns),
            (arriving, count + sink, source),
            (-arriving, count + sink, outlet),
        )
        places = system.places[: count + len(total)]
        circuits = system.circuits[places["circuit"]]
        heights = np.concatenate([self.places["height"], system.nodes["height"]])
        heights[inlet] = heights[source]
        lift, latent = GRAVITY * circuits["mechanical"] * heights, circuits["latent"]
        lumps["mass_flux"] = carried / self.pipes["area"]
        if not len(self._enthalpies):
            self._enthalpies, lumps["excess"] = circuits["resting_enthalpy"] + lift, 5.0
        enthalpies, pace, last_change = self._enthalpies, 1.0, np.zeros_like(lift)
        tubes, shells = inner[outer >= 0], outer[outer >= 0]
        moving = np.abs(flows)[self.branch] > 0.0
        for iteration in range(60):
            static = enthalpies - lift
            lumps["enthalpy"], lumps["entering"] = static[:count], static[upstream]
            _describe(system, state, self._involved, lumps)
            conductance, inward = self._conductances()
            self._share_out(conductance, inward, lumps["temperature"])
            slope = lumps["slope"]
            shared = conductance[outer >= 0]
            coupling = (
                (conductance * slope[inner], inner, inner),
                (-shared * slope[shells], tubes, shells),
                (shared * slope[shells], shells, shells),
                (-shared * slope[tubes], shells, tubes),
            )
            known = np.concatenate([self.heat - self.power * ~moving, total])
            for values, rows, columns in coupling:
                np.add.at(known, rows, values * enthalpies[columns])
            values, rows, columns = map(np.concatenate, zip(*transport, *coupling, strict=True))
            found = spsolve(coo_array((values, (rows, columns))).tocsc(), known)
            change = (found - enthalpies) / latent
            pace = 0.5 * pace if np.vdot(change, last_change) < 0.0 else min(1.3 * pace, 1.0)
            size = np.abs(change[self._involved]).max()
            enthalpies += min(pace, 0.3 / max(size, 1e-9)) * change * latent
            last_change = change
            if iteration and size < 1e-3:
                break
        self.heat[:] = (
            carried * (enthalpies[:count] - enthalpies[upstream]) * self._is_cell * moving
        )
        return enthalpies[count:].copy()
