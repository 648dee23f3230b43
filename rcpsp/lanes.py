"""The loads of all resources in one integer, so that one addition updates them all."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


class Lanes:
    """Each resource has a lane of whole bytes, wide enough for all its demands at once, so none spills over.

    An idle lane starts just its capacity short of setting its top bit. The bit is set exactly when the
    demands added to the lane exceed the capacity.
    """

    def __init__(self, demands: Sequence[Sequence[int]], capacities: Sequence[int]) -> None:
        largest = max([0, *capacities, *map(sum, zip(*demands, strict=True))])
        self._bytes, self._count = largest.bit_length() // 8 + 1, len(capacities)
        top_bit = 1 << (8 * self._bytes - 1)
        self.idle = self._packed(top_bit - 1 - capacity for capacity in capacities)
        self.demands = tuple(map(self._packed, demands))

    def _packed(self, amounts: Iterable[int]) -> int:
        return int.from_bytes(b"".join([amount.to_bytes(self._bytes) for amount in amounts]))

    def overloaded(self, load: int) -> list[int]:
        """The resources whose top bit is set."""
        leading_bytes = load.to_bytes(self._bytes * self._count)[:: self._bytes]
        return [resource for resource, byte in enumerate(leading_bytes) if byte >= 0x80]
