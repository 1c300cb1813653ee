"""Run a field model and check its answer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields
from difflib import get_close_matches
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from sunform.analytic.errors import ModelError
from sunform.analytic.field import Estimate, Field, Model
from sunform.analytic.user import describe, locate

if TYPE_CHECKING:
    from sunform.sky.hours import Sky

_NAMES = tuple(entry.name for entry in fields(Estimate))
_ROUNDING = 1e-6  # a value this far outside its range is put back without complaint


def run_model(model: Model, field: Field, sky: Sky) -> Estimate:
    """The model's estimate, as finite (H,) arrays within their ranges.

    The function may return an `Estimate`, or a dict or DataFrame with some of its names. It need not be
    defined where nothing depends on it: the shaded fraction becomes 0 while the sun is down or behind
    the collectors, and so does undefined light in the dark.
    """
    if field.normal.shape[:-1] not in ((), (len(sky),)):
        raise ModelError(
            f"the field has angles for {len(field.normal)} hours and the sky has {len(sky)}; "
            "use field.take(rows) together with sky.take(rows)."
        )
    if reason := model.applies(field):
        raise ModelError(f'model "{model.name}" does not apply: {reason}. Choose another model.')
    try:
        with np.errstate(all="ignore"):
            answer = model.function(field, sky)
    except (Exception, SystemExit) as error:
        where = locate(model.function, error)
        remedy = "change a copy of the array" if "read-only" in str(error) else "correct the function"
        if isinstance(error, AttributeError) and (owner := {id(sky): "sky", id(field): "field"}.get(id(error.obj))):
            remedy = f"{owner} has {', '.join(entry.name for entry in fields(sky if owner == 'sky' else field))}"
        raise ModelError(f'{where}: model "{model.name}" raised {describe(error)}; {remedy}.') from error
    try:
        return Estimate(**{name: _checked(name, values, field, sky) for name, values in _named(answer).items()})
    except ModelError as error:
        raise ModelError(f'{locate(model.function)}: model "{model.name}" {error}') from None


def front_irradiance(estimate: Estimate, field: Field, sky: Sky) -> np.ndarray:
    """(H,) W/m² on the front: the sum of the parts that the model gives.

    Where it gives a shaded fraction but no beam, the beam is the open collector's times the unshaded share.
    """
    beam = estimate.beam
    if beam is None and estimate.shaded_fraction is not None:
        beam = field.open_beam(sky) * (1 - estimate.shaded_fraction)
    parts = [part for part in (beam, estimate.sky, estimate.ground) if part is not None]
    if not parts:
        raise ModelError("the model gives no light on the front; return shaded_fraction, beam, sky or ground.")
    return sum(parts, np.zeros(len(sky)))


def _named(answer: Any) -> dict[str, Any]:
    remedy = f"return a dict with one or more of {', '.join(_NAMES)}"
    if isinstance(answer, Estimate):
        answer = vars(answer)
    if not isinstance(answer, Mapping | pd.DataFrame):
        raise ModelError(f"returned {'nothing' if answer is None else type(answer).__name__}; {remedy}.")
    for key in answer:
        if key not in _NAMES:
            nearest = "".join(f' (did you mean "{n}"?)' for n in get_close_matches(str(key), _NAMES, n=1, cutoff=0.75))
            raise ModelError(f'returned the unknown key "{key}"{nearest}; {remedy}.')
    named = {key: answer[key] for key in answer if answer[key] is not None}
    if not named:
        raise ModelError(f"returned no values; {remedy}.")
    return named


def _checked(name: str, given: Any, field: Field, sky: Sky) -> np.ndarray:
    values = _numbers(name, given)
    if values.shape != (len(sky),):
        found = "a single number" if values.ndim == 0 else f"shape {values.shape}"
        raise ModelError(f"returned {found} for {name}; return one value for each of the {len(sky)} hours.")
    is_fraction = name == "shaded_fraction"
    if is_fraction:
        values = np.where(field.sun_in_front(sky), values, 0.0)
    top = 1.0 if is_fraction else np.finfo(float).max
    if values.min(initial=0) >= 0 and values.max(initial=0) <= top:
        return values
    wrong = ~((values >= -_ROUNDING) & (values <= top + _ROUNDING))
    faults = np.flatnonzero(wrong if is_fraction else wrong & (sky.ghi + sky.dhi + sky.beam > 0))
    if len(faults):
        first = faults[0]
        allowed = "a fraction from 0 to 1 (np.clip helps)" if is_fraction else "finite W/m², 0 or more"
        shown = "NaN" if np.isnan(values[first]) else f"{values[first]:g}"
        raise ModelError(
            f"returned {name} = {shown} for {sky.times[first]:%d %b %H:%M}, with the sun at zenith "
            f"{sky.zenith[first]:.1f}° and azimuth {sky.azimuth[first]:.1f}° "
            f"(lit hours affected: {len(faults)}); return {allowed}."
        )
    return np.clip(np.where(wrong, 0.0, values), 0, top)


def _numbers(name: str, given: Any) -> np.ndarray:
    """A float copy, since a function may reuse its own arrays. Masked values become NaN."""
    try:
        if not np.iscomplexobj(given):
            return np.ma.filled(np.array(given, dtype=float, subok=True), np.nan)
    except (TypeError, ValueError):
        pass
    raise ModelError(f"returned something other than real numbers for {name}; return an array of floats.")
