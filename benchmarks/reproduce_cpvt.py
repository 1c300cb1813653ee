"""The concentrating PV-thermal dish: its year, and its cheapest absorber."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

from reproduce_text import claim, page, run, table

from sunform.power import Absorber, absorber_metrics

# Removing the example's own keys leaves the defaults, which are the paper's.
AS_PUBLISHED = dict.fromkeys(
    [
        *(f"cpvt.{key}" for key in ("cell_to_plate_k_cm2_w", "differential_control", "tank_room_c", "mains_c")),
        *(f"absorber.{key}" for key in ("length_m", "width_m", "tube_spacing_mm")),
    ]
)
ITS_SITE = {"site.weather": "clear-sky", "site.latitude": 35.86, "site.longitude": 49.76}
SIZES = ("tube_spacing_mm", "inner_diameter_mm", "wall_thickness_mm", "plate_thickness_mm")
ELECTRICAL, THERMAL, FILL_FACTOR, MEAN_W = 0.37, 0.477, 0.86, 1200


def _mean_w(year: dict[str, Any]) -> float:
    return 1000 * year["light_kwh"] / year["lit_hours"]


def _year(pool: Executor) -> list[str]:
    cases = {
        "its system, cloudless at its site": AS_PUBLISHED | ITS_SITE,
        "its system, Greensboro": AS_PUBLISHED,
        "example `cpvt-dish`, Greensboro": {},
    }
    started = {name: pool.submit(run, "simulate", "example:cpvt-dish", changes) for name, changes in cases.items()}
    years = {name: job.result().summary["cpvt"] for name, job in started.items()}
    clear, cloudy, example = years.values()
    furthest = max(abs(year["electrical_efficiency"] - ELECTRICAL) for year in (clear, cloudy))
    return [
        """The paper gives neither its weather nor its dish, so ours is the traced dish of the example `cpvt-dish`. "Its
        system" has the paper's cell, tank and pump, and its conventional bare absorber, taken as 1 m². The cloudless
        year has air at 20 °C and wind of 1 m/s. Efficiencies are shares of the light on the receiver.""",
        table(
            ["", "mean light in lit hours, W", "electrical", "fill factor", "thermal"],
            [
                ["published", f"{MEAN_W:,}", f"{ELECTRICAL:.0%}", FILL_FACTOR, f"{THERMAL:.1%}"],
                *(
                    [
                        name,
                        f"{_mean_w(year):,.0f}",
                        f"{year['electrical_efficiency']:.1%}",
                        f"{year['mean_fill_factor']:.3f}",
                        f"{year['thermal_efficiency']:.1%}",
                    ]
                    for name, year in years.items()
                ),
            ],
        ),
        claim(
            furthest < 0.015 and min(year["mean_fill_factor"] for year in years.values()) > FILL_FACTOR + 0.01,
            f"""- Its system's electrical efficiency reproduces within {100 * furthest:.1f} points. Its cell's printed
            parameters give a higher fill factor than it reports.""",
        ),
        claim(
            cloudy["thermal_efficiency"] < clear["thermal_efficiency"] < THERMAL - 0.01,
            f"""- **Its thermal efficiency does not reproduce.** The bare plate loses
            {clear["plate_loss_kwh"] / clear["light_kwh"]:.0%} of the light to the air in the cloudless year. With real
            weather it loses {cloudy["plate_loss_kwh"] / cloudy["light_kwh"]:.0%}, because the pump keeps it warm in
            weak sun too. The result depends on the weather and on the plate's area, so it cannot be checked more
            closely.""",
        ),
        claim(
            example["thermal_efficiency"] > cloudy["thermal_efficiency"]
            and example["peak_cell_c"] > cloudy["peak_cell_c"],
            f"""- The example is another design, and no reproduction. It keeps more heat with a smaller plate and a
            pump that runs only while it gains. Its cells have a thermal resistance under them, and reach
            {example["peak_cell_c"]:.0f} °C instead of {cloudy["peak_cell_c"]:.0f} °C.""",
        ),
    ]


def section(pool: Executor) -> str:
    search = pool.submit(run, "optimize", "example:cpvt-absorber")
    year = _year(pool)
    found = search.result().summary["search"]
    sizes = {
        "its conventional absorber": (100, 13.5, 0.75, 0.5),
        "its optimum": (63.41, 4.5, 0.75, 0.0591),
        "example `cpvt-absorber`": tuple(found["design"][f"absorber.{key}"] for key in SIZES),
    }
    metrics = [absorber_metrics(Absorber(**dict(zip(SIZES, size, strict=True)))) for size in sizes.values()]
    start, its, _ = metrics
    best = {name: scores["min"] for name, scores in found["runs"]["algorithms"].items()}
    return page(
        """H. Gholami, A. I. Sarwat, H. Hosseinian and A. Khalilnejad, *Evaluation of optimal dual axis concentrated
        photovoltaic thermal system with active ventilation using Frog Leap algorithm*, 2015. [CPVT](cpvt.md) describes
        the model.""",
        *year,
        "### The cheapest absorber",
        table(
            ["", "tube spacing, mm", "bore, mm", "wall, mm", "plate, mm", "our F′", "metal, kg/m²"],
            (
                [name, *(f"{mm:.3g}" for mm in size), f"{own['efficiency_factor']:.3f}", f"{own['metal_kg_m2']:.3f}"]
                for (name, size), own in zip(sizes.items(), metrics, strict=True)
            ),
        ),
        claim(
            its["efficiency_factor"] < start["efficiency_factor"],
            f"""Its optimum saves {1 - its["metal_kg_m2"] / start["metal_kg_m2"]:.0%} of the metal. By our equations it
            also has a lower F′, which the paper holds fixed.""",
        ),
        f"""Our search holds F′ at 0.90 or more, and takes the paper's tube as the smallest allowed; so only the
        spacing and the plate are an independent check. Frog leaping reaches {best["frog-leap"]:.3f} per m² and GDE3
        {best["gde3"]:.3f}, at an assumed 10 per kg. The paper gives no metal price, so its $13.44 per m² cannot be
        checked.""",
    )
