"""From a path to a Record: unpack the file, then recognise its format by content."""

from __future__ import annotations

import csv
import gzip
import io
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from sunform.sky.errors import WeatherError
from sunform.sky.formats.epw import read_epw
from sunform.sky.formats.json_series import read_json
from sunform.sky.formats.tmy2 import read_tmy2
from sunform.sky.formats.wea import read_wea
from sunform.sky.record import MAX_BYTES, MAX_ROWS, Hints, Record
from sunform.sky.tables.columns import no_sunlight
from sunform.sky.tables.header import likely_titles
from sunform.sky.tables.table import read_table
from sunform.sky.text import decode_text

_READERS = (read_tmy2, read_wea)
# Downloads hold one climate in several formats; the fullest comes first.
_IN_ARCHIVES = (".epw", ".tm2", ".csv", ".json", ".wea", ".txt", ".dat")
_TOO_LONG = f"it has more than {MAX_ROWS:,} rows, which is the limit. Cut it to the year you need."


def read_file(path: Path, hints: Hints) -> Record:
    """Read a weather file, plain, zipped, gzipped or in an Excel workbook."""
    titles: list[str] = []
    for text in (texts := read_texts(path)):
        if record := _recognise(text.split("\n"), hints):
            return record
        titles = titles or likely_titles(text.split("\n", 500)[:500])
    if titles:
        raise no_sunlight(titles, hints.columns)
    cause = "no sunlight was found in it" if any(map(str.strip, texts)) else "it is empty"
    raise WeatherError(
        f"{cause}. Use a weather file such as EPW "
        "or TMY3, or a table with columns named time and ghi (or dni and dhi); a climate table has month and "
        "hour in place of time."
    )


def read_texts(path: Path) -> list[str]:
    """A file's text, unpacked if need be; of a workbook, each sheet's."""
    try:
        _check_size(path.stat().st_size)
        with path.open("rb") as file:
            content = _read_limited(file)
    except FileNotFoundError:
        raise WeatherError("there is no such file. Check the path.") from None
    except (OSError, ValueError) as error:
        if isinstance(error, WeatherError):
            raise
        cause = getattr(error, "strerror", None) or error
        raise WeatherError(f"it cannot be read ({cause}). Give the path of a file.") from None
    texts = _texts(content)
    if any(text.count("\n") > MAX_ROWS for text in texts):
        raise WeatherError(_TOO_LONG)
    return texts


def _recognise(lines: list[str], hints: Hints) -> Record | None:
    if record := read_json(lines, hints) or read_epw(lines, hints.with_albedo):
        return record
    for reader in _READERS:
        if record := reader(lines):
            return record
    return read_table(lines, hints)


def _texts(content: bytes) -> list[str]:
    """The file's text; of a workbook, each sheet's."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise WeatherError("this is an old or password-protected Excel workbook. Save it as .xlsx or CSV.")
    try:
        if content.startswith(b"\x1f\x8b"):
            content = _read_limited(gzip.GzipFile(fileobj=io.BytesIO(content)))
        elif content.startswith(b"PK\x03\x04"):
            archive = zipfile.ZipFile(io.BytesIO(content))
            if "xl/workbook.xml" in archive.namelist():
                _check_size(sum(member.file_size for member in archive.infolist()))
                return _sheets(content)
            member = _weather_member(archive)
            _check_size(member.file_size)
            content = archive.read(member)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError, UnicodeError) as error:
        raise WeatherError(f"the archive cannot be unpacked ({error}). Download it again.") from None
    return [decode_text(content)]


def _weather_member(archive: zipfile.ZipFile) -> zipfile.ZipInfo:
    members = [member for member in archive.infolist() if not PurePosixPath(member.filename).name.startswith(".")]
    for suffix in _IN_ARCHIVES:
        found = [member for member in members if member.filename.lower().endswith(suffix)]
        if len(found) == 1:
            return found[0]
        if found:
            names = ", ".join(member.filename for member in found[:3])
            raise WeatherError(f"the archive holds {len(found)} {suffix} files ({names}). Unzip the one you want.")
    raise WeatherError(f"the archive holds no file ending in {', '.join(_IN_ARCHIVES)}. Use one that does.")


def _sheets(content: bytes) -> list[str]:
    import warnings

    import openpyxl

    texts = []
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            for sheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
                sheet.reset_dimensions()  # some programs state them wrongly
                text = io.StringIO()
                csv.writer(text, lineterminator="\n").writerows(sheet.iter_rows(values_only=True))
                texts.append(text.getvalue())
    except Exception as error:  # openpyxl has no error class of its own for damaged content
        raise WeatherError(f"the workbook cannot be read ({error}). Save it again, or as CSV.") from None
    return texts


def _read_limited(file: io.BufferedIOBase) -> bytes:
    """Read in pieces, as the size of a compressed stream is not known beforehand."""
    content = bytearray()
    while piece := file.read(2**22):
        content += piece
        _check_size(len(content))
    return bytes(content)


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise WeatherError(
            f"it holds more than {MAX_BYTES // 2**20} MB, which is the limit. Cut it to the year and the "
            "columns you need."
        )
