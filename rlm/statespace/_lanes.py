"""A numba type for eight floats that are worked on at once, as one vector of the processor.

LLVM splits it where the processor's vectors are shorter. It has +, - and *, with its own kind or
with a float.
"""

import functools
import importlib
import operator
from typing import Any

from llvmlite import ir

# numba annotates its compiler's interface for its own use only, so it is taken as untyped.
types: Any = importlib.import_module("numba.core.types")
cgutils: Any = importlib.import_module("numba.core.cgutils")
extending: Any = importlib.import_module("numba.extending")

WIDTH = 8
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)


class _Lanes(types.Type):  # type: ignore[misc]
    pass


_LANES = _Lanes("lanes")
extending.register_model(_Lanes)(
    functools.partial(extending.models.PrimitiveModel, be_type=_VECTOR)
)


def _vector(builder: Any, value: Any) -> Any:
    """Return a vector as it is, and a float in every lane."""
    if value.type == _VECTOR:
        return value
    one = builder.insert_element(_VECTOR(None), value, cgutils.int32_t(0))
    return builder.shuffle_vector(one, one, ir.VectorType(cgutils.int32_t, WIDTH)(None))


def _define(function: Any, instruction: str) -> None:
    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        operands = [_vector(builder, value) for value in values]
        return getattr(builder, instruction)(*operands, flags=["contract"])

    apply = extending.intrinsic(lambda context, a, b: (_LANES(a, b), generate))
    both = {_LANES, types.float64}
    extending.overload(function)(
        lambda a, b: (lambda a, b: apply(a, b)) if {a, b} in ({_LANES}, both) else None
    )


for _name in "add", "sub", "mul":
    _define(getattr(operator, _name), f"f{_name}")
    _define(getattr(operator, f"i{_name}"), f"f{_name}")


@extending.intrinsic  # type: ignore[untyped-decorator]
def lane(context: Any, vector: Any, index: Any) -> Any:
    """Return one float of a vector."""
    return types.float64(_LANES, types.intp), lambda _, builder, __, v: builder.extract_element(*v)


@extending.intrinsic  # type: ignore[untyped-decorator]
def as_lanes(context: Any, array: Any) -> Any:
    """View a contiguous array, whose last axis is `WIDTH` long, as an array of vectors."""
    result = types.Array(_LANES, array.ndim - 1, "C", aligned=False)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        source = context.make_array(array)(context, builder, values[0])
        view = context.make_array(result)(context, builder)
        context.populate_array(
            view,
            data=builder.bitcast(source.data, view.data.type),
            shape=cgutils.unpack_tuple(builder, source.shape)[:-1],
            strides=cgutils.unpack_tuple(builder, source.strides)[:-1],
            itemsize=8 * WIDTH,
            meminfo=None,
        )
        return view._getvalue()

    return result(array), generate
