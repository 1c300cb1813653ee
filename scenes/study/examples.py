"""The studies that come with sunform."""

from __future__ import annotations

import os
import shutil
from pathlib import Path

from sunform.scenes.errors import InputError, nearest
from sunform.scenes.example_list import EXAMPLES, example_titles
from sunform.scenes.study.paths import named_files
from sunform.scenes.study.study import Study, read_study


def read_example(name: str) -> Study:
    name = name.removeprefix("example:").strip().lower()
    if name not in example_titles():
        raise InputError(f'there is no example "{name}". {nearest(name, example_titles())}')
    return read_study(EXAMPLES / f"{name}.toml", f"example:{name}")


def copy_example(name: str, folder: Path) -> list[Path]:
    """Copy an example and the files it names. Nothing is copied if that would replace a different file."""
    study = read_example(name)
    sources = [EXAMPLES / f"{study.name}.toml", *named_files(study).values()]
    try:
        for source in sources:
            target = folder / source.name
            if os.path.lexists(target) and not (target.is_file() and target.read_bytes() == source.read_bytes()):
                raise InputError(f"{target} exists already and would be replaced. Move it, or work in another folder.")
        folder.mkdir(parents=True, exist_ok=True)
        return [Path(shutil.copyfile(source, folder / source.name)) for source in sources]
    except OSError as error:
        raise InputError(
            f"{folder}: the example cannot be copied here ({error.strerror}). Work in another folder."
        ) from None
