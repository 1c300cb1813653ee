"""Typical days at the meter, money through the years, and the months of several results."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pandas as pd

from sunform.scenes.results import Record
from sunform.viz import style
from sunform.viz.charts.chart import BLUE, GREY, MARKERS, ORANGE, PALE, PALETTE, Chart, Series
from sunform.viz.charts.year import MONTH_AXIS, together
from sunform.viz.labels import Axis, number

_SEASONS = ("December to February", "March to May", "June to August", "September to November")
_PARTS = (
    ("self_consumed_w", "Self-consumed", BLUE),
    ("imported_w", "From the grid", PALE),
    ("exported_w", "Exported", ORANGE),
)


def typical_days(record: Record) -> dict[str, list[Chart]]:
    """The mean working day and the mean day of a weekend, in each season and all on one scale."""
    table = record.tables["meter_hours"]
    times = pd.DatetimeIndex(table["time"])
    powers = table[["demand_w", *(name for name, _, _ in _PARTS)]]
    means = powers.groupby([table["weekend"].to_numpy() > 0.5, times.month % 12 // 3, times.hour]).mean()
    top = float((means["demand_w"] + means["exported_w"]).max())
    unit, factor = ("kW", 1e-3) if top >= 2000 else ("W", 1.0)
    x = Axis("Hour", "local standard time", (0, 24), {float(hour): f"{hour}:00" for hour in range(0, 25, 4)})
    y, charts = Axis("Mean power", unit, (0, 1.05 * top * factor or 1.0)), dict[str, list[Chart]]()
    for (weekend, season), day in (means * factor).groupby(level=[0, 1]):
        hours, series, base = day.index.get_level_values(2).to_numpy(), [], np.zeros(len(day))
        for column, name, colour in _PARTS:
            notes = [
                f"{hour}:00\n{name}: {number(own, 3)} {unit}" for hour, own in zip(hours, day[column], strict=True)
            ]
            series.append(
                Series("bars", name, hours + 0.5, base + day[column].to_numpy(), colour, base=base, notes=notes)
            )
            base = base + day[column].to_numpy()
        steps = np.c_[hours, hours + 1].ravel(), np.repeat(day["demand_w"].to_numpy(), 2)
        series.append(Series("line", "", *steps, style.INK, size=6, backdrop=True))
        chart = Chart(_SEASONS[season], x, y, series, bar_width=0.92, height=270)
        charts.setdefault("Weekends" if weekend else "Working days", []).append(chart)
    return charts


def _lines(curves: Mapping[str, tuple[pd.Series, pd.Series]], order: list[str]) -> list[Series]:
    """A result has the same colour in every chart."""
    return [
        Series("line", name, x, y, PALETTE[(place := order.index(name))], marker=MARKERS[place % len(MARKERS)], size=6)
        for name, (x, y) in curves.items()
    ]


def balance_chart(flows: Mapping[str, pd.DataFrame], order: list[str], currency: str | None) -> Chart:
    """`flows` are cash_flow tables, by some of the names in `order`."""
    series = _lines({name: (flow["year"], flow["discounted_balance"]) for name, flow in flows.items()}, order)
    last = max(flow["year"].max() for flow in flows.values())
    zero = Series("line", "", [0, last], [0, 0], GREY, size=5, backdrop=True)
    caption = "It starts at the cost, crosses zero at the discounted payback, and ends at the net present value."
    y = Axis("Discounted balance", currency or "currency")
    return Chart("Money through the years", Axis("Year", whole=True), y, [zero, *series], caption)


def compared_months_chart(records: Mapping[str, Record]) -> Chart | None:
    months = {
        name: together(own, "monthly", "month").sort_index() for name, own in records.items() if "monthly" in own.tables
    }
    curves = {name: (own.index.to_series(), own["ac_kwh"]) for name, own in months.items() if "ac_kwh" in own}
    if not curves:
        return None
    y = Axis("AC electricity", "kWh", (0, 1.08 * max(own.max() for _, own in curves.values()) or 1.0))
    return Chart("Electricity, month by month", MONTH_AXIS, y, _lines(curves, list(records)))
