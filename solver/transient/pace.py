"""Notice when the time steps collapse, and say what holds them back."""

from collections import Counter

from voidwave.solver.algebra.workspace import Newton
from voidwave.solver.arrays.layout import ENTHALPY, FLOW, VOID, WIDTH
from voidwave.solver.mesh.build import Mesh
from voidwave.solver.transient.time_levels import Stepper

# The pace is judged over this many tries at a step.
WINDOW = 5_000
# The steps have collapsed if the rest of the run would take this many at that pace.
MOST_STEPS_LEFT = 2e6
# A run stops after so many windows in a row whose steps average less than this time, s.
CRAWL_WINDOWS, CRAWL_STEP = 10, 1e-6
# Steps above this share of the longest that the deck allows are as the deck wants them.
WANTED_SHARE = 0.01
# Newton's method limits the steps if it fails in this share of the tries.
FAILING_SHARE = 0.1
QUANTITIES = {FLOW: "the flow through", ENTHALPY: "the enthalpy in", VOID: "the void in"}


class Pace:
    """Is shown a run now and then."""

    def __init__(self, mesh: Mesh, newton: Newton) -> None:
        self.warnings: tuple[str, ...] = ()
        self._mesh, self._newton = mesh, newton
        self._mark: tuple[int, int, float] | None = None
        self._rough: Counter[int] = Counter()
        self._stubborn: Counter[int] = Counter()
        self._crawling = 0

    @property
    def is_hopeless(self) -> bool:
        return self._crawling >= CRAWL_WINDOWS

    def note(self, stepper: Stepper, time: float) -> None:
        clock = stepper.clock[0]
        tries, failures = int(clock["steps"] + clock["failures"]), int(clock["failures"])
        self._mark = self._mark or (tries, failures, time)
        self._rough[int(clock["roughest"])] += 1
        self._stubborn[int(self._newton.progress["worst"][0])] += 1
        if (count := tries - self._mark[0]) < WINDOW:
            return
        step = (time - self._mark[2]) / count
        is_unwanted = step < WANTED_SHARE * clock["max_step"]
        self._crawling = (self._crawling + 1) * bool(is_unwanted and step < CRAWL_STEP)
        if is_unwanted and stepper.stops[-1] - time > MOST_STEPS_LEFT * step and not self.warnings:
            limit = self._limit((failures - self._mark[1]) / count)
            self.warnings = (
                f"Near t = {time:.6g} s the time steps fell to about {step:.2g} s, limited by "
                f"{limit}. If that lasts, the run will be very slow; a longer "
                "model.relaxation_time, a looser run.tolerance or gentler time tables may help.",
            )
        self._mark = tries, failures, time
        self._rough.clear()
        self._stubborn.clear()

    def _limit(self, failing_share: float) -> str:
        if failing_share > FAILING_SHARE:
            place = self._mesh.name_block(self._stubborn.most_common(1)[0][0])
            return f"the pressure and the void in {place}, for which Newton's method keeps failing"
        block, slot = divmod(self._rough.most_common(1)[0][0], WIDTH)
        if block >= self._mesh.system.settings["first_link"][0]:
            return "the rapid change of a device's or a vessel's state"
        return f"the rapid change of {QUANTITIES[slot]} {self._mesh.name_block(block)}"
