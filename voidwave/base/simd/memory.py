"""Arrays indexed by lanes: `state[block, VOID]` and `cells[block].void`, to read and to write.

No index is checked or counted from the end.
"""

import operator
from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
)

from voidwave.base.simd.vectors import (
    INDEX,
    INTEGERS,
    LANES,
    Lanes,
    has_lanes,
    splat,
    teach,
    types,
    vector_of,
)

_ADDRESSES, _ADDRESS = vector_of(types.int64), ir.IntType(64)


class Rows(types.Type):  # type: ignore[misc]
    """A record in each lane, held as its address."""

    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"rows_{record}")

    @property
    def mangling_args(self) -> Any:
        return "rows", (self.record,)


@register_model(Rows)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, rows: Rows) -> None:
        super().__init__(manager, rows, _ADDRESSES)


def pointers(builder: Any, addresses: Any, element: Any, offset: int = 0) -> list[Any]:
    """Return a pointer for each lane, so many elements on from its address."""
    found = [
        builder.inttoptr(builder.extract_element(addresses, INDEX(lane)), element.as_pointer())
        for lane in range(LANES)
    ]
    return [builder.gep(one, [INDEX(offset)]) for one in found] if offset else found


def gather(builder: Any, addresses: Any, kind: Any, offset: int = 0) -> Any:
    """Load the lanes one by one, which most processors do faster than their own gather."""
    found = vector_of(kind)(ir.Undefined)
    for lane, pointer in enumerate(pointers(builder, addresses, found.type.element, offset)):
        found = builder.insert_element(found, builder.load(pointer), INDEX(lane))
    return found


def _scatter(builder: Any, addresses: Any, values: Any, offset: int = 0) -> None:
    for lane, pointer in enumerate(pointers(builder, addresses, values.type.element, offset)):
        builder.store(builder.extract_element(values, INDEX(lane)), pointer)


def _word(rows: Rows, name: str) -> int:
    return int(rows.record.offset(name) // 8)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Rows

    def generic_resolve(self, rows: Rows, name: str) -> Any:
        kind = rows.record.typeof(name) if name in rows.record.fields else None
        return Lanes(kind) if kind in (types.float64, types.int64) else None


@lower_getattr_generic(Rows)  # type: ignore[untyped-decorator]
def _read_field(context: Any, builder: Any, rows: Rows, addresses: Any, name: str) -> Any:
    return gather(builder, addresses, rows.record.typeof(name), _word(rows, name))


@lower_setattr_generic(Rows)  # type: ignore[untyped-decorator]
def _write_field(context: Any, builder: Any, signature: Any, values: Any, name: str) -> None:
    rows, given = signature.args
    lanes = context.cast(builder, values[1], given, Lanes(rows.record.typeof(name)))
    _scatter(builder, values[0], lanes, _word(rows, name))


def addresses_in(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    """Return the addresses of the elements that the second value picks from the first."""
    array = context.make_array(kinds[0])(context, builder, values[0])
    indices = [(kinds[1], values[1])]
    if isinstance(kinds[1], types.BaseTuple):
        indices = list(zip(kinds[1], cgutils.unpack_tuple(builder, values[1]), strict=True))
    strides = cgutils.unpack_tuple(builder, array.strides)
    if kinds[0].layout == "C":
        strides[-1] = _ADDRESS(context.get_abi_sizeof(context.get_data_type(kinds[0].dtype)))
    found = splat(builder, builder.ptrtoint(array.data, _ADDRESS))
    for (kind, index), stride in zip(indices, strides, strict=True):
        step = builder.mul(context.cast(builder, index, kind, INTEGERS), splat(builder, stride))
        found = builder.add(found, step)
    return found


def _element_type(array: Any, index: Any) -> Any:
    if not isinstance(array, types.Array) or not has_lanes(index):
        return None
    if array.ndim != (len(index) if isinstance(index, types.BaseTuple) else 1):
        return None
    if isinstance(array.dtype, types.Record):
        return Rows(array.dtype)
    return Lanes(array.dtype) if array.dtype in (types.float64, types.int64) else None


def _read_type(*given: Any) -> Any:
    element = _element_type(*given)
    return element and element(*given)


def _read(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    addresses, result = (
        addresses_in(context, builder, signature.args, values),
        signature.return_type,
    )
    return addresses if isinstance(result, Rows) else gather(builder, addresses, result.kind)


def _write_type(array: Any, index: Any, value: Any) -> Any:
    element = _element_type(array, index)
    return types.none(array, index, element) if isinstance(element, Lanes) else None


def _write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    _scatter(builder, addresses_in(context, builder, signature.args, values), values[2])
    return context.get_dummy_value()


def teach_indexing() -> None:
    teach((operator.getitem,), _read_type, _read)
    teach((operator.setitem,), _write_type, _write)
