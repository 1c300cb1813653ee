"""Dates, in whichever order their day, month and year are written."""

from __future__ import annotations

import calendar
import re
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import TYPICAL_LEAP_YEAR, DateOrder

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
FIRST_YEAR, LAST_YEAR = 1800, 2200

_ORDERS = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
_DATE_WORDS = {*MONTHS, "mon", "tue", "wed", "thu", "fri", "sat", "sun", "st", "nd", "rd", "th", *"年月日"}
_NO_DATE = (np.nan, np.nan, np.nan)


class AmbiguousDates(WeatherError):
    """The day or the month could come first."""


def full_year(two_digits: Any) -> Any:
    """1950 to 2049, from a number or an array."""
    return two_digits + 1900 + 100 * (two_digits < 50)


def read_dates(texts: pd.Series, date_order: DateOrder | None) -> tuple[np.ndarray, tuple[str, ...]]:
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
        raise AmbiguousDates(f"the date {example!r} could have the day or the month first. {remedy}.")
    note = f"Dates like {example!r} are read {best}, as that makes the days consecutive. {remedy} to be sure."
    return readings[best][codes].T, (note,)


def _fit(reading: np.ndarray) -> tuple[int, int]:
    """How many of the (N, 3) dates exist, and how many lie a day from the one before."""
    known = reading[~np.isnan(reading[:, 1])].astype(int)
    days = [date(year or TYPICAL_LEAP_YEAR, month, day).toordinal() for year, month, day in known]
    return len(days), int((abs(np.diff(days)) == 1).sum())


def _read_date(text: str, order: str) -> tuple[float, float, float]:
    """Year (0 if there is none), month and day."""
    if ordinal := re.fullmatch(r"(\d{4})[-/ ]?(\d{3})", text):
        first = date(max(int(ordinal[1]), 2), 1, 1)
        day_of_year = first + timedelta(int(ordinal[2]) - 1) if first.year <= LAST_YEAR else date.min
        return day_of_year.timetuple()[:3] if day_of_year.year == first.year else _NO_DATE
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
        year = full_year(year)
    if not (1 <= month <= 12 and year <= LAST_YEAR):
        return _NO_DATE
    return (year, month, day) if 1 <= day <= calendar.monthrange(year or 2000, month)[1] else _NO_DATE
