"""The modes with the largest decay ratios, which need not be among the least stable.

The decay ratio is `exp(2 pi growth / angular frequency)`, so it ranks modes by their angle in the
complex plane. The harmonics of a density wave fade at much the same rate as each other, and their
decay ratios creep toward 1 without end. So only those within the band of the search are ranked.
"""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from voidwave.models.margins import decay_ratio
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.arrays.layout import MOMENTUM, WIDTH
from voidwave.solver.stability.mesh_error import RATIO_TOLERANCES
from voidwave.solver.stability.mode_shapes import Shaper
from voidwave.solver.stability.modes import SAME, Lead, Mode, Search, Spectrum

# A mode with a smaller decay ratio than this does not count as ringing.
LEAST_RATIO = 1e-3
# The most leads that are followed for one pattern.
MOST_LEADS = 40
# With more heated branches than this, their motions against each other hide the common one.
MANY_BRANCHES = 4


class Ranking(NamedTuple):
    """The modes that ring most, and the ratios that modes left rough might have above theirs.

    `unranked` is by pattern, and "" stands for any.
    """

    modes: list[Mode]
    unranked: dict[str, float]


def _slant(search: Search, growth: float, value: complex) -> float:
    """Return growth over angular frequency, or minus infinity for what is not ranked."""
    swings = SAME * search.size(value) < abs(value.imag) and (abs(value) < search.top or growth > 0)
    return growth / abs(value.imag) if swings else -math.inf


def _most_ringing(
    search: Search, accepts: Callable[[complex, Numbers], bool]
) -> tuple[list[Mode], float]:
    """Return the accepted mode with the largest decay ratio, if any, and the best slant unseen."""
    best: list[Mode] = []
    level, judged = math.log(LEAST_RATIO) / math.tau, set()
    refused: list[Lead] = []

    def promise(lead: Lead) -> float:
        return _slant(search, lead.reach, lead.value)

    followed = 0
    while True:
        for mode in sorted(search.found, key=lambda m: -_slant(search, m.value.real, m.value)):
            slant = _slant(search, mode.value.real, mode.value)
            if slant > level and mode.value not in judged and accepts(mode.value, mode.vector):
                best, level = [mode], slant
            judged.add(mode.value)
        leads = (lead for lead in search.leads if not any(lead is other for other in refused))
        lead = max(leads, key=promise, default=None)
        if lead is None or promise(lead) <= level:
            return best, -math.inf
        if lead.source.has_vectors and not accepts(lead.value, lead.source.vector(lead.place)):
            refused.append(lead)
        elif followed == MOST_LEADS:
            return best, promise(lead)
        else:
            search.close_in(lead)
            followed += 1


def _common_search(search: Search, shaper: Shaper) -> Search:
    """Return a search that starts by pushing all heated pipes alike."""
    linear, pipes = search.linear, search.linear.system.pipes[shaper.heated]
    push = np.zeros(len(linear.sizes))
    push[WIDTH * pipes["first"] + MOMENTUM] = pipes["direction"]
    linear.set_shift(1.0 / search.shortest)
    start = linear.solve(push)
    common = Search(linear, start / np.linalg.norm(start / linear.sizes), 1)
    common.survey()
    return common


def _unranked(spectrum: Spectrum, slant: float, found: Sequence[Mode]) -> float:
    """Return the decay ratio of a slant, if it is well above those found; or else 0."""
    tolerance = RATIO_TOLERANCES * spectrum.linear.solution.mesh.plant.mesh_tolerance
    promise = math.exp(math.tau * min(slant, 0.0))
    ratios = (decay_ratio(mode.value.real, mode.value.imag / math.tau) for mode in found)
    return promise if spectrum.stable and promise > max(ratios, default=0.0) + tolerance else 0.0


def ringing_modes(spectrum: Spectrum, patterns: bool) -> Ranking:
    """Find the mode with the largest decay ratio, and with `patterns` that of each pattern."""
    searches, linear = spectrum.searches, spectrum.linear
    found = [mode for search in searches for mode in _most_ringing(search, lambda *_: True)[0]]
    unranked = {}
    if patterns and found and len(linear.system.branches) > 1:
        shaper, whole = Shaper(linear), searches[0]
        heated = len(np.unique(linear.branch_of_pipe[shaper.heated]))
        common = _common_search(whole, shaper) if heated > MANY_BRANCHES else whole
        for search, pattern in ((common, "in phase"), (whole, "out of phase")):
            if heated != 1 or pattern == "in phase":

                def accepts(value: complex, vector: Numbers, pattern: str = pattern) -> bool:
                    return shaper.shaped(value, shaper.flows(vector), 1).pattern == pattern

                best, unseen = _most_ringing(search, accepts)
                unranked[pattern] = _unranked(spectrum, unseen, best)
                found += best
    slants = (_slant(each, lead.reach, lead.value) for each in searches for lead in each.leads)
    unranked[""] = _unranked(spectrum, max(slants, default=-math.inf), found)
    for search in searches:
        search.release()
    distinct = list({(mode.value, mode.held): mode for mode in found}.values())
    return Ranking(distinct, {pattern: ratio for pattern, ratio in unranked.items() if ratio})
