"""The keys of [cpvt] and [absorber]."""

from __future__ import annotations

import dataclasses
import typing
from typing import Any

from pydantic import create_model

from sunform.power import Absorber, CpvtSystem
from sunform.scenes.study.keys.base import Table


def _table_of(name: str, settings: type, description: str) -> type[Table]:
    """A table with the fields of one of the power package's dataclasses, which checks the values itself."""
    hints = typing.get_type_hints(settings)
    keys: dict[str, Any] = {field.name: (hints[field.name], field.default) for field in dataclasses.fields(settings)}
    return create_model(name, __base__=Table, __doc__=description, __module__=__name__, **keys)


if typing.TYPE_CHECKING:

    class CpvtTable(Table): ...

    class AbsorberTable(Table): ...
else:
    CpvtTable = _table_of(
        "CpvtTable", CpvtSystem, "A concentrating PV-thermal system, on the panel that has `focus_of`."
    )
    AbsorberTable = _table_of("AbsorberTable", Absorber, "Its fin-and-tube absorber, which can also be studied alone.")
