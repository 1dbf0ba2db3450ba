"""A hint to the processor, which changes no result.

A large fleet does not fit in the processor's cache, so at each turn a ship's state has to come back
from memory. Asked for in one go, it comes in a fraction of the time that the ship's events would
spend waiting for it piece by piece.
"""

from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from rambayes.simulation.kernel.arrays import Array, State
from rambayes.simulation.kernel.compiler import inlined

_CACHE_BYTES, _LINE_BYTES = 1_000_000, 64
_BYTES_AN_EVENT = 1000
"""Fetching a state pays only if the turn has an event for about so many bytes of it."""
_TO_READ, _SECOND_LEVEL, _DATA = 0, 2, 1


@inlined
def fetch_state(state: State, ships: int) -> None:
    """Fetch a ship's state, if it has left the cache and its turns are long enough to use it."""
    run, size = state.run, state.units.nbytes + state.nodes.nbytes + state.queues.nbytes
    if ships * size > _CACHE_BYTES and run.events * _BYTES_AN_EVENT > run.turns * size:
        _fetch(state.queues)
        _fetch(state.nodes)
        _fetch(state.stocks)
        _fetch(state.units)
    run.turns += 1


def _fetch(array: Array) -> None:
    """As plain Python, this does nothing."""


@overload(_fetch, jit_options={"_nrt": False})
def _compiled_fetch(array: Any) -> Callable[[Any], None]:
    def fetch(array: Any) -> None:
        for offset in range(0, array.nbytes, _LINE_BYTES):
            _prefetch(array.ctypes.data + offset)

    return fetch


@intrinsic
def _prefetch(_: Any, address: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pointer, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [pointer, word, word, word])
        function = builder.module.declare_intrinsic("llvm.prefetch", [pointer], kind)
        hints = [word(_TO_READ), word(_SECOND_LEVEL), word(_DATA)]
        builder.call(function, [builder.inttoptr(arguments[0], pointer), *hints])
        return context.get_dummy_value()

    return types.void(types.intp), generate
