"""The layouts that people download, each filled with known rows, give those rows back at their site."""

import json

import numpy as np
import pandas as pd
import pytest

from sunform.sky import WeatherError
from sunform.sky.tables.lambert import from_lambert

pytestmark = pytest.mark.filterwarnings("error")
HOUR = pd.Timedelta("1h")
LIGHT = ["ghi", "dni", "dhi"]


def rows(days, line):
    return "".join(line(t, row) + "\n" for t, row in days.iterrows())


def nasa_power(days, standard="LST", unit="Wh/m^2", scale=1):
    later = HOUR * (5 if standard == "UTC" else 0)
    return f"""-BEGIN HEADER-
NASA/POWER Source Native Resolution Hourly Data
Dates (month/day/year): 04/11/2019 through 04/14/2019 in {standard}
Location: Latitude  36.1   Longitude -79.95
Elevation from MERRA-2: Average for 0.5 x 0.625 degree lat/lon region = 273.0 meters
The value for missing source data that cannot be computed or is outside of the sources availability range: -999
Parameter(s):
CLRSKY_SFC_SW_DWN      CERES SYN1deg Clear Sky Surface Shortwave Downward Irradiance ({unit})
ALLSKY_SFC_SW_DWN      CERES SYN1deg All Sky Surface Shortwave Downward Irradiance ({unit})
ALLSKY_SFC_SW_DNI      CERES SYN1deg All Sky Surface Shortwave Downward Direct Normal Irradiance ({unit})
ALLSKY_SFC_SW_DIFF     CERES SYN1deg All Sky Surface Shortwave Diffuse Irradiance ({unit})
T2M                    MERRA-2 Temperature at 2 Meters (C)
WS10M                  MERRA-2 Wind Speed at 10 Meters (m/s)
-END HEADER-
YEAR,MO,DY,HR,CLRSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DNI,ALLSKY_SFC_SW_DIFF,T2M,WS10M
""" + rows(days * [scale, scale, scale, 1, 1], lambda t, r: f"{t + later:%Y,%m,%d,%H},7," + ",".join(map(str, r)))


def open_meteo_columns(days):
    return {
        "time": ("iso8601", [f"{t + HOUR:%Y-%m-%dT%H:%M}" for t in days.index + HOUR]),
        "temperature_2m": ("°F", days.temp_air * 1.8 + 32),
        "wind_speed_10m": ("km/h", days.wind_speed * 3.6),
        "shortwave_radiation": ("W/m²", days.ghi),
        "direct_radiation": ("W/m²", days.ghi - days.dhi),
        "diffuse_radiation": ("W/m²", days.dhi),
        "direct_normal_irradiance": ("W/m²", days.dni),
    }


def open_meteo(days):
    table = {name if name == "time" else f"{name} ({u})": list(v) for name, (u, v) in open_meteo_columns(days).items()}
    head = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n"
    return f"{head}36.1,-79.95,273.0,-14400,America/New_York,GMT-4\n\n" + pd.DataFrame(table).to_csv(index=False)


def open_meteo_json(days):
    columns = open_meteo_columns(days)
    site = {"latitude": 36.1, "longitude": -79.95, "utc_offset_seconds": -14400, "elevation": 273}
    units, hourly = (
        {name: pick(pair) for name, pair in columns.items()} for pick in (lambda p: p[0], lambda p: [*p[1]])
    )
    return json.dumps({**site, "hourly_units": units, "hourly": hourly})


def cams(days):
    def line(t, r):
        start, end = (f"{t + hours * HOUR:%Y-%m-%dT%H:%M}:00.0" for hours in (5, 6))
        return f"{start}/{end};1;2;3;4;5;{r.ghi};{r.ghi - r.dhi};{r.dhi};{r.dni};1.0"

    return """# Coding: utf-8
# Title: CAMS Radiation Service v4.6 all-sky irradiation (derived from satellite data).
# Latitude (positive North, ISO 19115): 36.1000
# Longitude (positive East, ISO 19115): -79.9500
# Altitude (m): 273.00
# Time reference: Universal time (UT)
#     uom:"Wh m-2" [unit]
# Columns:
# 1. Observation period (ISO 8601)
# 7. GHI. Global irradiation on horizontal plane at ground level (Wh/m2)
# 8. BHI. Beam irradiation on horizontal plane at ground level (Wh/m2)
# 9. DHI. Diffuse irradiation on horizontal plane at ground level (Wh/m2)
#10. BNI. Beam irradiation on mobile plane following the sun at normal incidence (Wh/m2)
#
# Observation period;TOA;Clear sky GHI;Clear sky BHI;Clear sky DHI;Clear sky BNI;GHI;BHI;DHI;BNI;Reliability
""" + rows(days, line)


def solargis(days, title="Date", day="%d.%m.%Y"):
    return f"""#HOURLY VALUES OF SOLAR RADIATION AND METEOROLOGICAL PARAMETERS
#File type: Solargis_TS60
#Site name: Greensboro, United States
#Latitude: 36.100000
#Longitude: -79.950000
#Elevation: 273.0 m a.s.l.
#Spatial resolution: 250 m
#Columns:
#{title} - Date of measurement, format DD.MM.YYYY
#Time - Time of measurement, time reference UTC-5, time step 60 min, time format HH:MM
#GHI - Global horizontal irradiation [Wh/m2], no data value -9
#DNI - Direct normal irradiation [Wh/m2], no data value -9
#DIF - Diffuse horizontal irradiation [Wh/m2], no data value -9
#SE - Sun altitude (elevation) angle [deg.]
#TEMP - Air temperature at 2 m [deg. C]
#WS - Wind speed at 10 m [m/s]
#WG - Wind gust at 10 m [m/s]
#Data:
{title};Time;GHI;DNI;DIF;SE;TEMP;WS;WG
""" + rows(days, lambda t, r: f"{t:{day};%H}:30;{r.ghi};{r.dni};{r.dhi};1;{r.temp_air};{r.wind_speed};9")


def solar_anywhere(days):
    def line(t, r):
        local, utc = (f"{t + hours * HOUR:%m/%d/%Y %H:%M}" for hours in (1, 6))
        return f"{local},{r.ghi},{r.dni},{r.temp_air},{r.wind_speed},7,AN,{utc},{r.dhi}"

    return (
        '0,Greensboro,NA,-5,36.1,-79.95,273,"Data Version: 3.6 / LatLon Resolution: 0.010 / Averaging Method: End '
        'of Period / Copyright 2010-2022 Clean Power Research®, L.L.C."\n'
        "ObservationTime(LST),Global Horizontal Irradiance (GHI) W/m2,Direct Normal Irradiance (DNI) W/m2,"
        "AmbientTemperature (deg C),WindSpeed (m/s),Clear Sky GHI,IrradianceObservationType,ObservationTime(GMT),"
        "Diffuse Horizontal Irradiance (DIF) W/m2\n"
    ) + rows(days, line)


def meteonorm(days):
    return (
        "Greensboro\n 36.1   -79.95   273   -5   Azimuth = 0   Elevation = 90\n\n m; dy; h;G_Gh;G_Bn;G_Dh; Ta; FF\n"
        + rows(days, lambda t, r: f"{t.month};{t.day_of_year};{t.hour + 1};" + ";".join(map(str, r)))
    )


def campbell_logger(days):
    return (
        '"TOA5","Roof","CR1000","1234","CR1000.Std.32","CPU:met.CR1","4321","Hourly"\n'
        '"TIMESTAMP","RECORD","GHI_Avg","DNI_Avg","DHI_Avg","AirTemp_Avg","WS_ms_Avg"\n'
        '"TS","RN","kW/m^2","kW/m^2","kW/m^2","Deg C","meters/second"\n"","","Avg","Avg","Avg","Avg","Avg"\n'
    ) + rows(days * [1e-3, 1e-3, 1e-3, 1, 1], lambda t, r: f'"{t + HOUR}",1,' + ",".join(map(str, r)))


LAYOUTS = {
    "NASA POWER": nasa_power,
    "NASA POWER, in UTC": lambda days: nasa_power(days, "UTC"),
    "NASA POWER, for farmers": lambda days: nasa_power(days, unit="MJ/hr", scale=0.0036),
    "Open-Meteo": open_meteo,
    "Open-Meteo JSON": open_meteo_json,
    "CAMS": cams,
    "Solargis": solargis,
    "Solargis, a typical year": lambda days: solargis(days, "Day", "%j"),
    "SolarAnywhere": solar_anywhere,
    "Meteonorm": meteonorm,
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_publishers(layout, days, load, assert_same):
    weather = load(LAYOUTS[layout](days), here=False, correct_time=False)
    in_standard_time = weather.data.tz_convert("Etc/GMT+5")
    assert_same(type(weather)(**vars(weather) | {"data": in_standard_time}), days[LIGHT] if layout == "CAMS" else days)
    assert (weather.latitude, weather.longitude, weather.altitude) == (36.1, -79.95, 273)
    assert weather.format == layout.partition(",")[0]
    assert not [note for note in weather.warnings if "part year" not in note and "Not given" not in note]


def test_campbell_logger(days, load, assert_same):
    assert_same(load(campbell_logger(days), correct_time=False), days)


def test_nasa_power_days_in_the_headers_unit(days, load):
    text = "-BEGIN HEADER-\nLocation: Latitude  36.1   Longitude -79.95\nParameter(s):\n"
    text += "ALLSKY_SFC_SW_DWN  All Sky Irradiance (kW-hr/m^2/day)\n-END HEADER-\nYEAR,DOY,ALLSKY_SFC_SW_DWN\n"
    text += rows(days.resample("D").sum(), lambda t, r: f"{t:%Y,%j},{r.ghi / 1000}")
    assert load(text, here=False).data["ghi"].sum() == pytest.approx(days["ghi"].sum())


def test_cams_clear_sky_says_so_and_solar_time_is_refused(days, load):
    clear = cams(days).replace("Clear sky ", "x").replace(";GHI;BHI;DHI;BNI", ";Clear sky GHI;a;b;c")
    weather = load(clear, here=False)
    assert weather.data["ghi"].sum() == days["ghi"].sum() and "no clouds" in "".join(weather.warnings)
    with pytest.raises(WeatherError, match="universal time"):
        load(cams(days).replace("Universal time (UT)", "True solar time (TST)"))


def test_dwd_gives_its_beam_on_the_horizontal(days, load):
    text = "Rechtswert : 4000000 Meter\nHochwert : 2800000 Meter\nHoehenlage : 186 Meter ueber NN\n\n"
    text += "HH Stunde (MEZ)\nt  Lufttemperatur [GradC]\n\n RW HW MM DD HH t WG B D\n***\n"
    text += rows(days, lambda t, r: f"1 2 {t.month} {t.day} {t.hour + 1} {r.temp_air} 3 {r.ghi - r.dhi} {r.dhi}")
    weather = load(text, here=False, correct_time=False)
    assert (weather.latitude, weather.longitude, weather.altitude, weather.utc_offset) == (52, 10, 186, 1)
    np.testing.assert_allclose(weather.data[["ghi", "temp_air"]], days[["ghi", "temp_air"]])


def test_lambert_coordinates():
    # The worked example of EPSG:3034 in the EU's "Map Projections for Europe".
    assert from_lambert(3654072.12, 2596848.66) == pytest.approx((50, 5), abs=1e-6)


@pytest.mark.parametrize(
    "location",
    [
        "Town,NC,USA,own,0,36.1,-79.95,-5.0,273,Cfa",
        "Town,NC,USA,own,0,36.1,-79.95,-5.0,273,,,",
        "Town,NC,USA,own,0,36.1,-79.95,-5.0,273,1991-2020",
        "Town, Old,NC,USA,own,723170,36.1,-79.95,-5.0,273,Cfa,note",
        "Town,USA,0,36.1,-79.95,-5.0,273",
    ],
)
def test_extra_fields_do_not_lose_the_site(location, days, as_epw, load):
    weather = load(as_epw(days, location), here=False)
    assert (weather.latitude, weather.longitude, weather.utc_offset, weather.altitude) == (36.1, -79.95, -5, 273)
