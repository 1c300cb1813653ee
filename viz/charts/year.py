"""A result's year: its months, hours, rows and losses, over all PV surfaces together."""

from __future__ import annotations

import numpy as np
import pandas as pd

from sunform.scenes.results import Record
from sunform.viz import style
from sunform.viz.charts.chart import (
    BLUE,
    GREEN,
    GREY,
    MARKERS,
    MONTHS,
    ORANGE,
    PALETTE,
    PURPLE,
    RED,
    SKY,
    Chart,
    Series,
    day_axis,
    padded,
)
from sunform.viz.labels import Axis, differs_from_flat, is_endless, number, percent, period, signed

MONTH_AXIS = Axis("Month", ends=(0.4, 12.6), ticks={float(month): name for month, name in enumerate(MONTHS, 1)})
_PARTS = (("beam", "Direct sun", ORANGE), ("sky", "Sky", SKY), ("reflected", "Reflected", GREEN))
_CONVERSION = "cell efficiency"  # the step of the loss chain at which light becomes electricity
_MOST_ROW_LINES, _MOST_ROW_NAMES = 3, 40  # surfaces
_NO_STEP = 5e-5  # of what is left: a smaller change is rounding


def together(record: Record, table: str, by: str) -> pd.DataFrame:
    """Columns for each m² as means over all cells, columns of energy and power as sums."""
    frame, surfaces = record.tables[table], record.summary["surfaces"]
    frame = frame[frame["surface"].isin(surfaces)]  # without the sensors
    share = frame["surface"].map({name: own["cell_area_m2"] for name, own in surfaces.items()})
    share = share / record.summary["total"]["cell_area_m2"]
    columns = {name: frame[name] * share for name in frame if name.endswith("_m2")}
    columns |= {name: frame[name] for name in frame if name.endswith(("_kwh", "_w"))}
    return pd.DataFrame(columns).groupby(frame[by], sort=False).sum()


def month_bars(name: str, values: pd.Series, colour: str, unit: str, base: pd.Series | None = None) -> Series:
    notes = [f"{MONTHS[month - 1]}\n{name}: {number(value)} {unit}" for month, value in values.items()]
    top = values if base is None else base + values
    return Series("bars", name, values.index, top, colour, base=base, notes=notes)


def month_charts(record: Record) -> list[Chart]:
    months = together(record, "monthly", "month").sort_index()
    parts = [*(_PARTS if "beam_kwh_m2" in months else [("front", "Front", ORANGE)]), ("rear", "On the rear", PURPLE)]
    series, base = [], 0 * months["front_kwh_m2"]
    for part, name, colour in parts:
        if months[f"{part}_kwh_m2"].any():
            series.append(month_bars(name, months[f"{part}_kwh_m2"], colour, "kWh/m²", base))
            base = base + months[f"{part}_kwh_m2"]
    if differs_from_flat(record):
        flat = months["flat_front_kwh_m2"].reindex(range(1, 13))
        series.append(Series("line", "Flat, front", flat.index, flat, style.INK, marker="diamond", size=6))
    partial = "" if period(record) == "a year" else "Each month counts only the days that the weather covers."
    y = Axis("Light on the cells", "kWh/m²")
    charts = [Chart("Light, month by month", MONTH_AXIS, y, series, partial, wide="dc_kwh" not in months)]
    if "dc_kwh" in months:
        bars = [month_bars("DC", months["dc_kwh"], SKY, "kWh"), month_bars("AC", months["ac_kwh"], BLUE, "kWh")]
        y = Axis("Electricity" + " of each tile" * is_endless(record), "kWh")
        charts.append(Chart("Electricity, month by month", MONTH_AXIS, y, bars, partial))
    return charts


def by_day_and_hour(values: pd.Series) -> pd.DataFrame:
    """24 lines, and a column for every day from the first to the last, by the weather's own clock."""
    times = pd.DatetimeIndex(values.index).tz_localize(None)
    table = values.groupby([times.hour, times.normalize()]).mean().unstack()
    return table.reindex(index=range(24), columns=pd.date_range(table.columns.min(), table.columns.max()))


def hour_charts(record: Record) -> dict[str, Chart]:
    hours = together(record, "hourly", "time")
    maps = {
        "Light": (hours["front_w_m2"] + hours["rear_w_m2"], "Light on the cells", "W/m²"),
        "Electricity": (hours["dc_w"], "DC power", "W")
        if hours["dc_w"].max() < 1e4
        else (hours["dc_w"] / 1e3, "DC power", "kW"),
    }
    clock = Axis("Hour", "local standard time", (0, 24), {float(hour): f"{hour}:00" for hour in range(0, 25, 4)})
    charts = {}
    for option, (values, label, unit) in maps.items():
        table = by_day_and_hour(values)
        grid = Series(
            "grid", "", np.arange(table.shape[1]), np.arange(24) + 0.5, shade=table.to_numpy(), dates=table.columns
        )
        scale = Axis(label, unit, (0, float(values.max()) or 1.0))
        caption = "Each upright line is one day, from midnight to midnight."
        title = f"{label}, hour by hour"
        charts[option] = Chart(
            title, day_axis(table.columns), clock, [grid], caption, scale=scale, height=300, wide=True
        )
    return charts


def row_charts(record: Record) -> list[Chart]:
    """For the PV surfaces that have several rows."""
    surfaces = record.tables["rows"].groupby("surface", sort=False)
    fields = [(str(name), rows) for name, rows in surfaces if len(rows) > 1 and name in record.summary["surfaces"]]
    sides = [side for side in ("front", "rear") if any(rows[f"{side}_kwh_m2"].any() for _, rows in fields)]
    if len(fields) > _MOST_ROW_LINES:
        return [_row_grid(fields, side) for side in sides]
    charts = []
    for side in sides:
        series = [
            Series(
                "line",
                str(name) * (len(fields) > 1),
                rows["row"],
                rows[f"{side}_kwh_m2"],
                PALETTE[index % len(PALETTE)],
                marker=MARKERS[index % len(MARKERS)],
                size=7 if len(rows) < 50 else 4,
            )
            for index, (name, rows) in enumerate(fields)
        ]
        ends = padded(np.concatenate([own.y for own in series]), least=0.04)
        x, y = Axis("Row", whole=True), Axis(f"Light on the {side}", "kWh/m²", ends)
        caption = "The scale does not start at zero."
        charts.append(
            Chart(f"Light on the {side}, row by row", x, y, series, caption, height=280, wide=len(sides) == 1)
        )
    return charts


def _row_grid(fields: list[tuple[str, pd.DataFrame]], side: str) -> Chart:
    """A band of colours for each surface, where lines would tangle."""
    table = pd.DataFrame([rows.set_index("row")[f"{side}_kwh_m2"] for _, rows in fields]).sort_index(axis=1)
    values, places = table.to_numpy(), np.arange(len(fields))
    known = values[np.isfinite(values)]
    scale = Axis(f"Light on the {side}", "kWh/m²", style.round_range(known, np.ones(len(known))))
    step = len(fields) // _MOST_ROW_NAMES + 1
    y = Axis("Surface", ends=(len(fields) - 0.5, -0.5), ticks={float(at): fields[at][0] for at in places[::step]})
    x = Axis("Row", ends=(0.5, table.columns.max() + 0.5), whole=True)
    grid, height = Series("grid", "", table.columns, places, shade=values), max(80 + 20 * len(y.ticks), 240)
    return Chart(
        f"{scale.label}, row by row", x, y, [grid], "Row 1 is in front.", scale=scale, height=height, wide=True
    )


def loss_charts(record: Record) -> list[Chart]:
    """Two chains, since the cells' efficiency would dwarf every step after it."""
    left = together(record, "losses", "step")["left_kwh"]
    split = left.index.get_loc(_CONVERSION)
    light, power = left.iloc[:split], left.iloc[split:]
    efficiency = f", {power.iloc[0] / light.iloc[-1]:.1%} of that light" if light.iloc[-1] > 0 else ""
    unit = f"kWh {period(record)}" + ", each tile" * is_endless(record)
    opening = "It starts from an open flat plane with as many cells. Percentages are of what was left before each step."
    return [
        _waterfall("From the sky to the cells", light, light.index[0], "usable light", Axis("Light", unit), opening),
        _waterfall(
            "From the cells to the grid",
            power,
            "converted",
            "AC, mean year" if "ageing" in power else "AC electricity",
            Axis("Electricity", unit),
            f"It starts from what the cells convert at their rated efficiency{efficiency}."
            if "cpvt" not in record.summary
            else f"It starts from what the cooled cells convert{efficiency}.",
        ),
    ]


def _waterfall(title: str, left: pd.Series, first: str, last: str, x: Axis, caption: str) -> Chart:
    steps = [(first, 0.0, left.iloc[0], GREY, number(left.iloc[0]))]
    for name, before, after in zip(left.index[1:], left.iloc[:-1], left.iloc[1:], strict=True):
        if abs(after - before) > _NO_STEP * before:
            share = f" ({percent(after / before - 1)})" if after < 10 * before else ""
            label = signed(after - before) + share
            steps.append((name, min(before, after), max(before, after), GREEN if after > before else RED, label))
    steps.append((last, 0.0, left.iloc[-1], BLUE, number(left.iloc[-1])))
    series = [
        Series("bars", "", [high], [place], colour, base=[low], labels=[label], backdrop=True)
        for place, (_, low, high, colour, label) in enumerate(steps)
    ]
    names = {float(place): step[0][0].upper() + step[0][1:] for place, step in enumerate(steps)}
    x = Axis(x.label, x.unit, (0, (1.2 + 0.035 * max(len(step[4]) for step in steps)) * float(left.max()) or 1.0))
    y = Axis("", ends=(len(steps) - 0.4, -0.6), ticks=names)
    return Chart(title, x, y, series, caption, sideways=True, bar_width=0.62, height=max(280, 60 + 26 * len(steps)))
