"""How many tiles there are, and how well they fit their host."""

from __future__ import annotations

from sunform.scenes.build import Laid
from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate.electricity.stage import WiredSurface
from sunform.scenes.evaluate.light.cell_choice import tile_types
from sunform.scenes.evaluate.metrics.scope import Metric, Scope


def _laid(scope: Scope) -> list[tuple[WiredSurface, Laid]]:
    laid = [(own, own.surface.placement.laid) for own in scope.surfaces if own.surface.placement.laid]
    if not laid:
        raise Unavailable('it is of tiles on a host. Add on = "the host\'s name".')
    return laid


def covered_fraction(scope: Scope) -> float:
    laid = _laid(scope)
    return sum(own.surface.footprint * own.surface.modules for own, _ in laid) / sum(on.host_area for _, on in laid)


def active_modules(own: WiredSurface) -> float:
    return own.surface.modules if own.surface.active is None else own.surface.active.sum()


def types(own: WiredSurface) -> float:
    return tile_types(own.lit.kept).max() if own.surface.keys.coverage else 1


CLADDING = {
    "modules": Metric(
        "geometry",
        "",
        "Number of tiles, panels or troughs, with the blanks.",
        lambda c: c.sum(lambda s: s.surface.modules),
    ),
    "active_modules": Metric("geometry", "", "Number of those that have cells.", lambda c: c.sum(active_modules)),
    "tile_types": Metric("geometry", "", "Number of different layouts of cells to be made.", lambda c: c.sum(types)),
    "covered_fraction": Metric(
        "geometry", "", "The tiles' footprint as a share of the host's selected faces.", covered_fraction
    ),
    "largest_gap_m": Metric(
        "geometry",
        "m",
        "The largest mismatch between the edges of neighbouring tiles on a curved host.",
        lambda c: max(on.largest_gap_m for _, on in _laid(c)),
    ),
    "largest_kink_deg": Metric(
        "geometry",
        "°",
        "The largest angle between neighbouring tiles on a curved host.",
        lambda c: max(on.largest_kink_deg for _, on in _laid(c)),
    ),
}
