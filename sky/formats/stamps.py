"""Dates and times of day, however they are spelt."""

from __future__ import annotations

import calendar
import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.formats.cells import to_number
from sunform.sky.record import TYPICAL_LEAP_YEAR, TYPICAL_YEAR, DateOrder

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
FIRST_YEAR, LAST_YEAR = 1800, 2200

_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[t:_ ]?(\d\d)(\d\d)?(\d\d)?(?=$|[z+-])")
_CLOCK = re.compile(
    r"(?:^|[\st_,]+)(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?=\s*[ap]\.?m))\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*(?P<utc>z|utc|gmt)?\s*(?:(?P<sign>[+-])(?P<zone_hour>\d{1,2}):?(?P<zone_minute>\d\d)?)?$"
)
_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_DATE_WORDS = {
    *MONTHS,
    "mon",
    "tue",
    "wed",
    "thu",
    "fri",
    "sat",
    "sun",
    "st",
    "nd",
    "rd",
    "th",
    "年",
    "月",
    "日",
}
_NO_DATE = (np.nan, np.nan, np.nan)


@dataclass(frozen=True, eq=False)
class Stamps:
    """One time for each row: NaT where it is unreadable."""

    times: pd.DatetimeIndex  # naive
    utc_offset: float | None = None  # where the stamps carry their own
    counts_to_24: bool = False  # the day ends at hour 24, so stamps mark the ends of intervals
    warnings: tuple[str, ...] = ()


def assemble(year: np.ndarray | None, month: np.ndarray, day: np.ndarray, hours: np.ndarray) -> Stamps:
    """Stamps from (N,) numbers; `hours` runs from 0 to 24. Without real years the year is a typical one."""
    if year is None or not ((year >= FIRST_YEAR) & (year <= LAST_YEAR)).any():
        leap = ((month == 2) & (day == 29)).any()
        year = np.full(len(month), float(TYPICAL_LEAP_YEAR if leap else TYPICAL_YEAR))
    valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (hours >= 0) & (hours <= 24)
    valid &= np.isin(month, range(1, 13)) & np.isin(day, range(1, 32))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(int).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(int)
    valid &= days.astype("datetime64[M]") == months
    times = days.astype("datetime64[s]") + np.round(np.where(valid, hours, 0) * 3600).astype(int)
    times[~valid] = np.datetime64("NaT")
    return Stamps(pd.DatetimeIndex(times), counts_to_24=bool((hours == 24).any()))


def read_stamps(cells: pd.DataFrame, date_order: DateOrder | None) -> Stamps:
    """Stamps from whichever time columns `cells` has, named by role."""
    if "month" in cells and "day" in cells:
        month = each(cells["month"], month_number)
        return assemble(_years(cells), month, each(cells["day"]), hours_of_day(cells))
    if "day_of_year" in cells:
        return _from_day_of_year(_years(cells), each(cells["day_of_year"]), hours_of_day(cells))
    role = next((role for role in ("stamp", "date", "time", "day") if role in cells), None)
    if role is None:
        return _from_hour_of_year(cells)
    texts = cells[role]
    if (counted := _from_serial_numbers(texts)) is not None:
        texts = counted
    dates, hours, zones = _split(texts)
    if "hour" in cells or (role != "time" and "time" in cells):
        if not np.nan_to_num(hours).any():  # a spreadsheet's date may come with a time of 00:00
            hours = hours_of_day(cells)
        if "time" in cells and np.isnan(zones).all():
            zones = _split(cells["time"])[2]
    else:
        hours = np.nan_to_num(hours)  # spreadsheets leave out the time at midnight
    (year, month, day), warnings = _read_dates(dates, date_order)
    stamps = assemble(year, month, day, hours)
    if np.isnan(zones).all():
        return Stamps(stamps.times, None, stamps.counts_to_24, warnings)
    standard = float(np.nanmin(zones))  # summer time is the greater offset
    ahead = pd.to_timedelta(np.round(np.nan_to_num(zones - standard) * 60).astype(int), unit="min")
    return Stamps(stamps.times - ahead, standard, stamps.counts_to_24, warnings)


def require_times(stamps: Stamps, cells: pd.DataFrame, needed: np.ndarray | bool = True) -> None:
    """Refuse the first `needed` row without a time. `cells` holds the time columns by line number."""
    bad = stamps.times.isna() & needed
    if bad.any():
        row = cells.iloc[int(bad.argmax())]
        raise WeatherError(
            f"line {row.name}: {' '.join(row)[:60]!r} is not a date and time. Write it like 2023-01-31 13:00"
            ", and check date_order if you set it."
        )


def month_number(text: str) -> float | None:
    """1 to 12 from a number or an English name."""
    return MONTHS.index(text[:3].lower()) + 1 if text[:3].lower() in MONTHS else to_number(text)


def each(cells: pd.Series, read: Callable[[str], float | None] = to_number) -> np.ndarray:
    """(N,) floats from reading each distinct text once; NaN where `read` gives None."""
    codes, uniques = pd.factorize(cells)
    return np.array([read(text) for text in uniques], dtype=float)[codes]


def hours_of_day(cells: pd.DataFrame) -> np.ndarray:
    """(N,) hours since midnight from the hour or time column, and minutes if there are any."""
    role = next((role for role in ("hour", "time") if role in cells), None)
    if role is None:
        return np.zeros(len(cells))
    hours = each(cells[role], _hour_of_day)
    if ((hours > 24) & (hours <= 2400) & (hours % 100 < 60)).mean() > 0.5:  # loggers write 13:30 as 1330
        hours = hours // 100 + hours % 100 / 60
    elif role == "time" and np.nanmax(hours, initial=0) <= 1 and len(np.unique(hours)) > 3:
        hours = hours * 24  # a spreadsheet's time is a fraction of the day
    return hours + each(cells["minute"]) / 60 if "minute" in cells and role == "hour" else hours


def _hour_of_day(text: str) -> float | None:
    number = to_number(text)
    return number if number is not None else _split_one(text)[1]


def _years(cells: pd.DataFrame) -> np.ndarray | None:
    if "year" not in cells:
        return None
    years = each(cells["year"])
    return np.where(years < 100, _full_year(years), years)


def _full_year(two_digits: Any) -> Any:
    return two_digits + 1900 + 100 * (two_digits < 50)


def _from_day_of_year(year: np.ndarray | None, day: np.ndarray, hours: np.ndarray) -> Stamps:
    if year is None:
        year = np.full(len(day), float(TYPICAL_LEAP_YEAR if (day == 366).any() else TYPICAL_YEAR))
    ones = np.ones(len(day))
    first = assemble(year, ones, ones, hours)
    later = pd.to_timedelta(np.where((day >= 1) & (day <= 366), day - 1, np.nan), unit="D")
    return Stamps(first.times + later, counts_to_24=first.counts_to_24)


def _from_hour_of_year(cells: pd.DataFrame) -> Stamps:
    hours = each(cells["hour"]) if "hour" in cells else np.zeros(1)
    if np.nanmax(hours, initial=0) <= 24:
        raise WeatherError(
            "there is no column of dates. Add one named time, with values like 2023-01-31 13:00, or columns "
            "named month, day and hour."
        )
    ends = int(np.nanmin(hours) == 1)
    days = np.floor((hours - ends) / 24)
    return _from_day_of_year(None, days + 1, hours - 24 * days)


def _from_serial_numbers(texts: pd.Series) -> pd.Series | None:
    """Spreadsheet day numbers and Unix times as ISO text; None if the column holds something else."""
    typical = to_number(texts.iloc[len(texts) // 2]) or 0
    for low, high, seconds, zero, zone in (
        (1e4, 8e4, 86400, 25569, ""),
        (1e8, 1.9e9, 1, 0, "z"),  # above it begin stamps like 1990010113
        (3e11, 4e12, 1e-3, 0, "z"),
    ):
        if low < typical < high:
            numbers = each(texts)
            numbers = np.where((numbers > low / 2) & (numbers < high * 1.3), numbers, np.nan)
            times = pd.to_datetime(np.round((numbers - zero) * seconds), unit="s")
            return pd.Series(times.strftime(f"%Y-%m-%d %H:%M:%S{zone}"), dtype=object).fillna("")
    return None


def _split(texts: pd.Series) -> tuple[pd.Series, np.ndarray, np.ndarray]:
    """Each text's date as text, its hour of the day and its UTC offset; NaN where it has none."""
    codes, uniques = pd.factorize(texts)
    dates, hours, zones = zip(*map(_split_one, uniques), strict=True)
    return pd.Series(np.array(dates, dtype=object)[codes]), np.array(hours)[codes], np.array(zones)[codes]


def _split_one(text: str) -> tuple[str, float, float]:
    text = text[:80].strip("'=\" ").lower().replace("−", "-")
    if compact := _COMPACT.match(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + text[compact.end() :]
    clock = _CLOCK.search(text)
    is_dotted_date = clock and clock.start() == 0 and text.count(".") == 2 and ":" not in text
    if not clock or is_dotted_date or int(clock["minute"] or 0) > 59:
        return text, np.nan, np.nan
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    hours = hour + int(clock["minute"] or 0) / 60 + float((clock["second"] or "0").replace(",", ".")) / 3600
    zone = 0.0 if clock["utc"] else np.nan
    if clock["sign"]:
        zone = int(clock["sign"] + "1") * (int(clock["zone_hour"]) + int(clock["zone_minute"] or 0) / 60)
    return text[: clock.start()], hours, zone


def _read_dates(texts: pd.Series, date_order: DateOrder | None) -> tuple[np.ndarray, tuple[str, ...]]:
    """(3, N) year, month and day, in the order asked for or else the only one that makes sense."""
    codes, uniques = pd.factorize(texts)
    orders = [date_order] if date_order else list(_ORDERS)
    readings = {order: np.array([_read_date(text, order) for text in uniques], float) for order in orders}
    fits = {order: _fit(reading) for order, reading in readings.items()}
    best = max(orders, key=fits.__getitem__)
    differing = [order for order in orders if not np.array_equal(readings[order], readings[best], True)]
    # Year-first with two digits is rare, so it counts only where it fits better.
    rivals = [order for order in differing if fits[order][0] == fits[best][0] and order != "year-first"]
    if not rivals or not fits[best][0]:
        return readings[best][codes].T, ()
    example = uniques[int(np.nan_to_num(abs(readings[best] - readings[rivals[0]])).any(axis=1).argmax())]
    remedy = 'Set date_order to "day-first" or "month-first"'
    if any(fits[order] == fits[best] for order in rivals):
        raise WeatherError(f"the date {example!r} could have the day or the month first. {remedy}.")
    note = f"Dates like {example!r} are read {best}, as that makes the days consecutive. {remedy} to be sure."
    return readings[best][codes].T, (note,)


def _fit(reading: np.ndarray) -> tuple[int, int]:
    """How many of the (N, 3) dates exist, and how many lie a day from the one before."""
    known = reading[~np.isnan(reading[:, 1])].astype(int)
    days = [date(year or TYPICAL_LEAP_YEAR, month, day).toordinal() for year, month, day in known]
    return len(days), int((abs(np.diff(days)) == 1).sum())


def _read_date(text: str, order: str) -> tuple[float, float, float]:
    """Year (0 if there is none), month and day."""
    parts = re.findall(r"[0-9]+", re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text))
    numbers = [int(part) for part in parts]
    words = [word[:3] for word in re.findall(r"[^\W\d]+", text)]
    if not set(words) <= _DATE_WORDS:
        return _NO_DATE
    named = [MONTHS.index(word) + 1 for word in words if word in MONTHS]
    if parts and len(parts[0]) == 4:
        order = "year-first"
    elif named:
        order = "day-first"
    if named:
        numbers.insert(1, named[0])
    if len(numbers) not in (2, 3) or (len(numbers) == 2 and order == "year-first"):
        return _NO_DATE
    year, month, day = ([*numbers, 0][position] for position in _ORDERS[order])
    if len(numbers) == 3 and year < 100:
        year = _full_year(year)
    if not (1 <= month <= 12 and year <= LAST_YEAR):
        return _NO_DATE
    return (year, month, day) if 1 <= day <= calendar.monthrange(year or 2000, month)[1] else _NO_DATE
