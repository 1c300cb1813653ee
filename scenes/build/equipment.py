"""The modules and the inverter that a study names."""

from __future__ import annotations

from sunform.power import Cell, InverterModel, cec_inverter, cell_model, ond_inverter, pan_cell
from sunform.scenes.errors import InputError, blaming
from sunform.scenes.study import AnySurface, Panel, Study, find_file, is_ond, is_pan


def cell_of(keys: AnySurface, study: Study) -> Cell:
    if keys.module and is_pan(keys.module) and keys.datasheet is None:
        return pan_cell(find_file(study.base, keys.module))
    if keys.module and is_ond(keys.module):
        raise InputError("an .OND file describes an inverter. Name it as the model in [inverter].")
    return cell_model(keys.module, keys.datasheet)


def as_sold(keys: AnySurface, study: Study) -> AnySurface:
    """A panel with the wiring that its module's file gives, unless the study states another."""
    if not (isinstance(keys, Panel) and keys.role == "pv" and keys.module and is_pan(keys.module) and not keys.wiring):
        return keys
    cell, stated = cell_of(keys, study), keys.bypass_diodes != Panel.model_fields["bypass_diodes"].default
    return keys.model_copy(
        update={"wiring": cell.wiring, "bypass_diodes": keys.bypass_diodes if stated else cell.bypass_diodes}
    )


def inverter_of(study: Study) -> InverterModel | None:
    """None for PVWatts' generic one."""
    model = study.settings.inverter.model
    with blaming("[inverter]"):
        if model and is_pan(model):
            raise InputError("a .PAN file describes a module. Name it as a surface's module.")
        return (
            None
            if model is None
            else ond_inverter(find_file(study.base, model))
            if is_ond(model)
            else cec_inverter(model)
        )
