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
CONVENTIONAL, OPTIMUM = (100, 13.5, 0.75, 0.5), (63.41, 4.5, 0.75, 0.0591)
MEAN_WIND = 4.87  # m/s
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


def _absorber(sizes: tuple[float, ...], loss: float) -> dict[str, float]:
    return absorber_metrics(Absorber(**dict(zip(SIZES, sizes, strict=True)), rated_loss_w_m2k=loss))


def _cheapest(loss: float) -> dict[str, Any]:
    """The example's search, with F′ held at the conventional absorber's."""
    held = {"absorber.efficiency_factor": {"min": _absorber(CONVENTIONAL, loss)["efficiency_factor"]}}
    changes = {"absorber.rated_loss_w_m2k": loss, "optimize.limits": held}
    return run("optimize", "example:cpvt-absorber", changes).summary["search"]


def section(pool: Executor) -> str:
    usual, windy = Absorber().rated_loss_w_m2k, Absorber().loss_coefficient(50, 20, MEAN_WIND)
    searches = [pool.submit(_cheapest, loss) for loss in (usual, windy)]
    year = _year(pool)
    found = [search.result() for search in searches]
    ours, in_wind = (tuple(own["design"][f"absorber.{key}"] for key in SIZES) for own in found)
    sizes = {
        "its conventional absorber": CONVENTIONAL,
        "its optimum": OPTIMUM,
        f"our optimum at U = {usual:.0f}": ours,
        f"our optimum at U = {windy:.0f}": in_wind,
    }
    metrics = [[_absorber(size, loss) for loss in (usual, windy)] for size in sizes.values()]
    start, its, own, own_in_wind = (pair[0] for pair in metrics)
    its_saving, *savings = (1 - each["metal_kg_m2"] / start["metal_kg_m2"] for each in (its, own, own_in_wind))
    best = {name: scores["min"] for name, scores in found[0]["runs"]["algorithms"].items()}
    return page(
        """H. Gholami, A. I. Sarwat, H. Hosseinian and A. Khalilnejad, *Evaluation of optimal dual axis concentrated
        photovoltaic thermal system with active ventilation using Frog Leap algorithm*, 2015. [CPVT](cpvt.md) describes
        the model.""",
        *year,
        "### The cheapest absorber",
        f"""The paper seeks the absorber with the least metal that keeps the conventional one's collector efficiency
        factor F′, and so do we. It prints neither F′ nor the loss coefficient U on which F′ depends. We therefore
        search twice: at U = {usual:.0f} W/m²K, as for a glazed collector, and at {windy:.0f}, which the paper's
        equations give for a bare plate at 50 °C in its mean wind of {MEAN_WIND} m/s.""",
        table(
            ["", "tube spacing, mm", "bore, mm", "wall, mm", "plate, mm"]
            + [f"F′ at U = {loss:.0f}" for loss in (usual, windy)]
            + ["metal, kg/m²"],
            (
                [
                    name,
                    *(f"{mm:.3g}" for mm in size),
                    *(f"{each['efficiency_factor']:.3f}" for each in pair),
                    f"{pair[0]['metal_kg_m2']:.3f}",
                ]
                for (name, size), pair in zip(sizes.items(), metrics, strict=True)
            ),
        ),
        claim(
            all(a["efficiency_factor"] > b["efficiency_factor"] for a, b in zip(*metrics[:2], strict=True))
            and max(savings) < its_saving
            and all(size[0] < OPTIMUM[0] and size[3] > OPTIMUM[3] for size in (ours, in_wind)),
            f"""- **Its optimum does not reproduce exactly.** It saves {its_saving:.0%} of the metal, but by our
            equations its F′ is lower than the conventional absorber's. Keeping F′ takes closer tubes and a thicker
            plate, and saves {savings[0]:.0%} at the first U and {savings[1]:.0%} at the second.""",
        ),
        claim(
            all(abs(size[i] / OPTIMUM[i] - 1) < 0.01 for size in (ours, in_wind) for i in (1, 2)),
            """- The bore and the wall are no check. Our search takes the smallest tube allowed, and we set that bound
            to the paper's tube.""",
        ),
        f"""- At the first U, frog leaping reaches a cost of {best["frog-leap"]:.3f} per m² and GDE3 {best["gde3"]:.3f},
        at an assumed 10 per kg. The paper gives no metal price, so its $13.44 per m² cannot be checked.""",
    )
