"""Run every example and both tutorials, and write the gallery and the docs' pictures: python docs/pictures.py"""

from __future__ import annotations

import contextlib
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from PIL import Image

import sunform

DOCS = Path(__file__).parent
# The picture that says most about an example, where that is not its light.
SHOWN = {
    "cpvt-absorber": "convergence.png",
    "ecn-lamella": "poses-2d.png",
    "ecn-roof": "poses-2d.png",
    "london": "poses-3d.png",
    "london-traced": "poses-3d.png",
    "pretoria-field": "front.png",
    "tile-tradeoff": "front.png",
    "toronto-flat": "front.png",
    "validate-rows": "sweep-field-pitch-front.png",
}
TUTORIALS = {
    "tutorial-architect.md": {
        "tutorial-wall": "panels-results/irradiance.png",
        "tutorial-tile": "tiles-results/irradiance.png",
        "tutorial-front": "tiles-results/front.png",
    },
    "tutorial-engineer.md": {
        "tutorial-error-map": "second/error-map-formula-py-second-try.png",
        "tutorial-field-front": "search/front.png",
    },
}


def commands(page: str) -> Iterator[list[str]]:
    """A tutorial's commands in order. A block goes to the file that the sentence before it ends with."""
    for file, language, text in re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", page, flags=re.DOTALL):
        if file:
            with open(file, "a", encoding="utf-8") as saved:
                saved.write(f"\n{text}")
        elif language == "sh":
            yield from (shlex.split(line)[1:] for line in text.splitlines())


def _run(arguments: list[str]) -> None:
    print("sunform", *arguments, flush=True)
    subprocess.run([sys.executable, "-m", "sunform", *arguments], check=True)


def _keep(picture: Path, name: str, width: int) -> None:
    image = Image.open(picture).convert("RGB")
    image.thumbnail((width, width), Image.Resampling.LANCZOS)
    (DOCS / "images").mkdir(exist_ok=True)
    image.save(DOCS / "images" / f"{name}.png", optimize=True)


def _first_page(report: Path) -> Path:
    """As Chromium shows it on a laptop."""
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        options = ["--enable-unsafe-swiftshader", "--disable-background-networking"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=options)
        page = browser.new_page(viewport={"width": 1200, "height": 1220})
        page.goto(report.as_uri())
        page.wait_for_selector("html.ready", timeout=120_000)
        page.screenshot(path=report.with_suffix(".png"))
    return report.with_suffix(".png")


def gallery() -> str:
    parts = ["# Gallery\n\nEach example runs as it is. `sunform examples NAME` copies it for you to edit.\n"]
    for name, line in sunform.examples().itertuples(index=False):
        command, _, sentence = line.partition(": ")
        parts.append(
            f"## {name}\n\n{sentence[0].upper()}{sentence[1:]}\n\n    sunform {command} example:{name}\n\n"
            f"![{name}](images/{name}.png)\n"
        )
    return "\n".join(parts)


def main(only: list[str]) -> None:
    """With names of examples or tutorials, only their pictures are made again."""
    (DOCS / "gallery.md").write_text(gallery(), "utf-8")
    for name, line in sunform.examples().itertuples(index=False):
        if name in only or not only:
            with tempfile.TemporaryDirectory() as folder:
                _run([line.partition(":")[0], f"example:{name}", "-o", folder])
                _keep(Path(folder, SHOWN.get(name, "irradiance.png")), name, 1200 if name == "office" else 900)
                if name == "office":
                    _keep(_first_page(Path(folder, "report.html")), "report", 1220)
    for page, pictures in TUTORIALS.items():
        if page in only or not only:
            with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
                for arguments in commands((DOCS / page).read_text("utf-8")):
                    _run(arguments)
                for name, picture in pictures.items():
                    _keep(Path(picture), name, 900)


if __name__ == "__main__":
    main(sys.argv[1:])
