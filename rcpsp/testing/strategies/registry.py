"""The registry of the families of projects that `verify` draws from."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

from hypothesis import strategies as st

from rcpsp.model.project import MODES, SINGLE_MODE, TIME_LAGS, Kind
from rcpsp.testing.strategies.editable import USUAL_RESOURCES, Editable
from rcpsp.testing.strategies.features import FEATURES
from rcpsp.testing.strategies.limits import Limits

Value = TypeVar("Value")
ALL_KINDS = (SINGLE_MODE, MODES, TIME_LAGS)
USUAL_SIZE = 6
"""Unless asked for more, projects stay within reach of an exact solver that only enumerates orders."""


class Request(NamedTuple):
    """What a family is asked for: a project of this ``kind`` within the ``limits``, after ``turn`` earlier ones."""

    kind: Kind
    limits: Limits
    turn: int = 0

    @property
    def resources(self) -> int:
        return USUAL_RESOURCES[self.kind]

    def sizes(self, least: int, usual_most: int = USUAL_SIZE) -> st.SearchStrategy[int]:
        most = min(usual_most, self.limits.most or usual_most)
        return st.integers(min(least, most), most)

    def in_turn(self, values: Sequence[Value]) -> Value:
        """Choose in turn and not at random, so that a short run meets them all."""
        return values[self.turn % len(values)]


Strategy = Callable[[Request], st.SearchStrategy[Editable]]


class Family(NamedTuple):
    """A strategy that is made to have ``features``. Its ``weight`` is its number of projects in each round.

    An ``is_basic`` one has the shape that every benchmark solver expects, and so is drawn from the start.
    """

    name: str
    strategy: Strategy
    features: tuple[str, ...]
    kinds: tuple[Kind, ...]
    weight: int
    is_basic: bool
    needs: Callable[[Limits], object]

    def suits(self, kind: Kind, limits: Limits) -> bool:
        is_possible = kind in self.kinds and all(FEATURES[name].can_occur_in(kind) for name in self.features)
        return is_possible and limits.features.issuperset(self.features) and bool(self.needs(limits))


FAMILIES: dict[str, Family] = {}


def family(
    *features: str,
    kinds: tuple[Kind, ...] = ALL_KINDS,
    weight: int = 1,
    is_basic: bool = False,
    needs: Callable[[Limits], object] = lambda _: True,
) -> Callable[[Callable[[st.DrawFn, Request], Editable]], Strategy]:
    """Apply ``st.composite``, and register the strategy. One that is named after a feature has that feature."""

    def register(drawing: Callable[[st.DrawFn, Request], Editable]) -> Strategy:
        name, strategy = drawing.__name__.replace("_", "-"), st.composite(drawing)
        own = (*features, name) if name in FEATURES else features
        FAMILIES[name] = Family(name, strategy, own, kinds, weight, is_basic, needs)
        return strategy

    return register
