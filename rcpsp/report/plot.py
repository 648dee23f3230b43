"""The geometry of a small line plot."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 760, 320, 64, 560, 14, 276
# Okabe and Ito's colours, which stay apart for colour-blind readers.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")


class Axis:
    def __init__(self, values: Sequence[float], begin: int, end: int, *, logarithmic: bool) -> None:
        self._begin, self._end, self._logarithmic = begin, end, logarithmic
        if logarithmic:
            low = math.floor(math.log10(min(values, default=1)))
            high = max(math.ceil(math.log10(max(values, default=1))), low + 1)
            ticks = [10.0**power for power in range(low, high + 1)]
        else:
            least, most = min([0, *values]), max([1e-3, *values])
            power = 10.0 ** math.floor(math.log10((most - least) / 5))
            step = next(factor * power for factor in (1, 2, 5, 10) if most - least <= 6 * factor * power)
            ticks = [index * step for index in range(math.floor(least / step), math.ceil(most / step) + 1)]
        self._low, self._high = map(self._scaled, (ticks[0], ticks[-1]))
        self.ticks = [(self.at(tick), f"{tick:g}") for tick in ticks]

    def _scaled(self, value: float) -> float:
        return math.log10(value) if self._logarithmic else value

    def at(self, value: float) -> float:
        share = (self._scaled(value) - self._low) / (self._high - self._low)
        return round(self._begin + share * (self._end - self._begin), 1)


class Line(NamedTuple):
    name: str
    colour: str
    path: str
    dots: list[tuple[float, float]]


class Plot(NamedTuple):
    x: Axis
    y: Axis
    lines: list[Line]


def plot(curves: Mapping[str, Sequence[tuple[float, float]]], *, over_time: bool) -> Plot:
    """Lay out a plot. Time is logarithmic: on the x axis, with steps, or else on the y axis."""
    points = [point for curve in curves.values() for point in curve]
    x = Axis([x for x, _ in points], LEFT, RIGHT, logarithmic=over_time)
    y = Axis([y for _, y in points], BOTTOM, TOP, logarithmic=not over_time)
    lines = []
    for index, (name, curve) in enumerate(curves.items()):
        placed = list(dict.fromkeys((x.at(across), y.at(up)) for across, up in curve))
        moves = [f"H{across}V{up}" if over_time else f"L{across} {up}" for across, up in placed[1:]]
        path = f"M{placed[0][0]} {placed[0][1]}{''.join(moves)}" if placed else ""
        lines.append(Line(name, _COLOURS[index % len(_COLOURS)], path, placed[-1:] if over_time else placed))
    return Plot(x, y, lines)
