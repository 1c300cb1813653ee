import shutil
import threading
import time
from urllib.parse import parse_qs, urlsplit

import pytest
import requests

from sunform.scenes.study.examples import EXAMPLES
from sunform.studio import open_studio

# A shed 6 m long: two walls in one layer face south, with a step between them.
SHED = """v 0 0 0\nv 3 0 0\nv 3 0 2\nv 0 0 2\nv 3 1 0\nv 6 1 0\nv 6 1 2\nv 3 1 2\nv 6 4 0\nv 6 4 2\nv 0 4 2\nv 3 4 2
g Walls\nf 1 2 3 4\nf 5 6 7 8\nf 6 9 10 7\ng Roof\nf 4 3 12 11\n"""
SHED_STUDY = """# The client's shed.
[site]
weather = "builtin:greensboro"   # until theirs arrives

[trace]
quality = "draft"

[[surface]]
name = "shed"
kind = "mesh"
file = "shed.obj"
role = "obstacle"
units = "m"
up = "z"
"""


class Client:
    """A script's side of a studio that runs on loopback, in this process."""

    def __init__(self, studio):
        self.address, parts = studio.address, urlsplit(studio.address)
        self.root, self.token = f"http://{parts.netloc}", parse_qs(parts.query)["token"][0]
        self.http = requests.Session()
        self.http.trust_env = False

    def send(self, method, path, headers=(), **options):
        headers = {"Authorization": f"Bearer {self.token}", **dict(headers)}
        return self.http.request(method, self.root + path, headers=headers, timeout=120, **options)

    def act(self, action, **given):
        answer = self.send("POST", f"/api/{action}", json=given)
        assert answer.ok, answer.text
        return answer.json()

    def refusal(self, action, **given):
        answer = self.send("POST", f"/api/{action}", json=given)
        assert answer.status_code in (400, 422), answer.text
        return answer.json()["error"]

    def until(self, holds):
        state, deadline = self.send("GET", "/api/state").json(), time.monotonic() + 600
        while not holds(state):
            assert time.monotonic() < deadline, state
            state = self.send("GET", f"/api/state?after={state['version']}").json()
        return state

    def done(self, job):
        found = self.until(lambda state: state[job]["status"] != "running")[job]
        assert found["status"] == "done", found
        return found


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "project").mkdir()
    return tmp_path / "project"


@pytest.fixture
def studio_on():
    running = []

    def start(target, **options):
        studio = open_studio(str(target), **options)
        running.append((studio, threading.Thread(target=studio.serve_until_stopped)))
        running[-1][1].start()
        return Client(studio)

    yield start
    for studio, thread in running:
        studio.stop()
        thread.join()


@pytest.fixture
def shed_study(folder):
    (folder / "shed.obj").write_text(SHED)
    (folder / "shed.toml").write_text(SHED_STUDY)
    return folder / "shed.toml"


@pytest.fixture
def shed(shed_study, studio_on):
    client = studio_on(shed_study)
    client.done("site")
    return client


@pytest.fixture
def office_model(tmp_path):
    return shutil.copy(EXAMPLES / "office.obj", tmp_path)
