"""Every key of a stratified liquid-liquid deck."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from voidwave.cases.schema.fields import Count, OneOf, Quantity, Reader
from voidwave.cases.schema.fluids import Density, Viscosity
from voidwave.cases.schema.table import Table, key
from voidwave.cases.syntax import units
from voidwave.cases.syntax.problems import shown
from voidwave.cases.syntax.units import VOLUME_FLOW
from voidwave.models.stratified import ENTRANCE_MODELS, LAYER_MODELS, Duct

_SIZE = Quantity(units.LENGTH, 1e-6, 1e4)
_FLOW = Quantity(VOLUME_FLOW, 1e-15, 1e5)
_TEMPERATURE = Quantity(units.TEMPERATURE, 0.1, 1e4)
_CONDUCTIVITY = Quantity(units.CONDUCTIVITY, 1e-4, 1e4)
_HEAT_FLUX = Quantity(units.Kind("heat flux", "W/m2", ("kW/m2", "MW/m2")), 1.0, 1e9)
_TENSION = Quantity(units.SURFACE_TENSION, 1e-9, 10.0)


class Switch(OneOf):
    """A few words, of which "on" and "off" may be written true and false."""

    def read(self, value: object) -> str:
        return super().read(("on" if value else "off") if isinstance(value, bool) else value)


@dataclass(frozen=True)
class Span(Reader):
    """The least and the greatest value of a quantity."""

    quantity: Quantity

    def read(self, value: object) -> tuple[float, float]:
        if not isinstance(value, list) or len(value) != 2:
            raise ValueError(f"expected a range, not {shown(value)}. Write [least, greatest].")
        least, greatest = map(self.quantity.read, value)
        if least >= greatest:
            raise ValueError("the first value must be below the second. Write [least, greatest].")
        return least, greatest


class DuctTable(Table):
    """A level duct of rectangular section, with insulated walls."""

    height: Annotated[float, _SIZE] = key("Inside height, from floor to roof.")
    width: Annotated[float, _SIZE] = key("Inside width.")
    length: Annotated[float | None, Quantity(units.LENGTH, 1e-6, 1e6)] = key(
        "Length over which to follow the temperatures and the interface.", None
    )
    inlet_height: Annotated[float | None, _SIZE] = key(
        "Height of the interface at the inlet; by default the developed one.", None
    )


class LiquidTable(Table):
    """One of the two liquids. For heat transfer, give both of them the last three keys."""

    density: Density = key("Density.")
    viscosity: Viscosity = key("Dynamic viscosity.")
    volume_flow: Annotated[float, _FLOW] = key("Volume flow at the inlet.")
    temperature: Annotated[float | None, _TEMPERATURE] = key("Temperature at the inlet.", None)
    heat_capacity: Annotated[float | None, Quantity(units.HEAT_CAPACITY, 1e-3, 1e7)] = key(
        "Specific heat capacity.", None
    )
    conductivity: Annotated[float | None, _CONDUCTIVITY] = key("Thermal conductivity.", None)


class LayersTable(Table):
    """How the two layers are modelled."""

    layers: Annotated[str, OneOf("model", LAYER_MODELS)] = key(
        "The model of the interface height and the pressure gradient.", Duct.layers
    )
    entrance: Annotated[str, OneOf("model", ENTRANCE_MODELS)] = key(
        "The model of the flow along the duct. The last two march both layers in two dimensions.",
        Duct.entrance,
    )
    refinement: Annotated[int, Count(units.NUMBER, 1, 8)] = key(
        "Divides that march's steps along and across the duct, to lower its error.", Duct.refinement
    )
    interfacial_tension: Annotated[float | None, _TENSION] = key(
        "Tension between the two liquids. Heat transfer needs it.", None
    )
    turbulence: Annotated[str, Switch("setting", ("auto", "on", "off"))] = key(
        'Eddies in the eddy-viscosity model and the march; "auto" has them above Re = 2000.',
        Duct.turbulence,
    )
    side_walls: Annotated[str, Switch("setting", ("on", "off"))] = key(
        'Side walls in those two; "off" gives flow between wide plates.', "on"
    )
    damping_constant: Annotated[float, Quantity(units.NUMBER, 1e-3, 1e6)] = key(
        "The constant C of the eddy viscosity near the interface.", Duct.damping_constant
    )
    eddy_scale: Annotated[float, Quantity(units.NUMBER, 0.0, 1.0)] = key(
        "Size of the eddies that gravity damps, over their layer's depth.", Duct.eddy_scale
    )


class BoilingTable(Table):
    """The upper liquid at saturation, for when the lower one is hot enough to boil it."""

    saturation_temperature: Annotated[float, _TEMPERATURE] = key("Boiling point.")
    latent_heat: Annotated[float, Quantity(units.ENTHALPY, 1e-3, 1e9)] = key("Heat of evaporation.")
    vapor_density: Density = key("Density of the vapour.")
    vapor_viscosity: Viscosity = key("Viscosity of the vapour.")
    vapor_conductivity: Annotated[float, _CONDUCTIVITY] = key("Conductivity of the vapour.")
    surface_tension: Annotated[float, _TENSION] = key("Tension between the liquid and its vapour.")
    drop_diameter: Annotated[float | None, Quantity(units.LENGTH, 1e-6, 1.0)] = key(
        "Size of the drops that the lower liquid breaks into; by default it stays a layer.", None
    )
    minimum_heat_flux: Annotated[float | None, _HEAT_FLUX] = key(
        "The least flux of film boiling; by default Berenson's.", None
    )


class ComparisonTable(Table):
    """Flows over which to set the three models side by side."""

    upper_flows: Annotated[tuple[float, float], Span(_FLOW)] = key(
        "The least and the greatest flow of the upper liquid."
    )
    lower_flows: Annotated[tuple[float, float], Span(_FLOW)] = key(
        "The least and the greatest flow of the lower liquid."
    )


STRATIFIED_TABLES: dict[str, type[Table]] = {
    "duct": DuctTable,
    "upper": LiquidTable,
    "lower": LiquidTable,
    "model": LayersTable,
    "boiling": BoilingTable,
    "comparison": ComparisonTable,
}
REQUIRED_TABLES = ("duct", "upper", "lower")


def is_stratified(deck: Mapping[str, object]) -> bool:
    """Say whether some tables are meant as a stratified deck rather than as a network."""
    return sum(name in deck for name in REQUIRED_TABLES) > sum(
        name in deck for name in ("fluid", "node", "pipe")
    )
