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
from sunform.viz.report.blocks import Cover, Section
from sunform.viz.web import VIEW_FOLDER, import_map


def page_html(cover: Cover, sections: list[Section], folder: Path, *, warnings: int, version: str) -> str:
    """`folder` holds the pictures. `warnings` counts those under "Notes". Empty sections are left out."""
    templates = files("sunform.viz.report") / "templates"
    pages = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    pages.filters |= {
        "kind": lambda block: type(block).__name__,
        "anchor": lambda title: re.sub(r"\W+", "-", title.lower()),
        "spec": plotly_spec,
        "script_json": script_json,
        "picture": lambda name: _data_address(folder / name),
    }
    modules = [(templates / name).read_text("utf-8") for name in ("views.js", "report.js")]
    return pages.from_string((templates / "report.html").read_text("utf-8")).render(
        cover=cover,
        sections=[section for section in sections if section.blocks],
        warnings=warnings,
        version=version,
        css=Markup((templates / "report.css").read_text("utf-8")),
        typeface=base64.b64encode((VIEW_FOLDER / "inter.woff2").read_bytes()).decode(),
        plotly=Markup((files("plotly") / "package_data" / "plotly.min.js").read_text("utf-8")),
        import_map=Markup(import_map()),
        module=Markup("\n".join(modules)),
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
