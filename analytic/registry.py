"""The built-in field models, where each applies, and the look-up of a model by name."""

from __future__ import annotations

from collections.abc import Callable
from difflib import get_close_matches
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from sunform.analytic import rows, sheds
from sunform.analytic.errors import ModelError
from sunform.analytic.field import Field, Model
from sunform.analytic.user import CallableFunction, FileFunction

_ROUNDING = 1e-6


def _parallel_rows(field: Field, *, kind: str, level: bool) -> str | None:
    if field.kind != kind:
        return f"it is a model of {kind}s, and this field has {field.kind}s"
    if field.tracking == "two-axis":
        return "it is a model of parallel rows, which two-axis trackers do not form"
    if level and field.ground_slope != 0:
        return "it assumes level ground"
    if (np.abs(field.normal @ field.along) > _ROUNDING).any():
        return "it assumes that trackers turn about a level axis"
    if (field.normal[..., 2] < -_ROUNDING).any():
        return "it assumes a tilt of at most 90°"
    return None


def _endless_field(field: Field, *, level: bool) -> str | None:
    if reason := _parallel_rows(field, kind="panel", level=level):
        return reason
    if field.rows == 1:
        return "it assumes a row between other rows, and this field has only one"
    if sheds.clearance(field) < -_ROUNDING:
        return "it assumes that the panels stay above the ground"
    return None


_level_panels = partial(_parallel_rows, kind="panel", level=True)
_level_troughs = partial(_parallel_rows, kind="trough", level=True)

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        Model(
            "appelbaum",
            rows.appelbaum,
            _level_panels,
            "Finite unbroken rows: beam and sky light, none from the ground.",
            sky="isotropic",
        ),
        Model(
            "essien",
            rows.essien,
            _level_panels,
            "Rows and columns with gaps; the shaded part loses its sky light too.",
            sky="isotropic",
        ),
        Model(
            "essien-published",
            rows.essien_published,
            _level_panels,
            "Essien's model as printed, in which a shadow does not slide on any column but the first.",
            sky="isotropic",
        ),
        Model(
            "alfughi",
            rows.alfughi,
            _level_troughs,
            "Troughs that catch the beam and sky light crossing their apertures.",
            sky="isotropic",
        ),
        Model(
            "alfughi-published",
            rows.alfughi_published,
            _level_troughs,
            "Alfughi's troughs as printed: beam only, as if tracking, and more than the aperture can catch.",
            sky="none",
        ),
        Model(
            "shaded-fraction-1d",
            sheds.shaded_fraction_1d,
            partial(_parallel_rows, kind="panel", level=False),
            "pvlib's shaded fraction of endlessly long rows; the row nearest the sun is unshaded.",
            endless=True,
            sky="none",
        ),
        Model(
            "infinite-sheds",
            sheds.infinite_sheds,
            partial(_endless_field, level=True),
            "pvlib's front and rear light in an endless field, over evenly lit ground.",
            endless=True,
            sky="site",
        ),
        Model(
            "ants2d",
            sheds.ants2d,
            partial(_endless_field, level=False),
            "pvlib's front and rear light in an endless field, with shadows on level or sloping ground.",
            endless=True,
            sky="site",
        ),
    )
}


def find_model(spec: str | Callable[..., Any] | Model, base: Path = Path()) -> Model:
    """A built-in model's name, "my_file.py:function" relative to `base`, or a function `(field, sky)`.

    The result can be pickled to a machine that has neither the file nor the function's module.
    """
    if isinstance(spec, Model):
        return spec
    if callable(spec):
        function = CallableFunction(spec)
        return Model(function.name, function, description="Your own function.")
    written = str(spec).strip()
    file, _, name = written.rpartition(":")
    if file.lower().endswith(".py"):
        return Model(written, FileFunction.read(Path(base), file, name), description="Your own function.")
    if written.lower().endswith(".py"):
        raise ModelError(f'model "{written}" names a file but no function; write "{written}:my_function".')
    key = written.lower().replace("_", "-")
    if key in MODELS:
        return MODELS[key]
    nearest = "".join(f' Did you mean "{match}"?' for match in get_close_matches(key, MODELS, n=1, cutoff=0.8))
    raise ModelError(
        f'there is no model "{written}".{nearest} Choose from {", ".join(MODELS)}, '
        'or name your own as "my_file.py:function".'
    )
