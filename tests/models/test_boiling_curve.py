"""The boiling curve follows its correlations where each holds, and is smooth between them."""

import math

import ht
import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from voidwave.models.closures.codes import BOWRING
from voidwave.models.fluids.library import load_fluid
from voidwave.models.fluids.properties import enthalpy_at, saturation
from voidwave.models.heat import convection as forms
from voidwave.models.heat import critical_flux, subcooled, wall_flux
from voidwave.models.heat.boiling_curve import (
    Crisis,
    boiling_curve,
    convection,
    curve_between,
)
from voidwave.models.heat.convection import Bore
from voidwave.models.heat.materials import MATERIALS
from voidwave.models.plant import IdealFluid, RealFluid

BORE = 0.0126
AREA = math.pi / 4 * BORE**2
DEFAULT = Crisis()
WATER = RealFluid("Water")
STATES = [
    (WATER, 1e4),
    (WATER, 1e5),
    (WATER, 6.9e6),
    (WATER, 20.9e6),
    (RealFluid("R134a"), 1e6),
    (RealFluid("CarbonDioxide"), 6e6),
    (IdealFluid(740, 37, 1.5e6, 560, 5e3), 7e6),
]


def heat_flux(curve, temperature):
    """Below the critical pressure, a curve needs no more of its fluid."""
    return wall_flux.heat_flux(load_fluid(WATER), curve, temperature)


def wall_temperature(curve, flux):
    return wall_flux.wall_temperature(load_fluid(WATER), curve, flux)


def curve_at(description, pressure, mass_flux, quality, void=None, bore=BORE, crisis=DEFAULT):
    """Return the curve in equilibrium, with homogeneous void unless it is given."""
    fluid = load_fluid(description)
    sat = saturation(fluid, pressure)
    enthalpy = sat.liquid_enthalpy + quality * (sat.vapor_enthalpy - sat.liquid_enthalpy)
    if void is None:
        share = min(max(quality, 0.0), 1.0)
        void = share / (share + (1 - share) * sat.liquid_volume / sat.vapor_volume)
    phases = min(enthalpy, sat.liquid_enthalpy), max(enthalpy, sat.vapor_enthalpy)
    return boiling_curve(
        fluid, sat, Bore(bore, bore), crisis, float(mass_flux), float(quality), void, *phases
    )


def saturated(name, pressure):
    """Return CoolProp's properties, under the names that `ht` gives its arguments."""
    keys = {"rhol": ("D", 0), "rhog": ("D", 1), "mul": ("V", 0), "kl": ("L", 0), "Cpl": ("C", 0)}
    found = {label: PropsSI(key, "P", pressure, "Q", q, name) for label, (key, q) in keys.items()}
    return found | {"P": pressure, "Pc": PropsSI("Pcrit", name)}


def gnielinski(mass_flux, viscosity, capacity, conductivity):
    reynolds = mass_flux * BORE / viscosity
    friction = (0.79 * math.log(reynolds) - 1.64) ** -2
    nusselt = ht.turbulent_Gnielinski(reynolds, viscosity * capacity / conductivity, friction)
    return nusselt * conductivity / BORE


@pytest.mark.parametrize("kelvin", [300.0, 500.0, 700.0])
def test_single_phase_convection(kelvin):
    fluid = load_fluid(WATER)
    sat = saturation(fluid, 7e6)
    enthalpy = enthalpy_at(fluid, sat, kelvin)
    properties = [PropsSI(key, "P", 7e6, "T", kelvin, "Water") for key in "VCL"]
    expected = gnielinski(1000.0, *properties)
    assert convection(fluid, sat, BORE, 1000.0, enthalpy) == pytest.approx(expected, rel=1e-3)
    laminar = ht.laminar_Q_const() * properties[2] / BORE
    assert convection(fluid, sat, BORE, 0.0, enthalpy) == pytest.approx(laminar, rel=1e-3)
    quality = (enthalpy - sat.liquid_enthalpy) / (sat.vapor_enthalpy - sat.liquid_enthalpy)
    curve = curve_at(WATER, 7e6, 1000.0, quality)
    assert heat_flux(curve, kelvin - 0.5) == pytest.approx(-0.5 * expected, rel=2e-3)


@pytest.mark.parametrize(("name", "pressure"), [("Water", 7e6), ("Water", 1e6), ("R134a", 5e5)])
def test_flow_boiling_and_condensation_follow_ht(name, pressure):
    """`ht` starts from Dittus-Boelter, so its answers are moved onto Gnielinski's coefficient."""
    given = saturated(name, pressure) | {"m": 500 * AREA, "x": 0.2, "D": BORE}
    properties = given["mul"], given["Cpl"], given["kl"]
    prandtl = given["mul"] * given["Cpl"] / given["kl"]
    dittus = ht.turbulent_Dittus_Boelter(500 * BORE / given["mul"], prandtl) * given["kl"] / BORE
    change = gnielinski(500, *properties) / dittus
    curve = curve_at(RealFluid(name), pressure, 500, 0.2)
    boiling = curve.saturation_temperature

    mass = 1e3 * PropsSI("M", name)
    convective = ht.Liu_Winterton(**given, MW=mass, Te=0.0)
    nucleate_squared = ht.Liu_Winterton(**given, MW=mass, Te=7.0) ** 2 - convective**2
    expected = 7 * math.sqrt(nucleate_squared + (change * convective) ** 2)
    assert heat_flux(curve, boiling + 7) == pytest.approx(expected, rel=0.01)

    curve = curve_at(RealFluid(name), pressure, 500, 0.8)
    del given["rhog"]
    expected = -40 * change * ht.condensation.Shah(**given | {"x": 0.8})
    assert heat_flux(curve, boiling - 40) == pytest.approx(expected, rel=0.01)


def test_still_steam_condenses_as_in_nusselts_film():
    given = saturated("Water", 1e5)
    latent = PropsSI("H", "P", 1e5, "Q", 1, "Water") - PropsSI("H", "P", 1e5, "Q", 0, "Water")
    curve = curve_at(WATER, 1e5, 0.0, 1.0)
    boiling = curve.saturation_temperature
    liquid = [given[key] for key in ("rhog", "rhol", "kl", "mul")]
    plate = ht.Nusselt_laminar(boiling, boiling - 10, *liquid, latent, L=BORE)
    assert heat_flux(curve, boiling - 10) == pytest.approx(-10 * plate * 0.728 / 0.943, rel=0.01)


def test_still_water_has_churchill_and_chus_free_convection():
    curve = curve_at(WATER, 1e6, 0.0, -0.2, bore=0.5)
    bulk = curve.liquid_temperature
    keys = "D", "V", "L", "Prandtl", "isobaric_expansion_coefficient"
    density, viscosity, conductivity, prandtl, expansion = (
        PropsSI(key, "P", 1e6, "T", bulk, "Water") for key in keys
    )
    grashof = 9.80665 * expansion * 20 * 2.0**3 * (density / viscosity) ** 2
    expected = 20 * ht.Nu_vertical_plate_Churchill(prandtl, grashof) * conductivity / 2.0
    assert heat_flux(curve, bulk + 20) == pytest.approx(expected, rel=0.1)


@pytest.mark.parametrize(("description", "pressure"), STATES)
def test_leaving_out_what_a_wall_cannot_reach_changes_nothing(description, pressure):
    fluid, random = load_fluid(description), np.random.default_rng(6)
    sat = saturation(fluid, pressure)
    latent = sat.vapor_enthalpy - sat.liquid_enthalpy
    for _ in range(1000):
        flow = 10 ** random.uniform(0, 3.7), random.uniform(-0.2, 1.1), 1 - random.uniform() ** 3
        phases = sat.liquid_enthalpy - latent * random.uniform(-0.1, 0.4) ** 3, sat.vapor_enthalpy
        superheat = random.choice([-1, 1, 1]) * 10 ** random.uniform(-2, 2.3)
        whole = boiling_curve(fluid, sat, Bore(BORE, BORE), Crisis(), *flow, *phases)
        part = curve_between(
            fluid, sat, Bore(BORE, BORE), Crisis(), *flow, phases, (superheat, superheat)
        )
        wall = sat.temperature + superheat
        assert heat_flux(part, wall) == pytest.approx(heat_flux(whole, wall), rel=1e-12)


def test_boiling_starts_on_davis_and_andersons_line():
    curve = curve_at(WATER, 2e5, 2000.0, -0.05)
    boiling, bulk = curve.saturation_temperature, curve.liquid_temperature
    walls = boiling + np.arange(0, 30, 0.01)
    unboiled = curve._replace(nucleation=0.0)
    onset = next(wall for wall in walls if heat_flux(curve, wall) > heat_flux(unboiled, wall))
    tension, density = PropsSI("I", "P", 2e5, "Q", 0, "Water"), saturated("Water", 2e5)["rhog"]
    growth = (
        PropsSI("L", "P", 2e5, "T", bulk, "Water") * 2201.5e3 * density / (8 * tension * boiling)
    )
    assert heat_flux(curve, onset) == pytest.approx(growth * (onset - boiling) ** 2, rel=0.01)


def test_a_pool_has_zubers_critical_flux():
    given = saturated("Water", 1e5)
    tension = PropsSI("I", "P", 1e5, "Q", 0, "Water")
    expected = ht.Zuber(tension, 2257.4e3, given["rhol"], given["rhog"], K=math.pi / 24)
    assert curve_at(WATER, 1e5, 0, 0).critical_flux == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("pressure", np.geomspace(1e5, 21e6, 9))
def test_water_is_its_own_match(pressure):
    given = saturated("Water", pressure)
    tension, liquid = (PropsSI(key, "P", pressure, "Q", 0, "Water") for key in "IH")
    latent = PropsSI("H", "P", pressure, "Q", 1, "Water") - liquid
    expected = pressure, math.sqrt(tension * given["rhol"]), latent
    found = critical_flux.matching_water(given["rhog"] / given["rhol"])
    assert found == pytest.approx(expected, rel=1e-3)


def test_bowrings_flux_where_his_pressure_factors_are_one():
    latent, flux = 1.5126e6, 1356.0
    a = 2.317 * latent * BORE * flux / 4 / (1 + 0.0143 * math.sqrt(BORE) * flux)
    c = 0.077 * BORE * flux / 1.347
    expected = (a - BORE * flux / 4 * latent * 0.3) / c
    curve = curve_at(WATER, 6.897e6, flux, 0.3, crisis=Crisis(BOWRING))
    assert curve.critical_flux == pytest.approx(expected, rel=3e-3)


@pytest.mark.parametrize(
    ("mass_flux", "quality", "bore", "expected"),
    [
        # At 70 bar Biasi's F is 1.4627 and his H is 1.7277. These are in W/cm2.
        (1000, 0.1, 0.02, 1883 * 2**-0.4 * 100 ** (-1 / 6) * (1.4627 * 100 ** (-1 / 6) - 0.1)),
        (500, 0.7, 0.005, 3780 * 0.5**-0.6 * 50**-0.6 * 1.7277 * 0.3),
    ],
)
def test_biasis_two_lines(mass_flux, quality, bore, expected):
    curve = curve_at(WATER, 7e6, mass_flux, quality, void=0.5, bore=bore)
    assert curve.critical_flux == pytest.approx(1e4 * expected, rel=5e-3)
    doubled = curve_at(WATER, 7e6, mass_flux, quality, 0.5, bore, Crisis(critical_multiplier=2.0))
    assert doubled.critical_flux == pytest.approx(2 * curve.critical_flux)


def test_fast_subcooled_flow_has_hall_and_mudawars_flux():
    given = saturated("Water", 5e5)
    ratio = given["rhol"] / given["rhog"]
    weber = 8000**2 * 0.005 / (given["rhol"] * PropsSI("I", "P", 5e5, "Q", 0, "Water"))
    boiling_number = 0.0722 * weber**-0.312 * ratio**-0.644 * (1 + 0.9 * ratio**0.724 * 0.1)
    found = curve_at(WATER, 5e5, 8000, -0.1, bore=0.005).critical_flux
    assert found == pytest.approx(boiling_number * 8000 * 2108.0e3, rel=5e-3)


@pytest.mark.parametrize(("pressure", "critical"), [(98e5, 0.60), (49e5, 0.75)])
def test_no_flux_is_borne_past_the_critical_quality(pressure, critical):
    """Levitan and Lantsman's, for a bore of 8 mm at 1000 kg/(m2 s)."""
    before, past = (
        curve_at(WATER, pressure, 1000, critical + gap, bore=0.008).critical_flux
        for gap in (-0.05, 0.0)
    )
    assert past < 0.01 * before


def test_a_cold_wall_stays_wet_past_the_critical_quality():
    stripped, filmed = (
        curve_at(WATER, 7e6, 2000, 0.7, crisis=crisis) for crisis in (DEFAULT, Crisis(BOWRING))
    )
    wall = filmed.saturation_temperature - 10
    assert (stripped.wetness, filmed.wetness) == (0, 1)
    assert heat_flux(stripped, wall) == pytest.approx(heat_flux(filmed, wall), rel=1e-3)


@pytest.mark.parametrize(("quality", "excess"), [(0.4, 100.0), (0.4, 300.0), (0.7, 200.0)])
def test_a_dry_wall_among_droplets_follows_miropolskii(quality, excess):
    curve, given = curve_at(WATER, 7e6, 3000.0, quality), saturated("Water", 7e6)
    viscosity, conductivity = (PropsSI(key, "P", 7e6, "Q", 1, "Water") for key in "VL")
    ratio, wall = given["rhol"] / given["rhog"], curve.saturation_temperature + excess
    reynolds = 3000 * BORE / viscosity * (quality + (1 - quality) / ratio)
    nusselt = 0.023 * (reynolds * PropsSI("Prandtl", "P", 7e6, "T", wall, "Water")) ** 0.8
    nusselt *= 1 - 0.1 * ((ratio - 1) * (1 - quality)) ** 0.4
    assert heat_flux(curve, wall) == pytest.approx(excess * nusselt * conductivity / BORE, rel=0.1)


def test_similar_flows_of_two_fluids_share_a_boiling_number():
    """R-134a at 1.13 MPa has the density ratio of water at 7 MPa."""
    numbers = []
    for name, pressure in (("Water", 7e6), ("R134a", 1.126e6)):
        sat = saturation(load_fluid(RealFluid(name)), pressure)
        flux = math.sqrt(3000 * sat.surface_tension / (BORE * sat.liquid_volume))
        critical = curve_at(RealFluid(name), pressure, flux, 0.2).critical_flux
        numbers.append(critical / (flux * (sat.vapor_enthalpy - sat.liquid_enthalpy)))
    assert numbers[1] == pytest.approx(numbers[0], rel=0.03)


@pytest.mark.parametrize("quality", [0.0, 0.3, 1.0])
def test_a_wall_with_no_liquid_heats_the_gas_at_its_film_temperature(quality):
    curve = curve_at(WATER, 7e6, 1000.0, quality, void=1.0)
    assert curve.critical_flux == 0
    for excess in (100.0, 300.0):
        film = curve.saturation_temperature + excess / 2
        density, *properties = (PropsSI(key, "P", 7e6, "T", film, "Water") for key in "DVCL")
        expected = excess * gnielinski(1000 * density / 36.525, *properties)
        found = heat_flux(curve, curve.saturation_temperature + excess)
        assert found == pytest.approx(expected, rel=0.06)


def test_a_gas_beside_cold_liquid_does_not_condense():
    curve = curve_at(WATER, 1e5, 500.0, -0.15, void=0.5)
    bulk = curve.liquid_temperature
    assert heat_flux(curve, bulk - 5) == pytest.approx(-heat_flux(curve, bulk + 5))


def test_dryout_in_a_long_tube_takes_a_few_percent_of_quality():
    qualities = np.arange(0.4, 0.8, 0.002)
    walls = np.array([wall_temperature(curve_at(WATER, 6.9e6, 1356, x), 7.6e5) for x in qualities])
    rise = (walls - walls[0]) / (walls.max() - walls[0])
    assert 0.02 < qualities[np.argmax(rise > 0.95)] - qualities[np.argmax(rise > 0.02)] < 0.06
    assert np.diff(rise).max() < 0.15


@pytest.mark.parametrize(("description", "pressure"), STATES)
def test_the_inverse_stays_wet_up_to_the_critical_flux(description, pressure):
    random = np.random.default_rng(3)
    for _ in range(200):
        mass_flux, quality = random.choice([0, 30, 300, 3000]), random.uniform(-0.1, 1.3)
        curve = curve_at(description, pressure, mass_flux, quality)
        flux = random.choice([-0.1, 1]) * 10 ** random.uniform(1, 5.5)
        wall = wall_temperature(curve, flux)
        assert heat_flux(curve, wall) == pytest.approx(flux, rel=1e-7, abs=1e-5)  # 1e-11 K
        assert all(heat_flux(curve, wall - less) < flux for less in np.geomspace(1e-3, 1e3, 30))
        if 0 < flux < 0.99 * curve.critical_flux:
            assert wall < curve.saturation_temperature + curve.peak_superheat


def worst_corner(function, low, high):
    """Close in on the sharpest bend, and return the change of slope left there, relative."""
    for level in range(8):
        points = np.linspace(low, high, 41)
        values = np.array([function(point) for point in points])
        slopes = np.diff(values) / np.diff(points)
        if level == 0:
            scale = np.abs(slopes).max() + 1e-3 * np.abs(values).max() / (high - low)
        bend = np.argmax(np.abs(np.diff(slopes)))
        low, high = points[max(bend - 2, 0)], points[min(bend + 4, 40)]
    return np.abs(np.diff(slopes)).max() / max(scale, np.abs(slopes).max())


def test_the_corner_finder_finds_corners():
    assert worst_corner(lambda x: x * x + 0.1 * abs(x - 0.3), 0, 1) > 0.04


@pytest.mark.parametrize(("description", "pressure"), STATES)
@pytest.mark.slow
def test_the_flux_has_no_corner_in_any_argument(description, pressure):
    fluid, random = load_fluid(description), np.random.default_rng(4)
    sat = saturation(fluid, pressure)
    latent = sat.vapor_enthalpy - sat.liquid_enthalpy

    def flux(superheat, mass_flux, quality, log_odds, liquid, gas):
        void = 1 / (1 + math.exp(-log_odds))
        enthalpies = sat.liquid_enthalpy + liquid * latent, sat.vapor_enthalpy + gas * latent
        curve = boiling_curve(
            fluid, sat, Bore(BORE, BORE), Crisis(), abs(mass_flux), quality, void, *enthalpies
        )
        return heat_flux(curve, sat.temperature + superheat)

    ranges = [(-30, 300), (-50, 1500), (-0.2, 1.2), (-8, 14), (-0.05, 0.003), (-0.003, 0.1)]
    for _ in range(8):
        state = [random.uniform(*each) for each in ranges]
        state[0] = random.choice([-10.0, 0.3, 3.0, 15.0, 100.0, 300.0])
        for index, each in enumerate(ranges):
            low, high = sorted((state[index], float(random.choice(each))))

            def along(value, state=state, index=index):
                return flux(*state[:index], value, *state[index + 1 :])

            assert worst_corner(along, low, high) < 5e-3, (state, index)


@pytest.mark.parametrize(("description", "pressure"), STATES[1::5])
def test_the_flux_is_finite_wherever_newton_strays(description, pressure):
    fluid, random = load_fluid(description), np.random.default_rng(5)
    for _ in range(3000):
        wild = random.choice([-1, 0, 1], 7, p=[0.45, 0.1, 0.45]) * 10 ** random.uniform(-9, 9, 7)
        sat = saturation(fluid, pressure * wild[0])
        curve = boiling_curve(fluid, sat, Bore(BORE, BORE), Crisis(), abs(wild[1]), *wild[2:6])
        assert math.isfinite(heat_flux(curve, wild[6])), wild
        assert math.isfinite(wall_temperature(curve, wild[6])), wild


def test_pool_boiling_is_coopers():
    expected = 10 * ht.Cooper(P=1e5, Pc=22.064e6, MW=18.015, Te=10.0)
    found = (10 * forms.cooper(1e5 / 22.064e6, 0.018015)) ** forms.COOPER_EXPONENT
    assert found == pytest.approx(expected)


def test_departure_follows_both_of_saha_and_zubers_branches():
    slow = subcooled.departure_subcooling(1e6, 300.0, 0.01, 5000.0, 0.6)
    fast = subcooled.departure_subcooling(1e6, 3000.0, 0.01, 5000.0, 0.6)
    assert 1e6 * 0.01 / (0.6 * slow) == pytest.approx(455, rel=2e-3)  # their Nusselt number
    assert 1e6 / (3000 * 5000 * fast) == pytest.approx(0.0065, rel=2e-3)  # their Stanton number


def test_laheys_share_and_condensation():
    def share(subcooling, departure=1e5):
        return subcooled.evaporating_share(subcooling, departure, 1.5e6, 0.05)

    assert [share(2e5), share(0.0), share(0.0, -1e5), share(1e3, 0.0)] == [0, 1, 1, 0]
    assert 1 < share(-1e3) < share(-1e6) < 1.02
    assert share(5e4) == pytest.approx(0.5 / (1 + 5e4 / (0.05 * 1.5e6)))
    assert worst_corner(share, -1e4, 1.5e5) < 5e-3
    assert subcooled.condensation(0.2, 10.0, 0.025) == pytest.approx(6.0)
    assert subcooled.condensation(0.2, 0.0, 0.025) == 0


@pytest.mark.parametrize("name", ["brass", "copper", "steel", "stainless-steel"])
def test_materials_are_near_the_european_standards(name):
    standard = ht.insulation.building_materials[f"Metals, {name.replace('-', ' ')}"]
    material = MATERIALS[name]
    assert (material.density, material.heat_capacity) == pytest.approx(standard[::2], rel=0.04)
    assert material.conductivity == pytest.approx(standard[1], rel=0.25)
