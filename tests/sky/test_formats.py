"""Each format, and each way of writing a table, gives back the rows that went in."""

import gzip
import io
import json
import random
import zipfile

import numpy as np
import pandas as pd
import pvlib
import pytest

from sunform.sky import WeatherError, load_weather
from sunform.sky.text import decode_text

pytestmark = pytest.mark.filterwarnings("error")


def zipped(**members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name.replace("_", "."), content)
    return buffer.getvalue()


def repairs(weather):
    return [note for note in weather.warnings if "part year" not in note]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_decode_text(encoding, newline):
    text = 'name = "Façade – Süd"\ntilt = 30\n'
    assert decode_text(text.replace("\n", newline).encode(encoding)) == text


@pytest.mark.filterwarnings("ignore:::pvlib")
@pytest.mark.parametrize(
    ("name", "file"),
    [("Greensboro", "723170TYA.CSV"), ("SAND-POINT", "703165TY.csv"), ("miami", "12839.tm2")],
)
def test_builtin_years_equal_pvlibs_reading_untouched(name, file, pvlib_data):
    weather = load_weather(f"Builtin:{name}")
    if file.endswith("tm2"):
        data, meta = pvlib.iotools.read_tmy2(pvlib_data / file)
        data = data.rename(columns=str.lower).assign(temp_air=data.DryBulb / 10, wind_speed=data.Wspd / 10)
    else:
        data, meta = pvlib.iotools.read_tmy3(pvlib_data / file)
    np.testing.assert_allclose(weather.data, data[weather.data.columns])
    assert weather.warnings == ()
    assert (weather.data.index == pd.date_range("1990", periods=8760, freq="h", tz=data.index.tz)).all()
    summary = json.loads(json.dumps(weather.summary()))
    assert [summary[key] for key in ("latitude", "longitude", "utc_offset", "ghi_kwh_m2")] == pytest.approx(
        [meta["latitude"], meta["longitude"], meta["TZ"], data["ghi"].sum() / 1000]
    )


def test_epw_equals_pvlibs_reading(days, as_epw, load):
    expected, meta = pvlib.iotools.read_epw(io.StringIO(as_epw(days)))
    weather = load(as_epw(days), here=False)
    assert (weather.data.index == expected.index).all()
    np.testing.assert_allclose(weather.data, expected[weather.data.columns])
    assert (weather.latitude, weather.longitude, weather.altitude) == (36.1, -79.95, meta["altitude"])
    assert not repairs(weather)


@pytest.mark.parametrize(
    "pack",
    [
        lambda text: text.encode("latin-1"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode(),
        lambda text: gzip.compress(text.encode()),
        lambda text: zipped(a_stat="statistics", a_wea="place a", a_epw=text, _a_epw="resource fork"),
    ],
)
def test_epw_however_packed(pack, days, as_epw, load, assert_same):
    weather = load(pack(as_epw(days, "Zürich,-,-,-,1,36.1,-79.95,-5,273")), here=False)
    assert_same(weather, days)
    assert weather.name == "Zürich"


@pytest.mark.parametrize(
    ("location", "expected"),
    [
        ("Delhi,-,IND,x,421820,28.58,77.2,5,5,216", (28.58, 77.2, 5.5, 216)),
        ("Delhi,-,IND,x,421820,28,58,77,2,5,5,216,0", (28.58, 77.2, 5.5, 216)),
        ("Delhi, Safdarjung,-,IND,x,421820,28.58,77.2,5.5,216", (28.58, 77.2, 5.5, 216)),
        ("St Johns,-,CAN,x,718010,47.6,-52.7,-3,5,140", (47.6, -52.7, -3.5, 140)),
        ("Oslo,-,NOR,x,014880,59.9,10.6,1,17,3", (59.9, 10.6, 1, 17.3)),
    ],
)
def test_epw_location_with_stray_commas(location, expected, days, as_epw, load):
    weather = load(as_epw(days, location), here=False)
    assert (weather.latitude, weather.longitude, weather.utc_offset, weather.altitude) == expected


def test_epw_with_several_rows_an_hour(days, as_epw, load, assert_same):
    quarters = days.reindex(pd.date_range(days.index[0], periods=4 * len(days), freq="15min"), method="ffill")
    assert_same(load(as_epw(quarters), here=False), quarters, atol=130)
    assert load(as_epw(quarters), here=False).summary()["ghi_kwh_m2"] == days["ghi"].sum() / 1000


def test_pvgis_in_three_formats(days, as_epw, load, assert_same):
    utc = days.shift(5, freq="h")
    rows = utc.set_axis(["G(h)", "Gb(n)", "Gd(h)", "T2m", "WS10m"], axis=1)
    rows = rows.set_axis(pd.Index(utc.index.strftime("%Y%m%d:%H%M"), name="time(UTC)"))
    head = "Latitude (decimal degrees): 36.1\nLongitude (decimal degrees): -79.95\n"
    head += "Irradiance Time Offset (h): 0.5\n"
    location = {"latitude": 36.1, "longitude": -79.95, "irradiance_time_offset": 0.5}
    sources = {
        "PVGIS CSV": head + rows.to_csv() + "\nWD10m: 10-m wind direction (0 = N, 90 = E)\n",
        "PVGIS EPW": as_epw(utc, comment="Irradiance Time Offset (h):-0.5"),
        "PVGIS JSON": json.dumps(
            {
                "inputs": {"location": location},
                "outputs": {"tmy_hourly": rows.reset_index().to_dict("records")},
            }
        ),
    }
    for format, text in sources.items():
        weather = load(text, here=False, correct_time=False)
        assert weather.format == format
        assert_same(weather, days)


def test_pvgis_series_must_be_on_level_ground(days, load, assert_same):
    rows = pd.DataFrame({"Gb(i)": (days.ghi - days.dhi).clip(0), "Gd(i)": days.dhi, "Gr(i)": 0})
    rows.index = days.index.shift(330, freq="min").strftime("%Y%m%d:%H%M")
    text = "Latitude (decimal degrees):\t36.1\nLongitude (decimal degrees):\t-79.95\nSlope: {} deg. \n"
    assert_same(load(text.format(0) + rows.to_csv(), here=False), days[["ghi"]])
    with pytest.raises(WeatherError, match="tilted"):
        load(text.format(35) + rows.to_csv(), here=False)


@pytest.mark.parametrize(("source", "zone", "minute"), [("NSRDB", 0, 30), ("NSRDB", -5, 30), ("TMY3", -5, None)])
def test_nsrdb_and_sam(source, zone, minute, days, load, assert_same):
    t = days.index.shift(zone + 5, freq="h")
    rows = days.set_axis(["GHI", "DNI", "DHI", "Tdry", "Wspd"], axis=1)
    rows = rows.assign(Year=t.year, Month=t.month, Day=t.day, Hour=t.hour, Minute=minute).dropna(axis=1)
    head = "Source,City,Latitude,Longitude,Time Zone,Elevation,Local Time Zone,GHI Units\n"
    head += f'{source},"Greensboro, NC",36.1,-79.95,{zone},273,-5,w/m2\n'
    weather = load(head + rows.to_csv(index=False), here=False, correct_time=False)
    assert_same(weather, days)
    assert (weather.utc_offset, weather.name, repairs(weather)) == (zone, "Greensboro, NC", [])


def test_wea_counts_longitude_west(days, load, assert_same):
    text = "place Greensboro\nlatitude 36.1\nlongitude 79.95\ntime_zone 75\nsite_elevation 273\n"
    text += "weather_data_file_units 1\n"
    text += "".join(f"{t.month} {t.day} {t.hour + 0.5} {r.dni} {r.dhi}\n" for t, r in days.iterrows())
    weather = load(text, here=False, correct_time=False)
    assert (weather.longitude, weather.utc_offset) == (-79.95, -5)
    assert_same(weather, days[["dni", "dhi"]])
    assert weather.data["ghi"].sum() == pytest.approx(days["ghi"].sum(), rel=0.01)


STAMPS = {
    "day-first": lambda t: {"Date": f"{t:%d/%m/%Y}", "Time": f"{t:%H:%M}"},
    "dotted": lambda t: {"Datum": f"{t:%d.%m.%y}", "Uhrzeit": f"{t:%H.%M}"},
    "american": lambda t: {"Timestamp": f"{t.month}/{t.day}/{t.year} {t:%I:%M:%S %p}"},
    "named": lambda t: {"when": f"{t:%a %d %b %Y %H:%M}"},
    "named month first": lambda t: {"time": f"{t:%B %d, %Y %H:%M}"},
    "no year": lambda t: {"time": f"{t:%m/%d %H:%M}"},
    "utc": lambda t: {"time": f"{t + pd.Timedelta('5h'):%Y-%m-%dT%H:%M:%S.000Z}"},
    "utc in title": lambda t: {"Time (UTC)": f"{t + pd.Timedelta('5h'):%Y%m%d%H}"},
    "summer time": lambda t: {"time": t.tz_localize("Etc/GMT+5").tz_convert(f"Etc/GMT+{5 - t.day // 13}")},
    "zone name": lambda t: {"time": f"{t + pd.Timedelta('1h'):%Y-%m-%d %H:%M} EDT"},
    "zone in title": lambda t: {"time (America/New_York)": f"{t + pd.Timedelta('1h')}"},
    "zone column": lambda t: {"time": f"{t + pd.Timedelta('1h')}", "tz": "EDT"},
    "zone as title": lambda t: {"Year": t.year, "DOY": t.day_of_year, "EST": t.hour * 100},
    "unix date": lambda t: {"time": f"{t:%a %b %d %H:%M:%S} EST {t.year}"},
    "offset without seconds": lambda t: {"time": f"{t:%Y-%m-%d %H:%M}-05:00"},
    "interval": lambda t: {"period": f"{t.isoformat()}/{(t + pd.Timedelta('1h')).isoformat()}"},
    "dashed interval": lambda t: {"date": f"{t:%Y-%m-%d}", "time": f"{t:%H:%M}-{t.hour + 1:02}:00"},
    "ordinal date": lambda t: {"time": f"{t:%Y-%j %H:%M}"},
    "fractional day": lambda t: {"year": t.year, "Julian day": round(t.day_of_year + t.hour / 24, 5)},
    "hour ending": lambda t: {"hour_end_est": f"{t + pd.Timedelta('1h')}"},
    "unix": lambda t: {"time": int(t.timestamp()) + 5 * 3600},
    "serial": lambda t: {"time": round(t.timestamp() / 86400 + 25569, 6)},
    "bare midnight": lambda t: {"time": f"{t:%Y-%m-%d %H:%M}".removesuffix(" 00:00")},
    "24:00": lambda t: {"date": f"{t:%Y-%m-%d}", "time": f"{t.hour + 1}:00"},
    "00:00 of the day that ends": lambda t: {"time": f"{t:%Y-%m-%d} {(t.hour + 1) % 24}:00"},
    "period end": lambda t: {"period_end": f"{t + pd.Timedelta('1h')}"},
    "parts": lambda t: {"Month": f"{t:%b}", "Day": t.day, "Hour": t.hour + 1},
    "logger": lambda t: {"year": t.year, "doy": t.day_of_year, "time": (t.hour + 1) * 100},
    "hour of year": lambda t: {"hour": (t.day_of_year - 1) * 24 + t.hour},
}


@pytest.mark.parametrize("spelling", STAMPS)
def test_spellings_of_time(spelling, days, load, assert_same):
    table = pd.DataFrame(map(STAMPS[spelling], days.index), days.index).join(days)
    weather = load(table.to_csv(index=False), correct_time=False)
    assert_same(weather, days)
    assert not any("clock" in note for note in weather.warnings)


def test_ambiguous_dates(year, load):
    def text(first, last):
        return year.loc[first:last].to_csv(date_format="%d/%m/%Y %H:%M")

    with pytest.raises(WeatherError, match="date_order"):
        load(text("2019-04-05", "2019-04-05"))
    assert load(text("2019-04-05", "2019-04-05"), date_order="day-first").data.index[0].month == 4
    weather = load(text("2019-04-05", "2019-04-08"))
    assert set(weather.data.index.month) == {4}
    assert "read day-first" in weather.warnings[0]


LAYOUTS = {
    "semicolons": lambda d: "Station export\n\n" + d.to_csv(sep=";", decimal=",") + ";;;\n",
    "tabs": lambda d: d.to_csv(sep="\t"),
    "spaces": lambda d: d.to_csv().replace(",", "  "),
    "newest first": lambda d: d[::-1].to_csv(),
    "shuffled": lambda d: d.sample(frac=1, random_state=0).to_csv(),
    "repeated titles": lambda d: d[:30].to_csv() + d[30:].to_csv(),
    "total": lambda d: d.to_csv() + "Total,20000,1,1,,\n",
    "unnamed index": lambda d: d.rename_axis(None).to_csv(),
    "units row": lambda d: (d * [0.001, 1, 1, 1, 3.6]).to_csv().replace("\n", "\n,kW/m²,W/m²,W/m²,°C,km/h\n", 1),
    "long titles": lambda d: (d * [0.0036, 0.36, 1, 1.8, 1] + [0, 0, 0, 32, 0]).to_csv(
        header=["Global Horizontal Radiation [MJ/m2]", "DNI (J/cm²)", "DHI_Wm2", "Air temp (°F)", "wind_m_s"]
    ),
    "kelvin": lambda d: d.assign(temp_air=d.temp_air + 273.15).to_csv(),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts(layout, days, load, assert_same):
    assert_same(load(LAYOUTS[layout](days)), days)


@pytest.mark.parametrize("thousand", ['"1,013"', "1.013", "1 013", '"1,013.0"', '"1.013,0"'])
def test_thousands_marks(thousand, days, load):
    days.loc["2019-04-11 12:00", "dni"] = 1013
    text = days.astype({"dni": int}).to_csv().replace(",1013,", f",{thousand},")
    assert load(text).data["dni"].iloc[12] == 1013


def test_site_above_the_table(days, load):
    head = "# Latitude: 36.1 N, Longitude: 79.95° W\n# Time zone: UTC-05:00\nElevation (ft),1000\n"
    weather = load(head + days.to_csv(), here=False)
    assert (weather.latitude, weather.longitude, weather.utc_offset, weather.altitude) == (
        36.1,
        -79.95,
        -5,
        304.8,
    )


def test_workbook(days, load, assert_same):
    buffer = io.BytesIO()
    with pd.ExcelWriter(buffer) as book:
        pd.DataFrame({"Notes": ["about"]}).to_excel(book, sheet_name="Cover")
        days.to_excel(book, sheet_name="Data", startrow=2, startcol=1)
    assert_same(load(buffer.getvalue()), days)


def test_frames(days, load, assert_same):
    before = days.copy()
    assert_same(load(days), days)
    assert_same(load(days.reset_index()), days)
    assert_same(load(days.convert_dtypes()), days)
    assert_same(load(days.tz_localize("Etc/GMT+5").tz_convert("America/New_York"), utc_offset=None), days)
    assert_same(load(days.tz_localize("Etc/GMT+5").tz_convert("UTC"), utc_offset=None), days)
    assert days.equals(before)


def test_frame_from_pvlibs_reader(pvlib_data, year, load, assert_same):
    assert_same(load(pvlib.iotools.read_tmy3(pvlib_data / "723170TYA.CSV")[0]), year)


BAD = {
    "it is empty": lambda d: "",
    "no sunlight was found": lambda d: "a,b\n1,2\n",
    "no rows of data": lambda d: d[:0].to_csv(),
    "only one time": lambda d: d[12:13].to_csv(),
    "no light": lambda d: (d * 0).to_csv(),
    "only dni": lambda d: d[["dni"]].to_csv(),
    "line 3: ghi is 'zero'": lambda d: d.to_csv().replace("01:00:00,0.0", "01:00:00,zero"),
    "line 26: '2019-04-31": lambda d: d.to_csv().replace("04-12", "04-31"),
    "decimal commas": lambda d: d.to_csv().replace(".", ","),
    "repeat an earlier time": lambda d: d.to_csv(date_format="%Y-%m-%d %I:%M"),
    "not in W/m²": lambda d: (d * [3600, 3600, 3600, 1, 1]).to_csv(),
    "kW/m²": lambda d: (d / 1000).to_csv(),
    "unit that is not understood": lambda d: d.to_csv().replace("ghi", "ghi (lux)"),
    "days apart": lambda d: d[12::48].to_csv(),
    "line 1 is not valid JSON": lambda d: '{"inputs": ',
    "no PVGIS location": lambda d: '{"inputs": 3}',
    "cannot be unpacked": lambda d: zipped(a_csv=d.to_csv())[:-40],
    "holds 2 .csv files": lambda d: zipped(a_csv="", b_csv=""),
    "old or password": lambda d: b"\xd0\xcf\x11\xe0",
    "3,000,000 rows": lambda d: "\n" * 3_000_001,
}


@pytest.mark.parametrize("message", BAD)
def test_bad_files_get_one_clear_message(message, days, load):
    with pytest.raises(WeatherError, match=f"weather.dat: .*{message}"):
        load(BAD[message](days))


def test_unpacked_size_is_limited(load, monkeypatch):
    monkeypatch.setattr("sunform.sky.formats.files.MAX_BYTES", 2**20)
    for packed in (zipped(a_epw="0" * 2**21), gzip.compress(b"0" * 2**21)):
        with pytest.raises(WeatherError, match="more than 1 MB"):
            load(packed)


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("builtin:greensborough", {}, "Did you mean builtin:greensboro"),
        ("Toronto", {}, "Did you mean builtin:toronto"),
        ("clearsky", {}, "Did you mean clear-sky"),
        ("clear-sky", {"latitude": 5}, "Set latitude and longitude"),
        ("clear-sky", {"latitude": 95, "longitude": 0}, "latitude is 95"),
        ("clear-sky", {"latitude": 0, "longitude": float("nan")}, "longitude is nan"),
        ("builtin:miami", {"time_label": "begin"}, "start, middle, end"),
        ("absent.epw", {}, "absent.epw: there is no such"),
        (".", {}, "cannot be read"),
        (pd.DataFrame({"ghi": [1, 2]}), {}, "DatetimeIndex"),
    ],
)
def test_bad_requests(source, options, message):
    with pytest.raises(WeatherError, match=message):
        load_weather(source, **options)


def test_damaged_files_are_read_or_refused(days, as_epw, load):
    rng = random.Random(0)
    scraps = ["", ",", "\n", '"', "-", "9999", "1e400", "\0", ":", "é", " ", "24", "."]
    read = 0
    for text in [days[:48].to_csv(), as_epw(days[:48])] * 40:
        for _ in range(rng.randint(1, 3)):
            at = int(len(text) * rng.random() ** 2)
            text = text[:at] + rng.choice(scraps) + text[at + rng.randint(0, 5) :]
        try:
            weather = load(text)
        except WeatherError:
            continue
        read += 1
        assert np.isfinite(weather.data.to_numpy()).all()
        assert weather.data.index.is_monotonic_increasing and weather.data.index.is_unique
    assert read > 10
