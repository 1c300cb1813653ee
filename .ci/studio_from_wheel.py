"""Start the installed studio, and fetch its page with every file that the page leads to."""

import json
import re
import subprocess
import sys
from urllib.parse import urljoin
from urllib.request import ProxyHandler, build_opener

fetch = build_opener(ProxyHandler({})).open
command = [sys.executable, "-m", "sunform", "studio", "project", "--no-browser"]
with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as studio:
    try:
        address = studio.stdout.readline().strip()
        found = [address]
        for each in found:
            text = fetch(each).read().decode(errors="replace")
            links = re.findall(r'^(?!/\*).*?(?:href=|src=|from |url\()"([./][\w./]+)"', text, re.MULTILINE)
            found += sorted({urljoin(each, link) for link in links} - set(found))
        assert {"three.js", "preact.js", "inter.woff2"} <= {each.rpartition("/")[2] for each in found}, found

        opened = fetch(address.replace("/?", "/api/open?"), b'{"study": "example:house"}')
        state = json.load(opened)
        while state["design"]["status"] == "running":
            state = json.load(fetch(address.replace("/?", f"/api/state?after={state['version']}&")))
        assert state["design"]["figures"]["ac_kwh"] > 0, state["design"]
        print(f"The studio served {len(found)} files and an example's figures.")
    finally:
        studio.terminate()
