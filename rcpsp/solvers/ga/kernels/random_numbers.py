"""Random numbers for the kernels: SplitMix64 (Steele, Lea and Flood), whose whole state is one word.

The state belongs to a population and not to a thread, so a seed repeats whichever thread runs it.
"""

import numpy as np

from rcpsp.solvers.ga.kernels.machine import multiply_add, shifted_right
from rcpsp.solvers.jit import Array, inlined

_STEP = 0x9E3779B97F4A7C15 - 2**64
_FIRST_FACTOR = 0xBF58476D1CE4E5B9 - 2**64
_SECOND_FACTOR = 0x94D049BB133111EB - 2**64


def new_generator(seed: int, stream: int = 0) -> Array:
    return np.random.SeedSequence([int(seed) % 2**64, stream]).generate_state(1, np.uint64).view(np.int64)


@inlined
def random_word(generator: Array) -> int:
    word = multiply_add(generator[0], 1, _STEP)
    generator[0] = word
    word = multiply_add(word ^ shifted_right(word, 30), _FIRST_FACTOR, 0)
    word = multiply_add(word ^ shifted_right(word, 27), _SECOND_FACTOR, 0)
    return word ^ shifted_right(word, 31)


@inlined
def below(generator: Array, limit: int) -> int:
    """Return an integer in [0, limit), for a limit under 2**31."""
    return (shifted_right(random_word(generator), 32) * int(limit)) >> 32


@inlined
def uniform(generator: Array) -> float:
    """Return a number in [0, 1)."""
    return shifted_right(random_word(generator), 11) / 9007199254740992.0
