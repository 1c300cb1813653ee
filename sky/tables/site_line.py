"""Site lines without titles, as EPW, TMY3 and Meteonorm have them: four numbers among other fields."""

from __future__ import annotations

from sunform.sky.record import Site
from sunform.sky.tables.cells import to_number


def site_in(fields: list[str], order: tuple[str, ...], usual: int) -> Site | None:
    """The site from four neighbouring numbers that mean `order`, and that usually begin at field `usual`.

    Added fields, or commas in a name, may have moved them: the nearest four that make a place count.
    """
    starts = sorted(range(len(fields) - 3), key=lambda start: (abs(start - usual), -start))
    sites = [as_site(fields[start : start + 4], order) for start in starts]
    return next(filter(is_plausible, sites), None)


def as_site(texts: list[str], order: tuple[str, ...]) -> Site:
    """The texts, read as the facts that `order` names."""
    return Site(**dict(zip(order, map(to_number, texts), strict=False)))


def is_plausible(site: Site) -> bool:
    """Whether it is on Earth, in a time zone that suits its longitude or in UTC."""
    if site.latitude is None or site.longitude is None or site.utc_offset is None or site.altitude is None:
        return False
    hours_from_meridian = abs((site.utc_offset - site.longitude / 15 + 12) % 24 - 12)
    on_earth = abs(site.latitude) <= 90 and abs(site.longitude) <= 180 and -12 <= site.utc_offset <= 14
    return on_earth and site.utc_offset % 0.25 == 0 and (hours_from_meridian < 4 or site.utc_offset == 0)
