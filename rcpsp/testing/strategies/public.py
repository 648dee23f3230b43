"""Hypothesis strategies for projects and schedules."""

from functools import cache

from hypothesis import strategies as st

from rcpsp.model.errors import UnsupportedError
from rcpsp.model.project import Project
from rcpsp.testing.strategies.editable import Editable
from rcpsp.testing.strategies.planted_faults import FAULT_KINDS, BrokenSchedule, plant_fault, random_schedule
from rcpsp.testing.strategies.transforms import core
from rcpsp.testing.strategies.variants import with_lags, with_modes


def projects(
    *,
    min_activities: int = 1,
    max_activities: int = 8,
    min_resources: int = 1,
    max_resources: int = 4,
    min_duration: int = 1,
    max_duration: int = 6,
    min_capacity: int = 1,
    max_capacity: int = 6,
    max_predecessors: int = 2,
    dummies: bool | None = True,
    shuffled: bool | None = False,
    allow_infeasible: bool = False,
) -> st.SearchStrategy[Project]:
    """Return a Hypothesis strategy for single-mode projects, by default of PSPLIB's shape.

    They keep within ``min_activities`` and ``max_activities`` (real ones), ``min_resources`` and ``max_resources``,
    ``min_duration`` and ``max_duration``, and ``min_capacity`` and ``max_capacity``. An activity of duration 0 may
    ask for more than there is, since it uses nothing.

    Args:
        max_predecessors: The most predecessors of an activity.
        dummies: Whether there is a source and a sink. None means either.
        shuffled: Whether arcs may point to lower numbers. None means either.
        allow_infeasible: Whether a demand may exceed its capacity.

    Raises:
        ValueError: A minimum is negative, or above its maximum.
    """
    for name, least, most in (
        ("activities", min_activities, max_activities),
        ("resources", min_resources, max_resources),
        ("duration", min_duration, max_duration),
        ("capacity", min_capacity, max_capacity),
    ):
        if not 0 <= least <= most:
            raise ValueError(f"min_{name} is {least} and max_{name} is {most}; they must rise from 0")

    # An activity is drawn with its arcs, as steps back to its predecessors, so it can be deleted whole.
    steps_back = st.lists(st.integers(1, max(max_activities - 1, 1)), max_size=max_predecessors)
    durations = st.integers(min_duration, max_duration)

    @st.composite
    def activity(draw: st.DrawFn, capacities: list[int]) -> tuple[int, list[int], list[int]]:
        duration = draw(durations)
        excess = duration == 0 or allow_infeasible
        return duration, [draw(_demands(capacity + excess)) for capacity in capacities], draw(steps_back)

    @st.composite
    def project(draw: st.DrawFn) -> Project:
        capacities = draw(
            st.lists(st.integers(min_capacity, max_capacity), min_size=min_resources, max_size=max_resources)
        )
        rows = draw(st.lists(activity(capacities), min_size=min_activities, max_size=max_activities))
        rows += draw(st.lists(activity(capacities), max_size=max_activities - len(rows)))  # one list is often short
        arcs = [(index - step, index) for index, (_, _, steps) in enumerate(rows) for step in steps if step <= index]
        drawn = Editable.plain([row[0] for row in rows], [row[1] for row in rows], capacities, arcs)
        # Hypothesis cannot delete a resource, whose demands are spread over the activities. It can zero them.
        unused = [resource for resource in range(len(capacities)) if not any(drawn.needs_of(resource))]
        dropped = unused[: len(capacities) - min_resources]
        drawn = drawn.with_resources([resource for resource in range(len(capacities)) if resource not in dropped])
        if draw(st.booleans()) if shuffled is None else shuffled:
            drawn = drawn.part(draw(st.permutations(range(len(rows)))))
        return drawn.project() if (draw(st.booleans()) if dummies is None else dummies) else drawn.bare()

    return project()


@cache
def _demands(most: int) -> st.SearchStrategy[int]:
    """Return demands that lean to large ones, so that resources bite."""
    return st.integers(0, most) | st.integers(most // 2, most)


_DEFAULT_PROJECTS = projects()
_BEFORE_VARIANTS = projects(min_activities=3, max_activities=6, max_resources=2, dummies=False)


@st.composite
def multi_mode_projects(
    draw: st.DrawFn,
    *,
    projects: st.SearchStrategy[Project] = _BEFORE_VARIANTS,
    min_modes: int = 2,
    max_modes: int = 3,
    max_budgets: int = 2,
    allow_infeasible: bool = True,
) -> Project:
    """Draw ``projects`` with slower and thriftier modes, and budgets that mostly rule out the fastest.

    An activity has ``min_modes`` to ``max_modes``, and there are up to ``max_budgets``; other ranges than from 1 to 10
    modes raise ValueError. With ``allow_infeasible``, some projects have no schedule.
    """
    if not 1 <= min_modes <= max_modes <= 10 or max_budgets < 1:
        raise ValueError("min_modes and max_modes must rise from 1 to at most 10, and max_budgets be 1 or more")
    return with_modes(
        _drawn_core(draw, projects),
        draw(st.randoms(use_true_random=False)),
        least_modes=min_modes,
        most_modes=max_modes,
        budgets=draw(st.integers(1, max_budgets)),
        may_be_infeasible=allow_infeasible,
    ).project()


@st.composite
def time_lag_projects(
    draw: st.DrawFn, *, projects: st.SearchStrategy[Project] = _BEFORE_VARIANTS, allow_infeasible: bool = True
) -> Project:
    """Draw ``projects`` with minimal and maximal start-to-start lags, as a `.sch` file has them.

    With ``allow_infeasible``, some have no schedule.
    """
    random = draw(st.randoms(use_true_random=False))
    return with_lags(_drawn_core(draw, projects), random, may_be_infeasible=allow_infeasible).project()


def _drawn_core(draw: st.DrawFn, projects: st.SearchStrategy[Project]) -> Project:
    project = draw(projects.filter(lambda drawn: drawn.real_activities and not drawn.why_infeasible))
    _refuse_variants(project)
    return core(project)


@st.composite
def feasible_schedules(draw: st.DrawFn, project: Project) -> list[int]:
    """Draw start times for the ``project`` that meet (2) and (3). They shrink towards a schedule without idle time.

    A project that is infeasible, or has modes or lags, raises ValueError.
    """
    _refuse_variants(project)
    if project.why_infeasible:
        raise ValueError(f"the project has no feasible schedule: {project.why_infeasible}")
    return random_schedule(project, draw(st.randoms(use_true_random=False)))


@st.composite
def broken_schedules(
    draw: st.DrawFn, *, projects: st.SearchStrategy[Project] = _DEFAULT_PROJECTS, kinds: tuple[str, ...] = FAULT_KINDS
) -> BrokenSchedule:
    """Draw a `BrokenSchedule` with exactly one fault of one of the ``kinds``, to test a checker with.

    The fault may add up to two activities to those from ``projects``. An unknown kind raises ValueError.
    """
    if unknown := set(kinds).difference(FAULT_KINDS):
        raise ValueError(f"cannot plant {', '.join(sorted(unknown))}: use {', '.join(FAULT_KINDS)}")
    project = draw(projects.filter(lambda drawn: not drawn.why_infeasible))
    _refuse_variants(project)
    return plant_fault(project, draw(st.sampled_from(kinds)), draw(st.randoms(use_true_random=False)))


def _refuse_variants(project: Project) -> None:
    if project.variants:
        raise UnsupportedError(f"this strategy does not know {' or '.join(project.variants)}")
