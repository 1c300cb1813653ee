"""One model against the tracer on one surface, like with like."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.special import stdtrit

from sunform.analytic import Estimate, Field, Model, ModelError, run_model
from sunform.scenes.validation.traced_field import REGIONS, SEEDS, SkyKind, TracedField, as_kind
from sunform.sky import Sky

FRONT_PARTS = ("beam", "sky", "ground")

_CONFIDENCE = 0.95
# Rays start a hair above their surface, and the sky is a finite set of directions. No seed shows that error.
_LEAST_ERROR = 1e-4
_GRAZING = 1e-3  # a smaller cosine leaves no beam to speak of a shaded share of
_MANY_ROWS = 1000


@dataclass(frozen=True, eq=False)
class Pair:
    """One quantity in each lit hour."""

    modelled: np.ndarray  # (hours,)
    seeds: np.ndarray  # (seeds, hours) traced
    weight: np.ndarray  # (hours,) in the year's figure; 0 where the quantity has no meaning
    is_fraction: bool = False

    @property
    def traced(self) -> np.ndarray:
        return self.seeds.mean(axis=0)

    @property
    def noise(self) -> np.ndarray:
        """(hours,) standard error of `traced`."""
        return self.seeds.std(axis=0, ddof=1) / SEEDS**0.5

    @property
    def counted(self) -> np.ndarray:
        return self.weight > 0

    def figures(self) -> dict[str, Any]:
        yearly, modelled = self.seeds @ self.weight, float(self.modelled @ self.weight)
        traced = float(yearly.mean())
        margin = stdtrit(SEEDS - 1, (1 + _CONFIDENCE) / 2) * yearly.std(ddof=1) / SEEDS**0.5
        margin = float(max(margin, _LEAST_ERROR * (1.0 if self.is_fraction else traced)))

        def rms(values: np.ndarray) -> float:
            return float(np.sqrt((values[self.counted] ** 2).sum() / max(self.counted.sum(), 1)))

        return {
            "modelled": modelled,
            "traced": traced,
            "bias": modelled - traced,
            "relative_bias": modelled / traced - 1 if traced > 1e-9 else np.nan,
            "sampling_error": margin,
            "within_error": abs(modelled - traced) <= margin + 1e-9,
            "rmse": rms(self.modelled - self.traced),
            "rmse_noise": rms(self.noise),
        }


@dataclass(frozen=True, eq=False)
class Comparison:
    surface: str
    model: str
    sky: Sky  # the lit hours
    kind: SkyKind  # the model's sky, which the tracer was given too
    regions: dict[str, dict[str, Pair]]  # each region's quantities
    account: dict[str, Any]  # what the model's front lacks of all the traced light, as shares of that

    @property
    def pairs(self) -> dict[str, Pair]:
        return self.regions["field"]

    @property
    def main(self) -> str:
        return "front" if "front" in self.pairs else "rear"


def compare(name: str, model: Model, traced: TracedField) -> Comparison:
    field, sky = traced.field, traced.sky
    estimate = run_model(model, field, sky)
    if not field.bifacial and not _front_parts(estimate, field, sky):
        raise ModelError(f'model "{name}" gives only rear light, which this surface does not use. Set bifacial = true.')
    kind = _sky_kind(model, field, sky, estimate)
    regions = {"field": _pairs(estimate, traced, kind, "field"), "middle": {}}
    if field.rows >= 3 and _is_endless(model, field, sky, estimate):
        # An endless row may still be one of few, the first of them unshaded.
        regions["middle"] = _pairs(run_model(model, replace(field, rows=_MANY_ROWS), sky), traced, kind, "middle")
    account, pairs = {}, regions["field"]
    if "front" in pairs:
        parts = {part: values[:, 0, 0] for part, values in (traced.parts() | {"ground": traced.ground()}).items()}
        # Further reflections are small, and are spread over the hours like the rest.
        rest = np.sum(list(parts.values()), axis=0).mean(axis=0)
        parts["reflections"] = traced.further * rest[None] / (rest @ pairs["front"].weight or np.inf)
        pairs["total"] = replace(pairs["front"], seeds=np.asarray(sum(parts.values())))
        account = _account(pairs, parts)
    return Comparison(traced.own.surface.name, name, sky, kind, regions, account)


def _front_parts(estimate: Estimate, field: Field, sky: Sky) -> dict[str, np.ndarray]:
    if estimate.beam is None and estimate.shaded_fraction is not None:
        estimate = replace(estimate, beam=field.open_beam(sky) * (1 - estimate.shaded_fraction))
    return {part: values for part in FRONT_PARTS if (values := getattr(estimate, part)) is not None}


def _pairs(estimate: Estimate, traced: TracedField, kind: SkyKind, region: str) -> dict[str, Pair]:
    field, sky, place = traced.field, traced.sky, REGIONS.index(region)
    kwh, pairs, parts = sky.hours / 1000, {}, traced.parts(kind)
    if estimate.shaded_fraction is not None:
        alone = traced.alone.mean(axis=0)
        weight = alone * sky.beam * kwh * (field.sun_in_front(sky) & (alone > _GRAZING))
        lost = (traced.alone - traced.sunlit[:, 0, place]) / np.maximum(alone, _GRAZING)
        pairs["shaded_fraction"] = Pair(estimate.shaded_fraction, lost, weight / (weight.sum() or 1), is_fraction=True)
    rear = estimate.rear if field.bifacial else None
    if estimate.ground is not None or rear is not None:
        parts["ground"] = traced.ground(kind)
    if given := _front_parts(estimate, field, sky):
        pairs |= {part: Pair(values, parts[part][:, 0, place], kwh) for part, values in given.items()}
        pairs["front"] = Pair(
            np.sum(list(given.values()), axis=0), np.sum([pairs[p].seeds for p in given], axis=0), kwh
        )
    if rear is not None:
        pairs["rear"] = Pair(rear, np.sum(list(parts.values()), axis=0)[:, 1, place], kwh)
    return pairs


def _account(pairs: dict[str, Pair], site: dict[str, np.ndarray]) -> dict[str, Any]:
    """`site` holds the (seeds, hours) traced parts under the study's own sky."""
    front = pairs["front"]
    whole = float(pairs["total"].traced @ front.weight) or np.inf
    shares = {part: float(values.mean(axis=0) @ front.weight) / whole for part, values in site.items()}
    like = float(front.traced @ front.weight) / whole
    return {
        "geometry": float(front.modelled @ front.weight) / whole - like,
        "sky_model": like - sum(share for part, share in shares.items() if part in pairs),
        "left_out": {part: share for part, share in shares.items() if part not in pairs},
    }


def _same(model: Model, field: Field, sky: Sky, estimate: Estimate, parts: tuple[str, ...]) -> bool:
    """Whether another field or sky leaves these parts of the model's answer as they were."""
    try:
        other = run_model(model, field, sky)
    except ModelError:
        return False
    answers = ((getattr(estimate, part), getattr(other, part)) for part in parts)
    return all(a is b if a is None or b is None else np.allclose(a, b, rtol=1e-9, atol=1e-9) for a, b in answers)


def _sky_kind(model: Model, field: Field, sky: Sky, estimate: Estimate) -> SkyKind:
    """A function cannot say which sky it assumes, so see what its sky light responds to."""
    if estimate.sky is None or not sky.circumsolar.any():
        return "site"
    even = as_kind(sky, "isotropic")
    if _same(model, field, even, estimate, ("sky",)):
        # One that works out a Perez sky for itself ignores our split too, but not the beam.
        overcast = replace(even, beam=0 * sky.beam, ghi=sky.dhi)
        return "isotropic" if _same(model, field, overcast, estimate, ("sky",)) else "site"
    bandless = sky.horizon.any() and _same(model, field, as_kind(sky, "no horizon band"), estimate, ("sky",))
    return "no horizon band" if bandless else "site"


def _is_endless(model: Model, field: Field, sky: Sky, estimate: Estimate) -> bool:
    if model.sky != "unknown":
        return model.endless
    return _same(model, replace(field, width=3 * field.width), sky, estimate, tuple(vars(estimate)))
