"""Models that come in a zip archive."""

from zipfile import ZipFile, ZipInfo

from sunform.surfaces.errors import GeometryError
from sunform.surfaces.readers.soup import MAX_FILE_BYTES


def members(archive: ZipFile, suffix: str) -> list[ZipInfo]:
    """The files in it with this extension. None of them is too large to unpack."""
    found = [m for m in archive.infolist() if m.filename.lower().endswith(suffix) and "__MACOSX" not in m.filename]
    if (size := max((member.file_size for member in found), default=0)) > MAX_FILE_BYTES:
        raise GeometryError(
            f"it unpacks to {size / 2**30:.1f} GiB and the limit is {MAX_FILE_BYTES / 2**30:g} GiB. "
            "Export a smaller part"
        )
    return found


def only_member(archive: ZipFile, suffix: str) -> ZipInfo:
    found = members(archive, suffix)
    if len(found) != 1:
        raise GeometryError(f"the archive holds {len(found)} {suffix} files, not one. Unpack it and name one")
    return found[0]
