"""What a run's projects did put to the test, and whether that is enough for a pass."""

from collections import Counter
from collections.abc import Collection, Mapping

from rcpsp.model.project import Project
from rcpsp.testing.external.examiner import OUT_OF_TIME, Trial
from rcpsp.testing.failure import Coverage, Failure
from rcpsp.testing.strategies.features import features_of
from rcpsp.testing.strategies.limits import KIND_OF_NAME, Limits

_MOST_SKIPPED = 50
_PROPERTY_OF_CLAIM = {
    "schedule": "feasible",
    "makespan": "honest-makespan",
    "optimality": "optimal",
    "lower bound": "honest-lower-bound",
    "infeasibility": "infeasible-only-when-true",
}


def of(trials: Mapping[Project, Trial], hard: Collection[Project], limits: Limits) -> Coverage | None:
    judged = [project for project, trial in trials.items() if not trial.skipped]
    if not judged:
        return None
    sizes, resources = [len(p.real_activities) for p in judged], [p.num_resources for p in judged]
    features = Counter(name for project in judged for name in features_of(project))
    held = Counter(name for project in judged for name in trials[project].held)
    kinds = {name: sum(kind in project.variants for project in judged) for name, kind in KIND_OF_NAME.items()}
    return Coverage(
        activities=(min(sizes), max(sizes)),
        resources=(min(resources), max(resources)),
        hard_projects=sum(project in hard for project in judged),
        features=kinds | {name: features[name] for name in limits.possible_features},
        claims={claim: held[name] for claim, name in _PROPERTY_OF_CLAIM.items()},
    )


def why_undecided(
    trials: Mapping[Project, Trial], unread: list[Failure], hard: Collection[Project], most_skipped: float | None
) -> str | None:
    """Return why the run is no pass. Unless the user says, half of the projects may be skipped, besides hard ones."""
    if unread:
        return f"its answer could not be read on {sum(failure.occurrences for failure in unread)} of the projects"
    counted = [trial for project, trial in trials.items() if most_skipped is not None or project not in hard]
    skipped = sum(bool(trial.skipped) for trial in counted)
    if 100 * skipped > (_MOST_SKIPPED if most_skipped is None else most_skipped) * len(counted):
        return f"{skipped} of {len(counted)} projects were skipped. Give the solver more time for each"
    return None if any(not trial.skipped for trial in trials.values()) else "no project was tried"


def caveats(trials: Mapping[Project, Trial]) -> list[str]:
    notes = []
    held = {name for trial in trials.values() for name in trial.held}
    if unsettled := sum(trial.is_unsettled for trial in trials.values()):
        notes.append(f"on {unsettled} projects our solvers could neither prove nor refute its claims")
    if held and "optimal" not in held and not unsettled:
        notes.append(
            "it never claimed to be optimal, so that was not tested; the option 'exact' makes the claim for it"
        )
    if held and "feasible" not in held:
        notes.append("it gave no schedules, so a makespan could only be held against the optimum")
    if any(trial.skipped == OUT_OF_TIME for trial in trials.values()):
        notes.append("to test what it claims when its time runs out, set the solver's own limit below the time-out")
    return notes
