"""A fixed and a tracking field, from the weather to the meter, beside NREL's System Advisor Model (SAM)."""

from __future__ import annotations

from typing import Any

import numpy as np
import pvlib
from harness import print_table

from sunform.scenes.evaluate import Run, start_run
from sunform.scenes.study import study_from_tables

MODULE, INVERTER = "Canadian_Solar_Inc__CS6U_330P", "SMA_America__STP24000TL_US_10__480V_"
ROWS, COLUMNS, PER_STRING, INVERTERS, WIDTH, ALBEDO = 15, 30, 15, 5, 0.992, 0.2
LOSSES = {"soiling": 0.02, "spread": 0.01, "wiring": 0.015, "availability": 0.01}
FIELDS: dict[str, tuple[float, dict[str, Any]]] = {
    "fixed": (0.4, {"tilt": 25}),
    "tracking": (0.35, {"tracking": "single-axis", "max_angle": 55, "backtrack": True}),
}
SETTINGS: dict[str, dict[str, str]] = {
    "defaults": {},
    "SAM's glass": {"glass": "anti-reflective"},
    "SAM's glass and temperature model": {"glass": "anti-reflective", "mounting": "open-rack-noct"},
}


def _ours(gcr: float, keys: dict[str, Any], module: Any) -> Run:
    length = module["A_c"] / WIDTH
    field = {"kind": "panel", "module": MODULE, "width": WIDTH, "length": length, "cells": [6, 12]}
    field |= {"rows": ROWS, "columns": COLUMNS, "pitch": length / gcr, "position": [0, 0, 1.5], **keys}
    study = {
        "site": {"weather": "builtin:greensboro", "albedo": ALBEDO},
        "surface": [field],
        "inverter": {"model": INVERTER, "count": INVERTERS, "modules_per_string": PER_STRING, "mppt_inputs": 1},
        "losses": LOSSES,
    }
    return start_run(study_from_tables(study))


def _weather(run: Run) -> dict[str, Any]:
    weather = run.climate.weather
    data, middles = weather.data, weather.data.index.shift(30, "min")
    columns = {"dn": "dni", "df": "dhi", "gh": "ghi", "tdry": "temp_air", "wspd": "wind_speed"}
    return {
        "lat": weather.latitude,
        "lon": weather.longitude,
        "tz": middles[0].utcoffset().total_seconds() / 3600,
        "elev": weather.altitude,
        **{name: getattr(middles, name).tolist() for name in ("year", "month", "day", "hour", "minute")},
        **{name: data[column].tolist() for name, column in columns.items()},
    }


def _theirs(run: Run, gcr: float, keys: dict[str, Any], module: Any) -> dict[str, Any]:
    from PySAM import Pvsamv1

    inverter, model = pvlib.pvsystem.retrieve_sam("CECInverter")[INVERTER], Pvsamv1.default("FlatPlatePVNone")
    cec = ("a_ref", "Adjust", "alpha_sc", "beta_oc", "I_L_ref", "I_mp_ref", "I_o_ref", "I_sc_ref", "N_s", "R_s")
    sandia = ("C0", "C1", "C2", "C3", "Paco", "Pdco", "Pso", "Vdco", "Vdcmax")
    array = {
        "nstrings": ROWS * COLUMNS // PER_STRING,
        "modules_per_string": PER_STRING,
        "tilt": keys.get("tilt", 0),
        "azimuth": 180,
        "track_mode": int("tracking" in keys),
        "rotlim": keys.get("max_angle", 45),
        "backtrack": int("tracking" in keys),
        "gcr": gcr,
        "shade_mode": 1,
        "mod_orient": 0,
        "nmodx": COLUMNS,
        "nmody": 1,
        "soiling": [100 * LOSSES["soiling"]] * 12,
        "mismatch_loss": 100 * LOSSES["spread"],
        "dcwiring_loss": 100 * LOSSES["wiring"],
        **dict.fromkeys(("diodeconn_loss", "nameplate_loss", "tracking_loss"), 0),
    }
    values = {
        "solar_resource_data": _weather(run),
        "use_wf_albedo": 0,
        "albedo": [ALBEDO] * 12,
        "sky_model": 2,
        "irrad_mode": 0,
        "module_model": 1,
        **{f"cec_{name.lower()}": float(module[name]) for name in (*cec, "R_sh_ref", "V_mp_ref", "V_oc_ref", "T_NOCT")},
        "cec_area": float(module["A_c"]),
        "cec_is_bifacial": 0,
        "cec_temp_corr_mode": 0,
        "module_aspect_ratio": module["A_c"] / WIDTH**2,
        "inverter_model": 0,
        "inverter_count": INVERTERS,
        "inv_num_mppt": 1,
        **{f"inv_snl_{name.lower()}": float(inverter[name]) for name in sandia},
        "inv_snl_pnt": 0,
        "mppt_low_inverter": float(inverter["Mppt_low"]),
        "mppt_hi_inverter": float(inverter["Mppt_high"]),
        "acwiring_loss": 100 * LOSSES["availability"],
        **{f"subarray1_{name}": value for name, value in array.items()},
    }
    model.unassign("solar_resource_file")
    for name, value in values.items():
        model.value(name, value)
    model.execute()
    return model.Outputs.export()


def fields() -> None:
    module, lines = pvlib.pvsystem.retrieve_sam("CECMod")[MODULE], []
    for name, (gcr, keys) in FIELDS.items():
        runs = {label: _ours(gcr, keys | changes, module) for label, changes in SETTINGS.items()}
        theirs = _theirs(runs["defaults"], gcr, keys, module)
        weight = np.array(theirs["subarray1_poa_eff"])
        reference = sum(theirs["subarray1_poa_shaded"]) / 1000, weight.sum() / 1000, theirs["annual_energy"]
        celsius = np.average(theirs["subarray1_celltemp"], weights=weight)
        lines.append([name, "SAM", *(f"{value:,.0f}" for value in reference), f"{celsius:.1f}"])
        for label, run in runs.items():
            own, hours = run.surfaces[0], run.surfaces[0].hours
            ours = map(hours.kwh, (hours.front, (1 - LOSSES["soiling"]) * hours.light["absorbed"], own.ac_w))
            differences = (f"{value / other - 1:+.1%}" for value, other in zip(ours, reference, strict=True))
            lines.append(["", label, *differences, f"{np.average(hours.cell_temperature, weights=weight):.1f}"])
    heading = "field", "settings", "light on the front, kWh/m²", "behind dirt and glass", "AC, kWh", "cells, °C"
    print_table("Against SAM", heading, lines)
