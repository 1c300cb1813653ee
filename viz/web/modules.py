"""The view's JavaScript, for a page that must work as one file."""

from __future__ import annotations

import base64
import json
import re
from pathlib import Path

VIEW_FOLDER = Path(__file__).with_name("static")


def import_map() -> str:
    """The text of a <script type="importmap">, after which a module can `import { View } from "sunform/view.js"`."""
    imports = {}
    for path in sorted(VIEW_FOLDER.glob("*.js")):
        # A module in a data: address has no folder for "./" to start from.
        source = re.sub(r'from "\./(\w+\.js)"', r'from "sunform/\1"', path.read_text("utf-8"))
        imports[f"sunform/{path.name}"] = "data:text/javascript;base64," + base64.b64encode(source.encode()).decode()
    return json.dumps({"imports": imports})
