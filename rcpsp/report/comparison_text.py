"""`compare` on the terminal, and as Markdown for a pull request."""

from collections.abc import Iterator, Sequence

from rcpsp.experiments.comparison import CONFIDENCE, Comparison, Pairing
from rcpsp.report.markdown import escaped, markdown_table
from rcpsp.system.terminal import percent, say, say_table

_HEADINGS = ("method", "budget", "instances", "old", "new", "change", f"{CONFIDENCE:.0%} interval", "wins", "losses")
_LEGEND = "Mean deviation from the critical path. A positive change, in percentage points, is a loss."
_MOST_NAMED = 8


def _cells(it: Pairing) -> list[str]:
    change = "" if it.change is None else f"{it.change:+.2f}"
    interval = "{:+.2f} to {:+.2f}".format(*it.interval) if it.interval else ""
    deviations = percent(it.old_deviation), percent(it.new_deviation)
    return [it.method, it.budget, str(it.instances), *deviations, change, interval, str(it.wins), str(it.losses)]


def _some(names: Sequence[str], separator: str = ", ") -> str:
    more = f", and {len(names) - _MOST_NAMED:,} more" if len(names) > _MOST_NAMED else ""
    return separator.join(names[:_MOST_NAMED]) + more


def _remarks(comparison: Comparison) -> Iterator[str]:
    if comparison.wrong:
        yield f"Wrong: {_some(comparison.wrong, '; ')}"
    for it in comparison.pairings:
        whose = f" ({it.method}, {it.budget})" if len(comparison.pairings) > 1 else ""
        changed = [f"{change.instance} {change.old:.6g} to {change.new:.6g}" for change in it.changed_most]
        for title, names in (
            ("Lost schedules", it.lost_schedules),
            ("Lost proofs", it.lost_proofs),
            ("Changed most", changed),
        ):
            if names:
                yield f"{title}{whose}: {_some(names)}"
    yield from (f"Note: {note}" for note in comparison.notes)


def show_comparison(comparison: Comparison) -> None:
    say(comparison, ("green", "red", "yellow")[comparison.exit_code()], bold=True)
    if comparison.pairings:
        say(f"  {_LEGEND}")
        say_table(_HEADINGS, map(_cells, comparison.pairings))
    for remark in _remarks(comparison):
        say(f"  {remark}")


def comparison_markdown(comparison: Comparison) -> str:
    verdict, _, reason = str(comparison).partition("  ")
    table = markdown_table(_HEADINGS, (list(map(escaped, _cells(it))) for it in comparison.pairings))
    remarks = "\n".join(f"- {escaped(remark)}" for remark in _remarks(comparison))
    return "\n\n".join(filter(None, (f"**{verdict}**: {escaped(reason)}", table, _LEGEND, remarks))) + "\n"
