"""PVGIS's JSON: a typical year, or an hourly series on level ground."""

from __future__ import annotations

import json
from dataclasses import replace

from sunform.sky.errors import WeatherError
from sunform.sky.formats.table import read_table
from sunform.sky.record import Record

_FACTS = ("latitude", "longitude", "elevation", "irradiance_time_offset")
_REMEDY = "Download it from PVGIS again, or save the data as CSV."


def read_pvgis_json(lines: list[str]) -> Record | None:
    """Read it as the CSV that PVGIS makes of the same data."""
    if not next((line for line in lines if line.strip()), "").lstrip().startswith("{"):
        return None
    try:
        table = _as_csv(json.loads("\n".join(lines)))
    except json.JSONDecodeError as error:
        raise WeatherError(f"line {error.lineno} is not valid JSON ({error.msg}). {_REMEDY}") from None
    except (KeyError, IndexError, TypeError, AttributeError, ValueError, RecursionError):
        table = None
    record = read_table(table, None) if table else None
    if record is None:
        raise WeatherError(f"this JSON holds no PVGIS location with hourly sunlight. {_REMEDY}")
    return replace(record, format="PVGIS JSON")


def _as_csv(document: dict) -> list[str]:
    inputs, outputs = document["inputs"], document["outputs"]
    rows = outputs.get("tmy_hourly") or outputs["hourly"]
    lines = [f"{key}: {inputs['location'][key]}" for key in _FACTS if key in inputs["location"]]
    if fixed := inputs.get("mounting_system", {}).get("fixed"):
        lines.append(f"Slope: {fixed['slope']['value']}")
    titles = sorted(rows[0], key=lambda title: not title.startswith("time"))
    return [*lines, ",".join(titles), *(",".join(str(row.get(title)) for title in titles) for row in rows)]
