"""The nodes: what they offer to the pipes, what they take from them, and their own balances.

A header or an inflow mixes what arrives in a volume, which is tiny unless the deck gives one. A
reservoir or a drum only keeps track of the enthalpy that it would supply.
"""

from voidwave.base.jit import Record, inlined, kernel, separate
from voidwave.models.constants import GRAVITY
from voidwave.models.fluids.properties import (
    Fluid,
    Saturation,
    enthalpy_at,
    liquid,
    saturated_thermal,
    saturation,
)
from voidwave.models.heat.subcooled import condensation
from voidwave.models.smooth import clamp, smooth_positive
from voidwave.solver.arrays.circuits import fluid_of
from voidwave.solver.arrays.indexing import link_value
from voidwave.solver.arrays.layout import (
    BY_ENTHALPY,
    BY_QUALITY,
    BY_SUBCOOLING,
    BY_TEMPERATURE,
    DRUM,
    ENERGY,
    ENTHALPY,
    FLOW,
    GAS,
    HEADER,
    HIGH,
    INFLOW,
    LOST_ENERGY,
    LOST_MASS,
    LOW,
    MASS,
    MOMENTUM,
    OPEN_TANK,
    PRESSURE,
    READ_FLOW,
    READ_GAS,
    READ_PRESSURE,
    READ_STATE,
    RESERVOIR,
    STEAM_DRUM,
    UNSTATED,
    VOID,
    Array,
    Balance,
    System,
)
from voidwave.solver.equations.faces import STILL_FLUX, carry, end_streams, sealed
from voidwave.solver.equations.gas import gas_phases, offer_gas
from voidwave.solver.equations.phases import chills, phase_properties
from voidwave.solver.equations.sources import flashing
from voidwave.solver.equations.vessels import vessel_balance


@inlined
def _enthalpy_of_feed(fluid: Fluid, node: Record, sat: Saturation, temperature: float) -> float:
    """A temperature means the phase that it does at the node's first pressure. So liquid flashes
    as the pressure falls, where it would otherwise turn to superheated vapour at a stroke."""
    if node.first_pressure > 0.0 and sat.reduced_pressure < 1.0:
        first = saturation(fluid, min(node.first_pressure, fluid.critical_pressure))
        is_vapor = temperature > first.temperature
        if is_vapor != (temperature > sat.temperature):
            beyond = enthalpy_at(fluid, first, temperature)
            beyond -= enthalpy_at(fluid, first, sat.temperature)
            return beyond + (sat.vapor_enthalpy if is_vapor else sat.liquid_enthalpy)
    return enthalpy_at(fluid, sat, temperature)


@kernel
def stated_enthalpy(fluid: Fluid, node: Record, pressure: float, value: float) -> float:
    sat = saturation(fluid, pressure)
    if node.stated == BY_ENTHALPY:
        return value
    if node.stated == BY_QUALITY:
        return sat.liquid_enthalpy + value * (sat.vapor_enthalpy - sat.liquid_enthalpy)
    if node.stated == BY_TEMPERATURE:
        return _enthalpy_of_feed(fluid, node, sat, value)
    if node.stated == BY_SUBCOOLING:
        return enthalpy_at(fluid, sat, sat.temperature - value)
    return sat.liquid_enthalpy if node.kind == DRUM else node.resting_enthalpy


@inlined
def supplied_enthalpy(fluid: Fluid, node: Record, pressure: float) -> float:
    """Return the enthalpy of what a boundary supplies; for a drum, of its feedwater."""
    return stated_enthalpy(fluid, node, pressure, node.state)


@inlined
def entering_enthalpy(system: System, state: Array, node: Record) -> float:
    """Return `supplied_enthalpy` as devices leave it. An open tank's is stated at its surface."""
    pressure = state[node.block, PRESSURE]
    if node.vessel == OPEN_TANK:
        pressure = link_value(state, node.reads[READ_PRESSURE], pressure)
    value = link_value(state, node.reads[READ_STATE], node.state)
    return stated_enthalpy(fluid_of(system, node.circuit), node, pressure, value)


@inlined
def _quality(sat: Saturation, enthalpy: float) -> float:
    latent = sat.vapor_enthalpy - sat.liquid_enthalpy
    return clamp((enthalpy - sat.liquid_enthalpy) / latent, 0.0, 1.0)


@inlined
def _static_quality(side: Record) -> float:
    gas = side.void * side.gas_density
    return gas / (gas + (1.0 - side.void) * side.liquid_density)


@inlined
def _hold_void(
    system: System, node: Record, sat: Saturation, side: Record, equilibrium: float
) -> float:
    """Take a side from equilibrium to its own void, at the same enthalpy.

    Return the rate of phase change, which follows the same laws as in a pipe.
    """
    fluid, gap = fluid_of(system, node.circuit), side.gas_enthalpy - side.liquid_enthalpy
    # The quality depends on the liquid's density, and that a little on the quality.
    quality = _static_quality(side)
    liquid_chill = chills(quality, quality - equilibrium, gap)[0]
    side.liquid_density = 1.0 / liquid(fluid, sat, side.liquid_enthalpy - liquid_chill).volume
    quality = _static_quality(side)
    liquid_chill, gas_chill = chills(quality, quality - equilibrium, gap)
    side.liquid_enthalpy -= liquid_chill
    side.gas_enthalpy -= gas_chill

    latent, settings = sat.vapor_enthalpy - sat.liquid_enthalpy, system.settings[0]
    wet, time = (1.0 - side.void) * side.liquid_density, settings.relaxation_time
    of_liquid = -wet * liquid_chill / (latent * time)
    if node.subcooled:
        subcooling = sat.liquid_enthalpy - side.liquid_enthalpy
        kelvin = subcooling / saturated_thermal(fluid, sat)[0]
        of_liquid = settings.added_relaxation * of_liquid + wet * flashing(
            subcooling / latent, time
        )
        of_liquid -= condensation(side.void, kelvin, sat.vapor_volume - sat.liquid_volume)
    return of_liquid - side.void * side.gas_density * gas_chill / (latent * time)


@kernel
def describe_node(system: System, node: Record, unknowns: Array, side: Record) -> float:
    """Fill `side` with a node's fluid, and return the vapour that it makes, in kg/(m3 s)."""
    fluid, circuit = fluid_of(system, node.circuit), system.circuits[node.circuit]
    enthalpy = unknowns[ENTHALPY]
    if circuit.gas_constant > 0.0:
        # A reservoir that does not say what liquid it holds is a space full of gas.
        gas_space = node.kind == RESERVOIR and node.stated == UNSTATED
        void = unknowns[VOID] if node.mixes else 1.0 if gas_space else 0.0
        offer_gas(side, gas_phases(fluid, circuit, unknowns[PRESSURE], enthalpy), void, enthalpy)
        return 0.0
    sat = saturation(fluid, unknowns[PRESSURE])
    if node.vessel:
        side.void, side.liquid_enthalpy = 0.0, enthalpy
        side.liquid_density = 1.0 / liquid(fluid, sat, enthalpy).volume
        side.gas_density, side.gas_enthalpy = 1.0 / sat.vapor_volume, sat.vapor_enthalpy
        side.saturated_liquid, side.saturated_gas = sat.liquid_enthalpy, sat.vapor_enthalpy
        return 0.0
    if node.kind == DRUM:
        enthalpy = min(enthalpy, sat.liquid_enthalpy)
    subcooling = max(sat.liquid_enthalpy - enthalpy, 0.0)
    superheat = max(enthalpy - sat.vapor_enthalpy, 0.0)
    wet, dry = phase_properties(fluid, sat, subcooling, superheat)
    side.liquid_density, side.gas_density = 1.0 / wet.volume, 1.0 / dry.volume
    side.saturated_liquid, side.saturated_gas = sat.liquid_enthalpy, sat.vapor_enthalpy
    side.liquid_enthalpy = min(enthalpy, sat.liquid_enthalpy)
    side.gas_enthalpy = max(enthalpy, sat.vapor_enthalpy)
    equilibrium = _quality(sat, enthalpy)
    gas_volume = equilibrium * dry.volume
    side.void = gas_volume / (gas_volume + (1.0 - equilibrium) * wet.volume)
    if not node.mixes:
        return 0.0
    side.void = unknowns[VOID]
    return _hold_void(system, node, sat, side, equilibrium)


@kernel
def branch_end(system: System, state: Array, branch: Record, end: int, port: Array) -> None:
    """Fill the face at one end of a branch, and `port` with its terms in the node's equations."""
    outward = 1 if end == HIGH else -1
    copy = branch.last if end == HIGH else branch.first
    cell = copy - outward
    block = max(copy, cell)
    node = system.nodes[branch.end if end == HIGH else branch.start]
    inside, offered = system.sides[cell, end], system.sides[copy, 1 - end]
    describe_node(system, node, state[copy], offered)
    streams = sealed(end_streams(system, cell, end, state[block, FLOW]), system.places[block].seal)
    pipe = system.pipes[system.places[cell].pipe]
    carry(system, pipe, block, streams, pipe.area, node.height)

    face = system.faces[block]
    if node.kind == HEADER and outward * state[block, FLOW] < 0.0:
        # A header's fluid is at rest, so what leaves it pays for its own speed.
        face.energy -= face.kinetic
        face.saturated_energy -= face.kinetic
    mass, energy = outward * (face.gas + face.liquid), outward * face.energy
    port[LOST_MASS] = 0.0 if node.kind == HEADER else mass
    port[LOST_ENERGY] = 0.0 if node.kind == HEADER else energy
    port[MASS] = mass
    if node.mixes:
        # An inflow's stated enthalpy is a static one, so its kinetic energy comes on top.
        port[ENERGY] = energy - (outward * face.kinetic if node.kind == INFLOW else 0.0)
        port[GAS] = outward * face.gas
        return
    port[ENERGY] = port[GAS] = 0.0
    gas = inside.gas_density * (streams.gas_forward if end == HIGH else streams.gas_back)
    wet = inside.liquid_density * (streams.liquid_forward if end == HIGH else streams.liquid_back)
    arriving = gas * inside.gas_enthalpy + wet * inside.liquid_enthalpy
    if node.kind == DRUM and system.circuits[node.circuit].gas_constant > 0.0:
        port[MASS] = -gas if node.follows_steam else mass - gas
        port[ENERGY] = wet * (inside.liquid_enthalpy - state[copy, ENTHALPY])
    elif node.kind == DRUM:
        latent = offered.saturated_gas - offered.saturated_liquid
        steam = clamp((arriving - (gas + wet) * offered.saturated_liquid) / latent, 0.0, gas + wet)
        kept = min(arriving, (gas + wet - steam) * offered.saturated_liquid)
        port[MASS] = -steam if node.follows_steam else mass - steam
        port[ENERGY] = kept - (gas + wet - steam) * state[copy, ENTHALPY]
        port[GAS] = (gas + wet - steam) * (node.vessel == STEAM_DRUM)
    elif node.stated == UNSTATED:
        port[ENERGY] = arriving - (gas + wet) * state[copy, ENTHALPY]
    if node.vessel:
        circuit = system.circuits[node.circuit]
        if circuit.gas_constant > 0.0:  # the gas that arrives is let go
            mass, energy = mass - gas, energy - gas * inside.gas_enthalpy
        work = GRAVITY * node.height
        if node.vessel != STEAM_DRUM:
            work += state[copy, PRESSURE] / offered.liquid_density
        port[MASS], port[ENERGY] = mass, energy - circuit.mechanical * work * mass
        port[LOST_MASS] -= port[MASS]
        port[LOST_ENERGY] -= port[ENERGY]


@separate
def node_balance(system: System, state: Array, node: Record, balance: Balance) -> None:
    """Write a node's equations, all but the terms that come through its ports."""
    unknowns, storage, rate = (
        state[node.block],
        balance.storage[node.block],
        balance.rate[node.block],
    )
    supply, pressure, enthalpy = unknowns[FLOW], unknowns[PRESSURE], unknowns[ENTHALPY]
    side = system.sides[node.block, LOW]
    fluid, circuit = fluid_of(system, node.circuit), system.circuits[node.circuit]
    evaporation = describe_node(system, node, unknowns, side)
    supplied = entering_enthalpy(system, state, node)
    if node.vessel:
        vessel_balance(system, state, node, supplied, balance)
        node.mass_source, node.energy_source = rate[MASS], rate[ENERGY]
        return
    trickle = STILL_FLUX * node.area * side.liquid_density
    if node.holds_pressure:
        rate[MOMENTUM] = link_value(state, node.reads[READ_PRESSURE], node.pressure) - pressure
    else:
        rate[MOMENTUM] = link_value(state, node.reads[READ_FLOW], node.mass_flow) - supply
    rate[MASS] = supply - node.blowdown

    if not node.mixes:
        rate[GAS] = -unknowns[VOID]
        if node.kind == DRUM or node.stated == UNSTATED:
            feed = smooth_positive(supply, trickle) if node.kind == DRUM else 1e-3 * trickle
            storage[ENERGY] = node.volume * circuit.lag_density * enthalpy
            rate[ENERGY] = feed * (supplied - enthalpy)
        else:
            rate[ENERGY] = supplied - enthalpy
        return

    gas = side.void * side.gas_density
    density = gas + (1.0 - side.void) * side.liquid_density
    total = enthalpy + circuit.mechanical * GRAVITY * node.height
    storage[MASS] = node.volume * density
    storage[ENERGY] = node.volume * (density * total - circuit.mechanical * pressure)
    storage[GAS] = node.volume * gas
    rate[ENERGY] = supply * total
    rate[GAS] = supply * gas / density + node.volume * evaporation
    if node.stated != UNSTATED:
        entering = smooth_positive(supply, trickle)
        quality = _quality(saturation(fluid, pressure), supplied)
        rate[ENERGY] += entering * (supplied - enthalpy)
        rate[GAS] += entering * (quality - gas / density)
        injected = link_value(state, node.reads[READ_GAS], node.gas_mass_flow)
        rate[MASS] += injected
        rate[ENERGY] += injected * supplied
        rate[GAS] += injected
