"""One known demand, written as meters and spreadsheets write it, comes back on the weather's calendar."""

import gzip

import numpy as np
import pandas as pd
import pytest

from sunform.sky import WeatherError
from sunform.sky.series import DEMAND, EXPORT_PRICE, IMPORT_PRICE, on_calendar, read_series

# The first day and the length: the first two hold a change of the clocks in both Europe and America.
SPRING, AUTUMN, YEAR = ("03-08", 22), ("10-20", 22), ("01-01", 365)


def kw(times):
    """Constant within each hour of standard time, and different in the next."""
    return np.asarray(2 + times.hour + times.day / 10 + times.month, float)


def stamps(period=SPRING, step="h", year=2023):
    first = pd.Timestamp(f"{year}-{period[0]}")
    return pd.date_range(first, first + pd.Timedelta(days=period[1]), freq=step, inclusive="left")


@pytest.fixture
def read(tmp_path):
    def read(content, period=SPRING, subject=DEMAND, offset="+01:00", name="load.csv", **options):
        if content is not None:
            text = content if isinstance(content, str) else pd.DataFrame(content).to_csv(index=False)
            (tmp_path / name).write_text(text, "utf-8")
        weather = stamps(period, year=1990).tz_localize(offset)
        series = read_series(tmp_path / name, subject, longitude=10, **options)
        matched = on_calendar(series, weather, np.ones(len(weather)))
        return matched.values, kw(weather), " ".join(matched.warnings)

    return read


T, Q = stamps(), stamps(step="15min")
FORMS = {
    "kw": {"time": T, "kw": kw(T)},
    "kwh in quarters": {"time": Q, "kwh": kw(Q) / 4},
    "spaced unit": {"time": Q, "Consumption (k Wh)": kw(Q) / 4},
    "watts": {"Timestamp": Q, "Load (W)": kw(Q) * 1000},
    "mwh": {"Date": T.strftime("%m/%d/%Y"), "Time": T.strftime("%I:%M %p"), "Usage MWh": kw(T) / 1000},
    "ends": {"time": Q + pd.Timedelta("15min"), "kW": kw(Q)},
    "utc": {"time": (T - pd.Timedelta("1h")).strftime("%Y-%m-%dT%H:%MZ"), "kwh": kw(T)},
    "newest first": {"time": T[::-1], "kw": kw(T)[::-1]},
    "from and to": {"Meter": "A7", "From": T, "To": T + pd.Timedelta("1h"), "Export kWh": 1, "Import kWh": kw(T)},
    "green button": {
        "TYPE": "Electric usage",
        "DATE": Q.strftime("%Y-%m-%d"),
        "START TIME": Q.strftime("%H:%M"),
        "END TIME": (Q + pd.Timedelta("14min")).strftime("%H:%M"),
        "USAGE": kw(Q) / 4,
        "UNITS": "kWh",
        "COST": 0.1,
    },
    "power and energy": {"time": Q, "kW": kw(Q), "kWh": kw(Q) / 4},
    "register": {"time": [*T, T[-1] + pd.Timedelta("1h")], "Reading (kWh)": 5e4 + np.r_[0, kw(T).cumsum()]},
    "step changes": {"time": [*T[:240], *Q[960:]], "kwh": [*kw(T[:240]), *kw(Q[960:]) / 4]},
    "period end with its zone": {
        "Period end": (Q + pd.Timedelta("15min"))
        .tz_localize("+01:00")
        .tz_convert("Europe/Berlin")
        .strftime("%d.%m.%Y %H:%M %Z"),
        "Bezug [kWh]": kw(Q) / 4,
    },
    "units below": "time,load\n,MW\n" + pd.Series(kw(T) / 1000, T).to_csv(header=False),
    "german": "Zählpunkt;DE0001\n\nDatum;Uhrzeit;Verbrauch\n;;[kWh]\n"
    + "".join(f"{t:%d.%m.%Y;%H:%M};{str(v).replace('.', ',')}\n" for t, v in zip(T, kw(T), strict=True))
    + "Summe;;12345\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_forms(read, form):
    values, true, _ = read(FORMS[form])
    assert values == pytest.approx(true)


@pytest.mark.parametrize("period", [SPRING, AUTUMN], ids=["spring", "autumn"])
@pytest.mark.parametrize(("place", "offset"), [("Europe/Berlin", "+01:00"), ("America/New_York", "-05:00")])
@pytest.mark.parametrize("style", ["starts", "ends", "ends by the old clock", "offsets", "stated"])
def test_summer_time(read, period, place, offset, style):
    times = stamps(period, "30min")
    clock, step = times.tz_localize(offset).tz_convert(place), pd.Timedelta("30min")
    written = {
        "ends": (clock + step).tz_localize(None),
        "ends by the old clock": clock.tz_localize(None) + step,
        "offsets": clock,
    }.get(style, clock.tz_localize(None))
    options = {"time_label": "end"} if "ends" in style else {"time_zone": place} if style == "stated" else {}
    values, true, notes = read({"time": written, "kw": kw(times)}, period, offset=offset, **options)
    assert values == pytest.approx(true)
    assert ("changes to summer time" in notes) == (style not in ("offsets", "stated"))


def test_a_gap_is_not_mistaken_for_summer_time(read):
    values, true, notes = read(pd.DataFrame(FORMS["kw"]).drop(index=100))
    assert np.delete(values, 100) == pytest.approx(np.delete(true, 100)) and "show no summer time" in notes


@pytest.mark.parametrize(("first", "last"), [("2024-01-01", "2025-01-01"), ("2022-07-15", "2023-07-15")])
def test_other_years(read, first, last):
    times = pd.date_range(first, last, freq="h", inclusive="left")
    values, true, _ = read({"time": times, "kwh": kw(times)}, YEAR)
    assert values == pytest.approx(true)


def test_of_several_years_the_latest_whole_one(read):
    times = pd.date_range("2022-01-01", "2024-02-01", freq="h")
    values, true, notes = read({"time": times, "kw": kw(times) * (times.year - 2021)}, YEAR)
    assert values == pytest.approx(2 * true) and "2023" in notes


def test_gaps_and_codes_are_filled_by_weekday(read):
    weekly = np.where(T.day_of_week < 5, 10.0 + T.hour, 1.0)
    written = weekly.copy()
    written[[30, 400]], written[200:300] = (-999, 1e9), np.nan
    values, _, notes = read({"time": T, "kw": written})
    assert values == pytest.approx(weekly) and "102 hour(s)" in notes


def test_monthly_bills_keep_their_sums(read):
    months = pd.date_range("2023-01-01", periods=12, freq="MS")
    bills = [900, 800, 700, 600, 500, 450, 460, 470, 550, 650, 750, 950]
    values, _, _ = read({"date": months, "kWh": bills}, YEAR)
    assert np.bincount(stamps(YEAR).month - 1, values) == pytest.approx(bills)


def test_workbooks_and_archives(read, tmp_path):
    table = pd.DataFrame(FORMS["kw"])
    table.to_excel(tmp_path / "load.xlsx", index=False)
    (tmp_path / "load.gz").write_bytes(gzip.compress(table.to_csv(index=False).encode("utf-16")))
    for name in ("load.xlsx", "load.gz"):
        values, true, _ = read(None, name=name)
        assert values == pytest.approx(true)


def test_prices_by_title_and_unit(read):
    table = {"time": T, "Import price (ct/kWh)": kw(T) * 100, "Export price [EUR/MWh]": (kw(T) - 10) * 1000}
    values, true, _ = read(table, subject=IMPORT_PRICE)
    assert values == pytest.approx(true)
    assert read(table, subject=EXPORT_PRICE)[0] == pytest.approx(true - 10, abs=1e-9)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ({"time": T, "load": kw(T)}, "whether column 'load' is in kW or kWh"),
        ({"time": T, "load (kW/m2)": kw(T)}, "is in kW or kWh"),
        ({"time": T, "Floor 1 kWh": kw(T), "Floor 2 kWh": kw(T)}, "several columns"),
        ({"time": T, "Export kWh": kw(T)}, "no demand was found"),
        ({"time": T[:48], "kw": kw(T[:48])}, "only 2 of the weather's 22 days"),
        ({"time": T, "kw": 0}, "all its values are 0"),
        ({"kw": kw(T), "other": 1}, "no column of times"),
        ("", "no table"),
        (None, "no such file"),
    ],
)
def test_refusals(read, content, message):
    with pytest.raises(WeatherError, match=message):
        read(content)


def test_named_columns(read):
    values, true, _ = read({"n": 1, "when": Q, "a": 1, "b": kw(Q) * 250}, columns={"time": "when", "Wh": "b"})
    assert values == pytest.approx(true)
