"""Which tiles pay for their cells: those that together give the highest net present value."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.electricity.stage import WiredSurface
from sunform.scenes.evaluate.value import meter_of, metered_kwh, replaces_cladding, terms_of
from sunform.scenes.study import AnyTile

_STEPS = 24  # numbers of tiles at which the income is worked out; it is interpolated between them


@dataclass(frozen=True, eq=False)
class _Offer:
    """One surface's tiles, as they would be if all had cells."""

    kwh: np.ndarray  # (intervals,) of them all
    share: np.ndarray  # (tiles,) of that
    cost: np.ndarray  # (tiles,) more than without cells, with the present value of its upkeep


def paying_tiles(
    choosing: list[WiredSurface], allowed: list[np.ndarray], others: list[WiredSurface]
) -> list[np.ndarray]:
    """For each of `choosing`, which of its `allowed` tiles get cells. The `others` share their meter.

    The best tiles meet the demand first, so a poorer one may be left with the export price alone.
    """
    geometry = choosing[0].geometry
    if not geometry.climate.is_whole_year:
        raise Unavailable('active = "paying" needs a whole year of weather. Give one, or use min_kwh_m2.')
    meter, terms = meter_of(geometry), terms_of(geometry.settings)
    base = 0.0 if meter.is_linear else sum(map(metered_kwh, others))
    offers = [_offer(own, terms.annuity) for own in choosing]

    def worth(shares: np.ndarray) -> float:
        kwh = base + shares @ np.array([offer.kwh for offer in offers])
        return float(meter.income(kwh, 0.0, terms) @ terms.discount)

    owner = np.repeat(np.arange(len(offers)), [len(offer.share) for offer in offers])
    share, cost = np.concatenate([offer.share for offer in offers]), np.concatenate([offer.cost for offer in offers])
    without = worth(np.zeros(len(offers)))
    alone = np.array([worth(row) - without for row in np.eye(len(offers))])[owner] * share
    # Prices below zero may leave a surface worth nothing in all, though its first tiles are worth having.
    merit = np.maximum(alone, 1e-9 * share + 1e-300)
    order = np.flatnonzero(np.concatenate(allowed))
    order = order[np.argsort(cost[order] / merit[order], kind="stable")]
    if meter.is_linear:
        chosen = order[alone[order] >= cost[order]]
    else:
        counts = np.unique(np.ceil(np.linspace(0, 1, _STEPS) ** 2 * len(order)).astype(int))
        worths = [worth(np.bincount(owner[order[:count]], share[order[:count]], len(offers))) for count in counts]
        so_far = np.r_[0, np.cumsum(merit[order])]
        gain = np.interp(so_far, so_far[counts], worths) - np.r_[0, np.cumsum(cost[order])]
        chosen = order[: gain.argmax()]
    active = np.isin(np.arange(len(owner)), chosen)
    return [active[owner == number] for number in range(len(offers))]


def _offer(own: WiredSurface, annuity: float) -> _Offer:
    keys, prices, surface = own.surface.keys, own.geometry.settings.cost, own.surface
    assert isinstance(keys, AnyTile)
    extra, credit = (own.lit.kept @ surface.cell_area) * (prices.cell_price - prices.cladding_price), 0.0
    if not keys.blanks:
        extra += surface.patch_area.sum() * prices.cladding_price
        credit = surface.footprint * prices.replaces_price * replaces_cladding(own)
    # Each at its own peak: the strings are formed afterwards, of the tiles that are chosen.
    dc_kwh = own.hours.module_dc_kwh[own.lit.light.group] * own.lit.light.relative
    share = dc_kwh / max(dc_kwh.sum(), 1e-300)
    return _Offer(metered_kwh(own), share, extra * (1 + prices.upkeep * annuity) - credit)
