"""Study files as people type them, and what they get wrong."""

import unicodedata

import pytest

import sunform
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.study.study import read_study, study_from_tables

STUDY = """\
[site]
weather = "builtin:greensboro"
sky = "haydavies"

[[surface]]
name = "façade süd"
kind = "tile"
width = 1.5
amplitude_v = 0.2
bifacial = true
"""


@pytest.mark.parametrize(
    "data",
    [
        STUDY.encode("utf-8-sig"),
        STUDY.encode("utf-16"),
        f"```toml\n{STUDY}```\n".encode(),
        STUDY.encode("utf-16-be"),
        STUDY.encode("cp1252"),
        STUDY.replace("\n", "\r\n").encode(),
        unicodedata.normalize("NFD", STUDY).encode(),
        STUDY.replace('"tile"', '"Tile"').replace("haydavies", "Hay-Davies").replace("true", "True").encode(),
        STUDY.replace('"tile"', "“tile”").replace("width =", "width\xa0=").encode(),
    ],
)
def test_the_same_study_however_it_was_saved(tmp_path, data):
    (tmp_path / "plain.toml").write_text(STUDY, "utf-8")
    (tmp_path / "typed.toml").write_bytes(data)
    typed = read_study(tmp_path / "typed.toml")
    assert typed.settings == read_study(tmp_path / "plain.toml").settings
    assert bool(typed.warnings) == (data == STUDY.encode("cp1252"))


@pytest.mark.parametrize(
    "written", [r'"Modèle 3D\new roof.obj"', r'"Modèle 3D\\new roof.obj"', r"'modèle 3d\New Roof.OBJ'"]
)
def test_windows_paths_are_found(tmp_path, written):
    (tmp_path / "Modèle 3D").mkdir()
    (tmp_path / "Modèle 3D" / "new roof.obj").write_text("v 0 0 3\nv 2 0 3\nv 0 2 3\nf 1 2 3\n")
    (tmp_path / "study.toml").write_text(f'[[surface]]\nkind = "mesh"\nfile = {written}\n', "utf-8")
    study = read_study(tmp_path / "study.toml")
    assert len(Inputs().model(study, study.settings.surface[0]).faces) == 1


PANEL = '[site]\nweather = "builtin:greensboro"\n[[surface]]\nname = "roof"\nkind = "panel"\n'
SEARCH = PANEL + '[optimize]\npopulation = 4\ngenerations = 2\nmaximize = ["incident_kwh"]\n'
VARY = '[optimize.vary]\n"roof.tilt" = [0, 60]\n'


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PANEL + "tlit = 30", ['surface "roof"', '"tlit"', 'Did you mean "tilt"']),
        (PANEL + "albedo = 0.3", ["albedo", "under [site]"]),
        (PANEL + "amplitude_u = 0.3", ["amplitude_u", "kind = tile"]),
        (PANEL + "[trase]\nseed = 1", ['"trase"', 'Did you mean "trace"']),
        (PANEL + "width = -2", ["width = -2", "above 0"]),
        (PANEL + "width = nan", ["width", "finite"]),
        (PANEL + "width = true", ["width = true"]),
        (PANEL + 'width = "2 m"', ['width = "2 m"', "without quotes or units"]),
        (PANEL + "width = 1,5", ["line 6", "point"]),
        (PANEL + "position = [1]", ["position = [1]", "[x, y, z]"]),
        (PANEL + "repeat = [0, 3]", ["repeat", "at least 1"]),
        (PANEL + 'repeat = "endless"', ["repeat", "infinite"]),
        (PANEL + 'wiring = "paralel-along"', ['Did you mean "parallel-along"']),
        (PANEL + 'module = "no such module"', ['surface "roof"', "no such module"]),
        (PANEL + "rows = 3", ["pitch", "row_gap"]),
        (PANEL + "rows = 3\npitch = 0.5", ["rows intersect", "at least 1 m"]),
        (PANEL.replace("panel", "trough") + "rows = 3\npitch = 0.7", ["rows intersect"]),
        (PANEL + 'rows = 3\npitch = 0.9\ntracking = "single-axis"', ["rows intersect"]),
        (PANEL + "rows = 3\npitch = 2\nrow_gap = 1", ["pitch and row_gap"]),
        (PANEL + "rows = 1000000000\npitch = 2", ["rows = 1000000000", "at most"]),
        (PANEL + "rows = 90000\ncolumns = 90000\npitch = 2", ["limit"]),
        (PANEL.replace("panel", "tile") + "amplitude_u = 0.2\nrepeat = [900, 900]", ["triangles", "limit"]),
        (PANEL + "tilt = 90\nposition = [0, 0, 0]", ["0.5 m under the ground", "clearance"]),
        (PANEL + 'tracking = "single-axis"\nposition = [0, 0, 0.3]', ["under the ground"]),
        (PANEL + '[[surface]]\nkind = "panel"', ["intersect"]),
        (PANEL + '[[surface]]\nname = "roof"\nkind = "panel"', ['two surfaces are named "roof"']),
        (PANEL + 'repeat = "infinite"\n[[surface]]\nkind = "panel"\nclearance = 5', ["endless", "repeat = [n, m]"]),
        (PANEL + 'role = "obstacle"', ["no PV surface"]),
        (PANEL + 'focus_of = "dish"', ["focus_of", "trough or dish"]),
        (PANEL + "[cpvt]", ["[cpvt]", "focus_of"]),
        (PANEL.replace("panel", "pannel"), ['Did you mean "panel"']),
        (PANEL.replace('kind = "panel"', ""), ["kind is missing"]),
        (PANEL.replace("panel", "mesh"), ["file is missing"]),
        (PANEL.replace("panel", "mesh") + 'file = "gone.obj"', ["gone.obj"]),
        (PANEL.replace("[[surface]]", "[surface]"), ["double brackets"]),
        (PANEL.replace("builtin:greensboro", "gone.epw"), ["gone.epw"]),
        (PANEL.replace("builtin:greensboro", "clear-sky"), ["latitude"]),
        (PANEL.replace('weather = "builtin:greensboro"', ""), ["weather is missing"]),
        (
            PANEL.replace('weather = "builtin:greensboro"', 'weather = "dark.csv"\nlatitude = 50\nlongitude = 0'),
            ["light"],
        ),
        ("site = 3\n", ["site"]),
        ("", ["no PV surface"]),
        (SEARCH, ["nothing to vary"]),
        (SEARCH + VARY.replace("tilt", "tlit"), ['Did you mean "roof.tilt"']),
        (SEARCH + VARY.replace("[0, 60]", "[60, 0]"), ["lower bound first"]),
        (SEARCH + VARY.replace("[0, 60]", "[0, 500]"), ["tilt = 500"]),
        (SEARCH.replace("incident_kwh", "incident") + VARY, ['"incident" is not a metric', "incident_kwh"]),
        (SEARCH.replace("incident_kwh", "poses.gain") + VARY, ["poses.gain", "[poses]"]),
        (SEARCH + 'model = "apelbaum"\n' + VARY, ['Did you mean "appelbaum"']),
        (SEARCH + 'algorithm = "ga"\nminimize = ["cost"]\n' + VARY, ["one objective"]),
        (SEARCH + VARY + "[optimize.limits]\ncost = { maximum = 3 }", ['"maximum"', 'Did you mean "max"']),
        (SEARCH + VARY + "[optimize.limits]\ncost = 3", ["limits"]),
    ],
)
def test_bad_input_gets_one_clear_message(cli, tmp_path, text, words):
    (tmp_path / "study.toml").write_text(text)
    hours = (f"2021-06-{day:02} {hour:02}:00+00:00,0\n" for day in range(1, 8) for hour in range(24))
    (tmp_path / "dark.csv").write_text("time,ghi\n" + "".join(hours))
    code, out, error = cli("optimize" if "[optimize]" in text else "simulate", "study.toml", "-o", "out")
    assert (code, out, error.count("\n")) == (2, "", 1)
    assert error.startswith("Error: study.toml: ")
    assert [word for word in words if word not in error] == [], error
    assert not (tmp_path / "out").exists()


def test_a_missing_study_is_named(cli):
    assert cli("simulate", "gone.toml")[::2] == (
        2,
        "Error: gone.toml: there is no such file. Check the path, or list the examples: sunform examples\n",
    )
    assert 'Did you mean "facade-tile"' in cli("simulate", "example:facade")[2]


def test_changes_reach_lists_and_likes_and_leave_the_original():
    first = {"name": "a.b", "kind": "free-tile", "heights": [[0, 0], [0, 0]], "position": [0, 0, 5]}
    study = study_from_tables({"surface": [first, {"name": "c", "like": "a.b", "position": [3, 0, 5]}]})
    changed = study.changed({"a.b.heights[1][0]": 0.2, "c.position.2": 7, "site.albedo": 0.5, "a.b.position": None})
    one, other = changed.settings.surface
    assert one.heights == other.heights == [[0, 0], [0.2, 0]]
    assert (one.position, other.position, changed.settings.site.albedo) == (None, (3, 0, 7), 0.5)
    assert study.data["surface"][0] == first
    with pytest.raises(sunform.InputError, match="not an entry"):
        study.changed({"c.position[3]": 1})
