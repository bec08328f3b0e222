"""The flat arrays that the kernels work on.

Pipes joined by junctions form one *branch*; branches meet at the other nodes. Unknowns and
equations come in blocks of four. A branch of n cells takes n + 2 blocks, and the nodes' own
blocks follow those of the last branch:

    block    first        first + 1     ...      last - 1      last
             start node | cell        |       | cell         | end node
                        ^ face        ^       ^              ^ face

A block holds the face on its left and the cell on its right. The blocks at `first` and `last`
hold copies of the nodes' states, which gives every branch the same banded shape.

    slot       unknown                                     equation
    FLOW       volume flow through the face, all tubes     momentum
    PRESSURE   pressure                                    mixture mass
    ENTHALPY   centre of the enthalpy profile              mixture energy
    VOID       mean void fraction                          gas mass

In a node's own block the FLOW slot is the mass flow supplied from outside, and its equation is
the boundary condition.

Two more kinds of block come after the nodes':

    branches | nodes | links | walls
               \\_ border _/

A *wall* block holds four temperatures across the wall of one cell. A *link* is a single unknown
that ties distant places together, such as the outer surface of an exchanger's tube; they are
packed four to a block and known by their flat index, `4 block + slot`. A block may *read* links,
which then affect its own rates and those of its wall and couplings, and nothing else. A *coupling*
adds something found in one block to the rate of an equation of the border.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from voidwave.base.bundles import bundle
from voidwave.models.closures.select import DUCT_FIELDS

Array = NDArray[np.float64]
Records = NDArray[Any]

WIDTH = 4
FLOW, PRESSURE, ENTHALPY, VOID = range(WIDTH)
MOMENTUM, MASS, ENERGY, GAS = range(WIDTH)
# A branch end adds to its node's MASS, ENERGY and GAS equations, and tallies what leaves the plant.
LOST_MASS, LOST_ENERGY = 4, 5
PORT_WIDTH = 6
LOW, HIGH = 0, 1
# A block's equations see this many blocks behind it and ahead of it.
BEHIND, AHEAD = 3, 2
BAND = BEHIND + 1 + AHEAD

RESERVOIR, INFLOW, HEADER, DRUM, TANK = range(5)
OPEN_TANK, SURGE_TANK, STEAM_DRUM = range(1, 4)
# The links that a node can read in place of its own values; the last two are a vessel's.
READ_PRESSURE, READ_FLOW, READ_GAS, READ_STATE, READ_STEAM, READ_HEAT = range(6)
# The links that a block can read: its power per tube, the temperature outside its wall, that of
# another pipe's wall which its fluid wets, and the setting of a fitting at its face. A tube that
# shares its shell with other pipes reads that shell's film coefficient in place of the third.
POWER_LINK, OUTSIDE_LINK, FACING_LINK, FITTING_LINK = range(WIDTH)
FILM_LINK = FACING_LINK
COUPLING_SUPPLIED, COUPLING_OUTSIDE, COUPLING_FACING, COUPLING_MASS = range(4)
(
    COUPLING_VOID,
    COUPLING_FLOW,
    COUPLING_PRESSURE,
    COUPLING_WALL,
    COUPLING_EXIT_VOID,
    COUPLING_EXIT_QUALITY,
) = range(4, 10)
COUPLING_ENTHALPY, COUPLING_TEMPERATURE, COUPLING_QUALITY, COUPLING_HELD = range(10, 14)
# From COUPLING_FITTING on, each fitting has two kinds, one for each of its readings.
COUPLING_SURFACE, COUPLING_FILM, COUPLING_FITTING = range(14, 17)
# A coupling with this target only adds to the tally of the energy that enters the plant.
TALLY = 0
UNSTATED, BY_TEMPERATURE, BY_SUBCOOLING, BY_ENTHALPY, BY_QUALITY = range(5)


def record(floats: str, integers: str = "", *others: Any) -> np.dtype[Any]:
    fields = [(name, "f8") for name in floats.split()]
    fields += [(name, "i8") for name in integers.split()]
    return np.dtype(fields + list(others), align=True)


# A connected network and its fluid. The first fields are those of `Fluid`, whose table lies from
# `start` to `stop` in `System.properties`. With a `gas_constant` there is no phase change.
# `mechanical` is 0 where the energy leaves out pressure work, speed and height; `compressible` is 0
# where nothing depends on pressure. `pressure_lag` damps sound, but hardly if that is `audible`.
# `latent` is the latent heat, or a like size where there is little or none. `spread` is the range
# of enthalpy now present.
CIRCUIT = record(
    "min_pressure max_pressure critical_pressure first_coordinate intervals_per_coordinate "
    "vapor_stretch vapor_intervals_per_log heat_capacity "
    "liquid_conductivity vapor_conductivity molar_mass enthalpy_scale "
    "gas_constant gas_viscosity gas_exponent surface_tension "
    "mechanical pressure_lag lag_density least_density_ratio vapor_enthalpy latent spread "
    "nominal_pressure resting_enthalpy",
    "ideal never_boils intervals start stop compressible audible",
)
# A pipe, turned to point along its branch: `direction` is -1 if that is from `to` to `from`.
# `area` is that of all `count` tubes. `drag` multiplies the losses during the kick. The surfaces,
# conductances and capacities are those of its whole length. `core_share` to `condensing_heating`
# shape the profile in its cells; see mesh/profiles.py. `exchanges` is set if the heat that the
# fluid receives depends on temperatures, and `heated` if it can receive any. `low_fitting` and
# `high_fitting` are what its fittings and choking lose, in the state last evaluated. `crossing` is
# the flow of heat capacity of a gas that crosses it, if any. `in_shell` is set if another pipe's
# fluid wets its `outer_surface`, and `shared` in both if that shell holds several pipes. A wall's
# conductances are those at room temperature.
PIPE = record(
    "area length count direction low_loss high_loss power drag kick "
    "low_fitting high_fitting nucleation_superheat compliance flow_guess "
    "core_share core_slip film_slip usual_flux leeway_per_heat "
    "departure_per_heating condensing_heating "
    "surface heated_diameter facing_surface outer_surface outside_temperature "
    "outside_conductance crossing conductivity_slope critical_multiplier film_multiplier",
    "first last circuit subcooled exchanges heated in_shell shared critical_heat_flux film_boiling",
    ("wall_capacity", "f8", (WIDTH,)),
    ("wall_conductance", "f8", (WIDTH - 1,)),
    ("wall_deposit", "f8", (WIDTH,)),
    *DUCT_FIELDS,
)
# Its walls are the blocks from `wall_start` up to `wall_stop`; likewise its couplings and fittings.
BRANCH = record(
    "",
    "first last start end circuit wall_start wall_stop coupling_start coupling_stop reads "
    "fitting_start fitting_stop",
)
# `pressure`, `mass_flow` and `state` are the boundary values now in force; `resting_enthalpy`
# fills a node into which nothing flows. `mixes` marks the nodes that have balances of their own.
# Once `follows_steam` is set, a drum's feedwater is its steam flow plus a fixed `blowdown`.
# While `holds_inventory` is set, a header supplies what keeps its circuit's mass at `inventory`.
# `first_pressure` is that of the steady state, once known. `head` is the pressure of a tank's
# stated level, for the first guess.
# A `vessel` has the equations of equations/vessels.py, and its `kind` only guides the first guess.
# Its sources are what it gains other than through its pipes, in the state last evaluated.
NODE = record(
    "pressure mass_flow gas_mass_flow state resting_enthalpy volume height area blowdown inventory "
    "capacity surface gas_share exponent heat_capacity first_pressure head "
    "mass_source energy_source",
    "kind stated subcooled holds_pressure holds_inventory mixes follows_steam block circuit vessel",
    ("reads", "i8", (6,)),
)
# The cell of each block. Its `length` is `share` of its pipe's, or 0 where the block is no cell.
# `exchanged_heat` is what it received in the steady state beyond its power.
# `heat_share` times the pipe's power per tube is the heat it receives.
# `conserved` is 0 for a boundary node, whose state only lags behind what arrives. `wall` and
# `reads` are 0 where there is none. `seal` is 1 where a valve keeps the phases from passing.
# `pumped` marks a face with a pump.
# `loss` is the coefficient of the local losses in the cell, which lie the share `loss_place` along
# it. `shell` is the block whose fluid wets the outside of its wall, or 0. `added_inertia` is added
# to the inertia of its face, only while a steady state is being sought.
PLACE = record(
    "length share height heat_share exchanged_heat conserved seal added_inertia loss loss_place",
    "pipe circuit wall pumped shell",
    ("reads", "i8", (WIDTH,)),
)
# `weight` times the quantity `kind` of `block` is added to the rate at the flat index `target`.
COUPLING = record("weight", "kind block target")
# A time table, the stretch of `System.points` that holds it, and the value that it drives.
TABLE = record("", "start stop target index")
SET_POWER, SET_PRESSURE, SET_MASS_FLOW, SET_STATE, SET_GAS_FLOW, SET_OUTSIDE, SET_TERM = range(7)
SET_CROSSING = 7
# `added_relaxation` draws subcooled boiling toward its profile, only while a steady state is being
# sought. The first three integers are blocks. The links are, in order, those of devices, spares
# that fill up the blocks, and surfaces; `first_spare` and `first_surface` are flat indices.
SETTINGS = record(
    "relaxation_time added_relaxation kick_time",
    "first_node first_link first_wall first_spare first_surface has_valves threads",
)

# Scratch records, which describe the state last evaluated. A cell's `excess` is its flowing quality
# beyond its profile's, and the chills are what that costs each phase, in latent heats. `heat` is
# all that its fluid receives, `facing_heat` the part from another pipe, `outside_heat` what comes
# in through the outer surface, and `supplied_heat` what enters the plant here beyond the pipe's
# stated power. `surface` and `film` are the temperature and coefficient between it and a shared
# shell. The last three are at saturation, for subcooled boiling.
CELL = record(
    "void density liquid_density gas_density liquid_viscosity gas_viscosity surface_tension "
    "enthalpy liquid_enthalpy gas_enthalpy saturated_liquid saturated_gas reduced_pressure "
    "onset_start onset_end onset_bulge profile_void profile_quality profile_superheat "
    "quality quality_rise excess liquid_chill gas_chill boiling_share gas_flux_share "
    "gravity friction local acceleration viscous heat surface film "
    "facing_heat outside_heat supplied_heat heat_capacity conductivity swelling"
)
# A cell's `Saturation`, less its pressure.
SATURATION = record(
    "liquid_enthalpy vapor_enthalpy liquid_volume vapor_volume temperature "
    "liquid_viscosity vapor_viscosity surface_tension reduced_pressure "
    "first_weight second_weight third_weight fourth_weight",
    "row_start",
)
# What a cell or a node offers to one of its faces.
SIDE = record(
    "void liquid_density gas_density liquid_enthalpy gas_enthalpy saturated_liquid saturated_gas "
    "profile_enthalpy"
)
# Flows through a face. `thrust` is momentum flow times area, which is continuous at a change of
# area. `saturated_energy` is what the energy flow would be if both phases were saturated.
# `throttled` is the pressure left for its valves and orifices, and `resistance` their sum.
# `switched` is the mass flow that is due to the choice of slip model at a junction.
FACE = record(
    "gas liquid energy saturated_energy thrust kinetic reversible throttled resistance choked "
    "switched"
)
# A face's `choked` is the sum of those of these that apply.
CHOKED_EXIT, CHOKED_FITTING = 1, 2


@bundle
class System(NamedTuple):
    """A meshed plant, its boundary values at one time, and room to evaluate its equations."""

    circuits: Records
    properties: Array
    settings: Records
    pipes: Records
    branches: Records
    nodes: Records
    places: Records
    couplings: Records
    terms: Records
    fittings: Records
    tables: Records
    points: Array  # [time or value, point]
    scale: Array  # [block, slot]: a typical size of each unknown
    cells: Records
    sides: Records  # [block, LOW or HIGH]
    faces: Records
    saturations: Records
    listed: Records  # the cells that are being described; see equations/renewal.py


@bundle
class Balance(NamedTuple):
    """The two sides of `d storage / dt = rate`, and what each branch end gives to its node."""

    storage: Array  # [block, equation]
    rate: Array
    ports: Array  # [branch, LOW or HIGH, PORT_WIDTH]
    couplings: Array


def empty_balance(system: System) -> Balance:
    ports = np.zeros((len(system.branches), 2, PORT_WIDTH))
    couplings = np.zeros(len(system.couplings))
    return Balance(np.zeros_like(system.scale), np.zeros_like(system.scale), ports, couplings)
