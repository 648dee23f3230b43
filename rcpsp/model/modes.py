"""The ways in which one activity can be done."""

from collections.abc import Iterable, Sequence
from operator import le
from typing import NamedTuple

from rcpsp.model.errors import InvalidProjectError, excerpt
from rcpsp.model.validation import Name, whole


class Mode(NamedTuple):
    """One way to do an activity, which takes ``duration``.

    Its ``demands``, one for each capacity, are held while it runs. Its ``consumption``, one for each budget, is used
    up once. A doubly constrained resource has both.
    """

    duration: int
    demands: tuple[int, ...] = ()
    consumption: tuple[int, ...] = ()

    def fits(self, capacities: Sequence[int]) -> bool:
        return not self.duration or all(map(le, self.demands, capacities))


def least_of(modes: Sequence[Mode]) -> Mode:
    """Return a mode that is no worse than any of these."""
    durations, demands, consumption = zip(*modes, strict=True)
    return Mode(
        min(durations), tuple(map(min, zip(*demands, strict=True))), tuple(map(min, zip(*consumption, strict=True)))
    )


def checked_modes(
    given: Iterable[Iterable[Mode]], names: Sequence[Name], capacities: int, budgets: int
) -> tuple[tuple[Mode, ...], ...]:
    rows = list(given)
    if len(rows) != len(names) and (rows or budgets):
        raise InvalidProjectError(f"there are {len(names)} activities but {len(rows)} rows of modes")
    return tuple(_checked_row(row, index, names[index], capacities, budgets) for index, row in enumerate(rows))


def _checked_row(row: Iterable[Mode], activity: int, name: Name, capacities: int, budgets: int) -> tuple[Mode, ...]:
    try:
        modes = [Mode(mode[0], *map(tuple, mode[1:])) for mode in row]
    except (TypeError, IndexError):
        raise InvalidProjectError(f"the modes of activity {name} are {excerpt(row)}, not Modes", activity) from None
    if not modes:
        raise InvalidProjectError(f"activity {name} has no mode", activity)
    for number, (duration, demands, consumption) in enumerate(modes, 1):
        if (len(demands), len(consumption)) != (capacities, budgets):
            cause = f"has {len(demands)} demands and {len(consumption)} amounts consumed"
            limits = f"there are {capacities} capacities and {budgets} budgets"
            raise InvalidProjectError(f"mode {number} of activity {name} {cause}, but {limits}", activity)
        numbers = (duration, *demands, *consumption)
        if set(map(type, numbers)) != {int} or min(numbers) < 0:
            duration, *amounts = (
                whole(value, f"a number in mode {number} of activity {name}", activity) for value in numbers
            )
            modes[number - 1] = Mode(duration, tuple(amounts[:capacities]), tuple(amounts[capacities:]))
    return tuple(modes)
