"""Which tiles on a host get cells, judged by their light and electricity when all of them have."""

from __future__ import annotations

import numpy as np

from sunform.scenes.errors import Dark, Unavailable, blaming
from sunform.scenes.evaluate.electricity.stage import WiredSurface
from sunform.scenes.evaluate.light.stage import Lighting, LitSurface
from sunform.scenes.study import AnyTile, Cost


def with_active_tiles(trial: Lighting) -> Lighting:
    active = {}
    for surface in trial.geometry.pv:
        if isinstance(surface.keys, AnyTile) and surface.keys.chooses_tiles:
            with blaming(f'surface "{surface.name}"'):
                active[surface.name] = _active(WiredSurface(LitSurface(trial, surface)), surface.keys)
    return trial.with_active(active) if active else trial


def _active(own: WiredSurface, keys: AnyTile) -> np.ndarray:
    lit = own.lit
    light = lit.module_light(0) + (keys.bifaciality * lit.module_light(1) if keys.bifacial else 0)
    cell_area = lit.kept @ own.surface.cell_area
    active = light >= (keys.min_kwh_m2 or 0)
    if not active.any():
        raise Dark(f"no tile reaches min_kwh_m2 = {keys.min_kwh_m2:g}; the best gets {light.max():.0f}. Lower it.")
    if keys.active == "paying":
        active &= _paying(own, keys, cell_area)
        if not active.any():
            raise Dark('none of its tiles pays at the prices in [cost]. Check them, or set active = "all".')
    if keys.max_kw is not None:
        order = np.argsort(-light, kind="stable")
        rated_kw = np.cumsum((cell_area * active)[order]) * own.cell.efficiency * keys.colour_share
        active[order] &= rated_kw <= keys.max_kw * (1 + 1e-12)
        if not active.any():
            raise Dark(
                f"max_kw = {keys.max_kw:g} is less than one tile's {rated_kw[rated_kw > 0][0]:.3g} kW. Raise it."
            )
    return active


def _paying(own: WiredSurface, keys: AnyTile, cell_area: np.ndarray) -> np.ndarray:
    geometry, hours = own.geometry, own.hours
    if not geometry.climate.is_whole_year:
        raise Unavailable('active = "paying" needs a whole year of weather. Give one, or use min_kwh_m2.')
    dc_kwh = hours.module_dc_kwh[own.lit.light.group] * own.lit.light.relative
    ac_kwh = dc_kwh * hours.kwh(own.ac_w) / max(dc_kwh.sum(), 1e-300)
    prices = geometry.settings.cost
    extra = cell_area * (prices.cell_price - prices.cladding_price)
    if not keys.blanks:
        extra += own.surface.patch_area.sum() * prices.cladding_price
    return _net_gain(ac_kwh, extra, prices) >= 0


def _net_gain(ac_kwh: np.ndarray, cost: np.ndarray, prices: Cost) -> np.ndarray:
    return prices.lifetime_years * (ac_kwh * prices.electricity_price - cost * prices.upkeep) - cost
