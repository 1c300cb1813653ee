"""A clad tower of about 2,400 tiles: accuracy, time and memory, and the price of a search's shortcut."""

from __future__ import annotations

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from harness import DISTRICT, apart, peak_gb, print_table, rms_error, timed
from scipy.spatial import KDTree
from searches import GENES, random_designs, rates

import sunform
from sunform.scenes.evaluate import measure, method_of
from sunform.scenes.results import open_study
from sunform.scenes.search.scoring import scorer_of

TOWER = Path(__file__).parent / "tower" / "study.toml"
_TENFOLD = {"skin.width": 1.2 / 10**0.5, "skin.length": 0.6 / 10**0.5, "skin.joint": 0.02 / 10**0.5}


def accuracy() -> None:
    """Against the exported triangles read back as any mesh, and traced on another seed."""
    result = sunform.simulate(TOWER)
    tiles, cells = result.tables["modules"], result.triangles
    with tempfile.TemporaryDirectory() as folder:
        sunform.export(result, Path(folder, "skin.obj"), surface="skin")
        building = {"kind": "mesh", "role": "obstacle", "file": str(TOWER.with_name("tower.obj")), "reflectance": 0.3}
        skin = {"kind": "mesh", "file": str(Path(folder, "skin.obj")), "units": "m", "up": "z", "glass": "none"}
        study = {"site": {"weather": "builtin:greensboro"}, "trace": {"seed": 7}, "surface": [building, skin]}
        plain = sunform.simulate(study).triangles
    same = KDTree(plain[["x", "y", "z"]]).query(cells[["x", "y", "z"]])[1]
    weight = cells["area_m2"] * cells["is_cell"]
    kwh = np.bincount(cells["module"] - 1, plain["front_kwh_m2"].to_numpy()[same] * weight)
    own = tiles["front_kwh_m2"].to_numpy()
    error = rms_error(own, kwh / tiles["cell_area_m2"].to_numpy())
    total = own @ tiles["cell_area_m2"] / kwh.sum() - 1
    heading = "tiles", "each tile's light, RMS", "total"
    print_table("The tower against a plain trace", heading, [(f"{len(tiles):,}", f"{error:.2%}", f"{total:+.2%}")])


def _whole_run(study: Path, changes: dict[str, Any]) -> tuple[float, float, float]:
    sunform.simulate("example:house", changes={"trace.quality": "draft"})  # loads the kernels
    with tempfile.TemporaryDirectory() as folder:
        seconds, result = timed(lambda: sunform.simulate(study, folder, changes=changes, report=False))
    return result.summary["total"]["modules"], seconds, peak_gb()


def scale() -> None:
    cases = {
        "the district": (DISTRICT / "study.toml", {}),
        "the tower": (TOWER, {}),
        "the tower in strings": (TOWER, {"inverter.topology": "string"}),
        "smaller tiles": (TOWER, _TENFOLD),
    }
    runs = {name: apart(_whole_run, *case) for name, case in cases.items()}
    lines = [
        (
            name,
            f"{tiles:,.0f}" * (tiles > 1),
            f"{seconds:.1f}",
            f"{seconds / runs['the district'][1]:.1f}",
            f"{peak:.2f}",
        )
        for name, (tiles, seconds, peak) in runs.items()
    ]
    print_table("Simulating a clad tower", ("study", "tiles", "whole run, s", "× the district's", "peak GB"), lines)


def search() -> None:
    bounds = {"shift_v": (-0.25, 0.375), "amplitude_v": (0, 0.5)}
    designs, study = random_designs("skin", bounds, 60), open_study(TOWER)
    cases = {
        "facade-tile": (scorer_of(open_study("example:facade-tile")), random_designs("tile", GENES, 200)),
        "the tower: light": (scorer_of(study), designs),
        "the tower: electricity": (scorer_of(study.changed({"optimize.maximize": ["dc_kwh_m2"]})), designs[:20]),
    }
    measured = dict(zip(cases, rates(*cases.values()), strict=True))
    on_tower = list(cases)[1:]
    score = cases[on_tower[0]][0]
    # The best design too, since a search favours those whose error flatters them.
    checked = [0, 1, 2, int(measured[on_tower[0]][1][:20].argmax())]
    runs = (score.run(designs[index], replace(method_of(study), seed=99)) for index in checked)
    full = np.array([[measure(run, cases[name][0].named[0]) for name in on_tower] for run in runs])
    errors = {name: np.abs(measured[name][1][checked] / full[:, k] - 1).max() for k, name in enumerate(on_tower)}
    lines = [
        (
            name,
            f"{rate:.1f}",
            f"{rate / measured['facade-tile'][0]:.2f}",
            f"{errors[name]:.2%}" if name in errors else "",
        )
        for name, (rate, _) in measured.items()
    ]
    print_table("Searching on the tower", ("search", "designs a second", "× facade-tile's", "worst error"), lines)
