"""The mesh that is chosen for the user, and the errors that come with every answer."""

import numpy as np
import pytest
from support import FIXTURES, command, strict_json

import voidwave
from voidwave.benchmarks.channels import sample
from voidwave.benchmarks.evidence import reference_case, reference_rows
from voidwave.benchmarks.verification.default_mesh import subcooled_tube, trial
from voidwave.solver.stability.krylov import arnoldi
from voidwave.solver.stability.modes import find_modes, random_disturbance
from voidwave.solver.stability.refinement import Ladder

POWER = "pipe.heater.power"
TEN_BAR, TWO_BAR = (reference_rows("subcooled")[row] for row in (5, 8))
TUBE = subcooled_tube(TEN_BAR)


def deck(name, changes=None):
    return voidwave.load(FIXTURES / "decks" / f"{name}.toml", changes)


@pytest.mark.parametrize("relaxation_time", [1e-2, 1e-4, 1e-6])
def test_a_tube_past_its_threshold_is_unstable_however_quick_the_relaxation(relaxation_time):
    case = TUBE.with_values({POWER: 38500, "model.relaxation_time": relaxation_time})
    result = voidwave.stability(case)
    assert (result.stable, result.certain) == (False, True)
    # From the equations integrated along the steady flow; equilibrium would give 1.29.
    assert result.largest_decay_ratio == pytest.approx(1.19, abs=0.01)
    assert result.largest_decay_frequency == pytest.approx(0.2232, rel=0.005)


@pytest.mark.parametrize("cells", [None, 12, 24, 48, 200])
def test_at_the_exact_threshold_the_error_covers_the_growth_rate(cells):
    result = voidwave.stability(TUBE.with_values({"pipe.heater.cells": cells}))
    assert abs(result.modes[0].growth_rate) < result.modes[0].growth_rate_error
    assert result.certain is False
    assert "too close to call" in result.verdict
    assert result.cells["heater"] == cells or cells is None


def test_a_tighter_tolerance_gives_more_cells_and_a_smaller_error():
    loose, tight = (
        voidwave.stability(TUBE.with_values({"model.mesh_tolerance": tolerance}))
        for tolerance in (0.01, 0.001)
    )
    assert tight.cells["heater"] > loose.cells["heater"]
    assert tight.modes[0].growth_rate_error < 0.3 * loose.modes[0].growth_rate_error


@pytest.mark.slow
@pytest.mark.parametrize("cells", [None, 48])
def test_the_growth_rate_is_smooth_as_departure_crosses_cells_at_two_bar(cells):
    case = subcooled_tube(TWO_BAR).with_values({"pipe.heater.cells": cells})
    powers = TWO_BAR["power"] * np.linspace(0.9, 1.1, 31)
    found = [voidwave.stability(case.with_values({POWER: power}), modes=1) for power in powers]
    rates = np.array([result.modes[0].growth_rate for result in found])
    assert np.count_nonzero(np.diff(np.sign(rates))) == 1
    ripple = np.abs(rates - np.polynomial.Polynomial.fit(powers, rates, 3)(powers))
    assert ripple.max() < 0.01 * np.ptp(rates) / 0.2  # the tolerance, as a share of the power
    assert (ripple < [result.modes[0].growth_rate_error for result in found]).all()


def test_only_auto_cells_change_the_mesh_of_a_steady_state():
    plain = voidwave.steady(TUBE).pipes["heater"]
    assert plain.z_face == pytest.approx(np.linspace(0, 3, 25))
    for key in ("model.cells", "pipe.heater.cells"):
        graded = voidwave.steady(TUBE.with_values({key: "auto"})).pipes["heater"]
        sizes = np.diff(graded.z_face)
        assert 0.05 < graded.void_fraction[0, sizes.argmin()] < 0.8
        assert sizes.max() > 3 * sizes.min()
        assert graded.z == pytest.approx(graded.z_face[:-1] + sizes / 2)
        assert graded.exit_quality == pytest.approx(plain.exit_quality)
        assert graded.pressure_drop == pytest.approx(plain.pressure_drop, rel=1e-3)


@pytest.mark.slow
def test_a_run_on_the_chosen_mesh_shows_its_growth_rate_and_resumes(tmp_path):
    run = {"end_time": 15, "output_interval": 0.05, "kick": 1e-4, "tolerance": 1e-5}
    case = TUBE.with_values({POWER: 38500, "model.cells": "auto", "run": run})
    mode = voidwave.stability(case).modes[0]
    voidwave.run(case, tmp_path / "a.h5")
    result = voidwave.run(case.with_values({"run.end_time": 90}), tmp_path / "a.h5", resume=True)
    assert result.summary()["behaviour"]["growth_rate"] == pytest.approx(mode.growth_rate, rel=0.03)
    assert max(result.statistics.mass_error, result.statistics.energy_error) < 1e-6


@pytest.mark.parametrize("value", ["fine", 0, 2.5])
def test_bad_cells_are_refused(value):
    with pytest.raises(voidwave.InputError, match="cells"):
        TUBE.with_values({"pipe.heater.cells": value})


def test_the_stated_deck_keeps_the_choice_of_mesh():
    for cells in (None, "auto", 24):
        case = TUBE.with_values({"pipe.heater.cells": cells})
        assert voidwave.Case.from_text(case.deck) == case
    assert TUBE.value("pipe.heater.cells") == 24


@pytest.mark.parametrize("cells", [16, None])
@pytest.mark.slow
def test_cells_that_spoil_a_threshold_are_warned_of_by_each_analysis(cells):
    case, exact = TUBE.with_values({"pipe.heater.cells": cells}), TEN_BAR["power"]
    between, key = [0.7 * exact, 1.4 * exact], "pipe.heater.inlet_loss"
    losses = [case.value(key), case.value(key) + 0.1]
    sweep = {"analysis": "threshold", "vary": POWER, "between": between, "axes": {key: losses[:1]}}
    results = (
        voidwave.threshold(case, POWER, between, points=2),
        voidwave.boundary(case, POWER, between, key, losses, points=2),
        voidwave.sweep(case.with_values({"sweep": sweep}), workers=1),
    )
    assert (abs(results[0].value / exact - 1) > 0.02) == bool(cells)
    for result in results:
        assert any("On the deck's cells" in text for text in result.warnings) == bool(cells)


@pytest.mark.slow
def test_coarse_cells_are_told_their_error_and_refine_extrapolates_only_what_converges():
    case, exact = TUBE.with_values({"pipe.heater.cells": 16}), TEN_BAR["power"]
    found = voidwave.threshold(case, POWER, (0.7 * exact, 1.4 * exact), points=5)
    assert 0.02 * exact < abs(found.value - exact) < found.error < 0.4 * exact

    for row, converges in ((TEN_BAR, True), (TWO_BAR, False)):
        case = subcooled_tube(row).with_values({"pipe.heater.cells": 16})
        between = (0.9 * row["power"], 1.15 * row["power"])
        (crossing,) = voidwave.threshold(case, POWER, between, points=2, refine=True).crossings
        assert crossing.extrapolated == converges
        if converges:
            assert crossing.value - crossing.error == pytest.approx(row["power"], rel=1e-3)
        else:
            assert abs(crossing.value - row["power"]) < crossing.error


@pytest.mark.slow
def test_a_minichannel_has_one_onset_of_oscillation_beside_its_excursions():
    between = ("5 W", "100 W")
    found = voidwave.threshold(deck("minichannel"), "pipe.channel.power", between, refine=True)
    assert [crossing.kind for crossing in found.crossings] == ["excursion"] * 2 + ["oscillation"]
    # On 768 cells, the earlier scheme gave these.
    assert [one.value for one in found.crossings[1:]] == pytest.approx([29.33, 34.41], rel=0.01)
    assert all(abs(one.error) < 0.01 * one.value for one in found.crossings)
    only = voidwave.threshold(
        deck("minichannel"), "pipe.channel.power", between, kind="oscillation"
    )
    assert only.value == pytest.approx(found.crossings[2].value)
    assert (len(only.crossings), only.stable) == (1, None)


@pytest.mark.slow
@pytest.mark.parametrize("cells", [None, 25])
def test_a_once_through_coil_converges_or_is_told_its_error(cells):
    earlier = {"model.critical_heat_flux": "bowring", "model.film_boiling": "dougall-rohsenow"}
    earlier["pipe.coil.wall.conductivity"] = 14.9
    case = deck("once-through-coil", {"pipe.*.cells": cells} | earlier)
    found = voidwave.threshold(case, "pipe.coil.inlet_loss", (100, 600), points=3)
    # With these closures, the earlier scheme gave 266 on 300 equal cells, and 260 on 500.
    assert abs(found.value - 260) < (found.error if cells else 5)
    assert voidwave.stability(case).channels["coil"].n_pch > 0


@pytest.mark.slow
def test_the_largest_decay_ratio_is_found_behind_the_precursors():
    case = deck("reactor")
    few, many = voidwave.stability(case, modes=1), voidwave.stability(case, modes=30)
    assert few.modes[0].frequency == 0
    for pattern in ("in phase", "out of phase"):
        listed = max(mode.decay_ratio for mode in many.modes if mode.pattern == pattern)
        assert getattr(few, f"{pattern.replace(' ', '_')}_decay_ratio") >= listed - 1e-6
    top = max(many.modes, key=lambda mode: mode.decay_ratio)
    assert few.largest_decay_ratio == pytest.approx(top.decay_ratio)
    assert few.largest_decay_frequency == pytest.approx(0.66, abs=0.02)
    swept = voidwave.sweep(case, workers=1)
    assert swept["largest_decay_ratio"][0] == pytest.approx(few.largest_decay_ratio, rel=1e-4)
    assert (swept["decay_ratio"] == 0).all()
    assert (swept["largest_decay_ratio"] > 0.5).all()


@pytest.mark.slow
@pytest.mark.parametrize("count", [2, 12])
def test_the_common_mode_of_parallel_channels_is_that_of_one_channel_on_their_feed(count):
    def bank(number):
        heater = {"from": "low", "to": "outlet", "length": 1, "rise": 1, "diameter": 0.01}
        heater |= {"inlet_loss": 12, "outlet_loss": 4, "cells": 24}
        single = reference_case("channel")
        power, flow = single.value(POWER), single.value("node.inlet.mass_flow")
        feed = {"from": "inlet", "to": "low", "length": 0.2, "diameter": 0.01, "count": number}
        values = {
            "pipe.heater": feed | {"inlet_loss": 5, "cells": 4},
            "node.low": {"type": "header"},
        }
        values["node.inlet.mass_flow"] = number * flow
        for place in range(number):
            values[f"pipe.tube{place}"] = heater | {"power": power * (1 + 1e-3 * place)}
        return voidwave.stability(single.with_values(values))

    alone, together = bank(1), bank(count)
    assert alone.out_of_phase_decay_ratio is None
    assert together.in_phase_decay_ratio == pytest.approx(alone.in_phase_decay_ratio, rel=0.05)
    assert together.out_of_phase_decay_ratio == together.largest_decay_ratio > 1


@pytest.mark.slow
def test_a_sweep_keeps_every_crossing_and_draws_each_kind_apart(tmp_path):
    sweep = {"analysis": "threshold", "vary": "pipe.channel.power", "between": ["10 W", "80 W"]}
    sweep["axes"] = {"node.inlet.temperature": ["12 degC", "15 degC", "30 degC"]}
    voidwave.sweep(deck("minichannel", {"sweep": sweep}), tmp_path / "a.h5", workers=1)
    result = voidwave.open(tmp_path / "a.h5")
    assert result["crossings"].tolist() == [3, 3, 1]
    assert result.all_crossings[2].value[1] == pytest.approx(34.41, rel=0.01)
    assert np.isfinite(result["error"]).all()
    lines = voidwave.plot(result, kind="plane").axes[0].get_lines()
    points = {line.get_label(): np.isfinite(line.get_xdata()).sum() for line in lines}
    assert (points["Oscillation"], points["Excursion"], points["Stable side"]) == (3, 2, 0)


@pytest.mark.slow
def test_a_measured_onset_is_compared_with_an_oscillation(tmp_path):
    (data := tmp_path / "onset.csv").write_text("threshold [W],note\n34,a\n")
    options = {"vary": "pipe.channel.power", "between": ("10 W", "80 W")}
    for kind, expected in ((None, 34.41), ("excursion", 21.04)):
        found = voidwave.compare(deck("minichannel"), data, kind=kind, **options)
        assert found.series["threshold"].predicted[0] == pytest.approx(expected, rel=0.01)


def test_the_json_has_the_errors_and_the_kinds():
    modes = strict_json(command("stability", "density-wave", "--json").stdout)
    assert modes["certain"] is True
    assert 0 < modes["modes"][0]["growth_rate_error"] < modes["modes"][0]["growth_rate"]
    assert modes["in_phase_decay_ratio"] == modes["largest_decay_ratio"]
    arguments = (
        "threshold",
        "density-wave",
        "--vary",
        "pipe.tube.power",
        "--between",
        "9e4",
        "12e4",
    )
    (crossing,) = strict_json(command(*arguments, "--points", "2", "--json").stdout)["crossings"]
    assert crossing["kind"] == "oscillation"
    assert 0 < crossing["error"] < 0.01 * crossing["value"]
    assert "oscillation or excursion" in command(*arguments, "--kind", "wave", status=2).stderr


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "share"), [(45, 0.65), (64, 0.2), (91, 0.65)])
def test_the_least_stable_of_a_loops_crowded_modes_is_found(seed, share):
    plant, (low, high) = sample(seed)
    case = voidwave.Case.from_dict(plant).with_values({POWER: low + share * (high - low)})
    spectrum = find_modes(Ladder(case.plant).reference(3), 1)
    # Every mode in turn, from shifts as close together as the modes are.
    linear, values = spectrum.linear, []
    for frequency in np.arange(0.0, 6.0, 0.2):
        seen = arnoldi(linear, complex(0.1, frequency), random_disturbance(linear) + 0j, 24)
        values += [*seen.values[seen.errors < 1e-9]]
    assert spectrum.leading == pytest.approx(max(values, key=np.real), abs=1e-3)
    assert not spectrum.stable


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 6, 7, 12])
def test_random_plants_meet_their_stated_error(seed):
    found = trial(seed)
    assert found.error <= min(0.01, 2 * found.stated)
    assert found.false_verdicts == 0
