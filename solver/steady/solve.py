"""The steady state: `rate(y) = 0`, by Newton's method with implicit pseudo-time steps behind it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from voidwave.base.notes import Note
from voidwave.models.history import History
from voidwave.models.plant import Plant
from voidwave.solver.algebra.jacobian import differentiate
from voidwave.solver.algebra.workspace import Newton, empty_newton
from voidwave.solver.arrays.layout import (
    DRUM,
    FLOW,
    MASS,
    PRESSURE,
    RESERVOIR,
    UNSTATED,
    Array,
    Records,
    System,
)
from voidwave.solver.equations.residual import evaluate
from voidwave.solver.mesh.build import Mesh, build_mesh
from voidwave.solver.mesh.devices import startup
from voidwave.solver.mesh.profiles import fit_to_last_state, fit_to_volume_flows
from voidwave.solver.readings.failure import range_error
from voidwave.solver.readings.frames import describe, empty_frames, to_history
from voidwave.solver.readings.table_range import out_of_range
from voidwave.solver.steady.causes import is_pressure_possible, no_steady_state, require_pressure
from voidwave.solver.steady.guess import first_guess, overturnings
from voidwave.solver.steady.homotopy import (
    Method,
    fill,
    from_profiles,
    let_down,
    quasi_steadily,
    raise_power,
    with_added_inertia,
)
from voidwave.solver.steady.sealed import expect_pressure, sealed_guess
from voidwave.solver.steady.settling import (
    approach,
    follow_time,
    from_guess,
    in_short_steps,
    polish,
    relax,
)
from voidwave.solver.steady.surfaces import rewet

# An attempt may take Jacobians of this many blocks in all, about 2 s, or else so many of them.
WORK, LEAST_JACOBIANS = 200_000, 300
# After a state that circulates against the first guess, so many attempts seek one that does not.
FURTHER_ATTEMPTS = 4
# A flow under this share of its scale has no direction.
STILL = 1e-4


@dataclass(frozen=True)
class Solution:
    """A steady state. From here on, every reservoir in `mesh` holds its pressure."""

    mesh: Mesh
    state: Array
    newton: Newton
    doubts: tuple[str, ...]

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts about the state, and the warnings and notes that it calls for."""
        from voidwave.solver.readings.watch import Watch

        watch = Watch(self.mesh)
        watch.examine(_frame(self.mesh.system, self.state, self.newton)[0])
        return self.doubts + watch.warnings

    def frame(self) -> tuple[Records, Records]:
        """Return the readings of each block and of each pipe."""
        blocks, pipes = _frame(self.mesh.system, self.state, self.newton)
        return blocks[0], pipes[0]

    def history(self) -> History:
        from voidwave.solver.readings.diagnostics import shimizu_arrays

        blocks, pipes = _frame(self.mesh.system, self.state, self.newton)
        history = to_history(self.mesh, np.zeros(1), blocks, pipes)
        pressures = shimizu_arrays(self.mesh.system, blocks)
        for arrays, more in zip(history.pipes.values(), pressures, strict=True):
            arrays |= more
        return history


def _frame(system: System, state: Array, newton: Newton) -> tuple[Records, Records]:
    blocks, pipes = empty_frames(system, 1)
    describe(system, state, newton.balance, blocks[0], pipes[0])
    return blocks, pipes


def _attempts(system: System, newton: Newton, guessed: list[Array]) -> Iterator[tuple[Array, bool]]:
    """Yield where each way of solving an open plant ends, and whether that is steady.

    The state in which heated fluid rises is sought first. Guesses that are biased that way less
    come later, since they may lead a loop to circulate backward. The branches' flows in each guess
    are added to `guessed`.
    """

    def tried(method: Method, bias: float = 1.0, pinned: bool = False) -> tuple[Array, bool]:
        state = first_guess(system, bias, pinned)
        guessed.append(state[system.branches["first"] + 1, FLOW])
        return state, method(system, state, newton)

    gently: Method = partial(from_profiles, method=from_guess)
    if system.pipes["flow_guess"].any():
        yield from (tried(method, pinned=True) for method in (from_guess, gently))
    yield from (tried(method) for method in (from_guess, gently))
    is_cavitating = (first_guess(system)[: system.settings["first_link"][0], PRESSURE] < 0.0).any()
    if can_flash := bool(system.circuits["mechanical"].all()):
        yield from [let_down(system, newton)] if is_cavitating else ()
    yield tried(partial(from_profiles, method=quasi_steadily))
    yield tried(partial(from_profiles, method=in_short_steps))
    if system.nodes["mass_flow"].any():  # a bank with downflow may keep its cold shares of it
        yield from (tried(method, 0.0, pinned=True) for method in (from_guess, gently))
        for rising in overturnings(system):
            state = first_guess(system, rising=rising)
            yield state, gently(system, state, newton)
    yield tried(partial(from_profiles, method=follow_time))
    yield tried(partial(from_profiles, method=with_added_inertia))
    yield from map(tried, (with_added_inertia, in_short_steps))
    yield from (tried(from_guess, bias) for bias in (0.3, 0.0))
    if can_flash and not is_cavitating:
        yield let_down(system, newton)
    yield from map(tried, (relax, follow_time))
    if system.pipes["power"].any():
        yield raise_power(system, newton)


def _rationed(
    attempts: Iterator[tuple[Array, bool]], newton: Newton, allowance: int
) -> Iterator[tuple[Array, bool]]:
    """Let each attempt take so many Jacobians, so that a search in vain ends soon."""
    while True:
        newton.progress["most_jacobians"] = newton.progress["jacobians"] + allowance
        attempt = next(attempts, None)
        newton.progress["most_jacobians"] = 0
        if attempt is None:
            return
        yield attempt


def _sealed_attempts(mesh: Mesh, newton: Newton) -> Iterator[tuple[Array, bool]]:
    state = sealed_guess(mesh.system, [node.name for node in mesh.nodes])
    yield state, from_profiles(mesh.system, state, newton, fill)


def _has_turned(system: System, state: Array, guess: Array) -> bool:
    """Say whether a circuit as a whole flows against its guess. Newton's method can leap there."""
    products = guess * state[system.branches["first"] + 1, FLOW]
    scales = system.scale[system.branches["first"] + 1, FLOW]
    return bool(
        (np.bincount(system.branches["circuit"], products + (STILL * scales) ** 2) < 0.0).any()
    )


def _guess_warnings(mesh: Mesh) -> tuple[str, ...]:
    faces = mesh.system.faces[mesh.system.pipes["first"]]
    against = (faces["gas"] + faces["liquid"]) * mesh.system.pipes["flow_guess"] < 0.0
    return tuple(
        f"No steady state was found near the flow_guess of pipe '{pipe.name}'. This one flows the "
        "other way."
        for pipe, is_against in zip(mesh.plant.pipes, against, strict=True)
        if is_against
    )


def _warnings(mesh: Mesh, state: Array) -> tuple[str, ...]:
    return tuple(
        f"Fluid enters from reservoir '{node.name}', which does not say what it holds; the coldest "
        "fluid that the deck supplies is assumed. Give it a temperature, subcooling, enthalpy or "
        "quality."
        for node, record in zip(mesh.nodes, mesh.system.nodes, strict=True)
        if record["kind"] == RESERVOIR
        and record["stated"] == UNSTATED
        and state[record["block"], FLOW] > 1e-4 * mesh.system.scale[record["block"], FLOW]
    )


def _creep_warning(mesh: Mesh, newton: Newton) -> tuple[str, ...]:
    if not (block := int(newton.progress["creeping"][0])):
        return ()
    return (
        f"Nearly stagnant fluid in {mesh.name_block(block)} has not quite settled. It would take "
        "days to change much, so the state is taken as steady.",
    )


def _release_boundaries(system: System, state: Array, newton: Newton) -> None:
    """Make each reservoir hold the pressure found for it, and each drum's feed follow its steam."""
    nodes = system.nodes
    reservoirs, drums = nodes["kind"] == RESERVOIR, nodes["kind"] == DRUM
    nodes["first_pressure"] = state[nodes["block"], PRESSURE]
    nodes["pressure"][reservoirs] = nodes["first_pressure"][reservoirs]
    nodes["holds_pressure"][reservoirs] = 1
    if drums.any():
        nodes["follows_steam"] = drums
        evaluate(system, state, newton.balance)
        nodes["blowdown"][drums] = newton.balance.rate[nodes["block"][drums], MASS]


def _refit(system: System, state: Array, newton: Newton) -> None:
    """Fit the profiles to the state found, so that the answer does not depend on the guess."""
    for _ in range(3):
        pipes, places, trial = system.pipes.copy(), system.places.copy(), state.copy()
        if fit_to_last_state(system) < 1e-7:
            return
        if not polish(system, trial, newton, renew=False):
            system.pipes[:], system.places[:] = pipes, places
            return
        state[:] = trial


def released(mesh: Mesh, state: Array, newton: Newton, refit: bool = True) -> Solution:
    """Return a converged steady state, with its boundaries set as a transient needs them."""
    if refit:
        _refit(mesh.system, state, newton)
    _release_boundaries(mesh.system, state, newton)
    newton.progress["stale"] = 1
    unbalanced = startup.release_devices(mesh.diagram, mesh.system, state)
    doubts = (
        _warnings(mesh, state) + _guess_warnings(mesh) + _creep_warning(mesh, newton) + unbalanced
    )
    return Solution(mesh, state, newton, doubts)


def prefer_wet_walls(system: System, state: Array, newton: Newton) -> None:
    """Where a power allows both a wet and a dry wall, move a steady state to the wet one."""
    if system.places["wall"].any():
        trial = state.copy()
        if rewet(system, trial) and approach(system, trial, newton):
            state[:] = trial
        evaluate(system, state, newton.balance)


def _kept_aside(mesh: Mesh, state: Array, newton: Newton) -> Solution:
    """Return a state that has turned round, in arrays that further attempts leave alone."""
    copied = replace(mesh, system=System(*(part.copy() for part in mesh.system)))
    own = empty_newton(copied.system)
    own.progress["creeping"] = newton.progress["creeping"]
    differentiate(copied.system, state, own.jacobian)
    evaluate(copied.system, state, own.balance)
    solution = released(copied, state.copy(), own)
    if mesh.system.pipes["flow_guess"].any():  # that has a warning of its own
        return solution
    doubt = Note(
        "The flow runs against its first estimate, and no steady state was found the other way. If "
        "the plant can circulate either way, give a pipe a flow_guess, or run it from [initial]."
    )
    return replace(solution, doubts=(*solution.doubts, doubt))


def solve_steady(plant: Plant, guess: Array | None = None) -> Solution:
    """Find the steady state for the boundary values at time zero.

    `guess` is the state of a similar plant. It saves time, and is dropped if it does not serve.
    """
    mesh = build_mesh(plant)
    system, newton = mesh.system, empty_newton(mesh.system)
    require_pressure(mesh)
    sealed = np.flatnonzero(system.nodes["holds_inventory"])
    if guess is not None and guess.shape == system.scale.shape:
        for index in sealed:
            node = system.nodes[index]
            expect_pressure(system, node, guess[node["block"], PRESSURE])
        state = guess.copy()
        fit_to_volume_flows(system, state[system.branches["first"] + 1, FLOW])
        if polish(system, state, newton, 8) and out_of_range(system, state, 0.0) < 0:
            return released(mesh, state, newton)
    outside, worst, turned, further = None, None, None, FURTHER_ATTEMPTS
    guessed: list[Array] = []
    attempts = _sealed_attempts(mesh, newton) if len(sealed) else _attempts(system, newton, guessed)
    allowance = max(WORK // len(system.scale), LEAST_JACOBIANS) * (1 + 2 * bool(len(sealed)))
    for state, found in _rationed(attempts, newton, allowance):
        worst = worst or int(newton.progress["worst"][0])
        if found:
            prefer_wet_walls(system, state, newton)
            if (block := out_of_range(system, state, 0.0)) < 0:
                if not (guessed and _has_turned(system, state, guessed[0])):
                    return released(mesh, state, newton)
                turned = turned or _kept_aside(mesh, state, newton)
            elif is_pressure_possible(system, state):
                outside = outside or range_error(mesh, state, block, "In the steady state")
        if turned and (further := further - 1) < 0:
            break
    if turned:
        return turned
    raise outside or no_steady_state(mesh, worst or 0)
