"""The concentrating PV-thermal system's charts."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.scenes.results import Record
from sunform.viz import style
from sunform.viz.charts.chart import BLUE, GREEN, MONTHS, ORANGE, RED, Chart, Series, day_axis
from sunform.viz.charts.year import MONTH_AXIS, by_day_and_hour, month_bars
from sunform.viz.labels import Axis, number
from sunform.viz.staging import receivers_of

_DAYS = 3


def cpvt_charts(record: Record) -> list[Chart]:
    hours, hourly = record.tables["cpvt"].set_index("time"), record.tables["hourly"]
    hours["light_w"] = hourly[hourly["surface"] == next(iter(receivers_of(record.shown)))].set_index("time")[
        "incident_w"
    ]
    return [_powers(hours), _tank(hours), _months(hours), _iv_curve(record.tables["cpvt_iv"])]


def _powers(hours: pd.DataFrame) -> Chart:
    daily = by_day_and_hour(hours["light_w"]).sum()
    last = int(daily.rolling(_DAYS, min_periods=1).sum().argmax())
    days = daily.index[max(last - _DAYS + 1, 0) :][:_DAYS]
    lines = (
        ("light_w", "Light on the receiver", ORANGE),
        ("heat_w", "Heat into the tank", RED),
        ("electric_w", "Electricity", BLUE),
        ("hot_water_w", "Hot water drawn", GREEN),
    )
    clock = np.arange(24 * len(days)) + 0.5
    series = [
        Series(
            "line",
            name,
            clock,
            by_day_and_hour(hours[column])[days].T.to_numpy().ravel(),
            colour,
            dashed=colour == GREEN,
        )
        for column, name, colour in lines
    ]
    ticks = {float(hour): f"{hour % 24}:00" for hour in range(0, len(clock), 6)}
    ticks |= {24.0 * index: f"{day.day} {MONTHS[day.month - 1]}" for index, day in enumerate(days)}
    x = Axis("Time", "local standard", (0, len(clock)), ticks)
    caption = "Hourly means, in the sunniest run of days in the weather."
    return Chart("Powers on the sunniest days", x, Axis("Power", "W"), series, caption, wide=True, file="cpvt-powers")


def _tank(hours: pd.DataFrame) -> Chart:
    tank = by_day_and_hour(hours["tank_c"])
    known = tank.notna().any().to_numpy()
    day, axis, tank = np.flatnonzero(known), day_axis(tank.columns), tank.loc[:, known]
    notes = [
        f"{date.day} {MONTHS[date.month - 1]}\n{own.mean():.0f} °C, from {own.min():.0f} to {own.max():.0f}"
        for date, own in tank.items()
    ]
    series = [
        Series(
            "band", "Lowest to highest of the day", day, tank.max(), RED, base=tank.min(), opacity=0.25, backdrop=True
        ),
        Series("line", "Daily mean", day, tank.mean(), RED, size=6, notes=notes),
    ]
    return Chart("Tank temperature", axis, Axis("Temperature", "°C"), series, height=300, wide=True, file="cpvt-tank")


def _months(hours: pd.DataFrame) -> Chart:
    wh = hours[["electric_w", "heat_w", "light_w"]].mul(hours.get("minutes", 60) / 60, axis=0)
    kwh = wh.groupby(pd.DatetimeIndex(hours.index).month).sum() / 1000
    series = [
        month_bars("Electricity", kwh["electric_w"], BLUE, "kWh"),
        month_bars("Heat into the tank", kwh["heat_w"], RED, "kWh", kwh["electric_w"]),
        Series("points", "Light on the receiver", kwh.index, kwh["light_w"], style.INK, marker="diamond"),
    ]
    return Chart("Electricity and heat by month", MONTH_AXIS, Axis("Energy", "kWh"), series, file="cpvt-months")


def _iv_curve(curve: pd.DataFrame) -> Chart:
    voltage, current = curve["voltage_v"].to_numpy(), curve["current_a"].to_numpy()
    peak = (voltage * current).argmax(keepdims=True)
    best = f"Maximum power, {number(float((voltage * current).max()), 3)} W"
    series = [
        Series("line", "", voltage, current, BLUE, size=9),
        Series("points", best, voltage[peak], current[peak], ORANGE, size=11),
    ]
    caption = "One cell in a typical sunny hour: half of all the light comes in brighter hours."
    return Chart("The cell's I-V curve", Axis("Voltage", "V"), Axis("Current", "A"), series, caption, file="cpvt-iv")
