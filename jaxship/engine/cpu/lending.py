"""Records of arrays that compiled code takes by reference.

numba passes a named tuple by value, with seven words or more for each array in it. The engine's hold some
eighty arrays, and copying those from function to function would double the time that it takes to compile.
"""

import functools
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates

from jaxship.storage import fingerprint


class Lent:
    """A named tuple of arrays, whole numbers and more such tuples. Compiled code reads its fields as usual.

    What it gets is a list of words: each number, and each array's address and shape. Arrays that compiled
    code writes to must be contiguous, as any other is copied.
    """

    def __init__(self, record: Any) -> None:
        self.record, self._arrays = record, list[np.ndarray]()
        words: list[int] = []
        self._numba_type_ = _layout(self._listed(record, words))
        self._words = np.array(words, np.int64)
        self.address = self._words.ctypes.data

    def __reduce__(self) -> tuple[type, tuple[Any]]:
        """A copy's arrays lie elsewhere."""
        return Lent, (self.record,)

    def _listed(self, part: Any, words: list[int]) -> Any:
        """Adds its words. Returns all that its layout depends on."""
        if isinstance(part, tuple):
            return type(part), *(self._listed(each, words) for each in part)
        if not np.ndim(part):
            return words.append(int(part))
        self._arrays.append(array := np.ascontiguousarray(part))
        words += [array.ctypes.data, *array.shape]
        return array.dtype, array.ndim


class _Layout(types.Type):
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.fields, self.starts, self.words = fields, {}, 0
        for field, kind in fields.items():
            self.starts[field] = self.words
            self.words += kind.words if isinstance(kind, _Layout) else 1 + getattr(kind, "ndim", 0)
        super().__init__(f"{name}_{fingerprint(str(fields))}")


@functools.cache
def _layout(outline: Any) -> Any:
    if outline is None:
        return types.int64
    kind, *parts = outline
    if isinstance(kind, np.dtype):
        return types.Array(numba.from_dtype(kind), parts[0], "C")
    return _Layout(kind.__name__, dict(zip(kind._fields, map(_layout, parts), strict=True)))


@extending.register_model(_Layout)
class _Pointer(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, layout: _Layout) -> None:
        super().__init__(manager, layout, ir.IntType(64).as_pointer())


@extending.unbox(_Layout)
def _unbox(_layout: _Layout, lent: Any, c: Any) -> Any:
    address = c.pyapi.object_getattr_string(lent, "address")
    words = c.builder.bitcast(c.pyapi.long_as_voidptr(address), ir.IntType(64).as_pointer())
    c.pyapi.decref(address)
    return extending.NativeValue(words)


@extending.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = _Layout

    def generic_resolve(self, layout: _Layout, field: str) -> Any:  # type: ignore[override]
        return layout.fields.get(field)


@extending.lower_getattr_generic(_Layout)
def _read(context: Any, builder: Any, layout: _Layout, words: Any, field: str) -> Any:
    def place(offset: int) -> Any:
        return builder.gep(words, [cgutils.int32_t(layout.starts[field] + offset)])

    def word(offset: int) -> Any:
        # No word ever changes, so LLVM may read it once for a whole loop.
        (value := builder.load(place(offset))).set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind := layout.fields[field], _Layout):
        return place(0)
    if not isinstance(kind, types.Array):
        return word(0)
    array, shape = context.make_array(kind)(context, builder), [word(1 + axis) for axis in range(kind.ndim)]
    strides = [cgutils.intp_t(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    data = builder.inttoptr(word(0), array.data.type)
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()
