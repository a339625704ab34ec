"""How the engine's functions are compiled, and kept between runs."""

import pickle
from collections.abc import Callable
from typing import Any

import numba
from numba import extending
from numba.core import caching, compiler, serialize

from jaxship.engine.cpu.ahead import COMPILER
from jaxship.engine.programs import keep_program, program_key, recall_program
from jaxship.errors import InputError

_numba: Any = numba
"""Its type stubs leave out the options and settings that are used here."""

if _numba.config.DISABLE_JIT:
    raise InputError("jaxship's CPU engine and its maps must be compiled. Unset NUMBA_DISABLE_JIT.")

# Compiled code allocates nothing, so numba need not count references to arrays.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def compiled(function: Callable, **options: Any) -> Any:
    """For what only compiled code calls. Integers come as 64 bits, so that one version serves all."""
    dispatcher = _numba.njit(function, no_cpython_wrapper=True, **_OPTIONS, **options)
    typed = dispatcher.get_call_template

    def widened(arguments: Any, keywords: Any) -> Any:
        return typed(
            [numba.int64 if isinstance(kind, numba.types.Integer) else kind for kind in arguments], keywords
        )

    dispatcher.get_call_template = widened
    return dispatcher


def inlined(function: Callable) -> Any:
    """The same, for a small function within a loop over ships."""
    return compiled(function, forceinline=True)


def instruction(function: Callable) -> Any:
    """For a function that returns its signature, and how to write it in LLVM."""
    return extending.intrinsic(function)


def program(function: Callable) -> Any:
    """For what Python calls. It releases the interpreter while it runs."""
    dispatcher = _numba.njit(function, nogil=True, **_OPTIONS)
    dispatcher._cache = _KeptPrograms(f"{function.__module__}.{function.__name__}")
    return dispatcher


class _KeptPrograms(caching.NullCache):
    """numba's own cache would miss an edit to a rule in another file, and two processes can mix it up."""

    def __init__(self, name: str) -> None:
        self._name = name

    def _key(self, signature: Any, codegen: Any) -> str:
        return program_key([self._name, str(signature)], [COMPILER, codegen.magic_tuple()])

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if (code := recall_program(self._key(sig, target_context.codegen()))) is None:
            return None
        return compiler.CompileResult._rebuild(target_context, *pickle.loads(code))

    def save_overload(self, sig: Any, cres: Any) -> None:
        keep_program(self._key(sig, cres.codegen), serialize.dumps(cres._reduce()))
