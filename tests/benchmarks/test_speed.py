"""The speed benchmark works, on tiny sizes. Nothing here judges a time."""

import json

import numpy as np
import pytest

import voidwave
from voidwave.benchmarks import speed
from voidwave.benchmarks.evidence import reference_case
from voidwave.benchmarks.timing.baseline import MODEL, Channel
from voidwave.benchmarks.timing.cycles import Trial, quickest_within


@pytest.mark.parametrize("row", [row for row in speed.ROWS if row not in ("first-run", "map")])
@pytest.mark.slow
def test_a_row_reaches_the_json_and_the_page(row, tmp_path):
    page = tmp_path / "performance.md"
    page.write_text("Before.\n<!-- measured -->\nStale.\n<!-- end of measured -->\nAfter.\n")
    speed.main([row, "--quick", "--folder", str(tmp_path)])
    figures = json.loads((tmp_path / "performance.json").read_text("utf-8"))[row]["figures"]
    text = page.read_text("utf-8")
    assert figures[0]["computed"] > 0
    assert all(figure["name"] in text for figure in figures)
    assert [word in text for word in ("Before.", "Stale.", "After.")] == [True, False, True]


def test_only_a_run_as_accurate_as_the_baseline_is_set_against_it():
    trials = [Trial("coarse", 0.2, 44.0), Trial("fine", 0.5, 4.2), Trial("finest", 0.9, 1.0)]
    assert quickest_within(trials, 5.0).settings == "fine"
    assert np.isnan(quickest_within(trials, 0.5).seconds)


def test_the_baseline_converges_on_the_same_steady_state_at_first_order():
    case = reference_case("water-channel", {"model": MODEL})
    pipe = voidwave.steady(case).pipes["heater"]
    drops = []
    for cells in (100, 200):
        channel = Channel(case, cells, pipe.pressure.mean())
        state = channel.steady()
        assert np.abs(channel.rates(0.0, state) / state).max() < 1e-2
        drops.append(channel.inlet - channel.outlet)
    assert 2 * drops[1] - drops[0] == pytest.approx(pipe.pressure_drop[0], rel=1e-3)
