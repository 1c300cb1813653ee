"""Which of a record's surfaces go into a CAD file, and in what form."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from sunform.scenes.errors import InputError, blaming, nearest
from sunform.scenes.results.cad.blocks import SAME_SHAPE_M, shapes_of, tiling_of
from sunform.scenes.results.cad.host_frame import host_frame
from sunform.scenes.results.cad.patterns import pieces_of
from sunform.scenes.results.figure import Figure
from sunform.scenes.results.record import Record
from sunform.scenes.results.tables.schedule import tiles_of, type_name
from sunform.surfaces import METRES_PER_UNIT
from sunform.surfaces.writers import EXPORT_FORMATS, Part, Tiling, write_cad
from sunform.surfaces.writers.flat import PATTERN_FORMATS, Piece, write_patterns

_MOST_TILES = 10_000


@dataclass(frozen=True)
class Export:
    """A file to write, with the options of `sunform.export`."""

    path: Path
    units: str | None = None
    thickness: float | None = None
    surface: str | None = None
    one_tile: bool = False
    tile_type: int | None = None
    repeat: tuple[int, int] | None = None
    blocks: bool = False
    flat: bool = False

    @property
    def suffix(self) -> str:
        return self.path.suffix.lower()

    def has_blocks(self, figure: Figure) -> bool:
        """Whether it is written tile by tile, with the figures of each."""
        is_cladding = figure.laid is not None and not self.one_tile
        is_asked = self.suffix == ".3dm" and figure.role != "obstacle" and (self.blocks or is_cladding)
        return self.suffix == ".ifc" or is_asked

    def check(self, *, overwrite: bool) -> None:
        """What can be told before any work is done."""
        path, formats = self.path, PATTERN_FORMATS if self.flat else EXPORT_FORMATS
        if self.suffix == ".svg" and not self.flat:
            raise InputError(f"{path}: SVG holds cutting patterns only. Add --flat.")
        if self.suffix not in formats:
            cause = "cutting patterns are not written in this format" if self.flat else "this format is not known"
            raise InputError(f"{path}: {cause}. End the name in one of: {', '.join(formats)}.")
        if self.units is not None and self.units not in METRES_PER_UNIT:
            raise InputError(f"{path}: units is {self.units!r}; choose one of {', '.join(METRES_PER_UNIT)}.")
        if self.flat and self.thickness is not None:
            raise InputError("a cutting pattern has no thickness. Leave out --thickness or --flat.")
        if self.blocks and self.suffix not in (".3dm", ".ifc"):
            raise InputError(f"{path}: --blocks is for .3dm files. Leave it out, or end the name in .3dm.")
        if self.tile_type is not None and not self.one_tile:
            raise InputError("--type chooses the tile that --one-tile writes. Add --one-tile.")
        if path.exists() and not overwrite:
            raise InputError(f"{path} exists already. Choose another name, or replace it with --overwrite.")

    def write(self, record: Record) -> list[str]:
        """Returns warnings. An endless cladding is one tile unless repeated."""
        chosen = self._chosen(record)
        with blaming():
            return self._patterns(record, chosen) if self.flat else self._model(record, chosen)

    def _chosen(self, record: Record) -> list[Figure]:
        names = [figure.name for figure in record.figures]
        if not names:
            raise InputError("the study has no surface to export. Add a [[surface]].")
        if any(keys.name == self.surface and keys.role == "sensor" for keys in record.shown.settings.surface):
            raise InputError(f'"{self.surface}" is a sensor, which is not exported. Its light is in sensors.csv.')
        if self.surface is not None and self.surface not in names:
            raise InputError(f'there is no surface "{self.surface}". {nearest(self.surface, names)}')
        chosen = [figure for figure in record.figures if self.surface in (None, figure.name)]
        if self.repeat is not None:
            if self.one_tile or chosen[0].periods is None:
                raise InputError(
                    "--repeat cuts a piece from an endless cladding. Leave it out, or set repeat in the study."
                )
            along, up = self.repeat
            if min(along, up) < 1 or along * up > _MOST_TILES:
                raise InputError(f"--repeat {along} {up}: give at least 1 each way and at most {_MOST_TILES:,} tiles.")
            return [chosen[0].repeated(along, up)]
        if self.one_tile:
            chosen = [figure for figure in chosen if figure.role == "pv" or self.surface]
            if len(chosen) != 1:
                raise InputError(
                    f"--one-tile needs to know of which surface. Add --surface with one of: {', '.join(names)}."
                )
            _check_type(chosen[0], self.tile_type)
        if self.flat or self.suffix == ".ifc":  # nobody is to make or buy the surroundings
            chosen = [figure for figure in chosen if figure.role in ("pv", "mirror")] or chosen
        return chosen

    def _patterns(self, record: Record, chosen: list[Figure]) -> list[str]:
        only, warnings, pieces = self.tile_type, [], list[Piece]()
        if self.one_tile and only is None and chosen[0].kept is not None:
            only = int(chosen[0].types()[chosen[0].middle_tile()])
            warnings += _other_types(chosen[0], only)
        for figure in chosen:
            own, cautions = pieces_of(figure, record.shown, only)
            pieces, warnings = pieces + own, warnings + cautions
        write_patterns(self.path, pieces, units=self.units or "m")
        return warnings

    def _model(self, record: Record, chosen: list[Figure]) -> list[str]:
        thickness, warnings, frame = self.thickness, [], None
        if thickness and thickness > (size := max(np.median(np.ptp(f.vertices, axis=0)) for f in chosen)) / 2:
            raise InputError(
                f"thickness = {thickness:g} is in metres, and a module measures {size:.3g} m across. "
                "For 4 mm give 0.004."
            )
        if self.one_tile:
            warnings = _other_tiles(chosen[0], self.tile_type)
        elif self.suffix == ".ifc":
            frame, warnings = host_frame(record, chosen, self.units)
        days = (record.summary.get("weather") or {}).get("days", 365)
        if days < 360 and any(map(self.has_blocks, chosen)):
            warnings.append(f"The tiles' light and electricity are for the weather's {days:g} days, not for a year.")
        parts = [self._part(record, figure) for figure in chosen]
        return [
            *warnings,
            *write_cad(self.path, parts, units=self.units or "m", thickness=thickness, georeference=frame),
        ]

    def _part(self, record: Record, figure: Figure) -> Part | Tiling[Part]:
        shown = figure.one_tile(self.tile_type) if self.one_tile else figure
        if not self.has_blocks(figure):
            return shown.part()
        return tiling_of(shown, self._tiles(record, figure) if figure.kept is not None else None)

    def _tiles(self, record: Record, figure: Figure) -> pd.DataFrame:
        if self.repeat:
            count = len(figure.anchors)
            return tiles_of(record, record.figures[0]).iloc[np.zeros(count, int)].assign(id=np.arange(count) + 1)
        tiles = tiles_of(record, figure)
        return tiles.iloc[[figure.middle_tile(self.tile_type)]] if self.one_tile else tiles


def _check_type(figure: Figure, kind: int | None) -> None:
    if kind is not None and figure.kept is None:
        raise InputError(f'surface "{figure.name}" has no cells, and so no types. Leave out --type.')
    if kind is not None and kind not in figure.types():
        raise InputError(f'surface "{figure.name}" has no type {kind}. Its types are: {_listed(figure)}.')


def _listed(figure: Figure) -> str:
    kinds, counts = np.unique(figure.types(), return_counts=True)
    named = [
        f"{kind} ({count:,} {'tile' if kind else 'blank'}{'s' * int(count > 1)})"
        for kind, count in zip(kinds, counts, strict=True)
    ]
    return ", ".join(named[:12]) + f" and {len(named) - 12} more" * (len(named) > 12)


def _other_types(figure: Figure, kind: int) -> list[str]:
    if len(set(figure.types())) == 1:
        return []
    return [
        f'Surface "{figure.name}" has several types of tile, and only {type_name(kind)} was written. '
        f"Choose another with --type: {_listed(figure)}."
    ]


def _other_tiles(figure: Figure, kind: int | None) -> list[str]:
    """Warnings of what one tile does not stand for."""
    tile, shapes, warnings = figure.middle_tile(kind), len(set(shapes_of(figure))), []
    if kind is None and figure.kept is not None:
        warnings += _other_types(figure, int(figure.types()[tile]))
    if shapes > 1:
        warnings.append(
            f'The tiles of "{figure.name}" are bent to {shapes:,} shapes that differ by more than '
            f"{SAME_SHAPE_M * 1000:g} mm, and only that of tile {tile + 1} was written. A .3dm of the surface has all."
        )
    return warnings
