"""One liquid flowing over another in a level rectangular duct: what is asked, and what is found."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
LayerModel = Literal["separated", "correlation", "eddy-viscosity"]
LAYER_MODELS: tuple[LayerModel, ...] = ("separated", "correlation", "eddy-viscosity")
EntranceModel = Literal["one-dimensional", "mixing-length", "k-epsilon"]
ENTRANCE_MODELS: tuple[EntranceModel, ...] = ("one-dimensional", "mixing-length", "k-epsilon")


@dataclass(frozen=True)
class Liquid:
    """One stream, with constant properties. The last three are given together or not at all."""

    density: float
    viscosity: float
    volume_flow: float
    temperature: float = 0.0  # at the inlet
    heat_capacity: float = 0.0
    conductivity: float = 0.0

    @property
    def kinematic_viscosity(self) -> float:
        return self.viscosity / self.density

    @property
    def mass_flow(self) -> float:
        return self.density * self.volume_flow

    @property
    def capacity_rate(self) -> float:
        return self.mass_flow * self.heat_capacity

    @property
    def prandtl(self) -> float:
        return self.viscosity * self.heat_capacity / self.conductivity


@dataclass(frozen=True)
class Boiling:
    """The saturated state of the upper liquid, and how the lower one meets it."""

    saturation_temperature: float
    latent_heat: float
    vapor_density: float
    vapor_viscosity: float
    vapor_conductivity: float
    surface_tension: float
    drop_diameter: float | None = None
    minimum_heat_flux: float | None = None


@dataclass(frozen=True)
class Duct:
    """Everything that a stratified deck describes, in SI."""

    height: float
    width: float
    upper: Liquid
    lower: Liquid
    title: str = ""
    length: float | None = None
    inlet_height: float | None = None
    layers: LayerModel = "separated"
    entrance: EntranceModel = "one-dimensional"
    refinement: float = 1
    interfacial_tension: float = 0.0
    turbulence: Literal["auto", "on", "off"] = "auto"
    side_walls: bool = True
    damping_constant: float = 30.0  # C of Takahashi's (3-9)
    eddy_scale: float = 0.14  # Nikuradse's mixing length in the core, over the layer's depth
    boiling: Boiling | None = None
    # The least and greatest flows, upper then lower, over which to compare the three models.
    comparison: tuple[tuple[float, float], tuple[float, float]] | None = None

    @property
    def area(self) -> float:
        return self.height * self.width

    @property
    def marched(self) -> bool:
        """Whether the entrance region is solved in two dimensions."""
        return self.entrance != "one-dimensional"

    @property
    def heated(self) -> bool:
        return self.upper.temperature > 0


class Label(NamedTuple):
    """How a reported number or array is named, and the axes of an array."""

    units: str
    label: str
    axes: tuple[str, ...] = ()


FIGURES = {
    "lower_fraction": Label("1", "Interface height over duct height"),
    "interface_height": Label("m", "Interface height"),
    "pressure_gradient": Label("Pa/m", "Pressure gradient"),
    "friction_ratio": Label("1", "Gradient over that of the upper liquid alone"),
    "martinelli": Label("1", "Lockhart-Martinelli parameter"),
    "upper_velocity": Label("m/s", "Mean velocity, upper liquid"),
    "lower_velocity": Label("m/s", "Mean velocity, lower liquid"),
    "upper_reynolds": Label("1", "Reynolds number, upper layer"),
    "lower_reynolds": Label("1", "Reynolds number, lower layer"),
    "froude": Label("1", "Froude number of the two layers"),
    "interface_coefficient": Label("W/(m2 K)", "Interface heat-transfer coefficient"),
    "upper_coefficient": Label("W/(m2 K)", "Coefficient on the upper side"),
    "lower_coefficient": Label("W/(m2 K)", "Coefficient on the lower side"),
    "plate_coefficient": Label("W/(m2 K)", "Coefficient through a thin fixed plate"),
    "equilibrium_temperature": Label("K", "Temperature that both liquids approach"),
    "upper_fraction": Label("1", "Share of the section, upper liquid"),
    "vapor_fraction": Label("1", "Share of the section, vapour"),
    "vapor_velocity": Label("m/s", "Mean velocity, vapour"),
    "vapor_mass_flow": Label("kg/s", "Vapour made by complete cooling"),
    "vapor_martinelli": Label("1", "Lockhart-Martinelli parameter, liquid to vapour"),
    "acceleration_drop": Label("Pa", "Pressure drop that accelerates the flow"),
    "heat_rate": Label("W", "Heat passed from lower to upper"),
    "upper_exit_temperature": Label("K", "Exit temperature, upper liquid"),
    "lower_exit_temperature": Label("K", "Exit temperature, lower liquid"),
    "exit_height": Label("m", "Interface height at the exit"),
    "exit_gradient": Label("Pa/m", "Pressure gradient at the exit"),
    "exit_pressure_drop": Label("Pa", "Pressure drop from inlet to exit"),
    "exit_coefficient": Label("W/(m2 K)", "Interface coefficient at the exit"),
    "step_error": Label("1", "Error of the march's steps, relative"),
    "critical_position": Label("m", "Distance at which the flow is critical"),
    "reversal_position": Label("m", "Distance at which the flow reverses"),
    "stall_position": Label("m", "Distance beyond which no solution was found"),
}

_SURVEY = ("lower_flow", "upper_flow")
_FIELD = ("x", "streamline")
ARRAYS = {
    "y": Label("m", "Height above the floor", ("y",)),
    "x": Label("m", "Distance along the duct", ("x",)),
    "velocity": Label("m/s", "Velocity", ("y",)),
    "eddy_viscosity": Label("m2/s", "Eddy viscosity", ("y",)),
    "developed_temperature": Label("1", "Developed temperature, roof 0 to floor 1", ("y",)),
    "cell_height": Label("m", "Height of each cell", ("y",)),
    "temperature": Label("K", "Temperature", ("x", "y")),
    "upper_temperature": Label("K", "Bulk temperature, upper liquid", ("x",)),
    "lower_temperature": Label("K", "Bulk temperature, lower liquid", ("x",)),
    "heat_flux": Label("W/m2", "Heat flux, lower to upper", ("x",)),
    "local_coefficient": Label("W/(m2 K)", "Local interface coefficient", ("x",)),
    "quality": Label("1", "Share of the upper stream evaporated", ("x",)),
    "local_height": Label("m", "Interface height", ("x",)),
    "local_froude": Label("1", "Froude number", ("x",)),
    "pressure_drop": Label("Pa", "Pressure drop along the roof", ("x",)),
    "local_gradient": Label("Pa/m", "Pressure gradient along the roof", ("x",)),
    "friction_gradient": Label("Pa/m", "Part of the gradient due to friction", ("x",)),
    "acceleration_gradient": Label("Pa/m", "Part of the gradient due to acceleration", ("x",)),
    "gravity_gradient": Label("Pa/m", "Part of the gradient due to gravity", ("x",)),
    "streamline": Label("1", "Share of the mass flow below the streamline", ("streamline",)),
    "local_y": Label("m", "Height of the streamline above the floor", _FIELD),
    "local_cell_height": Label("m", "Height of the stream tube", _FIELD),
    "local_velocity": Label("m/s", "Velocity", _FIELD),
    "local_temperature": Label("K", "Temperature", _FIELD),
    "local_eddy_viscosity": Label("m2/s", "Eddy viscosity", _FIELD),
    "turbulent_energy": Label("m2/s2", "Turbulent kinetic energy", _FIELD),
    "dissipation": Label("m2/s3", "Dissipation of turbulent kinetic energy", _FIELD),
    "upper_flow": Label("m3/s", "Flow of the upper liquid", ("upper_flow",)),
    "lower_flow": Label("m3/s", "Flow of the lower liquid", ("lower_flow",)),
    **{
        f"{model.replace('-', '_')}_{key}": Label("1", f"{label}, {model} model", _SURVEY)
        for model in LAYER_MODELS
        for key, label in (("lower_fraction", "Interface height"), ("friction_ratio", "Friction"))
    },
}


@dataclass
class Findings:
    """Numbers named as in `FIGURES`, arrays named as in `ARRAYS`, and what to beware of."""

    figures: dict[str, float] = field(default_factory=dict)
    arrays: dict[str, Array] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def add(self, other: "Findings") -> None:
        self.figures |= other.figures
        self.arrays |= other.arrays
        self.warnings += other.warnings
