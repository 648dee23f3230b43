"""Which known instance each schedule is for, when nothing names one."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rcpsp.judge.schedule_checker import check
from rcpsp.model.answer import Time
from rcpsp.model.project import Project
from rcpsp.results.drafting.candidates import SampledRuns, candidates_of
from rcpsp.results.drafting.likeness import FEWEST_FOR_EVIDENCE, Likeness
from rcpsp.results.drafting.listings import MOST_FIELDS, ways_of
from rcpsp.results.drafting.sample import Sample
from rcpsp.results.placing import Placement
from rcpsp.results.reader import read
from rcpsp.results.rule import Rule
from rcpsp.results.table import Items, Table
from rcpsp.results.vocabulary import Role

_FRUITLESS_SEARCHES = 5
_Starts = Sequence[Time | None]


def instance_order(sample: Sample, table: Table) -> list[str]:
    """Return the instance of each row, or "" where it has none. A table whose first rows have none is given up."""
    labels: list[str] = []
    last: tuple[Rule, Project] | None = None
    fruitless = 0
    for line, row in zip(table.lines, table.rows, strict=True):
        one = replace(table, rows=[row], lines=[line])
        found = last and _again(sample, one, *last)
        if not found and fruitless < _FRUITLESS_SEARCHES and Items in map(type, row):
            found = next(_searched(replace(sample, table=one, file_labels=[None])), None)
            fruitless = 0 if found else fruitless + 1
        last = found or last
        labels.append(sample.lookup.resolver.of_project(found[1]).label if found else "")
    return labels if any(labels) else []


def _again(sample: Sample, one: Table, rule: Rule, last: Project) -> tuple[Rule, Project] | None:
    """Try the last row's rule and instance again: the next row is most likely listed alike, or a next incumbent."""
    listing = next(read(one, rule)).listing
    if listing is None or (placement := Placement(listing, last, rule)).misfit:
        return None
    starts = placement.in_order(listing.starts)
    if _keeps_precedences(last, starts) and _is_feasible(last, starts):
        return rule, last
    project = _only_one(sample.lookup.resolver.library.of_size(last.num_activities), starts)
    return (rule, project) if project else None


def _searched(sample: Sample) -> Iterator[tuple[Rule, Project]]:
    library = sample.lookup.resolver.library
    lengths = {len(cell.values) for cell in sample.table.rows[0] if isinstance(cell, Items) and "0" in cell.values}
    near = {
        size for length in lengths for size in range(length - MOST_FIELDS, length + 3) if size > FEWEST_FOR_EVIDENCE
    }
    for size in sorted(near & library.sizes) if near else ():
        projects = library.of_size(size)
        runs = SampledRuns(sample.table, projects[:1], [None])
        for way in ways_of(sample, Rule(), size) if projects else ():
            for candidate in (
                candidates_of(way._replace(spare=(), is_far_fetched=False), runs, sample.flags)
                if Role.START in way.columns
                else ()
            ):
                if not candidate.misfit[0] and (project := _only_one(projects, candidate.trials[0].starts)):
                    yield candidate.rule, project


def _only_one(projects: Sequence[Project], starts: _Starts) -> Project | None:
    """Return the one for which it is feasible, or else whose precedences it keeps, if chance cannot explain that."""
    kept = [
        project
        for project in projects
        if len(starts) == project.num_activities
        and _keeps_precedences(project, starts)
        and Likeness(project, starts).beyond_chance(feasible=True, candidates=len(projects))
    ]
    found = [project for project in kept if _is_feasible(project, starts)] or kept
    return found[0] if len(found) == 1 else None


def _keeps_precedences(project: Project, starts: _Starts) -> bool:
    """Return whether the starts keep the arcs. Unlike the checker, this stops at the first fault."""
    for start, duration, successors in zip(starts, project.durations, project.successors, strict=True):
        for successor in successors:
            later = starts[successor]
            if start is not None and later is not None and later < start + duration:
                return False
    return True


def _is_feasible(project: Project, starts: _Starts) -> bool:
    unlisted = {name for name, start in zip(project.activity_names, starts, strict=True) if start is None}
    return not any(unlisted.isdisjoint(finding.activities) for finding in check(project, starts))
