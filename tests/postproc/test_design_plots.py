"""A boundary shows its error, samples show their band, and both show where the deck lies."""

import math
from dataclasses import replace

import numpy as np
import pytest
from support import FIXTURES

import voidwave
from voidwave.models.margins import Line
from voidwave.postproc.plots.stated import stated_value

DECK = """
[pipe.left]
power = 7e4
inlet_loss = 20
length = [[0, 1], [1, 2]]
[pipe.right]
power = 7e4
inlet_loss = 30
"""


def straight_boundary(deck):
    """Return a line that rises 2 kW for each unit of loss, with errors of 0.1 kW and 0.2 units."""
    stored, loss = voidwave.open(FIXTURES / "boundary-format-1.h5"), np.linspace(10, 30, 11)
    ones, power = np.ones(11), 4e4 + 2e3 * loss
    return replace(
        stored,
        header=replace(stored.header, deck=deck),
        keys=("pipe.left.inlet_loss", "pipe.*.power"),
        lines=(Line(loss, power, ones, 0.2 * ones, 100 * ones, ones, ones, False),),
        grid=(np.array([10.0, 30.0]), np.array([5e4, 11e4])),
        growth_rate=np.array([[-1.0, 1.0], [-1.0, 1.0]]),
    )


def test_a_boundary_is_labelled_with_its_error_at_a_fixed_value_of_the_other_key():
    axes = voidwave.plot(straight_boundary(DECK)).axes[0]
    labels = {text.xy[0]: text.get_text().split() for text in axes.texts}
    assert len(labels) == 3
    value, sign, error, units = labels[20]
    assert (float(value), sign, units) == (80, "±", "kW")
    assert float(error) == pytest.approx(0.1 + 2 * 0.2, abs=0.011)


@pytest.mark.parametrize(("power", "marks"), [("7e4", [[[20, 70]]]), ("2e5", [])])
def test_the_deck_is_marked_on_a_boundary_if_it_lies_in_the_range(power, marks):
    axes = voidwave.plot(straight_boundary(DECK.replace("7e4", power))).axes[0]
    drawn = [line.get_xydata().tolist() for line in axes.lines if line.get_label() == "The deck"]
    assert drawn == marks


@pytest.mark.parametrize("key", ["pipe.*.inlet_loss", "pipe.left.length", "pipe.left.rise", ""])
def test_a_key_with_no_one_number_is_not_marked(key):
    assert math.isnan(stated_value(DECK, key))


def sampled_thresholds(beyond):
    stored = voidwave.open(FIXTURES / "samples-format-1.h5")
    is_beyond = np.arange(12) >= 12 - beyond
    values = {"value": np.where(is_beyond, np.nan, 8e4 + 1e3 * np.arange(12))}
    return replace(
        stored,
        header=replace(stored.header, deck=DECK),
        analysis="threshold",
        vary="pipe.*.power",
        units=stored.units | {"pipe.*.power": "W"},
        values=values | {"stable_throughout": np.where(is_beyond, 1.0, np.nan)},
    )


@pytest.mark.parametrize(("beyond", "top"), [(0, "90.90 kW"), (3, "beyond the range")])
def test_samples_show_their_band_beside_the_deck(beyond, top):
    axes = voidwave.plot(sampled_thresholds(beyond)).axes[0]
    (*_, band), labels = axes.get_legend_handles_labels()
    assert labels == ["The deck: 70.00 kW", "Median: 85.50 kW", f"5 to 95 %: 80.10 to {top}"]
    ends = axes.transData.inverted().transform(band.get_window_extent())[:, 0]
    assert ends == pytest.approx([80.1, axes.get_xlim()[1] if beyond else 90.9])
