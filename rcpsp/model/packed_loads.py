"""The loads of all resources in one integer, so that one addition updates them all."""

from collections.abc import Sequence
from operator import lshift


class PackedLoads:
    """Demands packed into one integer. Each resource's lane of bits holds all its demands at once.

    An idle lane starts just its capacity short of setting its top bit. The bit is set exactly when the
    demands added to the lane exceed the capacity.
    """

    def __init__(self, demands: Sequence[Sequence[int]], capacities: Sequence[int]) -> None:
        top = max([0, *capacities, *map(sum, zip(*demands, strict=True))]).bit_length()
        offsets = [resource * (top + 1) for resource in range(len(capacities))]
        self._top_bits = [offset + top for offset in offsets]
        self.idle = sum(map(lshift, [(1 << top) - 1 - capacity for capacity in capacities], offsets))
        self.demands = [sum(map(lshift, needs, offsets)) for needs in demands]

    def overloaded(self, load: int) -> list[int]:
        """Return the resources whose top bit is set."""
        return [resource for resource, bit in enumerate(self._top_bits) if load >> bit & 1]
