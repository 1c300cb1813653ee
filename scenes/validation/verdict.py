"""A comparison in plain words: how far off the model is, and where."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from sunform.scenes.validation.error_tables import worst_hours
from sunform.scenes.validation.model_errors import FRONT_PARTS, Comparison

_COMPASS = ("north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west")
_WORTH_SAYING = 5e-4  # of all the light
_BEYOND_NOISE = 2.0  # an hourly RMSE below so many times the tracer's own is no sign of an error
_LEAST_WATTS = 0.5
_SKIES = {"isotropic": "Taking the sky as isotropic", "no horizon band": "Ignoring the horizon band"}
_LEFT_OUT = {"beam": "beam", "sky": "sky", "ground": "ground", "reflections": "other reflections"}


def verdict(one: Comparison, sweep: pd.DataFrame | None) -> str:
    """Sentences that follow the model's name."""
    return " ".join([_like_with_like(one), *_where(one), *_middle(one), *_swept(one, sweep), *_in_all(one)])


def _percent(share: float) -> str:
    size = 100 * abs(share)
    return f"{size:.2f}%" if size < 0.995 else f"{size:.1f}%" if size < 99.95 else f"{size:,.0f}%"


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _off(figures: Mapping[str, Any], margin: bool = False) -> str:
    """Follows "is"."""
    if math.isnan(figures["relative_bias"]):
        return (
            "0, as traced" if figures["within_error"] else f"{figures['bias']:.3g} kWh/m² where the tracer finds none"
        )
    error = f" (±{_percent(figures['sampling_error'] / figures['traced'])})"
    if figures["within_error"]:
        return f"within the tracer's sampling error{error}"
    return f"{_percent(figures['relative_bias'])} {'high' if figures['bias'] > 0 else 'low'}{error * margin}"


def _like_with_like(one: Comparison) -> str:
    figures = {quantity: pair.figures() for quantity, pair in one.pairs.items()}
    parts, found = [part for part in FRONT_PARTS if part in figures], []
    if parts:
        front, worst = figures["front"], max(parts, key=lambda part: abs(figures[part]["bias"]))
        cause = f", most of all its {worst} light" * (len(parts) > 1 and not front["within_error"])
        name = "front" if len(parts) == len(FRONT_PARTS) else _listed(parts)
        same_way = figures[worst]["bias"] * front["bias"] > 0
        found.append(f"{name} light is {_off(front, margin=True)}{cause * same_way}")
    if "rear" in figures:
        found.append(f"rear light is {_off(figures['rear'], margin=True)}")
    return f"its {'; its '.join(found)}."


def _where(one: Comparison) -> list[str]:
    pair = one.pairs[one.main]
    figures, hour = pair.figures(), worst_hours(pair, one.sky).iloc[0]
    if figures["rmse"] <= _BEYOND_NOISE * figures["rmse_noise"] or abs(hour["bias"]) < _LEAST_WATTS:
        return ["No hour stands out."] if figures["within_error"] else []
    height, bearing = hour["sun_elevation"], _COMPASS[round(hour["sun_azimuth"] / 45) % 8]
    sun = f"{height:.0f}° high in the {bearing}" if height >= 0 else "down"
    return [
        f"The hourly RMSE is {figures['rmse']:.1f} W/m²; the worst hour is {abs(hour['bias']):.0f} W/m² "
        f"{'high' if hour['bias'] > 0 else 'low'}, in {hour['time']:%B} with the sun {sun}."
    ]


def _middle(one: Comparison) -> list[str]:
    middle = one.regions["middle"]
    sides = [side for side in ("front", "rear") if side in middle]
    if all(one.pairs[side].figures()["within_error"] for side in sides):
        return []
    found = [f"the {side} is {_off(middle[side].figures())}" for side in sides]
    return [f"It assumes endless rows: in the middle of the field {_listed(found)}."]


def _swept(one: Comparison, sweep: pd.DataFrame | None) -> list[str]:
    if sweep is None:
        return []
    wanted = {"surface": one.surface, "model": one.model, "region": "field", "quantity": one.main}
    lines = sweep[sweep[list(wanted)].eq(pd.Series(wanted)).all(axis=1)].dropna(subset="relative_bias")
    if lines.empty:
        return []
    if lines["within_error"].all():
        return ["It is within the sampling error throughout the sweep."]
    worst = lines.loc[lines.loc[~lines["within_error"], "relative_bias"].abs().idxmax()]
    return [f"In the sweep it is worst at {worst['label']}: {_off(worst)}."]


def _in_all(one: Comparison) -> list[str]:
    if not one.account:
        return []
    found, sky = [], one.account["sky_model"]
    if abs(sky) >= _WORTH_SAYING:
        found.append(f"{_SKIES[one.kind]} {'adds' if sky > 0 else 'loses'} {_percent(sky)} of the light")
    left_out = {_LEFT_OUT[part]: share for part, share in one.account["left_out"].items() if share >= _WORTH_SAYING}
    if left_out:
        share = _percent(sum(one.account["left_out"].values())) + " of the light" * (not found)
        found.append(f"{'it' if found else 'It'} leaves out {share} ({', '.join(left_out)})")
    return [f"{', and '.join(found)}: in all the front is {_off(one.pairs['total'].figures())}."] if found else []
