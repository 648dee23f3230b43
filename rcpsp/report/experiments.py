"""`bench` and `reproduce`: their terminal output, and the files that they leave in their folder."""

from collections.abc import Sequence
from typing import Any

from rcpsp.experiments.campaign import Campaign
from rcpsp.experiments.figures import CampaignFigures, budget_of
from rcpsp.experiments.literature import CREDIT, rankings
from rcpsp.experiments.reproduction import Reproduction, printed_discrepancies, printed_optima
from rcpsp.experiments.results import results_csv, summary
from rcpsp.experiments.solutions_update import campaign_submissions
from rcpsp.experiments.task import Run
from rcpsp.report import literature_text, plot
from rcpsp.report.pages import render
from rcpsp.system.storage import write_atomically
from rcpsp.system.terminal import counted, percent, say, say_capped, say_table

_Table = tuple[Sequence[str], list[Sequence[object]]]
_AGREEMENT = {True: "agrees", False: "DISAGREES", None: "not tested"}


def _run_name(run: Run) -> str:
    return f"{run['method']} on {run['instance']}, seed {run['seed']}"


def _problems(runs: Sequence[Run]) -> list[str]:
    return [
        f"{_run_name(run)}: {run['error'] or run['findings'][0]['message']}"
        for run in sorted(runs, key=lambda run: not run["findings"])
        if run["error"] or run["findings"]
    ]


def _records(runs: Sequence[Run]) -> list[str]:
    records = []
    for run in runs:
        if run["feasible"] and run["makespan"] < (run["best_known"] or 0):
            alarm = "; THE BOUND TABLE IS WRONG" if run["makespan"] < run["known_lower_bound"] else ""
            records.append(f"{_run_name(run)}: {run['makespan']}, below {run['best_known']}{alarm}")
    return records


def _figures(measured: CampaignFigures) -> _Table:
    headings = (
        "method",
        "set",
        "budget",
        "runs",
        "with schedule",
        "optimal",
        "at best",
        "above critical path",
        "above best",
        "mean s",
    )
    rows: list[Sequence[object]] = []
    for row in measured.figures():
        counts = row.runs, row.with_schedule, row.optimal, row.at_best
        deviations = percent(row.above_critical_path), percent(row.above_best)
        rows.append(
            (row.method, row.set, row.max_schedules, *counts, *deviations, f"{row.mean_seconds:.3f}", row.overrun)
        )
    return (*headings, "overrun" if any(row[-1] for row in rows) else ""), rows


def _tests(measured: CampaignFigures) -> _Table:
    headings = ("first", "second", "instances", "first better", "second better", "Wilcoxon p")
    rows: list[Sequence[object]] = []
    for test in measured.paired_tests():
        p_value = "all tied" if test.p_value is None else f"{test.p_value:.2g}"
        rows.append((test.first, test.second, test.instances, test.first_better, test.second_better, p_value))
    return headings, rows


def write_campaign_files(campaign: Campaign, author: str = "", reference: str = "") -> None:
    folder, runs = campaign.folder, campaign.runs
    measured, ranked = CampaignFigures(runs), list(rankings(runs))
    page = render(
        "bench.html",
        runs=runs,
        summary=summary(runs),
        problems=_problems(runs),
        records=_records(runs),
        figures=_figures(measured),
        tests=_tests(measured),
        rankings=ranked,
        literature=literature_text,
        credit=CREDIT,
        frame=plot,
        plots=[
            (
                "Solved against time",
                "seconds",
                "runs at the best makespan",
                plot.plot(measured.solved_against_time(), over_time=True),
            ),
            ("Convergence", "seconds", "mean % above the best", plot.plot(measured.convergence(), over_time=True)),
            (
                "Time against project size",
                "activities",
                "median seconds",
                plot.plot(measured.time_against_size(), over_time=False),
            ),
        ],
    )
    files = {"results.csv": results_csv(runs), "report.html": page}
    files |= {f"ghent/{name}": content for name, content in campaign_submissions(runs, author, reference).items()}
    for name, write in (
        ("literature.md", literature_text.literature_markdown),
        ("literature.tex", literature_text.literature_latex),
    ):
        if with_rows := [ranking for ranking in ranked if ranking.rows]:
            files[name] = write(with_rows)
        else:
            (folder / name).unlink(missing_ok=True)  # it would be of runs that were set aside
    for name, content in files.items():
        write_atomically(folder / name, content.encode(errors="backslashreplace"))


def campaign_document(campaign: Campaign) -> dict[str, Any]:
    folder, runs = campaign.folder, campaign.runs
    measured, bulky = CampaignFigures(runs), ("starts", "convergence", "settings", "versions", "hardware", "version")
    return {
        "out": str(folder),
        "summary": summary(runs),
        "reused": campaign.reused,
        "literature": [
            {
                "set": ranking.set,
                "method": row.name,
                "max_schedules": budget,
                "deviation": value,
                "rank": ranking.rank(row, budget),
            }
            for ranking in rankings(runs)
            for row in ranking.rows
            if row.is_ours
            for budget, value in row.deviations.items()
        ],
        "methods": [figures._asdict() for figures in measured.figures()],
        "tests": [test._asdict() for test in measured.paired_tests()],
        "runs": [
            {key: value for key, value in run.items() if key not in bulky} | {"max_schedules": budget_of(run)}
            for run in runs
        ],
    }


def _show_verdicts(runs: Sequence[Run]) -> None:
    counts = ", ".join(f"{count:,} {verdict}" for verdict, count in summary(runs).items())
    say(f"{counted(len(runs), 'run')}: {counts}", "red" if _problems(runs) else "green", bold=True)
    say_capped(_problems(runs), 10)
    say_capped([f"new record: {record}" for record in _records(runs)], 10, colour="magenta")


def show_campaign(campaign: Campaign) -> None:
    folder, runs = campaign.folder, campaign.runs
    _show_verdicts(runs)
    say(f"{len(runs) - campaign.reused:,} made now, {campaign.reused:,} reused from the folder")
    measured = CampaignFigures(runs)
    for headings, rows in (_figures(measured), _tests(measured)):
        if rows:
            say()
            say_table(headings, rows)
    say()
    ranked = list(rankings(runs))
    for line in (line for ranking in ranked for line in literature_text.places(ranking)):
        say(line)
    if any(ranking.rows for ranking in ranked):
        say(f"{CREDIT} The table is in literature.md and literature.tex.")
    say(f"The runs, results.csv and report.html are in {folder}")


def _cell(column: str, ours: dict[str, Any], printed: dict[str, str]) -> str:
    value = ours[column]
    if value is not None:
        shown = f"{value:.2f}" if column.endswith(("solve", "seconds")) else f"{value:g}"
    elif column == "optimum":
        shown = "open"
    elif column.endswith("presolve") and ours[column.replace("pre", "")] is not None:
        shown = "-"
    else:
        shown = "x"
    return f"{shown} ({printed[column] or 'blank'})"


def paper_table(reproduction: Reproduction, numeral: str) -> _Table:
    """Return a table with our figures, and the paper's in brackets."""
    rows = reproduction.rows(numeral)
    columns = list(rows[0]["printed"])
    headings = [
        "row",
        "instance",
        *(column.replace("ga_", "").replace("_seconds", " s").replace("_", " ") for column in columns),
    ]
    return headings, [
        (row["row"], row["instance"], *(_cell(column, row["ours"], row["printed"]) for column in columns))
        for row in rows
    ]


def _legend(reproduction: Reproduction) -> str:
    preset = reproduction.preset
    machines = "; ".join(f"{machine['processor']}, {machine['cores']} cores" for machine in reproduction.hardware)
    return (
        f"Each cell has our figure, then the paper's in brackets. Tables I and II: {preset.time_limit:g} s a run. "
        f"Table III: {preset.runs} runs of {preset.max_schedules:,} evaluations. x: not proved in time; -: the "
        f"back end gives no such time. "
        f"Back ends: {', '.join(reproduction.backends) or 'none'}. Hardware: {machines}."
    )


def _conclusions(reproduction: Reproduction) -> list[str]:
    lines = [f"{_AGREEMENT[agrees]}: {claim}; {evidence}." for claim, agrees, evidence in reproduction.conclusions()]
    return lines + [
        f"Table III: {ga}'s medians differ from the paper's by {excess:+.2f}% on average."
        for ga, excess in reproduction.median_excess().items()
    ]


def show_reproduction(reproduction: Reproduction) -> None:
    _show_verdicts(reproduction.all_runs)
    say(_legend(reproduction))
    for numeral in reproduction.runs:
        say()
        say(f"Table {numeral}", bold=True)
        say_table(*paper_table(reproduction, numeral))
    for title, lines in (
        ("The paper's conclusions", _conclusions(reproduction)),
        ("Discrepancies in the printed tables", list(printed_discrepancies())),
        ("Table II's optima, by our own schedules and certificates", _optima()),
    ):
        say()
        say(title, bold=True)
        say_capped(lines, len(lines))


def reproduction_page(reproduction: Reproduction) -> str:
    return render(
        "reproduce.html",
        legend=_legend(reproduction),
        problems=_problems(reproduction.all_runs),
        conclusions=_conclusions(reproduction),
        tables={numeral: paper_table(reproduction, numeral) for numeral in reproduction.runs},
        discrepancies=list(printed_discrepancies()),
        optima=_optima(),
    )


def _optima() -> list[str]:
    return [f"{verdict}: rows {', '.join(map(str, rows))}" for verdict, rows in printed_optima().items() if rows]
