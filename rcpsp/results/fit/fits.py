"""Which of the ways to read a record fit the project best, by their ids and durations alone."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from rcpsp.judge.schedule_checker import chosen_modes
from rcpsp.model.answer import Time, exact_time
from rcpsp.model.project import TIME_LAGS, Project
from rcpsp.results.fit.likeness import Likeness
from rcpsp.results.fit.listed_modes import ListedModes, likeliest, placed
from rcpsp.results.fit.numbering import Numbering, numberings
from rcpsp.results.read_options import ReadOptions
from rcpsp.results.record import Listing
from rcpsp.results.vocabulary import is_summary

_WORD_AND_NUMBER = re.compile(r"[^\W\d_]+[ _#-]?(\d{1,9})")


class Times(NamedTuple):
    """The starts that a listing gives or implies, and its finishes if it has any."""

    starts: list[Time | None]
    finishes: list[Time | None] | None


class Score(NamedTuple):
    """The lowest fits best, and an earlier field counts before all later ones."""

    misfit: int
    has_other_durations: bool
    leaves_durations_open: bool
    leaves_modes_open: bool
    is_off_zero: bool
    rarity: int


@dataclass(frozen=True)
class Fit:
    """A listing laid over a project's activities."""

    listing: Listing
    numbering: Numbering
    mode_base: int | None = None

    def _column(self, values: Sequence[Time | None] | None) -> list[Time | None]:
        """In the project's order. Of an activity listed twice, the first counts."""
        indices, count = self.numbering.indices, self.numbering.project.num_activities
        if indices == range(count) and values is not None:
            return list(values)
        placed = dict(zip(reversed(indices), reversed(values or ()), strict=False))
        unlisted = self.numbering.expected if self.listing.omits_zeros and values else ()
        return [placed.get(index, 0 if index in unlisted else None) for index in range(count)]

    @cached_property
    def modes(self) -> list[ListedModes]:
        """The likeliest ways to count the modes. Empty if it gives none that can be laid over the project."""
        listing = self.listing
        listed = (
            self._column(listing.modes)
            if listing.modes
            else listing.mode_list and placed(listing.mode_list, self.numbering)
        )
        if not listed or not any(mode is not None for mode in listed):
            return []
        base = listing.mode_base if self.mode_base is None else self.mode_base
        return likeliest(self.numbering.project, listed, self._lengths and self._column(self._lengths), base)

    @cached_property
    def as_run(self) -> Project:
        """The project in the modes that are listed, and else in the least."""
        project = self.numbering.project
        return project.in_modes(chosen_modes(project, self.modes[0].modes)) if project.modes and self.modes else project

    @cached_property
    def _lengths(self) -> Sequence[Time | None] | None:
        listing = self.listing
        if listing.starts and listing.finishes:
            pairs = zip(listing.starts, listing.finishes, strict=True)
            return [None if start is None or finish is None else finish - start for start, finish in pairs]
        return listing.durations

    @cached_property
    def times(self) -> Times:
        listing, durations = self.listing, self.as_run.durations
        starts = self._column(listing.starts)
        if not (listing.finishes or listing.durations):
            return Times(starts, None)
        finishes = self._column(listing.finishes)
        for index, length in enumerate(self._column(listing.durations)):
            start, finish = starts[index], finishes[index]
            if listing.starts is None and finish is not None:
                starts[index] = exact_time(finish - (durations[index] if length is None else length))
            elif start is not None and length is not None and (length != durations[index] or self.as_run.modes):
                finishes[index] = start + length
        return Times(starts, finishes)

    @cached_property
    def likeness(self) -> Likeness:
        return Likeness(self.as_run, self.times.starts)

    @cached_property
    def durations_agree(self) -> bool | None:
        """Whether most lengths are the instance's. None if the listing has none."""
        project = self.numbering.project
        agree = [
            length in [mode.duration for mode in project.modes[index]]
            if project.modes
            else length == project.durations[index]
            for index, length in zip(self.numbering.indices, self._lengths or (), strict=False)
            if index is not None and project.durations[index]
        ]
        return 2 * sum(agree) > len(agree) if agree else None

    @property
    def is_plausible(self) -> bool:
        """Stray numbers in a log must not become a schedule with most of its activities missing."""
        listing, found = self.listing, self.numbering
        if listing.needs_modes and not (
            found.project.modes and self.modes and 3 * self.modes[0].misfit <= len(listing)
        ):
            return False
        if listing.layout == "order" and (TIME_LAGS in found.project.variants or self.as_run.modes):
            return False  # it cannot be decoded
        if not found.misfit:
            return True
        known = len({index for index in found.indices if index is not None})
        covers_half = 2 * known >= max(len(found.expected), 1)
        if listing.amid_chatter:
            return covers_half
        if listing.ids is None:
            return covers_half and 2 * known >= len(listing)
        return 2 * known > len(listing) and (covers_half or listing.named or known > 2)

    @property
    def score(self) -> Score:
        is_multi_mode = bool(self.numbering.project.modes)
        rarity = int(self.listing.likelihood)
        if self.numbering.dummies in ("source", "sink"):
            rarity += 1
        return Score(
            misfit=self.numbering.misfit,
            has_other_durations=self.durations_agree is False,
            leaves_durations_open=is_multi_mode and not self.durations_agree,
            leaves_modes_open=is_multi_mode and not self.modes,
            # Times that begin before 0 may be finishes where they were taken for starts.
            is_off_zero=self.listing.origin_unknown and self._first_real_start != 0,
            rarity=rarity,
        )

    @property
    def _first_real_start(self) -> Time | None:
        pairs = zip(self.times.starts, self.numbering.project.durations, strict=True)
        return min((start for start, duration in pairs if duration and start is not None), default=0)


def fits_of(project: Project, listings: Sequence[Listing], options: ReadOptions) -> list[Fit]:
    fits = (
        Fit(listing, found, options.mode_base)
        for listing in _allowed(
            [_with_plain_ids(_without_totals(listing, project), project) for listing in listings], options
        )
        if len(listing)
        for found in numberings(project, listing, options)
    )
    return [fit for fit in fits if fit.is_plausible]


def _without_totals(listing: Listing, project: Project) -> Listing:
    """A spreadsheet's last row, unless an activity is really called so."""
    last = listing.ids[-1] if listing.ids else None
    if not (isinstance(last, str) and is_summary(last)):
        return listing
    if last.strip().casefold() in (str(name).strip().casefold() for name in project.activity_names):
        return listing
    columns = {name: getattr(listing, name) for name in ("ids", "starts", "finishes", "durations", "modes", "lines")}
    shorter = {name: values[:-1] for name, values in columns.items() if values and len(values) == len(listing)}
    return _without_totals(replace(listing, **shorter), project)


def _with_plain_ids(listing: Listing, project: Project) -> Listing:
    """For a project whose activities are numbered, "Task 3" is 3."""
    if (
        not listing.ids
        or isinstance(listing.ids[-1], int)
        or not isinstance(next(iter(project.activity_names), 0), int)
    ):
        return listing
    numbers = [_WORD_AND_NUMBER.fullmatch(str(id_)) for id_ in listing.ids]
    return replace(listing, ids=[int(match[1]) for match in numbers if match]) if all(numbers) else listing


def best_of(fits: list[Fit], stated: Time | None) -> list[Fit]:
    if len(fits) < 2:
        return fits
    scores = [fit.score for fit in fits]
    lowest = min(scores)
    return _settled_by_makespan([fit for fit, score in zip(fits, scores, strict=True) if score == lowest], stated)


def as_finishes(listing: Listing) -> Listing:
    description = listing.description.replace("start", "finish")
    return replace(listing, starts=None, finishes=listing.starts, description=description)


def _allowed(listings: Sequence[Listing], options: ReadOptions) -> Iterator[Listing]:
    for listing in [listing for listing in listings if listing.description == options.shape] or listings:
        if options.layout == "order" and listing.layout == "starts" and listing.starts and not listing.named:
            ids = [start if isinstance(start, int) else str(start) for start in listing.starts]
            yield replace(listing, layout="order", description="an activity list", ids=ids, starts=None)
        elif options.layout not in (None, "table", "ghent", listing.layout):
            continue
        elif listing.origin_unknown:
            if options.times in (None, "start" if listing.starts else "finish"):
                yield listing
        elif options.times == "finish" and listing.starts and not listing.finishes:
            yield as_finishes(listing)
        else:
            yield listing


def _settled_by_makespan(fits: list[Fit], stated: Time | None) -> list[Fit]:
    """Only a sink starts at the makespan. So a stated makespan shows whether a list of times ends in one,
    and whether a permutation that ends in the sink's place is times at all."""
    timed = [fit for fit in fits if fit.listing.layout != "order"]
    if stated is None or not timed:
        return fits
    if orders := [fit for fit in fits if fit.listing.layout == "order"]:
        times = [time for time in timed[0].times.starts if time is not None]
        could_be_times = min(times) == 0 and (max(times) == stated or not orders[0].numbering.has_sink)
        return fits if could_be_times else orders
    return [fit for fit in timed if fit.numbering.has_sink == (stated in fit.times.starts)] or fits
