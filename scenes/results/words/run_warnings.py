"""What a user should know before trusting a run's numbers."""

from __future__ import annotations

from collections.abc import Iterator

from sunform.scenes.build import cuts_into, doubled_share, underside_share
from sunform.scenes.errors import Unavailable
from sunform.scenes.evaluate import Run, WiredSurface, measure, tile_types
from sunform.scenes.results.words.optics_warnings import optics_warnings
from sunform.scenes.results.words.unit_doubts import unit_doubts
from sunform.scenes.study import AnySurface, MeshFile, TileKeys
from sunform.sky import is_pvgis

_WORTH_SAYING = 0.01  # of a surface's area, or of its hours
_MANY_UNDERSIDES = 0.2
_NOISY_CELLS = 0.02
_POOR_FOCUS = 0.5


def warnings_of(run: Run) -> list[str]:
    if not run.surfaces:
        return []
    settings, layout, found = run.settings, run.layout, [*run.study.warnings, *run.layout.warnings]
    if run.method.model == "hay1979":
        found.append(
            'sky = "hay1979" ignores all shading, a tile\'s own included, and so overstates curved surfaces; it also '
            "gives east and west walls no beam. It has no hours, and so no electricity. Check on a weather year."
        )
        if settings.demand:
            found.append('[demand] is ignored: sky = "hay1979" has no hours.')
    else:
        found = [
            *unit_doubts(settings),
            *run.climate.warnings,
            *run.inputs.metering(run.study).warnings,
            *found,
            *(text for own in run.surfaces for text in own.hours.warnings),
            *(text for own in run.surfaces for text in own.delivery.warnings()),
            *_unused_inverter_keys(run),
            *_untraced_hours(run),
        ]
        if settings.site.horizon_azimuths and (settings.site.horizon is None or is_pvgis(settings.site.horizon)):
            found.append("[site] horizon_azimuths is ignored: it describes a horizon of points, or a file.")
        if settings.site.sunshine_hours:
            found.append('[site] sunshine_hours is ignored: only sky = "hay1979" reads it.')
    if settings.poses and (
        len(layout.surfaces) > 1 or any(s.placement.rows * s.placement.columns > 1 for s in layout.pv)
    ):
        found.append(
            "The pose figures are of one unit alone over open ground: other rows and surfaces do not shade it."
        )
    if settings.poses and any(surface.keys.bifacial for surface in layout.pv):
        found.append("The pose figures are of the front alone: they leave out the rear of bifacial cells.")
    if run.electricity.receiver and (count := run.electricity.receiver.surface.modules) > 1:
        found.append(f"All {count} receivers feed one absorber and one tank. Size [absorber] and [cpvt] for them all.")
    if settings.trace.bounces == 0 and any(surface.keys.role == "mirror" for surface in layout.surfaces):
        found.append("With [trace] bounces = 0 the mirrors reflect nothing. Set it to 1 or more.")
    found += optics_warnings(run)
    filled = layout.keys
    found += [warning for keys in settings.surface for warning in _unused_keys(filled.get(keys.name, keys))]
    found += [warning for own in run.surfaces for warning in _of_surface(run, own)]
    return list(dict.fromkeys(found))


def _untraced_hours(run: Run) -> Iterator[str]:
    if (share := max(own.lit.light.untraced_hours() for own in run.surfaces)) > _WORTH_SAYING:
        yield (
            "Shadows cross too many cells for each hour's own sun to be traced"
            + f", in {share:.0%} of the hours" * (share < 0.995)
            + ". Yearly and monthly light are right, but a shadow's edge is blurred over a few degrees of the sun's "
            "path, so do not rely on single hours of shaded cells. For those, simulate a part of the PV."
        )


def _unused_inverter_keys(run: Run) -> Iterator[str]:
    keys = run.settings.inverter
    ignored = {
        "efficiency": keys.model and "the model has its own",
        "dc_ac_ratio": keys.count and "count sets the number of inverters",
        "optimizer_efficiency": keys.topology == "module" and "there are no optimisers",
    }
    if keys.topology in ("module", "optimizer"):
        unread = keys.string_keys if keys.topology == "module" else ("mppt_inputs", "mppt_voltage")
        ignored |= dict.fromkeys(unread, f'topology is "{keys.topology}"')
    for name, reason in ignored.items():
        if reason and getattr(keys, name) != type(keys).model_fields[name].default:
            yield f"[inverter] {name} is ignored: {reason}."
    for own in run.surfaces:
        if own.surface.keys.strings and keys.topology == "module":
            yield f'Surface "{own.surface.name}": strings is ignored: [inverter] topology is "module".'


def _unused_keys(keys: AnySurface) -> Iterator[str]:
    needs = {
        "bifaciality": ("bifacial = true", keys.bifacial or keys.role != "pv"),
        "types": ("coverage", keys.coverage or keys.types == 1),
        "max_angle": ("tracking", keys.tracking != "fixed"),
        "axis_azimuth": ("tracking", keys.tracking != "fixed"),
        "reflectivity": ('role = "mirror"', keys.role == "mirror"),
        "slope_error": ('role = "mirror"', keys.role == "mirror"),
    }
    for name, (need, met) in needs.items():
        if not met and getattr(keys, name) != type(keys).model_fields[name].default:
            yield f'Surface "{keys.name}": {name} is ignored without {need}.'
    if isinstance(keys, TileKeys) and not keys.blanks and not keys.chooses_tiles:
        yield f'Surface "{keys.name}": blanks is ignored without active, min_kwh_m2 or max_kw.'
    if keys.tracking != "fixed" and keys.tilt and keys.rides is None:
        yield f'Surface "{keys.name}" tracks the sun, so its tilt is ignored. max_angle limits its movement.'
    if keys.tracking == "single-axis" and keys.azimuth not in (None, 0, 180):
        yield f'Surface "{keys.name}" tracks the sun, so its azimuth is ignored. axis_azimuth turns its rows.'
    if keys.role == "mirror" and keys.reflectance:
        yield (
            f'Mirror "{keys.name}" reflects by reflectivity = {keys.reflectivity:g}. Its reflectance counts only on '
            "its back."
        )


def _of_surface(run: Run, own: WiredSurface) -> Iterator[str]:
    keys = own.surface.keys
    yield from own.lit.light.warnings
    if keys.coverage and abs(own.lit.coverage / keys.coverage - 1) > 0.05:
        remedy = "It has no more area than that." if own.lit.kept.any(axis=0).all() else "More cells would come closer."
        yield (
            f'Surface "{keys.name}" has whole cells on {own.lit.coverage:.3g} m² '
            f"per m² of footprint, not the coverage of {keys.coverage:g}. {remedy}"
        )
    if keys.coverage and keys.types is None and (types := tile_types(own.lit.kept).max()) > 1:
        yield (
            f'Surface "{keys.name}" has {types} different layouts of cells, each the best for its place: modules.csv '
            "says which goes where. Set types = 1 to have one kind of tile made."
        )
    if keys.color_factor is None and keys.colour_share < 1:
        yield (
            f'Surface "{keys.name}": color = "{keys.color}" is taken to leave {keys.colour_share:.0%} of a black '
            "module's power. Products differ by 10 points or more: give the maker's figure as color_factor."
        )
    if keys.colour_share < 1 and (keys.module or keys.datasheet):
        yield (
            f'Surface "{keys.name}": the colour lowers the rating of its module or datasheet. If that is a coloured '
            "module's already, set color_factor = 1."
        )
    if getattr(keys, "active", None) == "paying" and run.settings.cost.is_placeholder:
        yield f'The paying tiles of "{keys.name}" were chosen by placeholder prices. Give your own in a [cost] table.'
    for other in run.layout.surfaces:
        if (
            not keys.drawn
            and not own.surface.placement.laid
            and other.keys.role == "obstacle"
            and cuts_into(own.surface, other)
        ):
            yield f'Surface "{keys.name}" cuts into "{other.name}". Move it clear with position.'
    if (flat := run.comparison.flat(own)) is not own and flat.lit.buried > _WORTH_SAYING:
        yield f'The flat surface in the place of "{keys.name}" is partly buried, so no gain over it is given.'
    if own.lit.buried > _WORTH_SAYING:
        yield (
            f'{own.lit.buried:.0%} of the cells of surface "{keys.name}" get almost no light. They may lie inside or '
            "against other geometry, or face the wrong way."
            + " select_sky leaves such faces out."
            * (isinstance(keys, MeshFile) and not keys.select_sky)
        )
    if (
        isinstance(keys, MeshFile)
        and not keys.select_tilt
        and (down := underside_share(own.surface)) > _MANY_UNDERSIDES
    ):
        yield (
            f'{down:.0%} of surface "{keys.name}" is the underside of slabs. If that has no cells, leave it out '
            "with select_tilt = [0, 90], or [0, 60] for roofs alone."
        )
    if keys.wiring != "ideal" and not own.is_receiver and (noise := _mirror_noise(own)) > _NOISY_CELLS:
        yield (
            f"Few of the mirrors' rays reach surface \"{keys.name}\", so each cell's light is uncertain by about "
            f"{noise:.0%}. That overstates mismatch. Use a higher [trace] quality, or smaller mirrors."
        )
    if getattr(keys, "focus_of", None) and (caught := _intercepted(run)) < _POOR_FOCUS:
        yield (
            f'Only {caught:.0%} of the mirrors\' beam meets a receiver such as "{keys.name}". Check its size, and '
            "the mirror's tracking and slope_error."
        )
    if own.surface.shape is None and (doubled := doubled_share(own.surface)) > _WORTH_SAYING:
        yield (
            f'About {doubled:.0%} of surface "{keys.name}" lies on other faces of it, so that area and its energy '
            "count twice. Remove the doubled faces in CAD, or select fewer layers."
        )


def _mirror_noise(own: WiredSurface) -> float:
    """The RMS sampling error of a cell's yearly light, over the mean, where mirrors light it."""
    front, surface = own.lit.light.sides[0], own.surface
    if not front.mirrored.any():
        return 0.0
    shares = surface.face_area / surface.patch_area[surface.cell]
    variance = front.variance[0].reshape(-1, len(shares)).mean(axis=0) @ shares**2 / len(surface.cell_area)
    return float(variance**0.5 * own.lit.cell_area / own.lit.kwh("incident"))


def _intercepted(run: Run) -> float:
    try:
        return measure(run, "intercept_factor")
    except Unavailable:
        return 1.0
