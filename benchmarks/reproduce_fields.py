"""The three studies of fields: published, by our analytic models, and traced."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from reproduce_text import claim, page, published, run, table

from sunform.analytic import Field, find_model, front_irradiance, run_model
from sunform.optim import hypervolume
from sunform.sky import Sky, build_sky, load_weather

FLAT_PRICE, TROUGH_PRICE = 616.59, 372.70  # $/m²
DAYS_A_MONTH = 30.417


@cache
def _sky(site: str) -> Sky:
    return build_sky(load_weather(f"builtin:{site}"), "isotropic")


def _mwh(model: str, field: Field, site: str = "toronto") -> float:
    sky = _sky(site)
    light = front_irradiance(run_model(find_model(model), field, sky), field, sky)
    return float(light @ sky.hours * field.collector_area / 1e6)


def _trace(field: Field, site: str = "toronto") -> dict[str, Any]:
    """As the papers have it: an isotropic sky, and no light from the ground."""
    keys = ("kind", "rows", "columns", "width", "length", "tilt", "azimuth", "pitch", "gap", "rim_angle")
    surface = {key: value for key in keys if (value := getattr(field, key)) is not None}
    study = {
        "site": {"weather": f"builtin:{site}", "sky": "isotropic", "albedo": 0},
        "surface": [surface | {"clearance": 0.5, "cells": [1, 10]}],
    }
    return run("simulate", study).total


def _toronto_rows(rows: int, length: float, tilt: float, gap: float, azimuth: float) -> Field:
    pitch = float(gap + length * np.cos(np.radians(tilt)))
    return Field(rows=rows, width=7.5, length=length, tilt=tilt, azimuth=azimuth, pitch=pitch)


def _hypervolume(mwh: Iterable[float], cost: Iterable[float]) -> float:
    points = np.array([(-energy, price) for energy, price in zip(mwh, cost, strict=True)])
    return hypervolume(points, np.array([0, 70_000])) / (115 * 70_000)


def flat_rows(pool: Executor) -> str:
    search = pool.submit(run, "optimize", "example:toronto-flat")
    printed = {21.0: (1, 2, 27.7, 0.8, 176), 100.6: (5, 2, 28.4, 0.8, 176), 108.5: (8, 1.6911, 61.9, 0.8, 164)}
    fields = [_toronto_rows(*design) for design in printed.values()]
    traced = list(pool.map(_trace, fields))
    ours = [_mwh("appelbaum", field) for field in fields]
    beam_apart = max(
        abs(run_model(find_model("appelbaum"), field, sky).beam @ sky.hours / 1000 / total["beam_kwh_m2"] - 1)
        for field, total in zip(fields, traced, strict=True)
        for sky in [_sky("toronto")]
    )

    fronts = published("ibrahim_2013_fronts.csv")
    fronts["ours"] = [
        _mwh(
            "appelbaum",
            _toronto_rows(d.rows, d.cost / FLAT_PRICE / 7.5 / d.rows, d.tilt, d.gap_m, 180 + d.azimuth_from_south),
        )
        for d in fronts.itertuples()
    ]
    ratio = fronts["ours"] / fronts["energy_mwh"]
    by_rows = ratio.groupby(fronts["rows"]).median()
    scores = {name: _hypervolume(front["ours"], front["cost"]) for name, front in fronts.groupby("algorithm")}
    designs, evaluations = search.result().tables["designs"], search.result().summary["evaluations"]
    return page(
        """Amin Ibrahim, Farid Bourennani, Shahryar Rahnamayan and Greg F. Naterer, *Optimal Photovoltaic System Design
        with Multi-objective Optimization*, 2013.""",
        """Rows 7.5 m wide on a plot 12 m deep. Energy is MWh of light a year. Like the papers, all three field studies
        here have an isotropic sky and no light from the ground.""",
        table(
            ["rows", "length, m", "tilt", "published", "`appelbaum`", "traced"],
            (
                [f.rows, f"{f.length:.2f}", f.tilt, mwh, f"{own:.1f}", f"{total['incident_kwh'] / 1000:.1f}"]
                for f, mwh, own, total in zip(fields, printed, ours, traced, strict=True)
            ),
        ),
        f"""- Over its {len(fronts)} designs our formula gives a median of {ratio.median():.3f} times the published
        energy. One unshaded row gives {by_rows[1]:.3f}, so that offset lies in the light, not in the shading: our
        Toronto table is rebuilt from other sources (see [Weather](weather.md)).""",
        claim(
            by_rows[8] < by_rows[6] < 0.97 and traced[2]["incident_kwh"] / 1000 < 0.97 * 108.5,
            f"""- **Its dense, steep designs do not reproduce.** The ratio falls to {by_rows[6]:.3f} with six rows and
            {by_rows[8]:.3f} with eight, and the tracer too stays below the paper. They lose less to shade than its own
            equations say; we have not found why.""",
        ),
        claim(
            beam_apart < 0.005 and traced[2]["incident_kwh"] / 1000 > ours[2],
            f"""- Formula and tracer agree on the beam within {beam_apart:.3%}. The tracer finds more sky light between
            close rows: the formula only approximates their view of the sky, and lets none in at the rows' ends.""",
        ),
        "The fronts, by hypervolume (the area above 0 MWh and below $70,000, over 115 × 70,000):",
        table(
            ["front", "evaluations", "`appelbaum`", "traced"],
            [
                ["published NSGA-II designs", "100,000", f"{scores['nsga2']:.4f}", ""],
                ["published GDE3 designs", "100,000", f"{scores['gde3']:.4f}", ""],
                [
                    "example `toronto-flat`",
                    f"{evaluations:,}",
                    *(
                        f"{_hypervolume(designs[column] / 1000, designs['cost']):.4f}"
                        for column in ("incident_kwh", "traced.incident_kwh")
                    ),
                ],
            ],
        ),
        f"""Our front has {len(designs)} designs and the two published ones {len(fronts)} together; more designs alone
        raise a hypervolume a little.""",
    )


def troughs(pool: Executor) -> str:
    search = pool.submit(run, "optimize", "example:toronto-trough")
    # Table 6.3: rows, aperture, tilt, pitch, rim angle, MWh, $.
    printed = [
        (2, 0.2, 36.43, 1.54, 96.03, 2.66, 927.73),
        (6, 2, 26.44, 2.24, 107.14, 91.99, 32_039.69),
        (10, 2, 47.53, 1.83, 118.41, 122.71, 53_399.49),
    ]
    flats = [Field(rows=d[0], width=7.5, length=d[1], tilt=d[2], azimuth=180, pitch=d[3]) for d in printed]
    fields = [replace(flat, kind="trough", rim_angle=d[4]) for flat, d in zip(flats, printed, strict=True)]
    baseline = _toronto_rows(6, 1.982, 47.46, 0.8, 164.02)
    *traced, flat_baseline = pool.map(_trace, [*fields, *flats, baseline])
    curved, flat = pd.DataFrame(traced[:3]), pd.DataFrame(traced[3:])
    per_cell = curved["front_kwh_m2"] / flat["front_kwh_m2"]
    light, cells = (curved[key] / flat[key] for key in ("incident_kwh", "cell_area_m2"))
    implied = [d[6] / TROUGH_PRICE / flat.collector_area for d, flat in zip(printed, flats, strict=True)]
    sound = [_mwh("alfughi", field) for field in fields]
    apart = (curved["incident_kwh"] / 1000 / sound - 1).abs().max()
    as_printed = [_mwh("alfughi-published", field) for field in fields]
    per_arc = [
        f"{1000 * d[5] * TROUGH_PRICE / d[6]:,.0f} against {1000 * mwh / field.collector_area:,.0f}"
        for d, field, mwh in zip(printed, fields, as_printed, strict=True)
    ]
    rim = search.result().tables["designs"]["field.rim_angle"]
    return page(
        """Zakiya Alfughi, *Optimal Farm Design with Parabolic Shape Photovoltaic Panels Using Multi-objective
        Optimization*, MASc thesis, University of Ontario Institute of Technology, 2015.""",
        f"""Three designs of its table 6.3, facing south, in MWh of light a year and at ${TROUGH_PRICE:.2f} a m² of
        cells:""",
        table(
            [
                "rows × aperture",
                "published",
                "`alfughi-published`",
                "`alfughi`",
                "traced",
                "published cost",
                "cost of the real arcs",
                "real depth",
            ],
            (
                [
                    f"{d[0]} × {d[1]} m",
                    f"{d[5]:.2f}",
                    *(f"{value:.2f}" for value in mwh),
                    f"{total['incident_kwh'] / 1000:.2f}",
                    f"${d[6]:,.0f}",
                    f"${field.collector_area * TROUGH_PRICE:,.0f}",
                    f"{total['depth_m']:.1f} m",
                ]
                for d, field, total, *mwh in zip(printed, fields, traced[:3], as_printed, sound, strict=True)
            ),
        ),
        claim(
            max(implied) < 1,
            f"""- Its costs imply arcs of {min(implied):.2f} to {max(implied):.2f} times their aperture, and no arc is
            shorter than its chord. That is most of the difference from `alfughi-published`, its own equations. In kWh
            per m² of arc, published against ours: {"; ".join(per_arc)}.""",
        ),
        """- Those equations give a fixed trough the beam of a tracking one, give each m² of arc the light of a m² of
        aperture, and leave out the sky. `alfughi` counts the beam and sky light that cross the aperture.""",
        f"""- The tracer differs from `alfughi` by up to {apart:.1%}. It also counts light through the troughs' open
        ends, the true view of the sky, and shade from the underside of the next trough.""",
        f"""- Its flat baseline of six rows has 109.07 MWh; we get {_mwh("appelbaum", baseline):.2f} by formula and
        {flat_baseline["incident_kwh"] / 1000:.2f} traced. It is a dense design of the kind that does not reproduce
        above.""",
        "### Do troughs beat flat rows?",
        claim(
            per_cell.max() < 1 and (light < cells).all(),
            f"""**No.** Traced against flat panels in the same apertures, these troughs collect {light.min():.3f} to
            {light.max():.3f} times the light with {cells.min():.2f} to {cells.max():.2f} times the cells. Each m² of
            cells gets {1 - per_cell.max():.0%} to {1 - per_cell.min():.0%} less.""",
        ),
        claim(
            curved["depth_m"].max() > 13 and rim.median() < 30,
            f"""The thesis's best trough field leads its flat one because its limit on depth is not the real depth: it
            is {curved["depth_m"].max():.1f} m deep, and the flat field is held to 12 m. With the real limit, the
            search of the example `toronto-trough` flattens its troughs: the front's median rim angle is
            {rim.median():.1f}°, where 20° to 150° are allowed.""",
        ),
    )


def rows_and_columns(pool: Executor) -> str:
    search = pool.submit(run, "optimize", "example:pretoria-field")
    # Table 4.1, first and last lines: rows, pitch, gap, tilt, GWh, $M.
    printed = [(82, 2.4158, 2.0621, 22.315, 0.8862, 3.5772), (100, 1.9888, 1.1828, 23.765, 1.1147, 4.0609)]
    fields = [
        Field(rows=d[0], columns=3, width=30, length=2, pitch=d[1], gap=d[2], tilt=d[3], azimuth=0) for d in printed
    ]
    traced = [total["incident_kwh"] / 1e6 for total in pool.map(_trace, fields, ["pretoria"] * 2)]
    as_printed, mended, appelbaum = (
        np.array([_mwh(model, field, "pretoria") / 1000 for field in fields])
        for model in ("essien-published", "essien", "appelbaum")
    )
    cost = [(200 * field.collector_area + 150 * 100 * 200) / 1e6 for field in fields]
    scaled = DAYS_A_MONTH * np.array([d[4] for d in printed])
    over = mended / traced - 1
    front = search.result().tables["designs"]
    most = front.loc[front["incident_kwh"].idxmax()]
    return page(
        """Mmekutmfon Sunday Essien, *A Multiobjective Optimization Model for Optimal Placement of Solar Collectors*,
        MEng dissertation, University of Pretoria, 2012.""",
        "The first and last designs of its table 4.1, on a plot of 100 × 200 m, in GWh of light a year:",
        table(
            [
                "rows × columns",
                "published",
                "`essien-published`",
                "`essien`",
                "`appelbaum`",
                "traced",
                "published cost",
                "its own cost formula",
            ],
            (
                [f"{d[0]} × 3", d[4], *(f"{value:.2f}" for value in gwh), f"${d[5]:.3f}M", f"${price:.3f}M"]
                for d, price, *gwh in zip(printed, cost, as_printed, mended, appelbaum, traced, strict=True)
            ),
        ),
        claim(
            (abs(scaled / as_printed - 1) < 0.15).all(),
            f"""- **Its results do not reproduce.** Its energies look like sums over one typical day a month: times
            {DAYS_A_MONTH} they are {scaled[0]:.2f} and {scaled[1]:.2f}. Its table of beam light behaves like global
            light, and we read it so. We have not found the cause of the difference that remains.""",
        ),
        claim(
            cost[1] > 6.5,
            "- Its costs do not follow from its formula and prices, by which the last design breaks its $6.5M budget.",
        ),
        claim(
            over.min() > 0,
            f"""- `essien` gives {over.min():.1%} to {over.max():.1%} more than the tracer, because no row hides the
            sky in it. `appelbaum`, in which one does, is within {abs(appelbaum / traced - 1).max():.1%}. Mending the
            shadow on the neighbouring column changes the result by at most
            {abs(as_printed / mended - 1).max():.1%}.""",
        ),
        claim(
            most["traced.incident_kwh"] / 1e6 > max(traced) and most["field.tilt"] < 20,
            f"""- The example `pretoria-field` finds more light within the budget by laying close rows flatter. Its
            brightest design has a pitch of {most["field.pitch"]:.2f} m and a tilt of {most["field.tilt"]:.0f}°, costs
            ${most["cost"] / 1e6:.3f}M and gets {most["incident_kwh"] / 1e6:.2f} GWh, or
            {most["traced.incident_kwh"] / 1e6:.2f} traced. Soiling and room for upkeep are not counted.""",
        ),
    )
