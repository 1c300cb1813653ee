"""Cheng's curved tiles: as published, by his own rule, truly rotated, and traced."""

from __future__ import annotations

import tomllib
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from reproduce_added_angles import Genes, best_tile, judge_of, normals_of
from reproduce_text import ROOT, Found, claim, listed, page, published, run, table

from sunform.analytic import hay1979_annual, hay1979_parts, stability

MARGIN = 0.002  # a smaller gain or loss counts as none
REPEATS = {"alone": [1, 1], "3 × 3": [3, 3], "endless": "infinite"}
SITES = {"Malabo": 3.45, "Bombay": 18.58, "Shanghai": 31.2, "Helsinki": 60.1}
Ratios = dict[str, float]


@dataclass(frozen=True)
class Case:
    name: str
    printed: tuple[float, float] | str  # gain and stability, or the thesis's words
    example: str = "london"
    surface: str = "tile"
    changes: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class Worked:
    case: Case
    ranges: list[str]  # of tilt and azimuth
    flat_stability: float
    genes: Genes  # of the tile that adding angles favours
    added: Ratios
    rotated: Ratios  # that tile, truly rotated
    searched: Ratios  # the best tile under true rotations
    traced: dict[str, Ratios]
    traced_flat_stability: float

    @property
    def curved(self) -> bool:
        return self.added["area_ratio"] < 1 - MARGIN


def _cases() -> list[Case]:
    ranges, cases = published("cheng_2009_ranges.csv").set_index("range"), []
    for name in ("H9-1", "H9-9", "H9-6", "Hg-3"):
        line = ranges.loc[name].to_dict()
        tilt, azimuth = [line["tilt_from"], line["tilt_to"]], [180 + line["azimuth_from"], 180 + line["azimuth_to"]]
        printed = line["curved_mean"] / line["flat_mean"], line["curved_stability"]
        cases.append(Case(name, printed, changes={"poses.tilt": tilt, "poses.azimuth": azimuth}))
    for site, latitude in SITES.items():
        cases.append(Case(site, "flat" if latitude < 20 else "a gain", changes={"site.latitude": latitude}))
    return [
        *cases,
        Case("ECN lamella", (0.9965, 1.0), "ecn-lamella", "lamella"),
        Case("ECN roof", (0.975, 1.0), "ecn-roof", "roof"),
    ]


def _keys(surface: str, genes: Genes) -> dict[str, float]:
    return {f"{surface}.{name}": value for name, value in genes.items()}


def _work(case: Case) -> Worked:
    study = f"example:{case.example}"
    settings = tomllib.loads((ROOT / "scenes" / "examples" / f"{case.example}.toml").read_text("utf-8"))
    search = run("optimize", study, case.changes | {"optimize.population": 40, "optimize.generations": 15})
    site, surface, poses = settings["site"], settings["surface"][0], settings["poses"]
    latitude = case.changes.get("site.latitude", site["latitude"])
    angles = search.tables["poses"][["tilt", "azimuth"]].to_numpy()
    judge = judge_of(
        (surface.get("width", 1.0), surface.get("length", 1.0)),
        angles,
        {"latitude": latitude, "sunshine_hours": site.get("sunshine_hours")},
        poses["k"],
        poses.get("weights", [1.0, 2.5, 5.0, 0.2]),
    )
    genes = best_tile(judge)
    added, tile = judge(genes), case.changes | _keys(case.surface, genes)
    hourly = tile | {
        "site.weather": "clear-sky",
        "site.sky": "perez",
        "site.longitude": 0,
        "site.altitude": 0,
        "site.sunshine_hours": None,
        "poses.k": added["k"],
        "trace.quality": "draft",
    }
    traced = {name: run("simulate", study, hourly | {f"{case.surface}.repeat": n}) for name, n in REPEATS.items()}
    return Worked(
        case,
        ["–".join(dict.fromkeys(f"{end:.0f}" for end in (axis.min(), axis.max()))) for axis in angles.T],
        search.summary["flat"]["poses"]["stability"],
        genes,
        added,
        run("simulate", study, tile).total["poses"],
        search.total["poses"],
        {name: found.total["poses"] for name, found in traced.items()},
        traced["alone"].summary["flat"]["poses"]["stability"],
    )


def _pair(ratios: Ratios) -> str:
    return f"{ratios['gain']:.3f} / {ratios['stability']:.2f}"


def _printed(case: Case) -> str:
    return case.printed if isinstance(case.printed, str) else f"{case.printed[0]:.3f} / {case.printed[1]:.2f}"


def _flat_baseline() -> str:
    ranges, errors, same = published("cheng_2009_ranges.csv"), [], 0
    for line in ranges.itertuples():
        tilts = np.linspace(line.tilt_from, line.tilt_to, 11)
        azimuths = np.linspace(line.azimuth_from, line.azimuth_to, 11)
        light = 3.6 * hay1979_annual(normals_of(*np.radians(np.meshgrid(tilts, 180 + azimuths))), latitude=51.3).ravel()
        errors.append(abs(light.mean() / line.flat_mean - 1))
        same += abs(stability(light, 0.1) - line.flat_stability) < 1e-4
    return f"""Over the {len(ranges)} ranges of poses in its figures 4.3.8 and 4.3.9, our flat tile's mean light is
    within {max(errors):.5%} of the published one, and its stability is the same in {same}."""


def _unshaded(worked: list[Worked]) -> list[str]:
    printed = {w.case.name: w.added["gain"] - w.case.printed[0] for w in worked if not isinstance(w.case.printed, str)}
    near = [name for name, miss in printed.items() if abs(miss) < 0.02]
    alike = [
        w.case.name
        for w in worked
        if (w.case.printed == "flat" and not w.curved) or (w.case.printed == "a gain" and w.added["gain"] > 1 + MARGIN)
    ]
    far = [name for name in printed if name not in near]
    return [
        "### Without shading",
        """Each entry is **gain / stability**. Gain is the mean light per m² of surface over the flat tile's, and
        stability the share of poses close to the mean. H9-1, H9-9, H9-6 and Hg-3 are the four London ranges with a
        published gain. The other sites have H9-1's poses, and the thesis gives their results only in words.""",
        """The thesis poses a tile by adding the change of tilt and azimuth to each facet's own angles. That is not a
        rotation: the tile changes shape from pose to pose. It prints no genes, so we search by that rule to find its
        tiles again (*added angles*), and then rotate the same tile truly. The last column is sunform's own search, with
        true rotations, as in the examples `london`, `ecn-lamella` and `ecn-roof`. All use Hay's monthly model and the
        thesis's fitness, which gives up light for stability.""",
        table(
            ["case", "tilt", "azimuth", "flat stability", "published", "added angles", "rotated", "our search"],
            (
                [
                    w.case.name,
                    *w.ranges,
                    f"{w.flat_stability:.2f}",
                    _printed(w.case),
                    *(_pair(ratios) for ratios in (w.added, w.rotated, w.searched)),
                ]
                for w in worked
            ),
        ),
        f"With added angles we come within 0.02 of the published gain for {listed(near)}."
        + (f" We do not for {listed(far)}, and have not found why." if far else "")
        + f""" At the other sites our added angles agree with the thesis's words for {listed(alike)}, and not for
        {listed(site for site in SITES if site not in alike)}.""",
    ]


def _traced(worked: list[Worked]) -> list[str]:
    def unshaded(w: Worked) -> float:
        return w.traced["alone"]["unshaded_mean_kwh_m2"] / w.traced["alone"]["flat_mean_kwh_m2"]

    def ahead(gain: Callable[[Worked], float]) -> str:
        return listed(w.case.name for w in worked if gain(w) > 1 + MARGIN)

    def steadier(w: Worked, repeat: str) -> bool:
        return w.traced[repeat]["stability"] > w.traced_flat_stability + 0.02

    curved = [w for w in worked if w.curved]
    off = max(abs(w.traced["endless"]["gain"] / w.traced["endless"]["area_ratio"] - 1) for w in curved)
    best = max(ratios["gain"] for w in curved for ratios in w.traced.values())
    walls = hay1979_parts(np.array([[0.0, -1, 0], [-1, 0, 0]]), latitude=51.3).beam.sum(axis=-1)
    return [
        "### Traced",
        """The curved tiles found with added angles, in a cloudless hourly year at the same latitude (Perez's sky, draft
        quality, true rotations). A 3 × 3 figure is the mean of all nine tiles.
        Stability keeps the tolerance used above.""",
        table(
            ["case", "flat stability", "gain unshaded", *REPEATS, "footprint / area"],
            (
                [
                    w.case.name,
                    f"{w.traced_flat_stability:.2f}",
                    f"{unshaded(w):.3f}",
                    *(_pair(ratios) for ratios in w.traced.values()),
                    f"{w.traced['endless']['area_ratio']:.3f}",
                ]
                for w in curved
            ),
        ),
        "### Which gains survive",
        claim(best < 1, f"**No gain in light survives.** The best traced tile gets {best:.1%} of the flat one's."),
        table(
            ["step", "tiles with more light than flat"],
            [
                ["added angles, Hay's model", ahead(lambda w: w.added["gain"])],
                ["true rotations", ahead(lambda w: w.rotated["gain"])],
                ["hourly sun, still unshaded", ahead(unshaded)],
                ["traced", ahead(lambda w: max(ratios["gain"] for ratios in w.traced.values()))],
            ],
        ),
        claim(
            walls[1] < 0.01 * walls[0],
            f"""- Hay's model has one mean sun a month, due south. In London it gives a south wall {walls[0]:,.0f}
            kWh/m² of beam a year and a west wall {walls[1]:,.0f}. Facing west, as in H9-9, it so rewards any facet
            turned south.""",
        ),
        claim(
            off < 0.01,
            f"""- An endless cladding catches the light that crosses its footprint, whatever its shape. Its gain
            therefore equals footprint / area, here within {off:.2%}. There, curvature pays only if cells cover just the
            best-lit part, as in the example `facade-tile`.""",
        ),
        f"""- Stability is more than 0.02 above the flat tile's in these cases. Alone:
        {listed(w.case.name for w in curved if steadier(w, "alone"))}. Endless:
        {listed(w.case.name for w in curved if steadier(w, "endless"))}.""",
    ]


def _assemblies(assemblies: dict[str, tuple[Found, Found]]) -> list[str]:
    def line(name: str, found: Found) -> list[str]:
        rows, total = found.tables["rows"]["front_kwh_m2"], found.total
        light = (f"{total[key]:,.0f}" for key in ("front_kwh_m2", "footprint_kwh_m2"))
        return [
            name,
            *light,
            f"{np.ptp(rows) / rows.mean():.1%}",
            f"{total['unshaded_overstatement']:z.1%}",
            f"{total['dc_kwh']:,.0f}",
        ]

    return [
        "### The ECN building as whole assemblies",
        """The examples `ecn-lamellas-traced` (six lamellas on a wall, at an assumed spacing) and `ecn-roof-traced` (16
        rows), with the tiles found above and with flat ones, in a cloudless year. Light is in kWh/m² a year.""",
        table(
            [
                "",
                "light on cells",
                "per m² of footprint",
                "brightest less darkest row",
                "ignoring shade adds",
                "DC kWh",
            ],
            (
                line(f"{name}, {shape}", found)
                for name, pair in assemblies.items()
                for shape, found in zip(("curved", "flat"), pair, strict=True)
            ),
        ),
        """For the roof the thesis reports that this range between rows falls from about 17% of the mean to less than
        10%. That is under its cloudy sky, in which tilt matters less than in a cloudless year.""",
    ]


def section(pool: Executor) -> str:
    worked = list(pool.map(_work, _cases()))
    started = {
        name: [
            pool.submit(
                run, "simulate", f"example:{example}", _keys(w.case.surface, genes) | {"trace.quality": "draft"}
            )
            for genes in (w.genes, dict.fromkeys(w.genes, 0.0))
        ]
        for name, example, w in zip(
            ("lamellas", "roof"), ("ecn-lamellas-traced", "ecn-roof-traced"), worked[-2:], strict=True
        )
    }
    return page(
        """Sheng Cheng, *Curved Photovoltaic Surface Optimization for BIPV: An Evolutionary Approach Based on Solar
        Radiation Simulation*, MSc thesis, University College London, 2009.""",
        _flat_baseline(),
        *_unshaded(worked),
        *_traced(worked),
        *_assemblies({name: (curved.result(), flat.result()) for name, (curved, flat) in started.items()}),
    )
