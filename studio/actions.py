"""What a request can ask for. Each takes the session and the request's JSON; docs/studio.md describes them."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, validate_call

from sunform.scenes.errors import InputError, nearest
from sunform.scenes.study import Study, copy_example, read_example
from sunform.sky import WeatherError, contents_of
from sunform.studio import edits
from sunform.studio.choosing import with_faces
from sunform.studio.project import ONLY_WEATHER, kind_of, unused
from sunform.studio.session import LANES, Session

ACTIONS: dict[str, Callable[..., None]] = {}
_USES: dict[str, Callable[[Study, str], edits.Tables]] = {
    "model": edits.with_model,
    "weather": edits.with_weather,
    "demand": edits.with_demand,
    "horizon": edits.with_horizon,
}


def action(function: Callable[..., None]) -> Callable[..., None]:
    checked = validate_call(function, config=ConfigDict(arbitrary_types_allowed=True, strict=True))  # type: ignore[call-overload]
    ACTIONS[function.__name__.rstrip("_")] = checked
    return function


@action
def open_(session: Session, study: str | None = None) -> None:
    folder = session.project.folder
    if study is None or not study.lower().startswith("example:"):
        return session.open(None if study is None else folder / study)
    name = read_example(study).name
    try:
        files = copy_example(name, folder)
    except InputError:  # an earlier copy has been worked on
        files = copy_example(name, unused(folder / name))
    session.open(files[0])


@action
def use(session: Session, file: str) -> None:
    path = session.project.inside(file)
    if not path.is_file():
        raise InputError(f"{file} is not in the project folder. Drop it in first.")
    session.listing = session.project.listing()
    if (kind := kind_of(path)) == "study":
        return session.open(path)
    written = Path(os.path.relpath(path, session.document.path.parent)).as_posix()
    if kind == "weather" and path.suffix.lower() not in ONLY_WEATHER:
        try:
            kind = contents_of(path, (session.lanes["site"].state.get("weather") or {}).get("longitude", 0.0))
        except WeatherError as error:
            remedy = "It is in the project folder: to use it all the same, type its name in the field that it is for."
            raise InputError(f"{error} {remedy}") from None
    if kind in _USES:
        session.edit(lambda study: _USES[kind](study, written))


@action
def weather(session: Session, source: str, latitude: float | None = None, longitude: float | None = None) -> None:
    session.edit(lambda study: edits.with_weather(study, source, latitude, longitude))


@action
def set_(session: Session, changes: dict[str, Any]) -> None:
    is_slider = len(changes) == 1 and type(*changes.values()) in (int, float)
    session.edit(lambda study: edits.with_changes(study, changes), tuple(changes) if is_slider else None)


@action
def choose(
    session: Session,
    surface: str | None = None,
    patch: int | None = None,
    layer: str | None = None,
    chosen: bool = True,
) -> None:
    building = session.building()
    faces = building.patch == patch if layer is None else building.layer(layer)
    if not faces.any():
        raise InputError(f"the model has no such faces. {nearest(layer, building.model.names) if layer else ''}")
    session.edit(lambda study: with_faces(study, building, surface, faces, chosen))


@action
def remove(session: Session, surface: str) -> None:
    session.edit(lambda study: edits.without_surface(study, surface))


@action
def undo(session: Session) -> None:
    session.document.step(back=True)
    session.follow()


@action
def redo(session: Session) -> None:
    session.document.step(back=False)
    session.follow()


@action
def daylight(session: Session) -> None:
    session.start_daylight()


@action
def simulate(session: Session) -> None:
    session.start_design()


@action
def evolve(session: Session, resume: bool = False) -> None:
    session.start_search(resume)


@action
def stop(session: Session, job: str) -> None:
    if job not in LANES:
        raise InputError(f'there is no job "{job}". {nearest(job, LANES)}')
    session.lanes[job].stop()


@action
def keep(session: Session, name: str, picture: str = "") -> None:
    session.document.current()
    shelf = session.shelf
    session.start_files("Keeping this option", lambda study, record: shelf.keep(name[:80], picture, study, record))


@action
def restore(session: Session, option: str) -> None:
    session.edit(lambda study: edits.with_project(session.shelf.option(option)["study"], study))


@action
def discard(session: Session, option: str) -> None:
    session.document.current()
    session.shelf.discard(option)
    session.follow()


@action
def make(session: Session, download: str) -> None:
    session.document.current()
    shelf = session.shelf
    shelf.download_path(download)
    session.start_files(f"Writing {download}", lambda _, record: shelf.make(download, record), download=download)
