"""Named tuples of arrays, which kernels pass to each other as one pointer.

Numba passes a tuple as all the words of all its members, and the solver's have over a hundred. A
kernel can read the fields of a bundle and hand it on. To make one, it needs `bundled`.
"""

import hashlib
from typing import Any, TypeVar

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    intrinsic,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Kind = TypeVar("Kind", bound=type)
# Checkers cannot see what this package exports.
types: Any = numba.types


class _Bundle(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, members: tuple[tuple[str, Any], ...]) -> None:
        self.members = dict(members)
        super().__init__(f"{name}_{hashlib.sha256(str(members).encode()).hexdigest()[:12]}")


def _layout(manager: Any, bundle: _Bundle) -> Any:
    return ir.LiteralStructType([manager[one].get_value_type() for one in bundle.members.values()])


@register_model(_Bundle)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, bundle: _Bundle) -> None:
        super().__init__(manager, bundle, cgutils.voidptr_t)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _Bundle

    def generic_resolve(self, bundle: _Bundle, name: str) -> Any:
        return bundle.members.get(name)


@lower_getattr_generic(_Bundle)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, bundle: _Bundle, pointer: Any, name: str) -> Any:
    members = builder.bitcast(pointer, _layout(context.data_model_manager, bundle).as_pointer())
    member = builder.load(cgutils.gep_inbounds(builder, members, 0, [*bundle.members].index(name)))
    member.set_metadata("invariant.load", builder.module.add_metadata([]))
    return member


@unbox(_Bundle)  # type: ignore[untyped-decorator]
def _unpack(bundle: _Bundle, given: Any, tools: Any) -> Any:
    """Lay the members out on the stack. The dispatcher has already checked their types."""
    builder = tools.builder
    members = cgutils.alloca_once(builder, _layout(tools.context.data_model_manager, bundle))
    for index, kind in enumerate(bundle.members.values()):
        member = tools.pyapi.tuple_getitem(given, index)
        place = cgutils.gep_inbounds(builder, members, 0, index)
        if isinstance(kind, types.Array):
            tools.pyapi.numba_array_adaptor(member, builder.bitcast(place, cgutils.voidptr_t))
        else:
            builder.store(tools.unbox(kind, member).value, place)
    return NativeValue(builder.bitcast(members, cgutils.voidptr_t))


@intrinsic  # type: ignore[untyped-decorator]
def bundled(typing: Any, plain: Any) -> Any:
    """Make a bundle of a tuple that a kernel has built. It may only be handed to a `separate` one.

    It lies on the stack, and the same call overwrites it, whereas a bundle is read as a constant.
    """
    made = _Bundle(plain.instance_class.__name__, tuple(zip(plain.fields, plain, strict=True)))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.bitcast(cgutils.alloca_once_value(builder, values[0]), cgutils.voidptr_t)

    return made(plain), generate


def bundle(kind: Kind) -> Kind:
    """Make a class of named tuples a bundle."""

    def typed(value: Any, context: Any) -> _Bundle:
        members = (typeof_impl(member, context) for member in value)
        return _Bundle(kind.__name__, tuple(zip(value._fields, members, strict=True)))

    typeof_impl.register(kind)(typed)
    return kind
