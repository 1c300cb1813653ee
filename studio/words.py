"""The studio's figures, objectives and downloads, and how far its sliders go."""

from __future__ import annotations

# Lowest, highest and step. Other values can still be typed.
SLIDERS = {
    "width": (0.2, 3, 0.01),
    "length": (0.2, 3, 0.01),
    "joint": (0, 0.2, 0.005),
    "setback": (0, 2, 0.05),
    "coverage": (0.1, 1, 0.05),
    "depth_u": (0, 0.6, 0.01),
    "depth_v": (0, 0.6, 0.01),
    "heights": (-0.3, 0.3, 0.01),
    "tilt": (0, 90, 1),
    "azimuth": (0, 360, 1),
    "north": (-180, 180, 1),
    "pitch": (1, 15, 0.1),
    "row_gap": (0, 10, 0.1),
    "rim_angle": (10, 120, 1),
    "diameter": (0.2, 5, 0.05),
}

# Metric: its name and its unit. The first four that a design has are its headline.
FIGURES = {
    "ac_kwh": ("Electricity", "kWh"),
    "rated_kw": ("Rated power", "kWp"),
    "cost": ("Cost", ""),
    "payback_years": ("Payback", "years"),
    "front_kwh_m2": ("Light on the front", "kWh/m²"),
    "cell_area_m2": ("Cell area", "m²"),
    "modules": ("Tiles or modules", ""),
    "self_sufficiency": ("Share of demand", "%"),
    "npv": ("Net present value", ""),
    "embodied_kg_co2": ("Embodied carbon", "kg CO₂"),
}

OBJECTIVES = {
    "ac_kwh": ("maximize", "Most electricity"),
    "cost": ("minimize", "Lowest cost"),
    "payback_years": ("minimize", "Quickest payback"),
    "front_kwh_m2": ("maximize", "Best-lit cells"),
    "winter_kwh": ("maximize", "Most winter light"),
    "npv": ("maximize", "Most profit"),
    "embodied_kg_co2": ("minimize", "Least carbon"),
    "relief_m": ("minimize", "Shallowest relief"),
}

DOWNLOADS = {
    "report.html": ("Report", "For the client, in one file"),
    "comparison.html": ("Comparison", "The kept options on one page"),
    "schedule.csv": ("Schedule", "Every tile's place, type and yield"),
    "model.3dm": ("Rhino", "Exact surfaces, as blocks"),
    "model.ifc": ("IFC", "For Revit and ArchiCAD"),
    "model.glb": ("glTF", "For Blender and renderers"),
    "patterns.dxf": ("Cutting patterns", "Each type of tile, laid flat"),
}
