"""Result folders, export and the command line."""

import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import pyvista
import trimesh

import sunform

NAME = '=HYPERLINK("x"), <b>süd</b>'


@pytest.fixture(scope="module")
def result(study_tables):
    return sunform.simulate(
        study_tables({"name": NAME, "kind": "tile", "amplitude_v": 0.3, "repeat": [2, 1], "cells": [2, 4]})
    )


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_folder_holds_the_contract_and_opens_whole(result, tmp_path):
    folder = result.save(tmp_path / "out", report=False)
    summary = json.loads((folder / "summary.json").read_text())
    assert summary["format"] == 2 and summary["timing"]["trace_s"] > 0
    triangles = pd.read_csv(folder / "triangles.csv")
    assert list(triangles)[:7] == ["surface", "x", "y", "z", "area_m2", "front_kwh_m2", "rear_kwh_m2"]
    assert set(triangles["surface"]) == {f"'{NAME}"}
    assert triangles["area_m2"] @ triangles["front_kwh_m2"] == pytest.approx(summary["surfaces"][NAME]["incident_kwh"])
    assert pyvista.read(folder / "irradiance.vtp")["front_kwh_m2"] == pytest.approx(
        result.triangles["front_kwh_m2"].to_numpy()
    )

    loaded = sunform.load(folder)
    assert loaded.summary == result.summary
    pd.testing.assert_frame_equal(loaded.triangles, result.triangles)
    assert set(loaded.hourly["surface"]) == {NAME}
    assert (loaded.hourly["time"] == result.hourly["time"]).all()
    assert sunform.simulate(folder / "study.toml").summary["surfaces"] == result.summary["surfaces"]
    assert "<b>" not in loaded._repr_html_()


def test_a_moved_folder_brings_its_inputs(data_folder, tmp_path):
    shutil.copytree(data_folder / "radiance" / "vault", tmp_path / "project")
    first = sunform.simulate(
        tmp_path / "project" / "study.toml", tmp_path / "out", changes={"trace.quality": "draft"}, report=False
    )
    shutil.rmtree(tmp_path / "project")
    moved = (tmp_path / "out").rename(tmp_path / "sent")
    assert sunform.simulate(moved, moved, report=False).summary["total"] == first.summary["total"]
    assert (moved / "inputs" / "context.obj").exists()


def test_only_our_own_files_are_replaced(result, tmp_path):
    folder = result.save(tmp_path / "out", report=False)
    (folder / "notes.txt").write_text("mine")
    result.save(folder, report=False)
    assert (folder / "notes.txt").read_text() == "mine"

    (folder / "study.toml").write_text("# edited")
    (tmp_path / "other").mkdir()
    (tmp_path / "other" / "summary.json").write_text("{}")
    before = contents(tmp_path)
    for target, words in (
        (folder, "has been changed"),
        (tmp_path / "other", "not sunform's"),
        (folder / "notes.txt", "a file"),
    ):
        with pytest.raises(sunform.InputError, match=words):
            result.save(target, report=False)
    assert contents(tmp_path) == before


def test_a_simulation_does_not_replace_a_search(searched_folder):
    with pytest.raises(sunform.InputError, match="holds a search"):
        sunform.simulate(searched_folder / "best.toml", searched_folder)


def test_a_failed_write_leaves_what_was_there(result, tmp_path, monkeypatch):
    result.save(tmp_path / "old", report=False)
    before = contents(tmp_path)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("sunform.result.write_summary", full_disk)
    for name in ("old", "new"):
        with pytest.raises(sunform.InputError, match="No space left"):
            result.save(tmp_path / name, report=False)
    assert contents(tmp_path) == before and not (tmp_path / "new").exists()


def test_damaged_and_newer_folders_are_refused(result, tmp_path):
    folder = result.save(tmp_path / "out", report=False)
    (folder / "geometry.npz").write_bytes(b"PK")
    with pytest.raises(sunform.InputError, match="damaged"):
        sunform.load(folder)
    (folder / "summary.json").write_text('{"format": 99}')
    with pytest.raises(sunform.InputError, match="Upgrade"):
        sunform.load(folder)


def test_format_1_still_opens_exports_and_resumes(data_folder, tmp_path):
    """Never regenerate this folder: users hold ones like it."""
    project = shutil.copytree(data_folder / "format-1", tmp_path / "project")
    folder = project / "result"
    saved, old = json.loads((folder / "summary.json").read_text()), sunform.load(folder)
    assert set(old.tables) == set(saved["tables"]) and old.warnings == saved["warnings"]
    assert old.summary["best"] == saved["best"]
    for name, table in old.tables.items():
        assert table.shape == pd.read_csv(folder / f"{name}.csv").shape
    light = pd.read_csv(folder / "triangles.csv")["front_kwh_m2"].to_numpy()
    assert old.triangles["front_kwh_m2"].to_numpy() == pytest.approx(light, rel=1e-6)

    sunform.export(folder, tmp_path / "tile.stl", one_tile=True)
    assert trimesh.load(tmp_path / "tile.stl").area == pytest.approx(saved["best"]["area_m2"], rel=1e-5)
    again = sunform.simulate(folder / "best.toml").summary["total"]
    assert again["front_kwh_m2"] == pytest.approx(saved["best"]["front_kwh_m2"], rel=0.01)
    resumed = sunform.optimize(project / "study.toml", folder, resume=True, report=False)
    pd.testing.assert_frame_equal(resumed.designs[old.designs.columns], old.designs)


def test_format_2_still_opens_exports_and_resumes(data_folder, tmp_path):
    """A search on a clad host, with strings and money. Never regenerate it: users hold folders like it."""
    shutil.unpack_archive(data_folder / "format-2.zip", tmp_path)
    folder = tmp_path / "result"
    saved, old = json.loads((folder / "summary.json").read_text("utf-8")), sunform.load(folder)
    assert saved["format"] == 2 and list(old.tables) == saved.pop("tables") and old.summary == saved
    for name, table in old.tables.items():
        assert table.shape == pd.read_csv(folder / f"{name}.csv").shape
    assert list(old.tables["modules"]["string"]) == [1] * 4
    assert old.tables["cash_flow"]["discounted_balance"].iloc[-1] == pytest.approx(saved["total"]["npv"], rel=1e-6)
    placed = ["x", "y", "z", "nx", "ny", "nz", "front_kwh_m2"]
    written = pd.read_csv(folder / "triangles.csv")[placed].to_numpy()
    assert old.triangles[placed].to_numpy() == pytest.approx(written, rel=1e-6, abs=1e-6)
    laid = next(figure.laid for figure in old._record.figures if figure.name == "tiles")
    assert (laid.host, laid.host_area) == ("shed", pytest.approx(4.4 * 5**0.5))

    sunform.export(folder, tmp_path / "tiles.stl", surface="tiles")
    assert trimesh.load(tmp_path / "tiles.stl").area == pytest.approx(saved["total"]["area_m2"], rel=1e-5)
    resumed = sunform.optimize(tmp_path / "study.toml", folder, resume=True, report=False)
    history = old.tables["history"].dropna(axis="columns")
    pd.testing.assert_frame_equal(resumed.tables["history"][history.columns], history)
    assert resumed.summary["search"]["design"] == saved["search"]["design"]
    assert resumed.summary["total"]["npv"] == pytest.approx(saved["total"]["npv"], rel=0.01)


@pytest.mark.parametrize("suffix", [".stl", ".obj", ".ply", ".glb"])
def test_a_result_exports_its_mesh(result, tmp_path, suffix):
    sunform.export(result, tmp_path / f"tile{suffix}")
    assert trimesh.load(tmp_path / f"tile{suffix}", force="mesh").area == pytest.approx(result.mesh().area, rel=1e-5)
    with pytest.raises(sunform.InputError, match="--overwrite"):
        sunform.export(result, tmp_path / f"tile{suffix}")


def test_rhino_gets_each_tile_where_the_mesh_is(result, tmp_path):
    rhino3dm = pytest.importorskip("rhino3dm")
    sunform.export(result.save(tmp_path / "out", report=False), tmp_path / "tiles.3dm")
    model = rhino3dm.File3dm.Read(str(tmp_path / "tiles.3dm"))
    shapes = [item.Geometry for item in model.Objects if isinstance(item.Geometry, rhino3dm.Surface | rhino3dm.Brep)]
    assert len(shapes) == 2
    for shape in shapes:
        surface = shape.Surfaces[0] if isinstance(shape, rhino3dm.Brep) else shape
        point = surface.PointAt(0.3, 0.2)
        assert trimesh.proximity.closest_point_naive(result.mesh(), [[point.X, point.Y, point.Z]])[1][0] < 0.002


def test_one_tile_a_piece_of_cladding_and_a_solid(cli, searched_folder):
    area = sunform.load(searched_folder).summary["best"]["area_m2"]
    assert cli("export", searched_folder, "--to", "wall.stl", "--repeat", 4, 3)[0] == 0
    wall = trimesh.load("wall.stl")
    assert wall.area == pytest.approx(12 * area, rel=1e-5) and wall.extents[[0, 2]] == pytest.approx([4, 3], abs=0.05)
    assert (
        cli("export", searched_folder, "--to", "mould.stl", "--one-tile", "--thickness", 0.004, "--units", "MM")[0] == 0
    )
    mould = trimesh.load("mould.stl")
    assert mould.is_watertight and mould.volume == pytest.approx(area * 1e6 * 4, rel=0.02)
    assert np.abs(mould.centroid).max() < 20


def test_weather_and_examples_commands(cli, tmp_path):
    assert json.loads(cli("weather", "builtin:greensboro", "--json")[1])["rows"] == 8760
    assert "Nothing needed repair" in cli("weather", "builtin:miami")[1]
    assert cli("weather", "gone.epw")[0] == 2
    assert "facade-tile" in cli("examples")[1]
    assert cli("examples", "facade-tile")[0] == 0
    (tmp_path / "facade-tile.toml").write_text("# mine")
    assert cli("examples", "facade-tile")[0] == 2
    assert (tmp_path / "facade-tile.toml").read_text() == "# mine"


@pytest.mark.parametrize("argument", ["--help", "examples"])
def test_help_and_the_list_of_examples_load_no_heavy_library(argument):
    command = [sys.executable, "-X", "importtime", "-m", "sunform", argument]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "optimize" in done.stdout and "typer" in loaded
    assert not loaded & {"numpy", "pandas", "pvlib", "numba", "pyvista", "trimesh", "sunform.api"}


def test_every_public_name_exists():
    assert all(getattr(sunform, name) for name in sunform.__all__)
    assert sunform.__version__
