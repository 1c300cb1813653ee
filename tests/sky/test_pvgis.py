"""Weather by place, against a server on loopback that answers as PVGIS's documentation says."""

import json
import shutil
import socket
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlparse

import pytest

import sunform

PLACE = {"latitude": 36.1, "longitude": -79.95}
PROFILE = [{"A": -180 + 7.5 * step, "H_hor": 25.0 if 6 <= step <= 18 else 0.0} for step in range(49)]  # in the east


@pytest.fixture(scope="module")
def replies(_year):
    year = _year.set_axis(["G(h)", "Gb(n)", "Gd(h)", "T2m", "WS10m"], axis=1)
    year.insert(0, "time(UTC)", year.index.strftime("%Y%m%d:%H%M"))
    year.iloc[:, 1:] = year.iloc[[*range(-5, 8755)], 1:].to_numpy()
    inputs = {"location": {**PLACE, "elevation": 273.0, "irradiance_time_offset": 0.5}, "meteo_data": {}}
    outputs = {"months_selected": [], "tmy_hourly": year.to_dict("records")}
    return {
        "/tmy": json.dumps({"inputs": inputs, "outputs": outputs, "meta": {"inputs": {}}}),
        "/printhorizon": json.dumps({"outputs": {"horizon_profile": PROFILE}, "meta": {}}),
    }


@pytest.fixture
def server(replies, monkeypatch, tmp_path):
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            url = urlparse(self.path)
            server.asked.append((url.path, dict(parse_qsl(url.query))))
            status, text = server.fault or (200, replies[url.path])
            self.send_response(status)
            self.end_headers()
            self.wfile.write(text.encode())

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.fault = [], None
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setenv("SUNFORM_PVGIS_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("SUNFORM_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield server
        server.shutdown()


def test_a_year_is_fetched_once_and_again_if_its_copy_is_damaged(server, year, tmp_path):
    weather = sunform.weather("pvgis", **PLACE)
    assert weather.data["ghi"].sum() == year["ghi"].sum() and weather.warnings == ()
    assert weather.data["ghi"].idxmax().hour == year["ghi"].idxmax().hour
    sunform.weather("PVGIS", **PLACE)
    assert server.asked == [("/tmy", {"lat": "36.1", "lon": "-79.95", "outputformat": "json"})]
    next((tmp_path / "cache").rglob("*.json")).write_text("{")
    assert sunform.weather("pvgis", **PLACE).data.equals(weather.data)


def test_the_terrain_counts_once_and_the_result_runs_offline(server, study_tables, tmp_path):
    site = {"weather": "pvgis", "horizon": "pvgis", **PLACE}
    first = sunform.simulate(study_tables({"kind": "panel"}, site=site), tmp_path / "out", report=False)
    assert [(path, query.get("usehorizon")) for path, query in server.asked] == [("/tmy", "0"), ("/printhorizon", None)]
    assert [90, 25] in first.summary["horizon"]["points"] and first.warnings == []
    shutil.rmtree(tmp_path / "cache")
    again = sunform.simulate(tmp_path / "out" / "study.toml")
    assert again.summary["total"]["ac_kwh"] == pytest.approx(first.summary["total"]["ac_kwh"], rel=1e-6)
    assert len(server.asked) == 2 and again.warnings == []


def test_a_downloaded_year_under_a_horizon_is_warned_of(replies, run_of, tmp_path):
    (tmp_path / "tmy.json").write_text(replies["/tmy"])
    run = run_of({"kind": "panel"}, site={"weather": str(tmp_path / "tmy.json"), "horizon": [[0, 5]]})
    assert "twice" in run.climate.warnings[-1]


@pytest.mark.parametrize(
    ("status", "text", "message"),
    [
        (400, '{"message": "Location over the sea. Please, select another location", "status": 400}', "in the sea"),
        (400, '{"message": "Location out of the spatial coverage", "status": 400}', "spatial coverage"),
        (429, "<html>Too Many Requests</html>", "rate limit"),
        (429, '{"message": "Too Many Requests"}', "rate limit"),
        (529, "", "busy"),
        (500, "", "Try again later"),
        (200, "<html>Log in</html>", "not understood"),
        (200, "{}", "not understood"),
    ],
)
def test_refusals_are_explained_and_not_kept(status, text, message, server, tmp_path):
    server.fault = status, text
    with pytest.raises(sunform.InputError, match=message):
        sunform.weather("pvgis", **PLACE)
    assert not list(tmp_path.rglob("*.json"))


def test_no_network_and_no_place(server, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setenv("SUNFORM_PVGIS_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(sunform.InputError, match="cannot be reached"):
            sunform.weather("pvgis", **PLACE)
    with pytest.raises(sunform.InputError, match="Set latitude and longitude"):
        sunform.weather("pvgis")
