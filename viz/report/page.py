"""Sections as one HTML page that needs nothing outside itself."""

from __future__ import annotations

import base64
import json
import re
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2
import numpy as np
from markupsafe import Markup

from sunform.viz.charts import plotly_spec
from sunform.viz.report.blocks import Section


def page_html(opening: dict[str, Any], sections: list[Section], folder: Path) -> str:
    """`folder` holds the pictures."""
    templates = files("sunform.viz.report") / "templates"
    pages = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    pages.filters |= {
        "kind": lambda block: type(block).__name__,
        "anchor": lambda title: re.sub(r"\W+", "-", title.lower()),
        "spec": plotly_spec,
        "script_json": script_json,
        "picture": lambda name: _data_address(folder / name),
    }
    scripts = [files("plotly") / "package_data" / "plotly.min.js", templates / "designs.js", templates / "report.js"]
    return pages.from_string((templates / "report.html").read_text("utf-8")).render(
        **opening,
        sections=sections,
        css=Markup((templates / "report.css").read_text("utf-8")),
        scripts=[Markup(script.read_text("utf-8")) for script in scripts],
    )


def script_json(value: Any) -> Markup:
    """JSON for a script element, which a "<" in a name could otherwise end."""
    text = json.dumps(value, default=_encoded, ensure_ascii=False, allow_nan=False, separators=(",", ":"))
    return Markup(text.replace("<", "\\u003c"))


def _encoded(value: Any) -> Any:
    """Arrays in plotly's own binary form."""
    if not isinstance(value, np.ndarray):
        return value.item()
    kind = f"{value.dtype.kind}{value.dtype.itemsize}"
    data = base64.b64encode(np.ascontiguousarray(value, f"<{kind}").tobytes()).decode()
    return {"dtype": kind, "bdata": data} | ({"shape": f"{value.shape[0]},{value.shape[1]}"} if value.ndim == 2 else {})


def _data_address(path: Path) -> str:
    return f"data:image/png;base64,{base64.b64encode(path.read_bytes()).decode()}" if path.is_file() else ""
