"""A run's hours at the meter, its cash flow, and the terms on which its money and carbon rest."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from sunform.power.value import MODULE_KG_KW_RANGE, CashFlow
from sunform.scenes.evaluate import Run, black_kw, cash_flow, own_kwh, scope_of
from sunform.scenes.study import Carbon, Cost


def meter_columns(run: Run) -> dict[str, np.ndarray]:
    """Of all PV surfaces together, for each interval of the weather."""
    metering, kwh = run.inputs.metering(run.study), own_kwh(scope_of(run))
    meter = metering.meter
    assert meter.demand_kwh is not None and metering.weekend is not None
    used = meter.self_consumed(kwh)
    energies = {
        "ac_w": kwh,
        "demand_w": meter.demand_kwh,
        "self_consumed_w": used,
        "exported_w": kwh - used,
        "imported_w": np.maximum(meter.demand_kwh - used, 0),
    }
    return {name: 1000 * energy / run.climate.sky.hours for name, energy in energies.items()} | {
        "import_price": meter.import_price,
        "export_price": meter.export_price,
        "weekend": metering.weekend.astype(int),
    }


def cash_flow_table(run: Run) -> pd.DataFrame:
    return balance_table(cash_flow(scope_of(run)))


def balance_table(flow: CashFlow) -> pd.DataFrame:
    yearly = {"year": flow.terms.ends, "ac_kwh": flow.kwh, "income": flow.income, "upkeep": flow.upkeep}
    table = pd.DataFrame({name: np.r_[0, values] for name, values in yearly.items()})
    return table.assign(net=np.r_[-flow.cost, flow.net], discounted_balance=flow.balance)


def value_summary(run: Run) -> dict[str, Any]:
    settings, scope = run.settings, scope_of(run)
    cost, avoided = settings.cost, scope["avoided_kg_co2"]
    embodied = black_kw(scope) * np.array(MODULE_KG_KW_RANGE)
    return {
        "currency": cost.currency,
        "placeholder_prices": cost.is_placeholder,
        "default_cell_price": cost.cell_price == Cost().cell_price,
        "default_carbon": settings.carbon == Carbon(),
        **cost.model_dump(include={"lifetime_years", "discount_rate", "price_growth"}),
        "ageing": settings.losses.ageing,
        "income_per_kwh": scope["income"] / kwh if (kwh := scope["ac_kwh"]) else 0.0,
        "grid_kg_kwh": settings.carbon.grid_kg_kwh,
        "embodied_kg_co2_range": embodied.tolist(),
        "carbon_payback_years_range": (embodied / avoided).tolist() if avoided > 0 else [None, None],
    }
