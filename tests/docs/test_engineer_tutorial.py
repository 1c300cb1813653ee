"""Follows docs/tutorial-engineer.md as a reader would."""

import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from sunform.cli import app

PAGE = (Path(__file__).parents[2] / "docs" / "tutorial-engineer.md").read_text(encoding="utf-8")
# A block belongs in the file that the sentence before it ends with.
BLOCKS = re.findall(r"(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", PAGE, flags=re.DOTALL)


def percentages(verdict):
    """Signed, and without those so near the sampling error that another seed may word them otherwise."""
    found = re.findall(r"(?<![±\d.])([\d.]+)%(\slow)?", verdict)
    return [float(size) * (-1 if low else 1) for size, low in found if float(size) > 0.3]


def test_the_tutorial_does_what_it_says(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed, names, quoted = "", {}, 0
    for file, language, text in BLOCKS:
        if file:
            with open(file, "a", encoding="utf-8") as saved:
                saved.write(f"\n{text}")
        elif language == "sh":
            program, *arguments = shlex.split(text)
            result = CliRunner().invoke(app, arguments, catch_exceptions=False)
            assert (program, result.exit_code) == ("sunform", 0), result.output
            printed = " ".join(result.stdout.split())
        elif language == "text":
            verdict = printed[printed.index(text.split()[0]) :]
            assert percentages(verdict) == pytest.approx(percentages(text), abs=0.2)
            quoted += 1
        else:
            exec(text, names)
    assert quoted == 2
    designs = names["designs"]
    assert designs["field.rows"].nunique() >= 7
    assert designs["depth_m"].max() <= 20
    assert designs["error"].between(-0.02, 0).all()
    assert (tmp_path / "search" / "best.toml").is_file()
