"""The literature's table, for the terminal, Markdown and LaTeX."""

from collections.abc import Iterator, Sequence

from rcpsp.experiments.literature import BUDGETS, CREDIT, REFERENCES, MethodRow, Ranking
from rcpsp.report.markdown import escaped, markdown_table
from rcpsp.system.terminal import printable

HEADINGS = ("Method", *(f"{budget:,}" for budget in BUDGETS))
_LATEX = {
    **{mark: f"\\{mark}" for mark in "#$%&_{}"},
    **{
        mark: f"\\text{name}{{}}"
        for mark, name in zip(
            "\\^~<>|", ("backslash", "asciicircum", "asciitilde", "less", "greater", "bar"), strict=True
        )
    },
    **{mark: f"{{{mark}}}" for mark in "[*"},  # after a line's end, these would be its options
}


def title(ranking: Ranking) -> str:
    return f"{ranking.set}: mean percent above {REFERENCES[ranking.set]}, by the number of schedules"


def figures_of(row: MethodRow) -> list[str]:
    return [f"{row.deviations[budget]:.2f}" if budget in row.deviations else "" for budget in BUDGETS]


def places(ranking: Ranking) -> Iterator[str]:
    """Yield a line for each of the campaign's methods, and the notes."""
    published = sum(not row.is_ours for row in ranking.rows)
    for row in (row for row in ranking.rows if row.is_ours):
        each = (
            f"{value:.2f}% at {budget:,} (place {ranking.rank(row, budget)})"
            for budget, value in sorted(row.deviations.items())
        )
        yield f"{row.name} on {ranking.set}, among {published} published heuristics: {', '.join(each)}"
    yield from (f"On {ranking.set}, {note}" for note in ranking.notes)


def literature_markdown(rankings: Sequence[Ranking]) -> str:
    blocks = []
    for ranking in rankings:
        cells = ((row, [escaped(row.name), *figures_of(row)]) for row in ranking.rows)
        rows = ([f"**{cell}**" if row.is_ours and cell else cell for cell in own] for row, own in cells)
        blocks += [f"### {title(ranking)}", markdown_table(HEADINGS, rows), *map(escaped, ranking.notes)]
    return "\n\n".join([*blocks, CREDIT]) + "\n"


def _latex(text: str) -> str:
    return printable(text).translate(str.maketrans(_LATEX))


def literature_latex(rankings: Sequence[Ranking]) -> str:
    lines = []
    for ranking in rankings:
        caption = _latex(" ".join([f"{title(ranking)}.", *ranking.notes, CREDIT]))
        lines += ["\\begin{table}", "\\centering", f"\\caption{{{caption}}}", "\\begin{tabular}{lrrr}", "\\hline"]
        lines += [" & ".join(HEADINGS) + " \\\\", "\\hline"]
        for row in ranking.rows:
            cells = [_latex(row.name), *(cell or "--" for cell in figures_of(row))]
            lines.append(" & ".join(f"\\textbf{{{cell}}}" if row.is_ours else cell for cell in cells) + " \\\\")
        lines += ["\\hline", "\\end{tabular}", "\\end{table}"]
    return "\n".join(lines) + "\n"
