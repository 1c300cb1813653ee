"""PyVista in a child process: without working OpenGL, VTK may abort or hang whatever process it is in."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from sunform.viz.render.layers import Shot, actors_of, set_view

TIME_LIMIT_S = 60.0
_COMMAND = ("-P", "-m", "sunform.viz.render")  # -P: a user's numpy.py in the working folder is not imported
_OVERSAMPLING = 2  # software OpenGL does not smooth edges itself
_WINDOWLESS = ("vtkEGLRenderWindow", "vtkOSOpenGLRenderWindow")


class NoOpenGL(RuntimeError):
    """The message says what became of the child."""


@contextmanager
def darkroom() -> Iterator[Callable[[list[Shot]], list[np.ndarray]]]:
    """Gives a function, good for one call, from shots to (height, width, 3) images. VTK loads meanwhile."""
    with _child("pictures") as ask:
        yield ask


def can_open_window() -> bool:
    try:
        with _child("window") as ask:
            return bool(ask(None))
    except NoOpenGL:
        return False


@contextmanager
def _child(task: str) -> Iterator[Callable]:
    # The child finds its modules where we found ours, even if a notebook added the place at run time.
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, map(str, sys.path))), "MPLBACKEND": "agg"}
    with tempfile.TemporaryDirectory(prefix="sunform-") as name:
        folder = Path(name)
        with (folder / "log").open("wb") as log:
            command = [sys.executable, *_COMMAND, task, name]
            process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=log, stderr=log, env=environment)

        def ask(question: object) -> object:
            (folder / "question").write_bytes(pickle.dumps(question, pickle.HIGHEST_PROTOCOL))
            try:
                process.communicate(timeout=TIME_LIMIT_S)  # closing its input tells it to begin
            except subprocess.TimeoutExpired:
                raise NoOpenGL(f"VTK did not finish within {TIME_LIMIT_S:g} s") from None
            if process.returncode or not (folder / "answer").exists():
                last = (folder / "log").read_text("utf-8", "replace").strip().rpartition("\n")[2]
                raise NoOpenGL(last[:200] if "Error: " in last else "VTK found no working OpenGL")
            return pickle.loads((folder / "answer").read_bytes())

        with process:
            try:
                yield ask
            finally:
                process.kill()


def _images(shots: list[Shot]) -> list[np.ndarray]:
    import pyvista
    from PIL import Image

    plotter: Any = pyvista.Plotter(off_screen=True, notebook=False, lighting="none")
    images = []
    plotter.set_background("white")
    plotter.render_window.SetMultiSamples(0)
    for shot in shots:
        plotter.renderer.RemoveAllViewProps()
        plotter.window_size = [side * _OVERSAMPLING for side in shot.size]
        for actor in actors_of(shot.layers, _OVERSAMPLING):
            plotter.renderer.AddActor(actor)
        set_view(plotter.renderer, shot.view)
        plotter.render()
        image = plotter.screenshot(return_img=True)
        if not image.any():
            raise RuntimeError("OpenGL drew nothing")
        images.append(np.asarray(Image.fromarray(image).reduce(_OVERSAMPLING)))
    return images


def _has_window() -> bool:
    """Without a display VTK falls back on a window that nobody can see or close."""
    import pyvista

    window: Any = pyvista.Plotter(off_screen=True, notebook=False, window_size=[64, 64]).render_window
    window.Render()
    return window.GetClassName() not in _WINDOWLESS and bool(window.SupportsOpenGL())


def serve(task: str, folder: Path) -> None:
    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))  # an abort leaves no core file in the user's folder
    import pyvista.plotting  # noqa: F401

    sys.stdin.read()
    question = pickle.loads((folder / "question").read_bytes())
    (folder / "answer").write_bytes(pickle.dumps(_images(question) if task == "pictures" else _has_window()))
    os._exit(0)  # some drivers crash or hang while they shut down
