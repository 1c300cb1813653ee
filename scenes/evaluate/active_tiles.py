"""Which tiles on a host get cells, judged by their light and electricity when all of them have."""

from __future__ import annotations

import numpy as np

from sunform.scenes.errors import Dark, blaming
from sunform.scenes.evaluate.electricity.stage import WiredSurface
from sunform.scenes.evaluate.light.stage import Lighting, LitSurface
from sunform.scenes.evaluate.paying import paying_tiles
from sunform.scenes.study import AnyTile


def with_active_tiles(trial: Lighting) -> Lighting:
    choosing = {s.name: s.keys for s in trial.geometry.pv if isinstance(s.keys, AnyTile) and s.keys.chooses_tiles}
    if not choosing:
        return trial
    wired = {surface.name: WiredSurface(LitSurface(trial, surface)) for surface in trial.geometry.pv}
    active = {}
    for name, keys in choosing.items():
        with blaming(f'surface "{name}"'):
            active[name] = _bright_enough(wired[name].lit, keys)
    if paying := [name for name, keys in choosing.items() if keys.active == "paying"]:
        with blaming(f'surface "{paying[0]}"'):
            others = [own for name, own in wired.items() if name not in paying]
            chosen = paying_tiles([wired[name] for name in paying], [active[name] for name in paying], others)
        active |= dict(zip(paying, chosen, strict=True))
    for name, keys in choosing.items():
        with blaming(f'surface "{name}"'):
            if not active[name].any():
                raise Dark('none of its tiles pays at the prices in [cost]. Check them, or set active = "all".')
            active[name] = _within_rating(wired[name], keys, active[name])
    return trial.with_active(active)


def _light(lit: LitSurface, keys: AnyTile) -> np.ndarray:
    return lit.module_light(0) + (keys.bifaciality * lit.module_light(1) if keys.bifacial else 0)


def _bright_enough(lit: LitSurface, keys: AnyTile) -> np.ndarray:
    light = _light(lit, keys)
    active = light >= (keys.min_kwh_m2 or 0)
    if not active.any():
        raise Dark(f"no tile reaches min_kwh_m2 = {keys.min_kwh_m2:g}; the best gets {light.max():.0f}. Lower it.")
    return active


def _within_rating(own: WiredSurface, keys: AnyTile, active: np.ndarray) -> np.ndarray:
    if keys.max_kw is None:
        return active
    order, cell_area = np.argsort(-_light(own.lit, keys), kind="stable"), own.lit.kept @ own.surface.cell_area
    rated_kw = np.cumsum((cell_area * active)[order]) * own.cell.efficiency * keys.colour_share
    active[order] &= rated_kw <= keys.max_kw * (1 + 1e-12)
    if not active.any():
        raise Dark(f"max_kw = {keys.max_kw:g} is less than one tile's {rated_kw[rated_kw > 0][0]:.3g} kW. Raise it.")
    return active
