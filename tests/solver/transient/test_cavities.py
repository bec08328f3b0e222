"""A parted column of water, whose cavities open and close cell by cell."""

import numpy as np
import pytest

from voidwave.benchmarks.measured.water_hammer import PULSE_LEVEL, valve_pressure


@pytest.mark.slow
def test_a_column_that_slams_back_has_gained_no_energy_and_owes_nothing_to_rounding():
    peaks, arrivals = [], []
    for rounding in (0.0, 2e-12, 3e-12):
        time, pressure = valve_pressure(1.4 * (1.0 + rounding), 0.44, 32)
        is_later = time > 0.1
        peaks.append(pressure[is_later].max() / pressure[~is_later].max())
        arrivals.append(time[is_later & (pressure > PULSE_LEVEL)][0])
    # Friction has slowed it, so Joukowsky's rise is less than the first.
    assert max(peaks) < 1.0
    assert np.ptp(peaks) < 0.08
    assert np.ptp(arrivals) < 0.005
