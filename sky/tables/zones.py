"""Time zones by name: abbreviations such as CEST, offsets such as UTC+1, and places such as Europe/Berlin."""

from __future__ import annotations

import re
from datetime import datetime, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.text import plain

# Hours east of UTC: the names of standard time there, then those of its summer time, an hour ahead.
_ZONES = {
    -10: ("hst", "hdt"),
    -9: ("akst", "akdt"),
    -8: ("pst", "pdt"),
    -7: ("mst", "mdt"),
    -6: ("cst", "cdt"),
    -5: ("est cot pet", "edt"),
    -4: ("ast clt", "adt clst"),
    -3.5: ("nst", "ndt"),
    -3: ("brt art", "brst"),
    0: ("z ut utc gmt wet wez", "bst west wesz ist"),
    1: ("cet mez wat", "cest mesz"),
    2: ("eet oez sast cat ist", "eest oesz idt"),
    3: ("msk eat trt ast", ""),
    3.5: ("irst", ""),
    4: ("gst", ""),
    5: ("pkt", ""),
    5.5: ("ist", ""),
    5.75: ("npt", ""),
    6: ("bst", ""),
    7: ("ict wib", ""),
    8: ("cst hkt sgt myt pht pst awst wita", ""),
    9: ("jst kst wit", ""),
    9.5: ("acst", "acdt"),
    10: ("aest est", "aedt edt"),
    12: ("nzst", "nzdt"),
}
_ABBREVIATIONS = {name for names in _ZONES.values() for name in " ".join(names).split()}
_OFFSET = re.compile(r"(?:utc|gmt)?\s*([+-])\s*(\d\d?(?:\.\d+)?):?(\d\d)?")
_CANDIDATE = re.compile(
    r"(?<![a-z])(?:[a-z]+/[a-z_-]+(?:/[a-z_]+)?(?:[+-]?\d+)?|(?:utc|gmt)\s*[+-]\s*\d[\d.:]*|[a-z]{2,4}(?![a-z]))"
)


def zone_in(text: str, whole: bool = False) -> str | None:
    """The first name of a zone in `text`, in lower case. With `whole`, there may be no other words."""
    text = plain(text).strip(" _")
    for match in _CANDIDATE.finditer(text):
        name = next((name for name in (match[0], match[0].split("/")[0]) if is_zone(name)), None)
        if name and (not whole or not re.search(r"\w", text.replace(match[0], ""))):
            return name
    return None


def is_zone(name: str) -> bool:
    """Whether `name`, in lower case, is a zone that we know."""
    return name in _ABBREVIATIONS or bool(_OFFSET.fullmatch(name)) or ("/" in name and name in _places())


def zone_named(time_zone: str | None) -> str | None:
    """A zone that the user gave, checked and in lower case."""
    if time_zone and not is_zone(plain(time_zone)):
        raise WeatherError(f'time_zone = "{time_zone}" is not known. Give one like "Europe/Berlin" or "UTC+1".')
    return plain(time_zone) if time_zone else None


def standard_time(
    times: pd.DatetimeIndex, zones: np.ndarray, longitude: float | None
) -> tuple[pd.DatetimeIndex, float]:
    """Naive `times`, each in the zone that `zones` names, as naive standard time; and its hours east of UTC.

    Rows without a zone ("") are in standard time. The longitude settles names that several zones share.
    """
    offsets = np.full(len(times), np.nan)
    standards = []
    for name in set(zones) - {""}:
        rows = zones == name
        offsets[rows], standard = _offsets(name, times[rows], longitude)
        standards.append(standard)
    standard = min(standards)  # of two bare offsets, summer time is the greater
    ahead = np.round(np.nan_to_num(offsets - standard) * 60).astype(int)
    return times - pd.to_timedelta(ahead, unit="min"), standard


def standard_offset(zone: tzinfo, year: int) -> float:
    """Hours east of UTC without summer time."""
    return min(pd.Timestamp(datetime(year, month, 15), tz=zone).utcoffset().total_seconds() for month in (1, 7)) / 3600


@cache
def _places() -> dict[str, str]:
    return {name.lower(): name for name in available_timezones()}


def _offsets(name: str, times: pd.DatetimeIndex, longitude: float | None) -> tuple[np.ndarray | float, float]:
    """Hours east of UTC at each time, and in standard time."""
    if offset := _OFFSET.fullmatch(name):
        hours = int(f"{offset[1]}1") * (float(offset[2]) + int(offset[3] or 0) / 60)
        return hours, hours
    if name in _ABBREVIATIONS:
        meanings = [
            (float(standard + ahead), float(standard))
            for standard, names in _ZONES.items()
            for ahead in (0, 1)
            if name in names[ahead].split()
        ]
        return min(meanings, key=lambda meaning: abs(meaning[1] - (longitude or 0) / 15))
    zone = ZoneInfo(_places()[name])
    # The hour that autumn repeats is summer time at its first occurrence.
    local = times.tz_localize(zone, ambiguous=~times.duplicated(), nonexistent="NaT")
    hours = np.asarray((times - local.tz_convert(None)).total_seconds()) / 3600
    return hours, standard_offset(zone, int(np.nanmax(times.year.to_numpy(float), initial=1970)))
