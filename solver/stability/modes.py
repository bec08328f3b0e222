"""The least stable modes of a steady state: `s S' v = F' v`, found without a guess.

A real shift maps the stable half plane into a disc, so unstable modes stand outside the rest and
Arnoldi's method meets them first. A ladder of such shifts surveys the frequencies that the transit
times allow. Each rough estimate that could be among the least stable is then closed in on with
complex shifts. The cost is linear in the number of cells.
"""

import math
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from voidwave.base.errors import SolverError
from voidwave.models.devices import Controller
from voidwave.solver.algebra.dense import Numbers
from voidwave.solver.arrays.layout import WIDTH, Array
from voidwave.solver.mesh.devices.liquid import longest_wave_step
from voidwave.solver.stability.krylov import Estimates, arnoldi
from voidwave.solver.stability.linearised import Linearised
from voidwave.solver.steady.solve import Solution

# The survey spans these angular frequencies, times the longest and the shortest transit time.
LOWEST, HIGHEST = 1.5, 60.0
RUNG_RATIO = 40.0
SURVEY_STEPS, CLOSE_STEPS = 48, 16
# Relative to an eigenvalue's size: the error at which it is known, and the gap within which two
# are one. The second is above the noise of the differenced Jacobian.
TOLERANCE, SAME = 1e-7, 2e-5
# An estimate beside those sought is followed if its error is within this share of it.
ROW_ERROR = 0.02
# The most leads that are closed in on, and so many more for each mode that is wanted. If that
# leaves a crowd, the last few go to its least stable.
MOST_LEADS, LEADS_PER_MODE, LAST_LEADS = 200, 10, 20
# A search keeps its latest Krylov basis, and earlier ones up to so many bytes. A lead whose basis
# has gone is closed in on from noise.
KEPT_BYTES = 32e6
# A mode is sound if compression and inertia both have this share in it (a tenth of that beyond the
# band), and its angular frequency times the shortest transit time is above the second figure.
# Slower ones, which bounce on a cushion of vapour, are real instabilities of boiling systems.
ACOUSTIC_SHARE, ACOUSTIC_FREQUENCY = 0.7, 2.0 * math.pi
# A deck that asks for pressure waves has them listed, up to this many radians in a time step.
RESOLVED_SOUND = 0.05


class Mode(NamedTuple):
    """An eigenvalue with no negative frequency. In a `held` mode, a pipe's tubes move apart."""

    value: complex
    vector: Numbers
    held: bool


@dataclass(frozen=True)
class Spectrum:
    """Distinct modes, least stable first."""

    modes: tuple[Mode, ...]
    linear: Linearised
    searches: tuple["Search", ...] = ()  # which can be asked for more
    crowd: float = -math.inf  # the growth rate that modes too close to tell apart might have

    @property
    def eigenvalues(self) -> Numbers:
        return np.array([mode.value for mode in self.modes], complex)

    @property
    def stable(self) -> bool:
        return all(mode.value.real <= self.linear.neutral for mode in self.modes)

    @property
    def zeros(self) -> int:
        """The number of eigenvalues of zero. One more than usual marks a threshold."""
        return sum(abs(mode.value) <= self.linear.neutral for mode in self.modes)

    @property
    def leading(self) -> complex:
        """The least stable eigenvalue, passing over those of a level or sum that merely stays."""
        moving = (mode.value for mode in self.modes if abs(mode.value) > self.linear.neutral)
        return next(moving, 0j)


class Lead(NamedTuple):
    """An estimate that is still rough."""

    value: complex
    error: float
    source: Estimates
    place: int

    @property
    def reach(self) -> float:
        """The growth rate that it might turn out to have."""
        return self.value.real + min(2.0 * self.error, 0.1 * abs(self.value))


class Search:
    """The modes found so far of one problem, and the leads to others.

    No mode is wanted whose growth rate is below `floor`.
    """

    def __init__(
        self, linear: Linearised, noise: Array, count: int, floor: float = -math.inf
    ) -> None:
        self.linear, self.noise, self.count = linear, noise, count
        self.level = floor  # the growth rate below which no more modes are wanted
        self.sources: list[Estimates] = []
        self.shortest, longest = linear.transit_times
        self.lowest, self.highest = LOWEST / longest, HIGHEST / self.shortest
        # A loop of feedback can be unstable far above the frequencies of the flow.
        devices = linear.solution.mesh.plant.devices
        fed_back = not linear.held and any(isinstance(each, Controller) for each in devices)
        self.top = self.highest * (RUNG_RATIO if fed_back else 1.0)
        # The pressure's lag damps sound at `lag w^2 / 2`. Feedback that halves it matters.
        self.least_damping = 0.25 * linear.system.circuits["pressure_lag"].min() * fed_back
        self.wants_sound = linear.solution.mesh.plant.pressure_waves
        if self.wants_sound:
            self.top = max(self.top, RESOLVED_SOUND / longest_wave_step(linear.system))
        self.found: list[Mode] = []
        self.sounds: list[complex] = []
        self.leads: list[Lead] = []
        self.examined: list[tuple[complex, float]] = []  # discs, by centre and radius

    @property
    def crowd(self) -> float:
        """The growth rate that a wanted mode which is still rough might have."""
        reach = max((lead.reach for lead in self.leads), default=-math.inf)
        return reach if reach > self.level else -math.inf

    def size(self, value: complex) -> float:
        return max(abs(value), 0.1 * self.lowest)

    def release(self) -> None:
        """Give back the memory of the factors and the bases. The search can still go on."""
        self.linear.release()
        while self.sources:
            self.sources.pop().forget_vectors()

    def look_from(self, shift: complex, start: Numbers, steps: int) -> Estimates:
        while sum(source.basis.nbytes for source in self.sources) > KEPT_BYTES:
            self.sources.pop(0).forget_vectors()
        self.sources.append(arnoldi(self.linear, shift, start, steps))
        return self.sources[-1]

    def survey(self) -> None:
        rungs = math.ceil(math.log(self.top / self.lowest) / math.log(RUNG_RATIO) - 0.1)
        edges = np.geomspace(self.lowest, self.top, rungs + 1)
        for rung in range(rungs):
            low, high = edges[rung : rung + 2]
            shift = math.sqrt(low * high)
            estimates = self.look_from(shift, self.noise, SURVEY_STEPS + self.count)
            sizes = np.abs(estimates.values)
            upper = estimates.values.imag >= 0.0
            own = upper & (sizes <= 1.2 * high) & (sizes >= (0.8 * low if rung else 0.0))
            # A row of modes runs on past a rung's edge, where the next rung sees it but dimly.
            own |= (
                upper & (high < sizes) & (sizes < self.top) & (estimates.errors < ROW_ERROR * sizes)
            )
            # Beyond the band, only what is clearly unstable is followed. Rounding scatters the
            # infinite eigenvalues much further out.
            if rung == rungs - 1:
                growing = estimates.values.real > estimates.errors
                own |= upper & growing & (sizes < 100.0 * high)
            self.take(estimates, np.flatnonzero(own))

    def take(self, estimates: Estimates, places: Numbers) -> None:
        """File each of these estimates as a mode, as sound or as a lead."""
        values, errors = estimates.values.tolist(), estimates.errors.tolist()
        for place in places[np.argsort(-estimates.values.real[places])].tolist():
            value, error = values[place], errors[place]
            lead, size = Lead(value, error, estimates, place), self.size(value)
            # Every cell of still fluid has such a mode, and they would crowd out those that move.
            if self.linear.neutral < abs(value) < self.linear.seepage and value.real < error:
                continue
            if lead.reach < self.level:
                if abs(value) < self.highest:
                    self.leads.append(lead)
            elif error <= TOLERANCE * size:
                self.file(lead)
            elif abs(value) < self.highest or not self.is_sound(value, estimates.vector(place)):
                self.leads.append(lead)

    def folded(self, value: complex) -> complex:
        swings = abs(value.imag) > SAME * self.size(value)
        return complex(value.real, abs(value.imag) if swings else 0.0)

    def is_known(self, value: complex) -> bool:
        folded, gap = self.folded(value), SAME * self.size(value)
        known = [mode.value for mode in self.found] + self.sounds
        return any(abs(folded - other) < gap for other in known)

    def file(self, lead: Lead) -> None:
        """Keep an exact estimate, unless it is known."""
        value, folded = lead.value, self.folded(lead.value)
        if self.is_known(value):
            return
        vector = lead.source.vector(lead.place)
        if self.is_sound(folded, vector):
            self.sounds.append(folded)
            return
        vector = vector.conj() if value.imag < 0.0 else vector
        self.found.append(Mode(folded, vector, self.linear.held))
        self.found.sort(key=lambda mode: -mode.value.real)
        rates = [mode.value.real for mode in self.found if abs(mode.value) > self.linear.neutral]
        if len(rates) >= self.count:
            self.level = max(self.level, rates[self.count - 1])

    def is_sound(self, value: complex, vector: Numbers) -> bool:
        if self.wants_sound or value.imag * self.shortest < ACOUSTIC_FREQUENCY:
            return False
        # In the band, only the flow or a controller makes a mode grow, and a run shows it too.
        if value.real > -self.least_damping * value.imag**2 and abs(value) < self.top:
            return False
        share = ACOUSTIC_SHARE if abs(value) < self.highest else 0.1 * ACOUSTIC_SHARE
        return all(each > share for each in self.linear.acoustic_shares(value, vector))

    def close_in(self, lead: Lead) -> None:
        """Look from just beside a lead. What is seen there replaces the rougher leads near it."""
        size = self.size(lead.value)
        is_exact = lead.error <= TOLERANCE * size
        if is_exact and (lead.source.has_vectors or self.is_known(lead.value)):
            self.leads = [other for other in self.leads if other is not lead]
            self.file(lead)
            return
        offset = min(max(lead.error, 1e-4 * size), 0.1 * size)
        shift = complex(lead.value.real + offset, lead.value.imag)
        start: Numbers = self.noise
        if lead.source.has_vectors:
            start = lead.source.vector(lead.place)
            start = start / np.linalg.norm(start / self.linear.sizes) + 1e-3 * self.noise
        estimates = self.look_from(shift, start, CLOSE_STEPS)
        distances = np.abs(estimates.values - shift)
        exact = estimates.errors <= TOLERANCE * np.maximum(np.abs(estimates.values), size)
        if is_exact and exact[place := int(distances.argmin())]:  # only its vector was wanted
            self.file(Lead(complex(estimates.values[place]), 0.0, estimates, place))
        near = max(4.0 * offset, 1.2 * distances.min())
        radius = max(near, min(distances[~exact].min(initial=size), size))

        def is_replaced(other: Lead) -> bool:
            seen = estimates.errors[np.argmin(np.abs(estimates.values - other.value))]
            return other is lead or (abs(other.value - shift) <= radius and seen <= other.error)

        self.leads = [other for other in self.leads if not is_replaced(other)]
        better = (estimates.errors < 0.5 * lead.error) | (distances == distances.min())
        # In a loop the modes crowd, one to each wave that fits round it. The estimates at the edge
        # of those seen stand for the rest, and are followed along the row.
        onward = (distances < size) & (estimates.errors < ROW_ERROR * np.abs(estimates.values))
        for centre, reach in self.examined:
            onward &= np.abs(estimates.values - centre) > reach
        self.examined.append((shift, max(distances[~exact].min(initial=radius), 2.0 * offset)))
        rough = (onward | (better & (distances <= near))) & (estimates.values.imag > -offset)
        self.take(estimates, np.flatnonzero(rough | (exact & (distances <= radius))))

    def run(self) -> list[Mode]:
        self.survey()
        most = MOST_LEADS + LEADS_PER_MODE * self.count
        for turn in range(most + LAST_LEADS):
            wanted = [lead for lead in self.leads if lead.reach > self.level]
            if turn >= most:  # it is too late to rule them all out, so take the likeliest
                wanted = [lead for lead in wanted if lead.value.real > self.level]
            if not wanted:
                break
            self.close_in(max(wanted, key=attrgetter("reach" if turn < most else "value.real")))
        if self.crowd == -math.inf:
            return list(self.found)
        doubt = max((lead.value.real for lead in self.leads), default=-math.inf)
        sure = [mode for mode in self.found if mode.value.real >= doubt]
        if not sure:
            raise SolverError(
                "The least stable mode could not be told apart from its neighbours, near a growth "
                f"rate of {doubt:.3g} 1/s. Try another number of cells."
            )
        return sure


def tube_counts(linear: Linearised) -> Numbers:
    """Return for each branch the number of identical paths into which its tubes divide."""
    counts = np.zeros(len(linear.system.branches), int)
    np.gcd.at(counts, linear.branch_of_pipe, linear.system.pipes["count"].astype(int))
    return counts


def random_disturbance(linear: Linearised, seed: int = 0) -> Array:
    """Return a repeatable disturbance of unit size. If held, it is in branches of several tubes."""
    noise = np.random.default_rng(seed).standard_normal(len(linear.sizes))
    if linear.held:
        kept = np.zeros(len(noise) // WIDTH)
        for branch in linear.system.branches[tube_counts(linear) > 1]:
            kept[branch["first"] + 1 : branch["last"] + 1] = 1.0
        noise *= np.repeat(kept, WIDTH)
    return noise * linear.sizes / np.linalg.norm(noise)


def find_modes(solution: Solution, count: int = 6, start: Spectrum | None = None) -> Spectrum:
    """Return the `count` least stable distinct modes, sound left out. One costs the least.

    Eigenvalues of zero come on top of that count.
    `start` is the spectrum of a similar state. It may speed the search, which stays complete.
    """
    whole = Linearised(solution)
    problems = [whole]
    # Tubes that move against each other leave their nodes undisturbed.
    if tube_counts(whole).max() > 1:
        problems.append(Linearised(solution, held=True))
    modes: list[Mode] = []
    searches: list[Search] = []
    for linear in problems:
        noise = random_disturbance(linear)
        for mode in start.modes if start else ():
            if mode.held == linear.held and len(mode.vector) == len(noise):
                noise += mode.vector.real / np.linalg.norm(mode.vector / linear.sizes)
        floor = searches[-1].level if searches else -math.inf
        searches.append(Search(linear, noise, count, floor))
        modes += searches[-1].run()
        linear.release()
    modes.sort(key=lambda mode: -mode.value.real)
    moving = np.cumsum([abs(mode.value) > whole.neutral for mode in modes])
    modes = modes[: np.searchsorted(moving, count) + 1]
    return Spectrum(tuple(modes), whole, tuple(searches), max(each.crowd for each in searches))
