"""`verify` as pytest items: one for each solver and each family of projects or relation."""

import inspect
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from rcpsp.adapters.program import Program
from rcpsp.adapters.reply import Solver
from rcpsp.pytest_plugin import overrides
from rcpsp.testing import user_api
from rcpsp.testing.external.calibration import Calibration
from rcpsp.testing.external.relations import RELATIONS
from rcpsp.testing.external.verification import EXAMPLES_PER_HARD, HARD, MOST_HARD, VerifyOptions
from rcpsp.testing.failure import VerifyReport
from rcpsp.testing.strategies.features import FEATURES
from rcpsp.testing.strategies.registry import FAMILIES
from rcpsp.testing.strategies.stream import one_round
from rcpsp.testing.user_api import VerificationError

_FEWEST, _FEWEST_FOR_AN_EXPECTED_FAILURE = 2, 30
_REPLAY, _FIRST = "replay", "ordinary"


class ExpectedFailureError(VerificationError):
    """The solver failed as its author expects, and in no other way."""


@dataclass
class _Session:
    """What the items of one test share within a process."""

    arguments: dict[str, Any]
    set_ups: dict[int, tuple[object, Solver, VerifyOptions]] = field(default_factory=dict)
    calibrations: dict[Solver, Calibration] = field(default_factory=dict)
    claims_optima: dict[Solver, bool] = field(default_factory=dict)

    def set_up(self, solver: Any) -> tuple[Solver, VerifyOptions]:
        if id(solver) not in self.set_ups:  # the solver is kept, so that no other gets its id
            self.set_ups[id(solver)] = (solver, *user_api.set_up(solver, **self.arguments))
        return self.set_ups[id(solver)][1:]


@dataclass(frozen=True)
class Check:
    """One part of a verification. To call it with a solver raises VerificationError, or returns the report."""

    name: str
    examples: int
    share_of_the_budget: float
    expected: frozenset[str]
    session: _Session = field(repr=False)

    def __call__(self, solver: Callable[[Any], object] | Program) -> VerifyReport:
        __tracebackhide__ = True
        import pytest

        adapter, whole = self.session.set_up(solver)
        options = self._narrowed(whole, user_api.folder_name(solver))
        if self.name in RELATIONS and not self._claims_optima(adapter, options):
            pytest.skip("it claims no optimum, which is all that a relation can refute")
        report = user_api.run(adapter, options, self.session.calibrations, progress=False)
        is_expected = self.name in self.expected
        others = [
            it for it in report.failures if not is_expected or (self.name in FEATURES and self.name not in it.features)
        ]
        if report.failures:
            raise VerificationError(replace(report, failures=others)) if others else ExpectedFailureError(report)
        must_be_answered = self.name == _REPLAY or (self.name in FAMILIES and FAMILIES[self.name].is_basic)
        if report.undecided and (
            report.unread or (report.examples and (must_be_answered or whole.max_skipped is not None))
        ):
            raise VerificationError(report)
        if report.undecided:
            pytest.skip(report.undecided)
        return report

    def _narrowed(self, whole: VerifyOptions, folder: str) -> VerifyOptions:
        if self.name == _REPLAY:
            return whole
        is_expected, own = self.name in self.expected, {self.name} & FEATURES.keys()
        kept = own.union(*(FEATURES[name].brings for name in own)) if is_expected else set()
        return replace(
            whole,
            only=self.name,
            examples=self.examples,
            budget=whole.budget and whole.budget * self.share_of_the_budget,
            also=[*whole.also, *kept],
            without=[*whole.without, *(self.expected & FEATURES.keys()) - kept],
            keep_going=whole.keep_going or is_expected,
            out=None if is_expected or not whole.out else whole.out / folder / self.name,
            also_saved=whole.out if self.name == _FIRST else None,
        )

    def _claims_optima(self, adapter: Solver, options: VerifyOptions) -> bool:
        known = self.session.claims_optima
        if not options.promises.exact and adapter not in known:
            probe = replace(options, only=_FIRST, examples=_FEWEST, out=None, shrink_seconds=0)
            known[adapter] = "optimal" in user_api.run(adapter, probe, self.session.calibrations, progress=False).checks
        return known.get(adapter, True)


def _examples_by_item(options: VerifyOptions, expected: Mapping[str, str]) -> dict[str, int]:
    """Share the examples out as one whole run would, in which each small project meets one relation."""
    if unknown := expected.keys() - {*FEATURES, *FAMILIES, *RELATIONS, HARD}:
        names = ", ".join(dict.fromkeys([*FEATURES, *FAMILIES, *RELATIONS, HARD]))
        raise ValueError(f"expected_failures has the unknown name {min(unknown)!r}: use one of {names}")
    if options.replay:
        return {_REPLAY: options.examples}
    limits = options.limits().without(expected)
    shares: dict[str, float] = {}
    for kind in limits.kinds:
        for only_basic, share in ((True, 1 / 4), (False, 3 / 4)):
            families = one_round(kind, limits, only_basic=only_basic)
            for family in families:
                shares[family.name] = shares.get(family.name, 0) + share / len(families) / len(limits.kinds)
    relations = [name for name, relation in RELATIONS.items() if not set(limits.kinds).isdisjoint(relation.kinds)]
    shares |= {name: 1 / len(relations) / 2 for name in relations}  # each of these takes two calls
    counts = {name: max(round(share * options.examples), _FEWEST) for name, share in shares.items()}
    counts[HARD] = min(MOST_HARD, max(options.examples // EXAMPLES_PER_HARD, 1))
    return counts | {name: max(counts.get(name, 0), _FEWEST_FOR_AN_EXPECTED_FAILURE) for name in expected}


def parametrize_with_checks(
    solvers: Iterable[Callable[[Any], object] | Program],
    *,
    expected_failures: Mapping[str, str] | Callable[[Any], Mapping[str, str] | None] | None = None,
    **arguments: Any,
) -> Any:
    """Return a pytest decorator for ``def test(solver, check): check(solver)``, with an item for each part of `verify`.

    Args:
        solvers: Functions and programs.
        expected_failures: The reason for each feature or item that must fail, or a function that gives those for a
            solver. Such a feature stays out of the other items.
        **arguments: Those of `verify`.

    Raises:
        ValueError: There is no solver, or a name or value is unknown.
        TypeError: `verify` has no such argument.
    """
    import pytest

    bound = inspect.signature(user_api.verify).bind(None, **arguments | overrides)
    bound.apply_defaults()
    session = _Session({name: value for name, value in bound.arguments.items() if name != "solver"})
    items, uses = [], Counter[str]()
    for solver in solvers:
        expected = (expected_failures(solver) if callable(expected_failures) else expected_failures) or {}
        label = str(solver) if isinstance(solver, Program) else getattr(solver, "__name__", type(solver).__name__)
        uses[label] += 1
        label += f"-{uses[label]}" if uses[label] > 1 else ""
        counts = _examples_by_item(user_api.options_for(solver, **session.arguments), expected)
        for name, examples in counts.items():
            check = Check(name, examples, examples / sum(counts.values()), frozenset(expected), session)
            mark = pytest.mark.xfail(
                name in expected, reason=expected.get(name, ""), raises=ExpectedFailureError, strict=True
            )
            items.append(pytest.param(solver, check, id=f"{label}-{name}", marks=mark))
    if not items:
        raise ValueError("there is no solver to test: give a list of functions or programs")
    return pytest.mark.parametrize(("solver", "check"), items)
