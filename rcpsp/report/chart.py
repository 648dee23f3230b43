"""The geometry of a Gantt chart over resource profiles. The template only draws it."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate, pairwise
from typing import NamedTuple

from rcpsp.judge.schedule_checker import chosen_modes
from rcpsp.model.answer import Finding, Time, plain
from rcpsp.model.project import Project

WIDTH = 980
MOST_ROWS = 400
MOST_RESOURCES = 12
_RIGHT, _TOP, _PROFILE, _GAP, _AXIS = 24, 26, 64, 24, 20
_BUDGET, _CAPTION = 38, 20
_MOST_MARKS = 200


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    title: str = ""


class Bar(NamedTuple):
    box: Box
    label: str
    faulty: bool
    placed: bool


class Profile(NamedTuple):
    label: str
    top: float
    bottom: float
    capacity: int
    capacity_y: float
    outline: str
    overloads: list[Box]


class BudgetBar(NamedTuple):
    """A bar with a part for each activity that consumes some. ``limit`` is where the budget ends."""

    label: str
    top: float
    limit: float
    parts: list[Box]
    excess: Box | None


@dataclass
class Chart:
    left: float
    right: float
    top: float
    rows_bottom: float
    font_size: int
    ticks: list[tuple[float, str]]
    end: tuple[float, str]
    bars: list[Bar] = field(default_factory=list)
    profiles: list[Profile] = field(default_factory=list)
    marks: list[Box] = field(default_factory=list)
    arrows: list[tuple[float, float, float, float, str]] = field(default_factory=list)
    budgets: list[BudgetBar] = field(default_factory=list)
    caption: str = ""
    width: int = WIDTH

    @property
    def bottom(self) -> float:
        return self.profiles[-1].bottom if self.profiles else self.rows_bottom

    @property
    def height(self) -> float:
        return self.bottom + _AXIS + _BUDGET * len(self.budgets) + (_CAPTION if self.caption else 0)


def draw(
    project: Project,
    starts: Sequence[Time | None],
    findings: Sequence[Finding] = (),
    modes: Sequence[Time | None] | None = None,
) -> Chart:
    """Lay out the chart. A large project shows its faulty activities and overloaded resources first."""
    choice = chosen_modes(project, modes) if project.modes else []
    whole, project = project, project.in_modes(choice)
    starts = [*starts[: project.num_activities], *[None] * (project.num_activities - len(starts))]
    faulty = {name for finding in findings if finding.kind != "nonrenewable" for name in finding.activities}
    names = project.activity_names
    shown = sorted(sorted(range(len(names)), key=lambda j: names[j] not in faulty)[:MOST_ROWS])
    row, font_size = _row_and_font_size(len(shown))
    labels = {j: _cut(names[j]) for j in shown}
    for j in (j for j in shown if choice and (len(whole.modes[j]) > 1 or choice[j] is None)):
        labels[j] += f" (mode {choice[j] or '?'})"
    left = max(64, 16 + 0.6 * font_size * max(map(len, labels.values()), default=0))
    spans = [(start, start + p) for start, p in zip(starts, project.durations, strict=True) if start is not None]
    first, last = min([0, *(start for start, _ in spans)]), max([0, *(finish for _, finish in spans)])

    def x(time: Time) -> float:
        return round(left + float((time - first) * 1000 / max(last - first, 1)) * (WIDTH - _RIGHT - left) / 1000, 1)

    chart = Chart(
        left=left,
        right=WIDTH - _RIGHT,
        top=_TOP,
        rows_bottom=_TOP + row * len(shown),
        font_size=font_size,
        ticks=[(x(tick), _cut(tick)) for tick in _ticks(first, last)],
        end=(x(last), f"ends at {plain(last)}"),
    )
    boxes = {}
    for position, j in enumerate(shown):
        start = starts[j]
        begin, finish = (first, first) if start is None else (start, start + project.durations[j])
        title = f"{names[j]}: " + ("no start time" if start is None else f"[{plain(begin)}, {plain(finish)})")
        box = Box(x(begin), _TOP + position * row + row * 0.15, round(x(finish) - x(begin), 1), row * 0.7, title)
        boxes[names[j]] = box
        chart.bars.append(Bar(box, labels[j], names[j] in faulty, start is not None))
    _mark(chart, findings, boxes, x)
    overloaded = {finding.resource for finding in findings}
    resources = sorted(range(project.num_resources), key=lambda r: project.resource_names[r] not in overloaded)
    for resource in sorted(resources[:MOST_RESOURCES]):
        chart.profiles.append(_profile(project, starts, resource, chart.bottom + _GAP, x))
    for index in range(min(len(whole.budgets), MOST_RESOURCES)):
        chart.budgets.append(_budget(whole, choice, index, chart))
    if len(shown) < len(names) or project.num_resources > MOST_RESOURCES:
        chart.caption = (
            f"Showing {len(shown):,} of {len(names):,} activities and {len(chart.profiles)} of "
            f"{project.num_resources:,} resources, faulty ones first."
        )
    return chart


def _row_and_font_size(rows: int) -> tuple[int, int]:
    if rows <= 40:
        return 20, 12
    if rows <= 130:
        return 11, 10
    return 9, 8


def _budget(project: Project, choice: Sequence[int | None], index: int, chart: Chart) -> BudgetBar:
    rows = zip(project.activity_names, project.modes, choice, strict=True)
    used = {name: modes[mode - 1].consumption[index] for name, modes, mode in rows if mode}
    total, budget, top = sum(used.values()), project.budgets[index], chart.bottom + _AXIS + _BUDGET * index + 20

    def part(begin: int, end: int, title: str) -> Box:
        left, right = (
            chart.left + (chart.right - chart.left) * (edge / max(total, budget, 1)) for edge in (begin, end)
        )
        return Box(round(left, 1), top, round(right - left, 1), 14, title)

    edges = pairwise(accumulate(used.values(), initial=0))
    parts = [
        part(*span, f"{name}: {amount}") for (name, amount), span in zip(used.items(), edges, strict=True) if amount
    ]
    excess = part(budget, total, f"{total - budget} too much") if total > budget else None
    label = f"{_cut(project.budget_names[index])}: {total} used of {budget}"
    return BudgetBar(label, top, part(budget, budget, "").x, parts[:MOST_ROWS], excess)


def _cut(name: object) -> str:
    return str(name) if len(str(name)) <= 28 else f"{str(name)[:27]}…"


def _ticks(first: Time, last: Time) -> range:
    """Return ticks in round steps, fewer when the numbers are long."""
    span = max(math.ceil(last - first), 1)
    most, power = 14 if span < 10**5 else 4, 10 ** max(len(str(span)) - 2, 0)
    step = next(factor * power for factor in (1, 2, 5, 10, 20, 50) if span <= most * factor * power)
    return range(-(math.floor(-first) // step) * step, math.floor(last) + 1, step)


def _mark(chart: Chart, findings: Sequence[Finding], boxes: dict[int | str, Box], x: Callable[[Time], float]) -> None:
    for finding in findings[:_MOST_MARKS]:
        if finding.kind == "resource" and finding.start is not None and finding.end is not None:
            width = max(round(x(finding.end) - x(finding.start), 1), 1)
            chart.marks.append(Box(x(finding.start), chart.top, width, chart.rows_bottom - chart.top, finding.message))
        elif finding.kind == "precedence" and all(name in boxes for name in finding.activities):
            before, after = (boxes[name] for name in finding.activities)
            middle = before.height / 2
            chart.arrows.append(
                (before.x + before.width, before.y + middle, after.x, after.y + middle, finding.message)
            )
        elif (
            finding.kind == "time-lag" and finding.end is not None and all(name in boxes for name in finding.activities)
        ):
            before, after = boxes[finding.activities[0]], boxes[finding.activities[-1]]
            due, now = (min(max(x(time or 0), chart.left), chart.right) for time in (finding.end, finding.start))
            middle = after.height / 2
            chart.arrows.append((before.x, before.y + middle, due, after.y + middle, finding.message))
            chart.marks.append(
                Box(min(due, now), after.y, max(round(abs(due - now), 1), 1), after.height, finding.message)
            )


def _profile(
    project: Project, starts: Sequence[Time | None], resource: int, top: float, x: Callable[[Time], float]
) -> Profile:
    change: defaultdict[Time, int] = defaultdict(int)
    for start, duration, needs in zip(starts, project.durations, project.demands, strict=True):
        if start is not None and duration and needs[resource]:
            change[start] += needs[resource]
            change[start + duration] -= needs[resource]
    # At most one step for each pixel, with the highest load in it, so that a peak is never lost.
    steps: dict[float, tuple[int, int]] = {}
    load = 0
    for time in sorted(change):
        load += change[time]
        pixel = x(time) if len(change) < WIDTH else round(x(time))
        steps[pixel] = (max(load, steps.get(pixel, (0, 0))[0]), load)
    capacity, bottom = project.capacities[resource], top + _PROFILE
    scale = max(capacity, 1, *(peak for peak, _ in steps.values()))

    def y(amount: int) -> float:
        return round(bottom - _PROFILE * (amount / scale), 1)

    edges = list(steps)
    outline = ""
    for pixel, (peak, after) in steps.items():
        outline += f"H{pixel}V{y(peak)}"
        if after != peak:
            outline += f"V{y(after)}"
    overloads = [
        Box(
            pixel,
            y(peak),
            max(round(end - pixel, 1), 1),
            max(round(y(capacity) - y(peak), 1), 1.5),
            f"needs {peak} of {capacity}",
        )
        for (pixel, (peak, _)), end in zip(steps.items(), [*edges[1:], *edges[-1:]], strict=True)
        if peak > capacity
    ]
    name = project.resource_names[resource]
    label = f"resource {name}" if isinstance(name, int) else _cut(name)
    return Profile(
        label, top, bottom, capacity, y(capacity), f"M{edges[0]} {bottom}{outline}Z" if edges else "", overloads
    )
