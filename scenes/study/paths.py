"""The files that a study names, and where they lie."""

from __future__ import annotations

import tempfile
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from sunform.scenes.study.keys.kinds import Nurbs
from sunform.scenes.study.keys.mesh import MeshFile
from sunform.scenes.study.keys.site import Site
from sunform.scenes.study.study import Study
from sunform.sky import is_pvgis, year_path


def named_files(study: Study) -> dict[str, Path]:
    """Each existing file by the text that names it in the study."""
    settings = study.settings
    written = [keys.file for keys in settings.surface if isinstance(keys, MeshFile | Nurbs) and keys.file]
    if weather_file(study):
        written.append(settings.site.weather or "")
    if isinstance(settings.site.horizon, str) and not is_pvgis(settings.site.horizon):
        written.append(settings.site.horizon)
    written += [keys.module for keys in settings.surface if keys.module and is_pan(keys.module)]
    if settings.inverter.model and is_ond(settings.inverter.model):
        written.append(settings.inverter.model)
    metering = settings.demand and settings.demand.file, settings.cost.electricity_price, settings.cost.export_price
    written += [name for name in metering if isinstance(name, str)]
    models = [
        settings.optimize and settings.optimize.model,
        *((settings.validation and settings.validation.models) or []),
    ]
    written += [model.rpartition(":")[0] for model in models if model and ".py:" in model.lower()]
    paths = {name: find_file(study.base, name) for name in written} | _download(settings.site)
    return {name: path for name, path in paths.items() if path.is_file()}


def is_pan(name: str) -> bool:
    return name.strip().lower().endswith(".pan")


def is_ond(name: str) -> bool:
    return name.strip().lower().endswith(".ond")


def _download(site: Site) -> dict[str, Path]:
    if not (site.weather and is_pvgis(site.weather)) or site.latitude is None or site.longitude is None:
        return {}
    return {site.weather: year_path(site.latitude, site.longitude, terrain=site.horizon is None)}


@contextmanager
def geometry_file(study: Study, written: str) -> Iterator[Path]:
    """Where a surface's `file` can be read, be it on disk or given from Python."""
    if written not in study.given_files:
        yield find_file(study.base, written)
        return
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, written)).write_bytes(study.given_files[written])
        yield path


def weather_file(study: Study) -> Path | None:
    name = (study.settings.site.weather or "").strip()
    if (
        not name
        or is_pvgis(name)
        or name.lower().startswith("builtin:")
        or name.lower() in ("clear-sky", "clear sky", "clearsky", "clear_sky")
    ):
        return None
    return find_file(study.base, name)


def find_file(base: Path, written: str) -> Path:
    """The file a study names. As on Windows and macOS, letter case and the coding of accents do not count."""
    path = base / Path(written.strip().replace("\\", "/")).expanduser()
    try:
        if path.exists():
            return path
        found = Path(path.anchor)
        for part in path.parts[bool(path.anchor) :]:
            alike = (
                [found / part]
                if (found / part).exists()
                else [p for p in found.iterdir() if _fold(p.name) == _fold(part)]
            )
            if len(alike) != 1:
                return path
            found = alike[0]
    except (OSError, ValueError):
        return path
    return found


def _fold(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()
