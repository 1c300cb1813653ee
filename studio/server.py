"""Starting the studio on a study or a folder, on this machine's loopback address."""

from __future__ import annotations

import mimetypes
import secrets
import socket
from contextlib import suppress
from pathlib import Path
from types import FrameType

import uvicorn

from sunform.scenes.errors import InputError
from sunform.studio.actions import open_
from sunform.studio.guard import Guard
from sunform.studio.project import OWN_FOLDER, Project, unused, write_whole
from sunform.studio.routes import application
from sunform.studio.session import Session


class Studio(uvicorn.Server):
    """It listens from the start, and answers once `serve_until_stopped` is called."""

    def __init__(self, session: Session, listener: socket.socket) -> None:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        self.session, self._listener = session, listener
        self.address = f"http://127.0.0.1:{port}/?token={token}"
        # Windows may have .js registered as plain text, which a browser will not run.
        mimetypes.add_type("text/javascript", ".js")
        app = Guard(application(session), port, token)
        quiet = {"log_config": None, "access_log": False}
        super().__init__(uvicorn.Config(app, lifespan="off", ws="none", proxy_headers=False, **quiet))  # type: ignore[arg-type]

    def serve_until_stopped(self) -> None:
        try:
            with suppress(KeyboardInterrupt):
                self.run([self._listener])
        finally:
            self.session.close()

    def stop(self) -> None:
        self.session.closed.set()  # lets go of the pages that are waiting for news
        self.should_exit = True

    def handle_exit(self, sig: int, frame: FrameType | None) -> None:
        self.session.closed.set()
        super().handle_exit(sig, frame)


def open_studio(target: str = ".", port: int = 0, *, allow_python: bool = False) -> Studio:
    """`target` is a study's file, "example:NAME", or a folder, which is made if need be. Port 0 is any free one."""
    is_example = target.lower().startswith("example:")
    path = Path.cwd() if is_example else Path(target).expanduser().absolute()
    is_file = path.is_file() or path.suffix.lower() == ".toml"
    if is_file and not (path.is_file() and path.suffix.lower() == ".toml"):
        raise InputError(f"{target}: there is no such study. Give a TOML file, or a folder to work in.")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except (OSError, OverflowError):
        raise InputError(f"port {port} is in use, or not allowed. Give another with --port, or leave it out.") from None
    folder, session = (path.parent if is_file else path).resolve(), None
    try:
        folder.mkdir(parents=True, exist_ok=True)
        session = Session(Project(folder, allow_python))
        if study := target if is_example else path.name if is_file else None:
            open_(session, _editable(session.project, study))
        elif study := _usual_study(session):
            open_(session, study)
    except (OSError, InputError) as error:
        listener.close()
        if session:
            session.close()
        if isinstance(error, InputError):
            raise
        raise InputError(f"{folder}: the studio cannot work here ({error.strerror}). Give another folder.") from None
    return Studio(session, listener)


def _usual_study(session: Session) -> str | None:
    """The one that was open last, a result's own, or the only one there is."""
    project, studies = session.project, session.listing["study"]
    with suppress(OSError, ValueError):
        if (last := project.inside(f"{OWN_FOLDER}/last").read_text("utf-8")) in studies:
            return last
    if (project.folder / "summary.json").is_file() and "study.toml" in studies:
        return _editable(project, "best.toml" if "best.toml" in studies else "study.toml")
    return studies[0] if len(studies) == 1 else None


def _editable(project: Project, study: str) -> str:
    """A result's own study must go on saying how the result was made, so the studio works on a copy."""
    if study not in ("study.toml", "best.toml") or not (project.folder / "summary.json").is_file():
        return study
    write_whole(copy := unused(project.folder / "design.toml"), project.inside(study).read_bytes())
    return copy.name
