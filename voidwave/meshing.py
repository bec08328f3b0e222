"""What the deck's `cells` mean to an analysis: a mesh chosen on request, or one too coarse."""

from collections.abc import Iterable

from voidwave.models.plant import Plant

# A threshold whose error is so many times the mesh tolerance is warned of.
_COARSE = 5.0
# A value near zero has its error set against this share of the range instead.
_LEAST_SIZE = 0.1


def with_auto_cells(plant: Plant) -> Plant:
    """Return the plant with a graded mesh in each pipe that asks for one."""
    if not any(pipe.meshing == "auto" for pipe in plant.pipes):
        return plant

    from voidwave.solver.stability.refinement import Ladder

    ladder = Ladder(plant)
    level = max(ladder.settle(patterns=True).level, 1)
    return ladder.meshed(level, [pipe.meshing == "auto" for pipe in plant.pipes])


def coarse_cells(plant: Plant, found: Iterable[tuple[float, float]], width: float) -> list[str]:
    """Warn if the deck's cells leave a large error in thresholds, each given with its error.

    `width` is that of the range in which they were sought.
    """
    shares = (abs(error) / max(abs(value), _LEAST_SIZE * width) for value, error in found)
    worst = max((share for share in shares if share > _COARSE * plant.mesh_tolerance), default=0.0)
    if not worst or all(pipe.meshing != "equal" for pipe in plant.pipes):
        return []
    return [
        f"On the deck's cells, the mesh error of a threshold is up to {100 * worst:.0f} %. Leave "
        "out `cells`, and a mesh is chosen that is within model.mesh_tolerance."
    ]
