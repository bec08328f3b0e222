"""The traced boundary lies on exact thresholds, and its follower on exact curves."""

import cmath
from typing import NamedTuple

import numpy as np
import pytest

import voidwave
from voidwave.benchmarks.evidence import reference_case, reference_rows
from voidwave.solver.stability.boundary import Tracer
from voidwave.solver.stability.contour import Zero, follow

POWER, QUALITY = "pipe.heater.power", "node.inlet.quality"
# Of the textbook channel: the power for an Npch of 1, and the Nsub of a quality of -1.
UNIT_POWER, SWELLING = 1273772.055 / 12.3, 19


class Height(NamedTuple):
    height: float


def followed(function, start, heading):
    seed = Zero(start, Height(0.0), 1.0, False)
    zeros = follow(lambda place: Height(function(place)), seed, heading, lambda *_: True)
    return np.array([zero.place for zero in zeros])


def test_a_closed_line_is_followed_round_to_its_start():
    places = followed(lambda z: 0.3 - abs(z - 0.5 - 0.5j), 0.8 + 0.5j, cmath.pi / 2)
    assert np.abs(places - 0.5 - 0.5j) == pytest.approx(0.3, abs=1e-4)
    assert places[-1] == 0.8 + 0.5j
    assert np.abs(np.diff(places)).sum() == pytest.approx(0.6 * np.pi, rel=0.01)


def test_a_corner_is_rounded_and_the_line_ends_on_the_edge():
    places = followed(lambda z: z.imag - 0.2 - 1.5 * abs(z.real - 0.5), 0.1 + 0.8j, -1.0)
    assert places.imag == pytest.approx(0.2 + 1.5 * np.abs(places.real - 0.5), abs=2e-4)
    assert places.imag.min() < 0.203
    assert places[-1].real == 1.0


@pytest.mark.parametrize("opening", [0.1, 0.2, 0.4])
@pytest.mark.parametrize("tip", [0.6, 0.6137, 0.7251])
def test_a_sharp_wedge_is_followed_into_its_tip_and_out_again(opening, tip):
    def inside(z):
        return min(z.imag - 0.3, opening * (tip - z.real) - (z.imag - 0.3))

    places = followed(inside, 0.1 + 0.3j, 0.0)
    assert places.real.max() == pytest.approx(tip, abs=2e-3)
    assert places[-1] == pytest.approx((0.3 + opening * tip) * 1j, abs=3e-3)


def test_a_jump_from_a_small_height_is_not_taken_for_a_zero_beside_it():
    def ring(z):
        return 0.03 + 0.1 * z.real if abs(z - 0.5 - 0.5j) < 0.3 else -300.0

    places = followed(ring, 0.8 + 0.5j, cmath.pi / 2)
    assert np.abs(places - 0.5 - 0.5j) == pytest.approx(0.3, abs=1e-4)


@pytest.mark.slow
def test_the_lines_pass_through_the_exact_thresholds_and_round_the_nose_of_the_excursion():
    case = reference_case("channel", {"pipe.heater.cells": None})
    powers, qualities = (5 * UNIT_POWER, 25 * UNIT_POWER), (-13 / SWELLING, -1 / SWELLING)
    result = voidwave.boundary(case, POWER, powers, QUALITY, qualities)
    waves, excursion, masked = result.lines
    assert [line.kind for line in result.lines] == ["oscillation", "excursion", "oscillation"]
    assert not result.warnings
    assert (np.diff(excursion.along) > 0).any()
    assert (np.diff(excursion.along) < 0).any()
    assert masked.masked
    assert not waves.stable_on_left
    for row in reference_rows("thresholds")[:5]:
        line, at = masked if row["n_sub"] > 11 else waves, -row["n_sub"] / SWELLING
        power, error = (np.interp(at, line.along, each) for each in (line.value, line.error))
        assert power == pytest.approx(row["n_pch"] * UNIT_POWER, rel=0.01)
        assert 0 < error < 0.01 * power
        assert np.interp(at, line.along, line.n_pch) == pytest.approx(row["n_pch"], rel=0.01)
    assert np.interp(-6.5 / SWELLING, waves.along, waves.frequency) == pytest.approx(
        voidwave.threshold(case, POWER, (1.1e6, 1.4e6)).frequency, rel=0.01
    )


def test_a_range_with_no_boundary_says_so():
    case = reference_case("channel")
    result = voidwave.boundary(case, POWER, (1e5, 3e5), QUALITY, (-0.2, -0.1), points=2)
    assert (result.lines, result.stable) == ((), True)
    assert "There is no boundary: the flow is stable" in result.verdict


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("pipe.heater.powr", (1, 2), QUALITY, (-0.2, -0.1)), "power"),
        ((POWER, (1e5, 1e5), QUALITY, (-0.2, -0.1)), POWER),
        ((POWER, (1e5, 2e5), "pipe.*.power", (1e5, 2e5)), "two different keys"),
        ((POWER, (1e5, 2e5), "pipe.heater.count", (1, 9)), "whole number"),
    ],
)
def test_a_bad_key_or_range_is_named(arguments, said):
    with pytest.raises(voidwave.InputError, match=said):
        voidwave.boundary(reference_case("channel"), *arguments)


def test_an_interrupted_search_keeps_what_it_found(tmp_path, monkeypatch):
    def point(self, zero, starts_line, real=Tracer._point):
        if self.paths and len(self.paths[0]) == 3:
            raise KeyboardInterrupt
        return real(self, zero, starts_line)

    monkeypatch.setattr(Tracer, "_point", point)
    ranges, path = (POWER, (7e5, 14e5), QUALITY, (-0.3, -0.15)), tmp_path / "kept.h5"
    with pytest.raises(KeyboardInterrupt):
        voidwave.boundary(reference_case("channel"), *ranges, path, points=2)
    kept = voidwave.open(path)
    assert (kept.status, len(kept.lines[0].along)) == ("interrupted", 3)
