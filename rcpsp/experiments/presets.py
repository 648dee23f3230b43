"""How much time the paper's experiment gets."""

from typing import NamedTuple


class Preset(NamedTuple):
    """A rerun's budgets. ``time_limit`` is for a run of Table I or II; the others are for Table III."""

    time_limit: float
    runs: int
    max_schedules: int


PRESETS = {
    "quick": Preset(1.0, 3, 100_000),
    "standard": Preset(30.0, 20, 1_000_000),
    "paper": Preset(8 * 3600.0, 20, 1_000_000),
}
