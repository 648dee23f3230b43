"""Machine instructions that numba has no words for. LLVM lowers the vectors to whatever the processor has.

Each is defined twice: in Python, which is the specification and runs when compilation is off, and in LLVM.
A mask is a 64-bit word with a bit for each of 64 consecutive periods, the earliest lowest.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from rcpsp.solvers.jit import Array, Function

LANES = 64
_WORD = ir.IntType(64)
_BYTES = ir.VectorType(ir.IntType(8), LANES)
_ALL = 2**64 - 1


def _signed(word: int) -> int:
    return (word + 2**63 & _ALL) - 2**63


def _lowered_as(emit: Callable[..., Any]) -> Callable[[Function], Function]:
    """Compile calls through ``emit(builder, *arguments)``. Arrays arrive as pointers, numbers as int64."""

    def register(function: Function) -> Function:
        @intrinsic  # type: ignore[untyped-decorator]
        def instruction(_: Any, arguments: Any) -> Any:
            def generate(context: Any, builder: Any, __: Any, values: Any) -> Any:
                operands = []
                for index, kind in enumerate(arguments):
                    value = builder.extract_value(values[0], index)
                    if isinstance(kind, types.Array):
                        operands.append(context.make_array(kind)(context, builder, value).data)
                    else:
                        operands.append(context.cast(builder, value, kind, types.int64))
                return emit(builder, *operands)

            return types.int64(arguments), generate

        def implement(*arguments: Any) -> Any:
            return lambda *arguments: instruction(arguments)

        overload(function, strict=False, jit_options={"forceinline": True, "_nrt": False})(implement)
        return function

    return register


def _vector_at(builder: Any, data: Any, offset: Any) -> Any:
    return builder.bitcast(builder.gep(data, [offset]), _BYTES.as_pointer())


def _repeated(builder: Any, number: Any) -> Any:
    lane = ir.IntType(32)
    first = builder.insert_element(_BYTES(None), builder.trunc(number, _BYTES.element), lane(0))
    return builder.shuffle_vector(first, first, ir.VectorType(lane, LANES)(None))


def _emit_at_least(builder: Any, data: Any, offset: Any, need: Any) -> Any:
    free = builder.load(_vector_at(builder, data, offset), align=1, typ=_BYTES)
    return builder.bitcast(builder.icmp_unsigned(">=", free, _repeated(builder, need)), _WORD)


def _emit_subtract(builder: Any, data: Any, offset: Any, need: Any, count: Any) -> Any:
    address = _vector_at(builder, data, offset)
    inside = builder.icmp_signed("<", _BYTES(list(range(LANES))), _repeated(builder, count))
    amounts = builder.select(inside, _repeated(builder, need), _BYTES(None))
    builder.store(builder.sub(builder.load(address, align=1, typ=_BYTES), amounts), address, align=1)
    return count


@_lowered_as(_emit_at_least)
def at_least(free: Array, offset: int, need: int) -> int:
    """Return the mask of the 64 bytes from ``offset`` that are ``need`` or more."""
    return _signed(int(np.packbits(free[offset : offset + LANES] >= need, bitorder="little").view("<u8")[0]))


@_lowered_as(_emit_subtract)
def subtract(free: Array, offset: int, need: int, count: int) -> int:
    """Take ``need`` from the first ``count`` of the 64 bytes from ``offset``."""
    free[offset : offset + count] -= np.uint8(need)
    return count


@_lowered_as(lambda builder, word: builder.cttz(word, ir.IntType(1)(0)))
def trailing_zeros(word: int) -> int:
    return (int(word) & -int(word)).bit_length() - 1 if word else 64


@_lowered_as(lambda builder, word: builder.ctlz(word, ir.IntType(1)(0)))
def leading_zeros(word: int) -> int:
    return 64 - (int(word) & _ALL).bit_length()


@_lowered_as(lambda builder, word, places: builder.lshr(word, places))
def shifted_right(word: int, places: int) -> int:
    """Shift with zeros coming in, which ``>>`` does not give for a signed word."""
    return _signed((int(word) & _ALL) >> int(places))


@_lowered_as(lambda builder, word, places: builder.shl(word, places))
def shifted_left(word: int, places: int) -> int:
    return _signed(int(word) << int(places))


@_lowered_as(lambda builder, word, factor, term: builder.add(builder.mul(word, factor), term))
def multiply_add(word: int, factor: int, term: int) -> int:
    """Return word × factor + term, modulo 2**64."""
    return _signed(int(word) * int(factor) + int(term))
