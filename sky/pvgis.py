"""A place's typical year and horizon from the European Commission's PVGIS, kept on disk once fetched."""

from __future__ import annotations

import hashlib
import json
import os
import re
import uuid
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from sunform.sky.errors import WeatherError
from sunform.sky.sun import quiet_pvlib

PVGIS = "pvgis"
_TIMEOUT_SECONDS = 60
_HOURS_IN_A_YEAR = 8760
_BY_HAND = "download the file from the PVGIS website and name it in the study"


def is_pvgis(name: object) -> bool:
    """Whether a `weather` or a `horizon` asks for PVGIS."""
    return isinstance(name, str) and name.strip().lower() == PVGIS


def year_path(latitude: float, longitude: float, *, terrain: bool) -> Path:
    """Where the typical year is kept. With `terrain`, the shade of the hills is in its light."""
    return _kept_at("year" if terrain else "year-open-horizon", latitude, longitude)


def fetch_year(latitude: float, longitude: float, *, terrain: bool) -> Path:
    """`year_path`, downloaded if it is not there yet."""

    @quiet_pvlib()
    def download() -> dict[str, Any]:
        from pvlib.iotools import get_pvgis_tmy

        as_sent = {"map_variables": False, "coerce_year": None}
        data, meta = get_pvgis_tmy(latitude, longitude, usehorizon=terrain, **as_sent, **_connection())
        if len(data) < _HOURS_IN_A_YEAR or "G(h)" not in data:
            raise ValueError("it is not a whole year of light")
        rows = data.assign(**{"time(UTC)": data.index.strftime("%Y%m%d:%H%M")}).to_dict("records")
        meta["inputs"].setdefault("meteo_data", {})["use_horizon"] = terrain
        return {"inputs": meta["inputs"], "outputs": {"months_selected": meta["months_selected"], "tmy_hourly": rows}}

    return _cached(year_path(latitude, longitude, terrain=terrain), download)


def fetch_horizon(latitude: float, longitude: float) -> Path:
    """The file of the place's horizon, downloaded if it is not there yet."""

    @quiet_pvlib()
    def download() -> dict[str, Any]:
        from pvlib.iotools import get_pvgis_horizon

        heights = get_pvgis_horizon(latitude, longitude, **_connection())[0]
        return {"outputs": {"horizon_profile": [{"A": a - 180.0, "H_hor": float(h)} for a, h in heights.items()]}}

    return _cached(_kept_at("horizon", latitude, longitude), download)


def _connection() -> dict[str, Any]:
    url = os.environ.get("SUNFORM_PVGIS_URL")
    return {"timeout": _TIMEOUT_SECONDS, **({"url": url.rstrip("/") + "/"} if url else {})}


def _kept_at(what: str, latitude: float, longitude: float) -> Path:
    from platformdirs import user_cache_path

    folder = Path(os.environ.get("SUNFORM_CACHE") or user_cache_path("sunform", appauthor=False))
    if url := _connection().get("url"):  # another server, or another version, may answer otherwise
        folder /= hashlib.sha256(url.encode()).hexdigest()[:12]
    return folder / f"pvgis-{what}_{latitude:.4f}_{longitude:.4f}.json"


def _cached(path: Path, download: Callable[[], dict[str, Any]]) -> Path:
    with suppress(OSError, ValueError):
        json.loads(path.read_bytes())
        return path
    try:
        text = json.dumps(download())
    except (OSError, LookupError, TypeError, ValueError, AttributeError) as error:
        raise WeatherError(_explained(error)) from None
    part = path.with_suffix(f".{uuid.uuid4().hex}.part")  # another run may be fetching the same place
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        part.write_text(text, "utf-8")
        part.replace(path)
    except OSError as error:
        with suppress(OSError):
            part.unlink()
        raise WeatherError(
            f"the download cannot be kept in {path.parent} ({error.strerror}). Set the environment variable "
            "SUNFORM_CACHE to a folder that you can write to."
        ) from None
    return path


def _explained(error: Exception) -> str:
    """pvlib passes on PVGIS's own message where there is one, and else the status."""
    import requests

    if isinstance(error, requests.Timeout):
        return f"PVGIS did not answer in {_TIMEOUT_SECONDS} s. Try again later, or {_BY_HAND}."
    if isinstance(error, requests.HTTPError):
        status = None if error.response is None else error.response.status_code
        said = f"status {status}" if status else " ".join(str(error).split())[:200].rstrip(".")
        if status in (429, 529) or re.search("too many|rate limit|overload", said, re.IGNORECASE):
            return f"PVGIS is busy, or its rate limit is reached ({said}). Wait a minute and try again."
        if re.search(r"\bsea\b", said, re.IGNORECASE):
            return (
                "PVGIS has no data for this place, which it takes to be in the sea. Check latitude and longitude: "
                "south and west are negative. On a coast, move a little inland."
            )
        remedy = "Try again later" if status and status >= 500 else "Check latitude and longitude"
        return f"PVGIS refused the request ({said}). {remedy}, or {_BY_HAND}."
    if isinstance(error, requests.RequestException) and not isinstance(error, requests.JSONDecodeError):
        return f"PVGIS cannot be reached. Check the network connection and any proxy, or {_BY_HAND}."
    return f"PVGIS's reply is not understood; a proxy or a login page may be in the way. Try again, or {_BY_HAND}."
