"""A study file's text, as people type and save it."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

from sunform.scenes.errors import InputError
from sunform.sky.text import decode_text

_MOST_BYTES = 20_000_000
_PATH_VALUE = re.compile(r'(\b(?:weather|file|model)\s*=\s*")([^"\n]*)(")')
_UNICODE_ESCAPE = re.compile(r"\\u[0-9a-fA-F]{4}")
_WORD_PROCESSOR = str.maketrans({"“": '"', "”": '"', "„": '"', "‘": "'", "’": "'", "−": "-", "–": "-", "\xa0": " "})


def read_toml(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MOST_BYTES:
            raise InputError("this is too large for a study. Give a TOML file, and put geometry in a mesh file.")
        text = decode_text(path.read_bytes())
    except FileNotFoundError:
        raise InputError("there is no such file. Check the path, or list the examples: sunform examples") from None
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check the path and its permissions.") from None
    text = _PATH_VALUE.sub(lambda match: match[1] + _with_slashes(match[2]) + match[3], text).rstrip("\x1a\0")
    try:
        return tomllib.loads(text)
    except (tomllib.TOMLDecodeError, RecursionError):
        text = text.translate(_WORD_PROCESSOR).replace("\u200b", "").replace("\ufeff", "")
        text = re.sub(r"(?m)^```\w*$", "", text)  # pasted from a web page, fence and all
    try:
        return tomllib.loads(re.sub(r"(?im)(=\s*)(true|false)(?=\s*(#|$))", lambda m: m[0].lower(), text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(_syntax_message(str(error), text.split("\n"))) from None


def encoding_warnings(path: Path) -> tuple[str, ...]:
    data = path.read_bytes()
    if b"\0" in data or "\ufffd" not in data.decode("utf-8", "replace"):
        return ()
    return (f"{path.name} is not UTF-8, and was read as Windows-1252. If its names look wrong, save it as UTF-8.",)


def _with_slashes(path: str) -> str:
    """In a Windows path a backslash is a folder's end, though TOML reads the \\n of data\\new.epw as a line's."""
    path = _UNICODE_ESCAPE.sub(lambda match: chr(int(match[0][2:], 16)), path)
    network = path.startswith("\\\\")
    return "/" * network + re.sub(r"\\+", "/", path)


def _syntax_message(error: str, lines: list[str]) -> str:
    place = re.search(r" \(at line (\d+), column \d+\)", error)
    if not place:
        return f"this is not valid TOML: {error}. Close every quote and bracket."
    line = "".join(letter for letter in lines[int(place[1]) - 1].strip()[:80] if letter.isprintable())
    if "twice" in error or "overwrite" in error:
        remedy = "Give each key and table once; a surface starts with [[surface]]."
    elif re.search(r"=\s*-?\d+,\d+\s*(#|$)", line):
        remedy = "Write decimals with a point."
    else:
        remedy = 'Write key = value, with text in "quotes" and numbers without units.'
    return f"line {place[1]} ({line}) is not valid TOML: {error.replace(place[0], '')}. {remedy}"
