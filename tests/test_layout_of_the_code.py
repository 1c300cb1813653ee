"""What import-linter's contracts in pyproject.toml cannot hold."""

import re
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
SETUP = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]


def modules():
    for package, folder in SETUP["package-dir"].items():
        for path in (ROOT / folder).rglob("*.py"):
            yield ".".join([package, *path.relative_to(ROOT / folder).parent.parts]), path


def test_every_folder_goes_into_the_wheel():
    assert {package for package, _ in modules()} == set(SETUP["packages"])


def test_sub_folders_are_used_through_the_names_that_they_offer():
    inside = re.compile(r"(?:from|import) (sunform\.(?:scenes|viz)\.\w+)\.\w+")
    strays = [
        f"{path.relative_to(ROOT)}: {match[0]}"
        for package, path in modules()
        for match in inside.finditer(path.read_text("utf-8"))
        if not f"{package}.".startswith(f"{match[1]}.")
    ]
    assert strays == []
