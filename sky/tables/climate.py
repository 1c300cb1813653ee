"""Month-by-hour climate tables: one mean day for each month."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import pandas as pd

from sunform.sky.errors import WeatherError
from sunform.sky.record import Record
from sunform.sky.tables.stamps import Stamps, assemble, each, hours_of_day, month_number


def is_table(times: pd.DataFrame) -> bool:
    """Whether the time columns give a month and an hour, but no day."""
    return set(times) - {"minute"} in ({"month", "hour"}, {"month", "time"})


def stamps(times: pd.DataFrame) -> Stamps:
    """Each row's time on the first day of its month."""
    return assemble(None, each(times["month"], month_number), np.ones(len(times)), hours_of_day(times))


def expand(record: Record) -> Record:
    """Repeat the first day of each month on all its days."""
    data = record.data
    if data.index.has_duplicates:
        twice = data.index[data.index.duplicated()][0]
        raise WeatherError(
            f"month {twice.month}, hour {twice.hour} occurs twice. A climate table has one row for each "
            "month and hour; a time series needs a column named day."
        )
    copies = [data[data.index.days_in_month > day].shift(day, freq="D") for day in range(31)]
    on_the_hour = (data.index.minute == 0).all()
    return replace(
        record,
        format="month-by-hour climate table",
        data=pd.concat(copies).sort_index(),
        label=record.label or ("start" if on_the_hour else None),
        is_climate_table=True,
    )
