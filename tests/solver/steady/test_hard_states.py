"""Steady states that are hard to find, and what is said when there is none."""

import math

import pytest
from CoolProp.CoolProp import PropsSI
from fluids import friction_factor
from rigs import GRAVITY
from scipy.optimize import brentq
from support import fixture_case

import voidwave
from voidwave.solver.steady import solve

WATER = PropsSI("D", "P", 1e5, "T", 293.15, "Water")
ATMOSPHERE = 101_325.0


def lifted_flow(length, rise, bore, loss, temperature):
    """Return the flow that the atmosphere pushes up a pipe, to where the water boils."""
    density, viscosity = (PropsSI(name, "P", 1e5, "T", temperature, "Water") for name in "DV")
    spare = ATMOSPHERE - PropsSI("P", "T", temperature, "Q", 0, "Water") - density * GRAVITY * rise

    def surplus(flux):
        factor = friction_factor(flux * bore / viscosity)
        return spare - (loss + factor * length / bore) * flux**2 / (2 * density)

    return brentq(surplus, 10.0, 1e5) * math.pi / 4 * bore**2


def pipe(start, end, length, bore, rise=0.0, **more):
    return {"from": start, "to": end, "length": length, "diameter": bore, "rise": rise, **more}


def held(pressure, **state):
    return {"type": "reservoir", "pressure": pressure, **state}


def steady(nodes, pipes, devices=None):
    deck = {"fluid": {"name": "Water"}, "node": nodes, "pipe": pipes, "device": devices or {}}
    return voidwave.steady(voidwave.Case.from_dict(deck))


@pytest.mark.parametrize(("kv", "drop"), [(0.002, 2.18e5), (0.02, 2.13e5)])
def test_a_coil_floods_behind_a_small_trap(kv, drop):
    """The trap has 1.99 bar across it, and the weight of the flood."""
    coil = voidwave.steady(fixture_case("flooded-coil", {"device.trap.kv": kv})).pipes["coil"]
    assert coil.mass_flow[0, 0] == pytest.approx(kv / 36_000 * math.sqrt(992 * drop), rel=0.01)
    assert coil.void_fraction[0, -1] < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize(("rise", "temperature"), [(4.0, 293.15), (2.0, 330.0)])
def test_a_siphon_whose_crown_flashes_passes_what_its_rising_leg_can(rise, temperature):
    changes = {"pipe.up.rise": rise, "node.a.temperature": temperature}
    flow = voidwave.steady(fixture_case("siphon", changes)).pipes["up"].mass_flow[0, 0]
    assert flow == pytest.approx(lifted_flow(20.0, rise, 0.025, 1.5, temperature), rel=0.03)


@pytest.mark.parametrize(("rise", "temperature"), [(6.0, 293.15), (3.0, 350.0)])
def test_a_pump_whose_suction_flashes_passes_what_its_suction_line_can(rise, temperature):
    nodes = {"well": held(ATMOSPHERE, temperature=temperature), "eye": {"type": "junction"}}
    pipes = {
        "suction": pipe("well", "eye", 10.0, 0.05, rise, inlet_loss=40),
        "delivery": pipe("eye", "main", 20.0, 0.05),
    }
    pump = {"type": "pump", "pipe": "delivery", "flow": "20 m3/h", "head": "30 m"}
    result = steady(nodes | {"main": held(1.5e5)}, pipes, {"pump": pump})
    exact = lifted_flow(10.0, rise, 0.05, 40.0, temperature)
    assert result.pipes["suction"].mass_flow[0, 0] == pytest.approx(exact, rel=0.03)
    assert any("cavitates" in text for text in result.warnings)


@pytest.mark.parametrize("kv", [0.05, 0.3])
def test_a_condenser_backs_up_behind_its_drain_valve(kv):
    nodes = {"steam": held(5e5, quality=1), "well": {"type": "junction"}, "sewer": held(1e5)}
    cooled = {"count": 10, "outside": {"temperature": 300, "coefficient": 3000}}
    pipes = {
        "tubes": pipe("steam", "well", 4.0, 0.02, -4.0, **cooled),
        "drain": pipe("well", "sewer", 3.0, 0.025, -1.0),
    }
    result = steady(nodes, pipes, {"valve": {"type": "valve", "pipe": "drain", "kv": kv}})
    # The valve chokes at 0.9 squared of the pressure before it, which has up to 5 m of water on it.
    least, most = (kv / 36_000 * math.sqrt(WATER * 0.81 * before) for before in (4.9e5, 5.5e5))
    assert least < result.pipes["drain"].mass_flow[0, 0] < most


@pytest.mark.parametrize(
    "changes", [{}, {"pipe.main.rise": 0}, {"node.b.temperature": "20 degC"}], ids=str
)
def test_a_main_behind_a_shut_valve_is_full_of_still_cold_water(changes):
    main = voidwave.steady(fixture_case("cold-steam-main", changes)).pipes["main"]
    assert abs(main.mass_flow[0, 0]) < 1e-12
    assert abs(main.mass_flow).max() < 1e-6
    assert main.temperature[0] == pytest.approx(293.15, abs=0.1)


@pytest.mark.parametrize("guess", [0.1, -0.1])
def test_a_flow_guess_picks_the_way_that_a_symmetric_loop_turns(guess):
    nodes = {name: {"type": "junction"} for name in "abc"}
    nodes |= {"d": {"type": "header"}, "air": held(5e5, temperature=300)}
    cold = {"temperature": 300, "coefficient": 1000}
    pipes = {
        "heater": pipe("a", "b", 1.0, 0.03, power=500, flow_guess=guess),
        "right": pipe("b", "c", 2.0, 0.03, 2.0),
        "cooler": pipe("c", "d", 1.0, 0.03, outside=cold),
        "left": pipe("d", "a", 2.0, 0.03, -2.0),
        "vent": pipe("d", "air", 0.5, 0.01, cells=3),
    }
    flow = steady(nodes, pipes).pipes["heater"].mass_flow[0, 0]
    assert flow * guess > 1e-4


def test_a_flow_that_cannot_pass_is_blamed_on_the_valve_that_stops_it():
    nodes = {"feed": {"type": "inflow", "mass_flow": 5.0, "temperature": 300}, "out": held(1e5)}
    valve = {"type": "valve", "pipe": "line", "kv": 0.01}
    with pytest.raises(voidwave.SolverError, match=r"5 kg/s of node 'feed' .* valve 'needle'") as e:
        steady(nodes, {"line": pipe("feed", "out", 5.0, 0.05)}, {"needle": valve})
    assert "heat" not in str(e.value)
    assert "bar" not in str(e.value)


@pytest.mark.slow
@pytest.mark.parametrize(
    "cells", [(6, 8, 36), (12, 8, 36), (12, 24, 36), (24, 8, 36), (24, 24, 36)]
)
def test_a_heated_riser_flows_upward_on_any_cells(cells):
    names = ("downcomer", "heater", "riser")
    changes = {f"pipe.{name}.cells": count for name, count in zip(names, cells, strict=True)}
    assert voidwave.steady(voidwave.load("flashing", changes)).pipes["riser"].mass_flow.min() > 0.0


@pytest.mark.slow
def test_a_state_that_has_turned_round_is_kept_with_a_note_if_no_other_is_found(monkeypatch):
    case = voidwave.load("drum-boiler")
    usual = solve.solve_steady(case.plant)
    monkeypatch.setattr(solve, "_has_turned", lambda *_: True)
    kept = solve.solve_steady(case.plant)
    assert kept.state == pytest.approx(usual.state, rel=1e-6, abs=1e-9)
    assert "against its first estimate" in kept.doubts[-1]
    assert not usual.doubts
