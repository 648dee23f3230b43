"""Which of the ways to read a record fit the project best. Feasibility plays no part in the choice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from rcpsp.model.answer import Time
from rcpsp.model.errors import RcpspError
from rcpsp.model.project import Project
from rcpsp.results.fit.numbering import Numbering, numberings
from rcpsp.results.record import Listing, ReadOptions, Record

_Fit = tuple[Listing, Numbering]


class UnclearError(RcpspError):
    """The numbers are no schedule of this project, or could be several."""


def best_fits(project: Project, record: Record, options: ReadOptions) -> list[_Fit]:
    listings = list(_allowed(record.listings, options))
    fits = [(listing, found) for listing in listings for found in numberings(project, listing, options)]
    plausible = [fit for fit in fits if _is_plausible(*fit)]
    if not plausible:
        sizes = [len(listing) for listing in record.listings if not listing.amid_chatter]
        if max(sizes, default=0) > 1:
            raise UnclearError(
                f"its numbers form no schedule for the {project.num_activities} activities of the instance. "
                "Check the instance, or give --layout or --columns."
            )
        return []
    if len(plausible) == 1:
        return plausible
    scores = [
        (found.misfit, _unlike_durations(listing, found), listing.rank + (found.dummies in ("source", "sink")))
        for listing, found in plausible
    ]
    lowest = min(scores)
    best = [fit for fit, score in zip(plausible, scores, strict=True) if score == lowest]
    return _settled_by_makespan(best, record.claims.makespan)


def _allowed(listings: Sequence[Listing], options: ReadOptions) -> Iterator[Listing]:
    for listing in listings:
        if options.layout == "order" and listing.layout == "starts" and listing.starts and not listing.named:
            ids = [start if isinstance(start, int) else str(start) for start in listing.starts]
            yield replace(listing, layout="order", description="an activity list", ids=ids, starts=None)
        elif options.layout in (None, "table", "ghent", listing.layout):
            if options.times == "finish" and listing.starts and not listing.finishes:
                description = listing.description.replace("start", "finish")
                yield replace(listing, starts=None, finishes=listing.starts, description=description)
            else:
                yield listing


def _is_plausible(listing: Listing, found: Numbering) -> bool:
    """Stray numbers in a log must not become a schedule with most of its activities missing."""
    known = len({index for index in found.indices if index is not None})
    covers_half = 2 * known >= max(len(found.expected), 1)
    if listing.amid_chatter:
        return covers_half
    if listing.ids is None:
        return covers_half and 2 * known >= len(listing)
    return 2 * known > len(listing) and (covers_half or listing.named or known > 2)


def _unlike_durations(listing: Listing, found: Numbering) -> bool:
    """Whether columns taken for durations or finishes mostly disagree with the instance, so are something else."""
    lengths = listing.durations
    if listing.starts and listing.finishes:
        pairs = zip(listing.starts, listing.finishes, strict=True)
        lengths = [None if start is None or finish is None else finish - start for start, finish in pairs]
    if lengths is None:
        return False
    durations = found.project.durations
    differ = [
        length != durations[index]
        for index, length in zip(found.indices, lengths, strict=True)
        if index is not None and durations[index]
    ]
    return 2 * sum(differ) >= len(differ) > 0


def _settled_by_makespan(fits: list[_Fit], stated: Time | None) -> list[_Fit]:
    """Only a sink starts at the makespan. So a stated makespan shows whether a list of times ends in one,
    and whether a permutation that ends in the sink's place is times at all."""
    timed = [fit for fit in fits if fit[0].starts]
    if stated is None or not timed:
        return fits
    times = [time for time in timed[0][0].starts or () if time is not None]
    if orders := [fit for fit in fits if fit[0].layout == "order"]:
        could_be_times = min(times) == 0 and (max(times) == stated or not orders[0][1].has_sink)
        return fits if could_be_times else orders
    return [fit for fit in timed if fit[1].has_sink == (stated in times)] or fits
