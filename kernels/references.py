"""Named tuples that kernels take by reference.

numba passes a tuple as all of its numbers, and each array as seven or more. A scene is then two hundred arguments in
every call, which is slow to compile and to run. A tuple marked here is one pointer, to a copy that lasts for the call
from Python. Kernels can read its fields, and cannot make one.
"""

from __future__ import annotations

from typing import Any, TypeVar

from numba.core import cgutils, types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

Record = TypeVar("Record", bound=type)


class Reference(types.Type):
    def __init__(self, record: Any) -> None:
        self.record = record
        super().__init__(f"&{record.name}")

    @property
    def key(self) -> Any:
        return self.record

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        return self.record.instance_class.__name__, ()


def by_reference(record: Record) -> Record:
    @typeof_impl.register(record)
    def _type(value: Any, context: Any) -> Reference:
        return Reference(types.BaseTuple.from_types([typeof_impl(field, context) for field in value], record))

    return record


@register_model(Reference)
class _Pointer(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.record).get_value_type().as_pointer())


@unbox(Reference)
def _copy_to_stack(reference: Reference, value: Any, unboxing: Any) -> NativeValue:
    native = unboxing.unbox(reference.record, value)
    return NativeValue(cgutils.alloca_once_value(unboxing.builder, native.value), native.is_error, native.cleanup)


@infer_getattr
class _Fields(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        record = reference.record
        return record[record.fields.index(name)] if name in record.fields else None


@lower_getattr_generic(Reference)
def _read(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, reference.record.fields.index(name)))
