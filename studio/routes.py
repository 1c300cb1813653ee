"""The HTTP interface."""

from __future__ import annotations

import asyncio
import json
import time
import uuid
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from sunform.scenes.errors import InputError, blaming
from sunform.studio.actions import ACTIONS
from sunform.studio.forms import forms
from sunform.studio.session import Session
from sunform.viz.web import VIEW_FOLDER

PAGE_FOLDER = Path(__file__).with_name("static")
MOST_UPLOAD_BYTES = 500_000_000
MOST_JSON_BYTES = 2_000_000
_LONGEST_WAIT_S = 20.0


def application(session: Session) -> Starlette:
    routes = [
        Route("/", lambda _: FileResponse(PAGE_FOLDER / "index.html")),
        Route("/api/state", _state),
        Route("/api/forms", lambda _: JSONResponse(forms())),
        Route("/api/scenes/{job}", _scene),
        Route("/api/files/{name}", _upload, methods=["PUT"]),
        Route("/api/downloads/{name}", _download),
        Route("/api/{action}", _act, methods=["POST"]),
        # As in the source tree, so that one module finds another by the same path in both.
        Mount("/code/viz/web/static", StaticFiles(directory=VIEW_FOLDER)),
        Mount("/code/studio/static", StaticFiles(directory=PAGE_FOLDER)),
    ]
    faults = (InputError, HTTPException, OSError, ClientDisconnect)
    app = Starlette(routes=routes, exception_handlers=dict.fromkeys(faults, _complaint))
    app.state.session = session
    return app


def _complaint(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        return JSONResponse({"error": error.detail}, error.status_code)
    if isinstance(error, OSError):
        remedy = "Check the project folder's permissions and free space."
        return JSONResponse({"error": f"A file could not be read or written ({error.strerror}). {remedy}"}, 422)
    return Response(json.dumps({"error": str(error)}), 422, media_type="application/json")


async def _state(request: Request) -> Response:
    """With ?after=VERSION the answer waits until there is something new."""
    session, deadline = request.app.state.session, time.monotonic() + _LONGEST_WAIT_S
    after = request.query_params.get("after")
    while after == str(session.version) and time.monotonic() < deadline and not session.closed.is_set():
        await asyncio.sleep(0.04)
    return JSONResponse(await run_in_threadpool(session.state))


def _scene(request: Request) -> Response:
    if (lane := request.app.state.session.lanes.get(request.path_params["job"])) is None:
        raise HTTPException(404)
    return Response(lane.scene, media_type="application/json")


def _download(request: Request) -> Response:
    session = request.app.state.session
    made = session.lanes["files"].state
    if made["status"] != "done" or made["download"] != request.path_params["name"]:
        raise HTTPException(404, "This file has not been made. Ask for it with /api/make, and wait until it is done.")
    path = session.shelf.download_path(made["download"])
    return FileResponse(path, filename=path.name)


async def _at_most(request: Request, most: int) -> AsyncIterator[bytes]:
    too_large = HTTPException(413, f"This is larger than {most / 1e6:g} MB. Copy the file into the project folder.")
    if int(request.headers.get("content-length", 0)) > most:
        raise too_large
    size = 0
    async for chunk in request.stream():
        if (size := size + len(chunk)) > most:
            raise too_large
        yield chunk


async def _upload(request: Request) -> Response:
    project = request.app.state.session.project
    wanted, draft = project.upload_path(request.path_params["name"]), project.folder / f".upload-{uuid.uuid4().hex}"
    try:
        with draft.open("xb") as file:
            async for chunk in _at_most(request, MOST_UPLOAD_BYTES):
                file.write(chunk)
        return JSONResponse({"file": project.name_of(await run_in_threadpool(project.take_in, draft, wanted))})
    finally:
        draft.unlink(missing_ok=True)


async def _act(request: Request) -> Response:
    session, name = request.app.state.session, request.path_params["action"]
    if name not in ACTIONS:
        raise HTTPException(404, f"There is no such action. Choose from: {', '.join(ACTIONS)}.")
    body = b"".join([chunk async for chunk in _at_most(request, MOST_JSON_BYTES)])
    try:
        given = dict(**json.loads(body or b"{}"))
        json.dumps(given, allow_nan=False, ensure_ascii=False).encode()
    except (ValueError, TypeError, RecursionError):
        raise HTTPException(400, "Send one JSON object, with finite numbers and plain text.") from None

    def act() -> dict[str, Any]:
        with session.lock, blaming():
            try:
                ACTIONS[name](session, **given)
            except ValidationError as error:
                first = error.errors()[0]
                raise HTTPException(400, f"{first['loc'][0]}: {first['msg']}.") from None
            return session.state()

    return JSONResponse(await run_in_threadpool(act))
