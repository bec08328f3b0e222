"""The closures in the solver: each by name, a user's own, and what the results say of them."""

import json
import math
import runpy

import numpy as np
import pytest
from scipy.special import erf
from support import ROOT
from typer.testing import CliRunner

import voidwave
from voidwave import closures
from voidwave.cli import app
from voidwave.closures import Duct, Phases, Regime
from voidwave.models.closures.catalogue import CATALOGUE

SMALL = {"pipe.riser.cells": 12, "pipe.downcomer.cells": 4, "run.end_time": 6.0}


@pytest.fixture(scope="module")
def loop():
    return voidwave.load("two-tube-boiler", SMALL | {"model.friction": "churchill"})


def flow(result):
    return result.pipes["riser"].mass_flow[-1, 0]


def phases_of(pipe):
    return Phases(*(pipe[name][0] for name in Phases._fields[:5]), 4 / 22.064)


@pytest.mark.parametrize(
    ("role", "name"),
    [(role, name) for role in ("slip", "two_phase_friction") for name in CATALOGUE[role]],
)
@pytest.mark.slow
def test_each_closure_runs_every_analysis_as_its_function_says(loop, role, name):
    case = loop.with_values({f"model.{role}": name})
    steady, run = voidwave.steady(case), voidwave.run(case)
    assert voidwave.stability(case).stable
    assert flow(run) == pytest.approx(flow(steady), rel=0.01)
    assert run.statistics.mass_error < 1e-8
    riser = steady.pipes["riser"]
    gas, liquid, phases = riser.gas_flux[0], riser.liquid_flux[0], phases_of(riser)
    if role == "slip":
        void = closures.void_fraction(gas, liquid, phases, Duct(0.06), name)
        assert riser.void_fraction[0, 5:-1] == pytest.approx(void[5:-1], rel=0.02)
        speed = closures.void_wave_speed(
            riser.void_fraction[0], gas + liquid, phases, Duct(0.06), name
        )
        assert riser.void_wave_speed[0, 5:] == pytest.approx(speed[5:], rel=0.01)
    else:
        flux = flow(steady) / (math.pi / 4 * 0.06**2)
        quality = np.maximum(gas, 0) * phases.gas_density / flux
        gradient = closures.friction_gradient(quality, flux, phases, Duct(0.06), name)
        assert riser.friction_drop[0] == pytest.approx(10 * gradient.mean(), rel=0.02)


def constant_drift(void, flux, phases, duct):
    return 1.2, 0.3


def ishiis_slugs(void, flux, phases, duct):
    return closures.ishii_slug(phases, duct.diameter)


def swelling(quality, mass_flux, phases, duct):
    return 1 + quality * (phases.liquid_density / phases.gas_density - 1)


def test_a_users_functions_serve_every_analysis(loop, tmp_path, caplog):
    own = loop.with_values(
        {
            "model.slip": constant_drift,
            "model.friction": lambda reynolds, roughness: 0.03,
            "pipe.riser.two_phase_friction": swelling,
        }
    )
    named = loop.with_values(
        {
            "model.slip": {"name": "zuber-findlay", "c0": 1.2, "drift_velocity": 0.3},
            "model.friction": {"name": "constant", "factor": 0.03},
            "model.two_phase_friction": "homogeneous",
        }
    )
    assert flow(voidwave.steady(own)) == pytest.approx(flow(voidwave.steady(named)), rel=1e-7)
    run = voidwave.run(own, tmp_path / "own.h5")
    assert flow(run) == pytest.approx(flow(voidwave.run(named)), rel=1e-4)
    rates = [voidwave.stability(case).summary()["modes"][0]["growth_rate"] for case in (own, named)]
    assert rates[0] == pytest.approx(rates[1], rel=1e-3)
    assert "cannot compile" not in caplog.text
    with pytest.raises(voidwave.InputError, match="python:constant_drift.*stands for a Python"):
        voidwave.Case.from_text(voidwave.open(tmp_path / "own.h5").deck)


def test_a_users_function_may_call_the_library(loop, caplog):
    flows = [
        flow(voidwave.steady(loop.with_values({"model.slip": slip})))
        for slip in (ishiis_slugs, "ishii-slug")
    ]
    assert flows[0] == pytest.approx(flows[1], rel=1e-8)
    assert "cannot compile" not in caplog.text


def test_a_function_that_numba_cannot_compile_still_serves(loop, caplog):
    table = {"c0": 1.2, "name": "mine"}
    slow = loop.with_values({"model.slip": lambda *_: (table["c0"], 0.3 * erf(10.0))})
    expected = flow(voidwave.steady(loop.with_values({"model.slip": constant_drift})))
    assert flow(voidwave.steady(slow)) == pytest.approx(expected, rel=1e-8)
    assert "cannot compile your slip function" in caplog.text


def test_a_changed_variable_reaches_the_compiled_function(loop):
    def factor(reynolds, roughness):
        return level

    flows = []
    for level in (0.02, 0.04):  # noqa: B007
        flows.append(flow(voidwave.steady(loop.with_values({"model.friction": factor}))))
    assert flows[1] < 0.9 * flows[0]


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda void: (1.2, 0.2), r"must take \(void, flux, phases, duct\)"),
        (lambda void, flux, phases, duct: 1.2, r"return \(C0, Vgj\)"),
        (lambda void, flux, phases, duct: (1 + 0.1 / flux, 0), "ZeroDivisionError"),
        (lambda void, flux, phases, duct: (math.nan, 0), "returned"),
    ],
)
def test_a_faulty_function_is_refused_before_solving(loop, function, message):
    with pytest.raises(voidwave.InputError, match=f"(?s)model.slip.*{message}"):
        loop.with_values({"model.slip": function})


def test_a_closure_out_of_range_warns_once_and_names_the_pipe(loop, caplog):
    assert not voidwave.run(loop).warnings
    (warning,) = voidwave.run(loop.with_values({"model.slip": "ishii-bubbly"})).warnings
    assert (
        "'ishii-bubbly' is meant for diameter up to 50.8 mm, but meets 60 in pipe 'riser'"
        in warning
    )
    assert caplog.text.count("ishii-bubbly") == 1


def test_a_range_left_during_a_run_is_noticed(loop):
    case = loop.with_values(
        {
            "model.slip": "ishii-bubbly",
            "pipe.*.diameter": 0.05,
            "pipe.riser.power": [[0, 2e4], [3, 3e5]],
        }
    )
    assert not voidwave.steady(case).warnings
    assert sum("void up to 0.3" in warning for warning in voidwave.run(case).warnings) == 1


def test_results_follow_a_pipe_whichever_way_it_is_drawn(loop):
    turned = {"from": "drum", "to": "bottom", "rise": -10, "inlet_loss": 0, "outlet_loss": 2.1}
    case = loop.with_values({"pipe.riser.power": "700 kW"})
    up = voidwave.steady(case).pipes["riser"]
    down = voidwave.steady(case.with_values({f"pipe.riser.{k}": v for k, v in turned.items()}))
    down = down.pipes["riser"]
    assert up.regime[0, -1] == Regime.ANNULAR
    assert len(set(up.regime[0])) > 1
    assert (down.regime[0, ::-1] == up.regime[0]).all()
    for name in ("gas_flux", "liquid_flux", "void_wave_speed", "pressure_loss", "drop_from_base"):
        assert -down[name][..., ::-1] == pytest.approx(up[name], rel=1e-4, abs=1e-9)


def test_shimizus_pressures_agree_in_one_phase_and_differ_in_two(loop):
    pipes = voidwave.steady(loop.with_values({"node.drum.subcooling": 20})).summary()["pipes"]
    for name in ("friction_pressure", "pressure_loss", "drop_from_base"):
        assert pipes["downcomer"][name] == pytest.approx(pipes["downcomer"]["friction_drop"], 1e-4)
    riser = pipes["riser"]
    assert riser["friction_pressure"] == pytest.approx(riser["friction_drop"])
    assert riser["pressure_loss"] > 1.5 * riser["friction_pressure"]
    whole = riser["friction_drop"] + riser["gravity_drop"]
    assert riser["base_pressure"] + riser["drop_from_base"] == pytest.approx(whole)


def test_the_regime_plot_draws_the_pipes_path(loop):
    result = voidwave.steady(loop)
    (axes,) = voidwave.plot(result, kind="regimes").axes
    assert "Taitel-Barnea-Dukler" in axes.get_title("left")
    assert axes.get_lines()[0].get_xdata()[-1] == result.pipes["riser"].gas_flux[0, -1]
    with pytest.raises(voidwave.InputError, match="two phases"):
        voidwave.plot(result, kind="regimes", pipes=["downcomer"])


def test_the_command_lists_every_closure_with_its_source():
    groups = json.loads(CliRunner().invoke(app, ["closures", "--json"]).stdout)
    for role, entries in CATALOGUE.items():
        assert list(groups[role]) == list(entries)
        assert all(about["source"] for about in groups[role].values())
    shown = CliRunner().invoke(app, ["closures", "Zivi"]).stdout
    assert "Range: void from 0.5" in shown
    assert "smith" not in shown
    assert CliRunner().invoke(app, ["closures", "nobody"]).exit_code == 2


def test_the_page_is_current_and_names_every_function():
    docs = ROOT / "docs"
    page = (docs / "closures.md").read_text("utf-8")
    renewed = runpy.run_path(str(docs / "closure_tables.py"))["renewed"]
    assert renewed(page) == page, "Run python docs/closure_tables.py."
    functions = (docs / "python.md").read_text("utf-8").partition("## Correlations")[2]
    assert not [name for name in closures.__all__ if f"`{name}" not in functions]
