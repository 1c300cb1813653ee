"""A table as a CSV file, and back."""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

# A spreadsheet would run text that starts like a formula; an apostrophe keeps it text.
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r", "'")
_NEEDS_QUOTES = re.compile('[,"\r\n]')
_ROWS_AT_ONCE = 50_000


def _as_text(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.lstrip(" ").startswith(_FORMULA_STARTS) else value


def _from_text(value: Any) -> Any:
    return value.removeprefix("'") if isinstance(value, str) else value


def _text_columns(table: pd.DataFrame) -> Iterable[str]:
    return [name for name in table if pd.api.types.is_string_dtype(table[name]) or table[name].dtype == object]


def _iso_times(times: pd.DatetimeIndex, unit: str) -> np.ndarray:
    """As `isoformat` writes them, to the second or minute, in a tenth of its time."""
    local = times.tz_localize(None)
    texts = np.datetime_as_string(local.to_numpy().astype(f"datetime64[{unit}]")).astype(object)
    if times.tz is None:
        return texts
    _, first, zone = np.unique(local - times.tz_convert(None), return_index=True, return_inverse=True)
    return texts + np.array([time.isoformat(timespec="hours")[13:] for time in times[first]], object)[zone]


def write_table(table: pd.DataFrame, path: Path, *, exact: bool = False) -> None:
    table = table.copy(deep=False)
    for name in _text_columns(table):
        table[name] = table[name].astype(str).astype("category").map(_as_text)
    if "time" in table:
        codes, times = pd.factorize(table["time"])
        finest = "s" if "minutes" in table and (table["minutes"] % 1).any() else "m"
        table["time"] = _iso_times(pd.DatetimeIndex(times), finest)[codes]
    for name in [] if exact else table.select_dtypes("floating"):
        # Seven digits of each column's largest value, and a micrometre of any coordinate.
        values = table[name].astype(float)
        largest = values[np.isfinite(values)].abs().max()
        digits = 6 if name in ("x", "y", "z") or not largest > 0 else 7 - int(np.log10(largest))
        table[name] = values if name == "area_m2" else values.round(digits) + 0.0
    _write(table.rename(columns=_as_text), path)


def _write(table: pd.DataFrame, path: Path) -> None:
    """As `to_csv` does, but quicker, since a value that repeats is spelt once."""
    with path.open("w", encoding="utf-8", newline="") as file:
        table.head(0).to_csv(file, index=False, lineterminator="\n")
        for first in range(0, len(table), _ROWS_AT_ONCE):
            columns = (_spelt(column) for _, column in table.iloc[first : first + _ROWS_AT_ONCE].items())
            file.writelines(",".join(row) + "\n" for row in zip(*columns, strict=True))


def _spelt(column: pd.Series) -> list[str]:
    codes, values = pd.factorize(column)
    texts = map(repr, values.tolist()) if values.dtype == float else (_quoted(str(own)) for own in values.array)
    return np.array([*texts, ""], object)[codes].tolist()  # a missing value's code is −1


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def read_table(path: Path) -> pd.DataFrame:
    options = {"keep_default_na": False, "na_values": [""]}
    table = pd.read_csv(path, dtype={"surface": str}, **options).rename(columns=_from_text)
    for name in _text_columns(table):
        table[name] = pd.to_datetime(table[name], format="ISO8601") if name == "time" else table[name].map(_from_text)
    return table
