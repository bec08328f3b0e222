"""Tanks, pumps, reactors and pressure waves, against their closed forms."""

import math
from typing import Any

import numpy as np

import voidwave
from voidwave.benchmarks.evidence import Chart, Curve, Findings, check, relative
from voidwave.models.constants import GRAVITY
from voidwave.models.history import Array
from voidwave.postproc.signals.oscillation import oscillation

DENSITY = 1000.0
LIQUID = {
    "name": "ideal",
    "liquid_density": DENSITY,
    "vapor_density": 1.0,
    "latent_heat": 2e6,
    "saturation_temperature": 600.0,
    "heat_capacity": 4000.0,
}
SMOOTH = {"friction": {"name": "constant", "factor": 0.0}}


def _line(start: dict[str, Any], end: dict[str, Any], pipe: dict[str, Any], **more: Any) -> Any:
    """Return a case of one frictionless pipe of the ideal liquid between two nodes."""
    deck = {
        "fluid": LIQUID,
        "model": SMOOTH,
        "node": {"start": start, "end": end},
        "pipe": {"line": {"from": "start", "to": "end", "cells": 4, **pipe}},
    }
    return voidwave.Case.from_dict(deck | more)


def _held(pressure: float) -> dict[str, Any]:
    return {"type": "reservoir", "pressure": pressure, "temperature": "20 degC"}


def _five_cycles(frequency: float) -> dict[str, float]:
    return {"end_time": 5.0 / frequency, "tolerance": 1e-5}


def _sloshing(name: str, case: voidwave.Case, exact: float) -> Findings:
    result = voidwave.run(case)
    flow = result.pipes["line"].mass_flow[:, 0]
    cycles = oscillation(result.time, flow)
    found = max(mode.frequency for mode in voidwave.stability(case).modes)
    yield relative(f"{name}, from stability", found, exact, 1e-3, "Hz")
    yield relative(f"{name}, from run", 1.0 / cycles.period if cycles else 0.0, exact, 2e-3, "Hz")
    yield Chart("Time (s)", "Flow (kg/s)", [Curve(name, result.time, flow)])


@check("U-tube and surge tank", "exact solution")
def sloshing() -> Findings:
    """A frictionless liquid column of length `L` and area `A`, set moving by a pulse of pressure.
    Between two open tanks its angular frequency is `sqrt(g A (1/A1 + 1/A2) / L)`. Against a cushion
    of gas of volume `V` at pressure `p` it is `sqrt(A (n p / V + density g / A1) / (density L))`.
    """
    pipe, area = {"length": 10.0, "diameter": 0.1}, math.pi / 4 * 0.1**2
    pulse = [[0.0, 3e5], [0.2, 3e5 + 500.0], [0.4, 3e5]]
    tank = {"type": "tank", "area": 0.02, "level": 1.0, "temperature": "20 degC"}
    left = tank | {"surface_pressure": pulse}
    right = {"type": "tank", "area": 0.05, "surface_pressure": 3e5}
    exact = math.sqrt(GRAVITY * area * (1 / 0.02 + 1 / 0.05) / 10.0) / math.tau
    yield from _sloshing("U-tube", _line(left, right, pipe, run=_five_cycles(exact)), exact)

    cushion = {"type": "surge-tank", "gas_volume": 0.05, "exponent": 1.4, "area": 0.1}
    gas_pressure = 3e5 - DENSITY * GRAVITY * 0.05 / 0.1
    stiffness = 1.4 * gas_pressure / 0.05 + DENSITY * GRAVITY / 0.1
    exact = math.sqrt(area * stiffness / (DENSITY * 10.0)) / math.tau
    case = _line(_held(3e5) | {"pressure": pulse}, cushion, pipe, run=_five_cycles(exact))
    yield from _sloshing("Surge tank", case, exact)


@check("Pump coast-down", "exact solution")
def coast_down() -> Findings:
    """A pump that works against a quadratic loss loses its motor. If the liquid has no inertia,
    speed and flow fall as `1 / (1 + t / T)`, where `T` is the rotor's moment of inertia times its
    rated speed squared, over the rated shaft power. If the rotor has none and stops at once, the
    flow falls in the same way, with `T = 2 L / (K u)` from the loop's losses.
    """
    flow, head, area = 0.05, 20.0, math.pi / 4 * 0.1**2
    speed = flow / area
    loss = 2.0 * GRAVITY * head / speed**2
    pump = {"type": "pump", "pipe": "line", "flow": flow, "head": head, "trip_time": 0.0}
    rotor = pump | {"inertia": 2.0, "rated_speed": "1500 rpm", "efficiency": 0.75}
    rotor_time = 2.0 * (50.0 * math.pi) ** 2 * 0.75 / (DENSITY * GRAVITY * flow * head)
    curves = []
    for name, device, length, halving in (
        ("Rotor's inertia", rotor, 0.05, rotor_time),
        ("Liquid's inertia", pump | {"stopped_head": 10.0}, 200.0, 400.0 / (1.5 * loss * speed)),
    ):
        pipe = {"length": length, "diameter": 0.1, "outlet_loss": loss}
        tables = {"device": {"pump": device}, "run": {"end_time": 10.0 * halving}}
        result = voidwave.run(_line(_held(3e5), _held(3e5), pipe, **tables))
        time = result.time / halving
        share = result.devices["pump"].mass_flow / (DENSITY * flow)
        for moment in (1.0, 9.0):
            computed = np.interp(moment, time, share)
            yield relative(f"{name}: flow at {moment:g} T", computed, 1 / (1 + moment), 3e-3)
        curves.append(Curve(name, time, share))
    curves.append(Curve("exact", time, 1.0 / (1.0 + time), "reference"))
    yield Chart("Time over T", "Flow over rated flow", curves)


@check("Point kinetics", "exact solution")
def point_kinetics() -> Findings:
    """Steps of reactivity with no feedback, and six groups of delayed neutrons. The lasting growth
    rate `w` solves the inhour equation, `reactivity = w (generation time + sum(beta_i / (w +
    lambda_i)))`. Just after the step the power is `beta / (beta - reactivity)` times that before.
    """
    from scipy.optimize import brentq

    beta, generation = 0.0065, 1e-6
    shares = np.array([0.033, 0.219, 0.196, 0.395, 0.115, 0.042])
    decays = np.array([0.0124, 0.0305, 0.111, 0.301, 1.14, 3.01])

    def inhour(rate: float, reactivity: float) -> float:
        return float(rate * (generation + np.sum(beta * shares / (rate + decays))) - reactivity)

    def power(step: float, end_time: float) -> tuple[Array, Array]:
        core = {"type": "reactor", "pipes": "line", "generation_time": generation}
        tables = {
            "device": {"core": core | {"reactivity": [[0.0, 0.0], [1e-5, step]]}},
            "run": {"end_time": end_time},
        }
        feed = {"type": "inflow", "mass_flow": 10.0, "temperature": "20 degC"}
        pipe = {"length": 1.0, "diameter": 0.1, "power": "100 W"}
        result = voidwave.run(_line(feed, _held(3e5), pipe, **tables))
        return result.time, result.devices["core"].relative_power

    curves = []
    for step, end_time in ((0.001, 300.0), (-0.001, 900.0)):
        label = f"{1e5 * step:+.0f} pcm"
        time, neutrons = power(step, end_time)
        rate = math.log(neutrons[-1] / neutrons[-21]) / (time[-1] - time[-21])
        exact = brentq(inhour, -decays[0] * (1.0 - 1e-9), 10.0, args=(step,))
        yield relative(f"Lasting growth rate after {label}", rate, exact, 5e-3, "1/s")
        curves.append(Curve(label, time, neutrons))
    for step in (0.002, -0.02):
        jump = power(step, 2e-3)[1][-1]
        yield relative(f"Prompt jump after {1e5 * step:+.0f} pcm", jump, beta / (beta - step), 2e-3)
    yield Chart("Time (s)", "Power over steady power", curves, log="y")


@check("Joukowsky's water hammer", "exact solution")
def joukowsky() -> Findings:
    """The `valve-slam` example without friction. The pressure at the valve rises by density times
    wave speed times velocity, and swings with a period of four lengths over the wave speed.
    That speed is Korteweg's, `c / sqrt(1 + density c^2 D / (E e))`, with IAPWS-95's density and
    speed of sound `c` at 20 bar and 20 degC: 999.08 kg/m3 and 1485.5 m/s.
    """
    density, sound = 999.08, 1485.5
    changes = {"model.friction": SMOOTH["friction"], "run.end_time": 1.5}
    elastic = sound / math.sqrt(1.0 + density * sound**2 * 0.2 / (205e9 * 0.006))
    curves = []
    for name, wall, speed in (("Steel", {}, elastic), ("Rigid", {"pipe.line.wall": None}, sound)):
        result = voidwave.run(voidwave.load("valve-slam", changes | wall))
        time, line = result.time, result.pipes["line"]
        rise = line.pressure[:, -1] - line.pressure[0, -1]
        exact = speed * line.mass_flow[0, 0] / (math.pi / 4 * 0.2**2)
        yield relative(f"{name} pipe: highest rise", rise.max(), exact, 0.01, "Pa")
        falls = np.flatnonzero((rise[:-1] > 0.0) & (rise[1:] <= 0.0) & (time[:-1] > 0.2))
        crossings = time[falls] + np.diff(time)[falls] * rise[falls] / -np.diff(rise)[falls]
        yield relative(f"{name} pipe: period", np.diff(crossings).mean(), 800.0 / speed, 3e-3, "s")
        curves.append(Curve(f"{name} pipe", time, rise / 1e5))
    yield Chart("Time (s)", "Rise at the valve (bar)", curves)
