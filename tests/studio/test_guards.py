"""The studio serves its owner only. Every request here goes to a studio that the test itself has started."""

import socket

import pytest

import sunform
from sunform.studio import open_studio, routes

MODEL = """
from pathlib import Path
Path(__file__).with_name("it-ran").touch()
def light(field, sky):
    return 1.0
"""
SEARCH = """
[site]
weather = "builtin:greensboro"
[[surface]]
name = "rows"
kind = "panel"
cells = [1, 1]
[trace]
quality = "draft"
[optimize]
maximize = ["front_kwh_m2"]
vary = { "rows.tilt" = [0, 60] }
"""


def test_it_listens_on_loopback_and_names_a_port_that_is_taken(folder):
    studio = open_studio(str(folder))
    host, port = studio._listener.getsockname()
    assert host == "127.0.0.1" and studio.address.startswith(f"http://127.0.0.1:{port}/?token=")
    studio.session.close()
    studio._listener.close()
    with socket.create_server(("127.0.0.1", 0)) as ours, pytest.raises(sunform.InputError, match="is in use"):
        open_studio(str(folder), ours.getsockname()[1])


def test_nothing_is_given_or_done_without_the_token_the_host_and_the_origin(folder, studio_on):
    client = studio_on(folder)
    port = client.root.rpartition(":")[2]
    wrong = [{"Authorization": token} for token in ("", "Bearer x", f"Bearer {client.token}x", "Bearer é")]
    wrong += [{"Host": host} for host in (f"studio.example:{port}", "127.0.0.1:1", f"localhost:{port}.example")]
    wrong += [{"Origin": origin} for origin in ("http://studio.example", "null", "http://127.0.0.1:1")]
    asked = [("GET", "/"), ("GET", "/api/state"), ("POST", "/api/open"), ("PUT", "/api/files/a.obj")]
    for headers in wrong:
        assert [client.send(*each, headers).status_code for each in asked] == [403] * 4, headers
    assert list(folder.iterdir()) == []
    assert client.http.get(client.address).ok
    assert client.send("GET", "/api/state", {"Origin": client.root}).ok
    assert "default-src 'self'" in client.send("GET", "/").headers["content-security-policy"]
    assert client.send("GET", "/code/studio/static/%2e%2e/guard.py").status_code == 404


def test_it_reads_and_writes_only_in_its_folder(shed, shed_study, folder, tmp_path):
    (outside := tmp_path / "other.obj").write_text((folder / "shed.obj").read_text())
    (tmp_path / "other.toml").write_text(shed_study.read_text())
    (tmp_path / "load.csv").write_text("time,kw\n")
    (folder / "link.obj").symlink_to(outside)
    before = shed_study.read_bytes()
    for file in ("../other.obj", str(outside), "link.obj", "..\\OTHER.obj"):
        assert "outside the project" in shed.refusal("set", changes={"shed.file": file})
    for key in ("site.weather", "site.horizon", "demand.file", "cost.electricity_price"):
        assert "outside the project" in shed.refusal("set", changes={key: "../load.csv"})
    assert "outside the project" in shed.refusal("open", study="../other.toml")
    assert "outside the project" in shed.refusal("use", file="link.obj")
    assert shed_study.read_bytes() == before

    shed.act("set", changes={"optimize.maximize": ["cost"], "optimize.vary": {"site.horizon": ["../load.csv"]}})
    assert "outside the project" in shed.refusal("evolve")
    for name in ("..%2Fup.obj", "..%5Cup.obj", ".hidden.obj", "model.py", "nul.obj"):
        assert shed.send("PUT", f"/api/files/{name}", data=b"x").status_code in (404, 422)
    assert shed.send("PUT", "/api/files/link.obj", data=b"x").json() == {"file": "link-2.obj"}
    assert outside.read_text().startswith("v ") and not (tmp_path / "up.obj").exists()

    shed_study.write_text(shed_study.read_text().replace("shed.obj", "../other.obj"))
    state = shed.until(lambda state: state["study"] is None)
    assert "outside the project" in state["error"] and state["site"]["status"] == "idle"


def test_an_oversized_upload_leaves_nothing_behind(folder, studio_on, monkeypatch):
    monkeypatch.setattr(routes, "MOST_UPLOAD_BYTES", 1000)
    monkeypatch.setattr(routes, "MOST_JSON_BYTES", 1000)
    client = studio_on(folder)
    for body in (b"x" * 1001, iter([b"x" * 600] * 2)):  # with its length, and without
        assert client.send("PUT", "/api/files/big.obj", data=body).status_code == 413
    assert client.send("POST", "/api/keep", json={"name": "x" * 1000}).status_code == 413
    assert list(folder.iterdir()) == []
    assert client.send("PUT", "/api/files/small.obj", data=b"x" * 1000).ok


def test_a_request_that_makes_no_sense_gets_a_message(shed):
    for body in (b"{", b"[1]", b'{"changes": {"site.north": NaN}}', b'{"changes": 3}', b'{"other": 1}', b"\xff"):
        answer = shed.send("POST", "/api/set", data=body)
        assert answer.status_code == 400 and answer.json()["error"]
    assert 'Did you mean "site.north"' in shed.refusal("set", changes={"site.nroth": 1})
    assert "nothing to download" in shed.refusal("make", download="../shed.toml")
    assert "no option" in shed.refusal("discard", option="..")


@pytest.mark.parametrize("is_allowed", [False, True])
def test_a_studys_python_runs_only_if_the_studio_was_started_to_allow_it(folder, studio_on, is_allowed):
    (folder / "mine.py").write_text(MODEL.replace("Path(__file__).with_name(", f"Path({str(folder)!r}, "))
    (folder / "rows.toml").write_text(SEARCH + 'model = "mine.py:light"\npopulation = 2\ngenerations = 1\n')
    client = studio_on(folder, allow_python=is_allowed)
    client.done("design")
    if is_allowed:
        client.act("evolve")
        client.until(lambda state: state["search"]["status"] != "running")
    else:
        assert "--allow-python" in client.refusal("evolve")
    assert (folder / "it-ran").exists() == is_allowed
