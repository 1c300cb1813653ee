"""Dates and times of day, however they are spelt."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import TYPICAL_LEAP_YEAR, TYPICAL_YEAR, DateOrder, TimeLabel
from sunform.sky.tables.cells import to_number
from sunform.sky.tables.dates import FIRST_YEAR, LAST_YEAR, MONTHS, full_year, read_dates
from sunform.sky.tables.zones import is_zone

_COMPACT = re.compile(r"^(\d{4})(\d\d)(\d\d)[t:_ ]?(\d\d)(\d\d)?(\d\d)?(?=$|[ z+-])")
_CLOCK = re.compile(
    r"(?:^|[\st_,]+)(?P<hour>\d{1,2})(?:[:.h](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?"
    r"|(?=\s*[ap]\.?m))\s*(?:(?P<half>[ap])\.?m\.?)?"
    r"\s*\(?(?P<zone>[a-z+-][\w/:+ -]*?)?\)?(?:\s*\[.*\])?$"
)
_INTERVAL = re.compile(r"(.*\d:\d\d[\d:.z+-]*?)(?:/| - | to )(?:\d.*\d:\d\d.*|\d\d?:\d\d.*|pt?\d.*)")
_DASHED_END = re.compile(r"(?<=:\d\d) ?[-–] ?(\d\d?:\d\d)$")


@dataclass(frozen=True, eq=False)
class Stamps:
    """One time for each row: NaT where it is unreadable."""

    times: pd.DatetimeIndex  # naive
    zones: np.ndarray | None = None  # (N,) names, where the stamps carry their own; "" for none
    label: TimeLabel | None = None  # known if the day ends at hour 24, or if each stamp is an interval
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
    return Stamps(pd.DatetimeIndex(times), label="end" if (hours == 24).any() else None)


def mark_intervals(texts: pd.Series) -> pd.Series:
    """Write "04:00-05:00" as "04:00/05:00" where its end changes from row to row, unlike a zone west of UTC."""
    ends = {match[1] for text in texts.iloc[:3000] if (match := _DASHED_END.search(text))}
    return texts.str.replace(_DASHED_END, r"/\1", regex=True) if len(ends) > 3 else texts


def read_stamps(cells: pd.DataFrame, date_order: DateOrder | None) -> Stamps:
    """Stamps from whichever time columns `cells` has, named by role."""
    if list(cells) == ["hour"] and re.search(r"\d[-/.]\w+[-/.]\d|\d{8}", cells["hour"].iloc[len(cells) // 2]):
        cells = cells.rename(columns={"hour": "stamp"})  # "hour ending" may title whole stamps
    stamps = _read_naive(cells, date_order)
    clock = next((cells[role] for role in ("time", "hour") if role in cells), None)
    if stamps.zones is None and clock is not None and ":" in clock.iloc[len(clock) // 2]:
        zones = _split(clock)[2]
        stamps = replace(stamps, zones=zones if any(zones) else None)
    middle = cells.iloc[len(cells) // 2]
    return replace(stamps, label="start") if any(_INTERVAL.fullmatch(text.lower()) for text in middle) else stamps


def _read_naive(cells: pd.DataFrame, date_order: DateOrder | None) -> Stamps:
    has_date = bool({"stamp", "date"} & set(cells))
    days = each(cells["day"]) if "day" in cells and not has_date else np.zeros(1)
    if 31 < np.nanmax(days, initial=0) < 367 and ("month" not in cells or (days > 31).mean() > 0.05):
        return _from_day_of_year(_years(cells), days, hours_of_day(cells))
    if "month" in cells and "day" in cells:
        month = each(cells["month"], month_number)
        return assemble(_years(cells), month, each(cells["day"]), _within_day(hours_of_day(cells)))
    if "day_of_year" in cells and ("year" in cells or not has_date):
        return _from_day_of_year(_years(cells), each(cells["day_of_year"]), _within_day(hours_of_day(cells)))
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
    else:
        hours = np.nan_to_num(hours)  # spreadsheets leave out the time at midnight
    (year, month, day), warnings = read_dates(dates, date_order)
    return replace(assemble(year, month, day, hours), zones=zones if any(zones) else None, warnings=warnings)


def _within_day(hours: np.ndarray) -> np.ndarray:
    """Beside a date, hours may still count through the year, from 1."""
    return (hours - 1) % 24 + 1 if _counts_through_year(hours) else hours


def _counts_through_year(hours: np.ndarray) -> bool:
    return bool(np.nanmax(hours, initial=0) > 48 and (np.diff(hours) == 1).mean() > 0.99)


def require_times(stamps: Stamps, cells: pd.DataFrame, needed: np.ndarray | bool = True) -> None:
    """Refuse the first `needed` row without a time. `cells` holds the time columns by line number."""
    bad = stamps.times.isna() & needed
    if bad.any():
        row = cells.iloc[int(bad.argmax())]
        raise WeatherError(
            f"line {row.name}: {' '.join(row)[:60]!r} is not a date and time. Write it like 2023-01-31 13:00"
            ", with any zone like +01:00 or CET, and check date_order if you set it."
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
    is_hhmm = ((hours > 24) & (hours <= 2400) & (hours % 100 < 60)).mean() > 0.5  # loggers write 13:30 as 1330
    if is_hhmm and not _counts_through_year(hours):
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
    return np.where(years < 100, full_year(years), years)


def _from_day_of_year(year: np.ndarray | None, day: np.ndarray, hours: np.ndarray) -> Stamps:
    if year is None:
        year = np.full(len(day), float(TYPICAL_LEAP_YEAR if (day == 366).any() else TYPICAL_YEAR))
    ones = np.ones(len(day))
    first = assemble(year, ones, ones, hours)
    exists = (day >= 1) & (day < 366 + first.times.is_leap_year + (day == 366) * (hours == 0))
    if np.nan_to_num(hours).any():
        day = np.floor(day)  # its fraction repeats the time of day
    later = pd.to_timedelta(np.where(exists, np.round((day - 1) * 1440), np.nan), unit="min")
    return Stamps(first.times + later, label=first.label)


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
    """Each text's date as text, its hour of the day (NaN for none) and its zone."""
    codes, uniques = pd.factorize(texts)
    dates, hours, zones = zip(*map(_split_one, uniques), strict=True)
    return pd.Series(np.array(dates, dtype=object)[codes]), np.array(hours)[codes], np.array(zones, object)[codes]


def _split_one(text: str) -> tuple[str, float, str]:
    text = text[:80].strip("'=\" ").lower().replace("−", "-")
    if interval := _INTERVAL.fullmatch(text):
        text = interval[1]
    if compact := _COMPACT.match(text):
        text = "{}-{}-{} {}:{}:{}".format(*compact.groups("00")) + text[compact.end() :]
    text = re.sub(r" (\d\d:\d\d:\d\d(?: [a-z]+)?) (\d{4})$", r" \2 \1", text)  # Thu Jun 1 13:00:00 CEST 2023
    clock = _CLOCK.search(text)
    is_dotted_date = clock and clock.start() == 0 and text.count(".") == 2 and ":" not in text
    # In "+0200 CEST", the offset says all.
    zone = re.sub(r"(?<=\d) +[a-z]+$", "", clock["zone"] or "") if clock else ""
    if not clock or is_dotted_date or int(clock["minute"] or 0) > 59 or (zone and not is_zone(zone)):
        return text, np.nan, ""
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + 12 * (clock["half"] == "p")
    hours = hour + int(clock["minute"] or 0) / 60 + float((clock["second"] or "0").replace(",", ".")) / 3600
    return text[: clock.start()], hours, zone
