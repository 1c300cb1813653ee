"""The part of a drawing that takes a surface's role, and the rest that shades it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from sunform.scenes.build.faces.taking import NOBODY, Drawing, Request, compact, take
from sunform.scenes.build.ground import ground_of
from sunform.scenes.build.inputs import Inputs
from sunform.scenes.build.laid import ChosenFaces
from sunform.scenes.build.surface import Surface
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import AnySurface, MeshFile, SelectionKeys, Study
from sunform.surfaces.readers import FLIP_ADVICE, Model, refine
from sunform.surfaces.triangles import joined_copies


def chosen_faces(host: Surface, keys: SelectionKeys, study: Study, inputs: Inputs) -> ChosenFaces:
    """The faces of a built surface that the keys choose, and the others. Both follow the rules of a PV mesh."""
    parts: list[MeshFile] = []
    if isinstance(host.keys, MeshFile):
        parts = _sharing_file(host.keys, study) or [host.keys]
        drawing, _ = _shared_out(parts, study, inputs)
        number = next((k for k, part in enumerate(parts) if part.name == host.name and _takes(part)), NOBODY)
        model, own = drawing.model, drawing.owner == number
    else:
        model = Model(host.name, host.vertices, host.faces, ((),), np.zeros(len(host.faces), int), 0, ())
        own = np.ones(len(host.faces), bool)
    copies = np.tile(np.arange(len(model.faces)), host.modules)
    placed = Drawing.of(model.remade(*joined_copies(host.placement.points(model.vertices), model.faces), copies))
    site = study.settings.site
    neighbours = _neighbours([host.name, *(part.name for part in parts)], study, inputs)
    ground, guessed = ground_of(study, inputs), site.ground_level == "model"
    request = Request(keys, site.north, ground, guessed, for_cladding=True, neighbours=neighbours)
    drawing, notes = take(replace(placed, chosen=own[copies], owner=np.where(own[copies], NOBODY, 0)), request)
    name = getattr(keys, "name", host.name)
    return ChosenFaces(
        *compact(drawing.model, drawing.chosen),
        *compact(drawing.model, ~drawing.chosen & (drawing.owner == NOBODY)),
        tuple(f'Surface "{name}": {note}' for note in notes),
    )


def _sharing_file(keys: AnySurface, study: Study) -> list[MeshFile]:
    """The surfaces, this one among them, that are parts of one drawing left where it was drawn."""

    def drawing(other: AnySurface) -> tuple[object, ...] | None:
        if other.role == "sensor":  # it takes no faces from the others
            return None
        if isinstance(other, MeshFile) and (other.selects or other.role == "obstacle") and _as_drawn(other, study):
            return other.file, other.units, other.up
        return None

    own = drawing(next(written for written in study.settings.surface if written.name == keys.name))
    return [other for other in study.settings.surface if own and isinstance(other, MeshFile) and drawing(other) == own]


def bearing_on(keys: MeshFile, study: Study) -> object:
    """All that the study's other surfaces add to how this one is built, to tell when it must be built again."""
    drawn = [other for other in study.settings.surface if isinstance(other, MeshFile) and _as_drawn(other, study)]
    files = [(other.file, other.units, other.up, other.role, other.selects) for other in drawn]
    return _sharing_file(keys, study), files, study.settings.site.ground_level, _flip_advice(keys, study)


def file_warnings(model: Model, keys: MeshFile, study: Study) -> tuple[str, ...]:
    return tuple(warning.replace(FLIP_ADVICE, _flip_advice(keys, study)) for warning in model.warnings)


def _flip_advice(keys: MeshFile, study: Study) -> str:
    """The same for all surfaces of one file, so that each of its warnings is given once."""
    surfaces = study.settings.surface
    roles = {other.name: other.role for other in surfaces if isinstance(other, MeshFile) and other.file == keys.file}
    if set(roles.values()) != {"obstacle"}:
        return FLIP_ADVICE
    host = next((on for other in surfaces if (on := getattr(other, "on", None)) in roles), None)
    if host is None:
        return ". An obstacle shades and reflects alike on both sides"
    return f'. Only if the tiles lie on the inside of "{host}", set flip = true on that surface'


def _as_drawn(keys: MeshFile, study: Study) -> bool:
    turned = keys.tilt or keys.azimuth not in (None, 180 - study.settings.site.north) or keys.tracking != "fixed"
    copied = keys.plot or (keys.rows or 1) * (keys.columns or 1) > 1
    return not (turned or copied or keys.position or keys.clearance is not None)


def _takes(keys: MeshFile) -> bool:
    """An obstacle with no selection is whatever the others leave."""
    return keys.selects or keys.role != "obstacle"


def split_drawing(whole: Surface, study: Study, inputs: Inputs) -> list[Surface]:
    """The selected faces, refined; and the rest as an obstacle, once for all surfaces that share the file."""
    keys = whole.keys
    assert isinstance(keys, MeshFile)
    sharing = _sharing_file(keys, study) or [keys]
    if not any(map(_takes, sharing)):
        return [whole]
    drawing, notes = _shared_out(sharing, study, inputs)
    whole = replace(whole, warnings=(*whole.warnings, *(f'Surface "{keys.name}": {n}' for n in notes[keys.name])))

    def part(number: int) -> list[Surface]:
        vertices, faces = compact(drawing.model, drawing.owner == number)
        return [replace(whole, vertices=vertices, faces=faces)] if len(faces) else []

    if not _takes(keys):
        return part(NOBODY)
    parts = part([other.name for other in sharing].index(keys.name))
    if keys.max_edge and keys.role == "pv":
        vertices, faces, _ = refine(parts[0].vertices, parts[0].faces, keys.max_edge)
        parts[0] = replace(parts[0], vertices=vertices, faces=faces)
    if next((other for other in sharing if not _takes(other)), sharing[0]).name == keys.name:
        reflectance = keys.reflectance if keys.cladding_reflectance is None else keys.cladding_reflectance
        rest = {"name": f"{keys.name} (rest)", "role": "obstacle", "reflectance": reflectance}
        parts += [replace(surface, keys=keys.model_copy(update=rest)) for surface in part(NOBODY)]
    return parts


def _shared_out(parts: list[MeshFile], study: Study, inputs: Inputs) -> tuple[Drawing, dict[str, list[str]]]:
    """The drawing with the number of the part that owns each face, and each part's notes. It is kept for a search."""
    site, ground, model = study.settings.site, ground_of(study, inputs), inputs.model(study, parts[0])
    neighbours = _neighbours([keys.name for keys in parts], study, inputs)
    requests = {
        keys.name: Request(
            SelectionKeys.model_construct(**{name: getattr(keys, name) for name in SelectionKeys.model_fields}),
            site.north,
            ground if keys.role != "obstacle" and _as_drawn(keys, study) else None,
            site.ground_level == "model",
            count_once=keys.role != "obstacle",
            max_edge=keys.max_edge,
            flip=keys.flip != parts[0].flip,
            neighbours=neighbours if _as_drawn(keys, study) else (),
        )
        if _takes(keys)
        else None
        for keys in parts
    }
    depends_on = model, tuple(requests.items())
    return inputs.keep(("drawing", parts[0].name), depends_on, lambda: _take_in_turn(model, requests))


def _neighbours(own: list[str], study: Study, inputs: Inputs) -> tuple[tuple[Model, bool], ...]:
    """The other files that stay where they were drawn. Of two that are PV on the same face, the earlier prevails."""
    found: dict[Model, bool] = {}
    earlier = True
    for keys in study.settings.surface:
        if keys.name in own:
            earlier = False
        elif isinstance(keys, MeshFile) and _as_drawn(keys, study):
            with blaming(f'surface "{keys.name}"'):
                model = inputs.model(study, keys)
            found[model] = found.get(model, False) or (earlier and keys.role == "pv" and not keys.selects)
    return tuple(found.items())


def _take_in_turn(model: Model, requests: dict[str, Request | None]) -> tuple[Drawing, dict[str, list[str]]]:
    drawing, names = Drawing.of(model), list(requests)
    notes: dict[str, list[str]] = {name: [] for name in names}
    for number, (name, request) in enumerate(requests.items()):
        if request is None:
            continue
        before, everything = drawing, np.ones_like(drawing.chosen)
        with blaming(f'surface "{name}"'):
            drawing, notes[name] = take(
                _flipped(replace(before, chosen=everything), everything & request.flip), request
            )
        drawing = _flipped(drawing, ~drawing.chosen & request.flip)
        rivals = drawing.owner[drawing.chosen & (drawing.owner != NOBODY)]
        drawing = replace(drawing, owner=np.where(drawing.chosen, number, drawing.owner))
        lost = np.setdiff1d(before.owner, [NOBODY, *np.unique(drawing.owner)])
        if len(rivals) or len(lost):
            raise InputError(
                f'surface "{names[np.append(rivals, lost)[0]]}": it selects faces that surface "{name}" selects too. '
                "Narrow one of the selections, or give it exclude."
            )
    return drawing, notes


def _flipped(drawing: Drawing, some: np.ndarray) -> Drawing:
    return replace(drawing, model=drawing.model.flipped(some))
