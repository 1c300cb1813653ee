"""A study written out as TOML, beside copies of the files that it names."""

from __future__ import annotations

import copy
import shutil
from pathlib import Path
from typing import Any

import tomli_w

from sunform.scenes.study import Study, named_files

_LARGEST_COPY = 200_000_000  # bytes; a larger file is named by its full path instead


def copy_inputs(study: Study, folder: Path) -> dict[str, str]:
    """Copy the study's files to folder/inputs; returns what a study in the folder calls each."""
    renamed: dict[str, str] = {}
    copies: dict[Path, str] = {}
    for written, path in named_files(study).items():
        path = path.resolve()
        # A .gltf keeps its triangles in files beside it.
        if path.suffix.lower() == ".gltf" or path.stat().st_size > _LARGEST_COPY:
            copies[path] = path.as_posix()
        elif path not in copies:
            taken = f"inputs/{path.name}".lower() in map(str.lower, copies.values())
            copies[path] = f"inputs/{len(copies)}-{path.name}" if taken else f"inputs/{path.name}"
            (folder / "inputs").mkdir(exist_ok=True)
            shutil.copyfile(path, folder / copies[path])
        renamed[written] = copies[path]
    for written, contents in study.given_files.items():
        (folder / "inputs").mkdir(exist_ok=True)
        (folder / "inputs" / written).write_bytes(contents)
        renamed[written] = f"inputs/{written}"
    return renamed


def study_text(study: Study, renamed: dict[str, str], site: dict[str, Any]) -> str:
    """The study as TOML, with its defaults, its files' new names, and `site` keys replaced."""
    tables = copy.deepcopy(study.filled())
    if "cost" not in study.data:  # written out, placeholder prices would pass for the user's own
        tables.pop("cost", None)

    def moved(name: str) -> str:
        file, _, function = name.rpartition(":")
        return renamed.get(name) or (f"{renamed[file]}:{function}" if file in renamed else name)

    for table in [tables["site"], tables["inverter"], tables.get("optimize", {}), *tables.get("surface", [])]:
        table.update({key: moved(table[key]) for key in ("weather", "file", "model", "module") if key in table})
    for name, key in (("site", "horizon"), ("demand", "file"), ("cost", "electricity_price"), ("cost", "export_price")):
        if isinstance(file := tables.get(name, {}).get(key), str):
            tables[name][key] = moved(file)
    if "models" in tables.get("validate", {}):
        tables["validate"]["models"] = [moved(name) for name in tables["validate"]["models"]]
    tables["site"] = {key: value for key, value in (tables["site"] | site).items() if value is not None}
    surfaces = tables.pop("surface", [])
    first: dict[str, Any] = {name: tables.pop(name) for name in ("project", "site", "trace") if name in tables}
    blocks = [tomli_w.dumps(first), *(_surface_text(surface) for surface in surfaces), tomli_w.dumps(tables)]
    return "\n".join(blocks)


def _surface_text(surface: dict[str, Any]) -> str:
    datasheet = surface.pop("datasheet", None)
    return (
        "[[surface]]\n"
        + tomli_w.dumps(surface)
        + (f"[surface.datasheet]\n{tomli_w.dumps(datasheet)}" if datasheet else "")
    )
