"""Generated plants that start cold, are sealed, condense, blow off, or flow down weak orifices."""

import math

from voidwave.benchmarks.plants.banks import Bank, Deck

# The time for which a plant that starts from rest is run, s.
STARTING_TIME = 60.0


def _latent(plant: Bank) -> float:
    return float(plant.sat.vapor_enthalpy - plant.sat.liquid_enthalpy)


def cold_start(plant: Bank) -> Deck:
    """A drum loop at rest, subcooled, whose power comes on over some seconds."""
    plant.drive = "buoyancy"
    deck, ramp = plant.build(), plant.spread(5.0, 30.0)
    for pipe in deck["pipe"].values():
        if "power" in pipe:
            pipe["power"] = [[0.0, 0.0], [ramp, pipe["power"][0][1]]]
    deck["device"].clear()
    deck["node"]["drum"]["pressure"] = plant.pressure
    deck["initial"] = {"temperature": f"{plant.sat.temperature - plant.subcooling} K"}
    deck["run"] = {"end_time": STARTING_TIME, "output_interval": 2.0}
    return deck


def sealed_loop(plant: Bank) -> Deck:
    """A thermosyphon. Half start from their steady state, and half at rest, as cold as the sink."""
    chance, bore, height = plant.random, plant.diameter, 0.5 * plant.height
    names = ("heater", "riser", "cooler", "downcomer")
    rises = (0.5 * height, height, -0.4 * height, -1.1 * height)
    for name, following, rise in zip(names, names[1:] + names[:1], rises, strict=True):
        plant.node(name, "junction")
        plant.pipe(name, name, following, rise, bore, cells=chance.randint(6, 16))
    pipes, excess = plant.deck["pipe"], plant.spread(5.0, 20.0)
    cooler, sink = pipes["cooler"], plant.sat.temperature - excess
    coefficient = plant.spread(300.0, 3000.0)
    cooler["outside"] = {"temperature": f"{sink} K", "coefficient": coefficient}
    power = 0.7 * coefficient * math.pi * bore * cooler["length"] * excess
    pipes["heater"] |= {"power": plant.step(power, chance.uniform(0.5, 1.2) * power, 2.0)}
    pipes["heater"]["inlet_loss"] = plant.spread(2.0, 30.0)
    volume = sum(pipe["length"] for pipe in pipes.values()) * math.pi / 4.0 * bore**2
    share = chance.uniform(0.35, 0.7)
    mass = volume * (share / plant.sat.liquid_volume + (1.0 - share) / plant.sat.vapor_volume)
    plant.node("heater", "header", inventory=mass)
    if chance.random() < 0.5:
        pipes["heater"]["power"] = [[0.0, 0.0], [10.0, power]]
        plant.deck["initial"] = {"temperature": f"{sink} K"}
        plant.deck["run"] = {"end_time": STARTING_TIME, "output_interval": 2.0}
    return plant.deck


def condenser(plant: Bank) -> Deck:
    """Tubes fed with vapour, whose drain valve moves. It may flood them, or let vapour through."""
    chance, sat, count = plant.random, plant.sat, plant.random.choice((1, 5, 20))
    plant.node("supply", "reservoir", pressure=plant.pressure, quality=1.0)
    plant.node("hotwell", chance.choice(("junction", "header")))
    drop = chance.uniform(0.1, 0.5) * plant.pressure
    plant.node("drain", "reservoir", pressure=plant.pressure - drop)
    rise = -plant.height * chance.choice((0.05, 0.5, 1.0))
    tubes = plant.pipe("tubes", "supply", "hotwell", rise, plant.diameter, count=count)
    tubes |= {"length": plant.height, "cells": chance.randint(8, 20), "inlet_loss": 1.5}
    coefficient = plant.spread(300.0, 3000.0)
    cold = f"{sat.temperature - plant.subcooling} K"
    tubes["outside"] = {"temperature": cold, "coefficient": coefficient}
    if chance.random() < 0.4:
        tubes["wall"] = {"thickness": 0.1 * plant.diameter, "material": "steel"}
    plant.pipe("line", "hotwell", "drain", -1.0, plant.diameter * max(0.5 * count**0.5, 1.0))
    heat = coefficient * count * math.pi * plant.diameter * plant.height * plant.subcooling
    kv = 36_000.0 * heat / _latent(plant) * math.sqrt(sat.liquid_volume / drop)
    opening = plant.step(0.5, plant.spread(0.15, 1.0), plant.spread(0.2, 3.0))
    valve = {"pipe": "line", "kv": plant.spread(0.5, 8.0) * kv, "opening": opening}
    plant.deck["device"]["trap"] = {"type": "valve", **valve}
    return plant.deck


def relief_valve(plant: Bank) -> Deck:
    """The usual bank, with a valve on its upper header that opens to a far lower pressure."""
    deck, chance = plant.build(), plant.random
    plant.node(
        "blowoff", "reservoir", pressure=chance.uniform(0.4, 0.7) * plant.pressure, quality=1.0
    )
    plant.pipe("relief", "high", "blowoff", 0.0, plant.diameter)
    flow = plant.speed * math.pi / 4.0 * plant.diameter**2 / plant.sat.liquid_volume
    kv = 36_000.0 * flow * math.sqrt(plant.sat.liquid_volume / (0.1 * plant.pressure))
    opening = plant.step(0.0, 1.0, plant.spread(0.02, 1.0))
    valve = {"pipe": "relief", "kv": plant.spread(0.1, 1.0) * kv, "opening": opening}
    deck["device"]["relief"] = {"type": "valve", "at": chance.choice(("inlet", "outlet")), **valve}
    return deck


def downflow_bank(plant: Bank) -> Deck:
    """A bank with forced downflow, and no more orifice than an upward one has."""
    plant.drive = plant.random.choice(("flow", "pressure"))
    plant.node("low", "header")
    plant.node("high", "header")
    plant.open_ends(plant.channels(-plant.height, orificed=False))
    return plant.deck
