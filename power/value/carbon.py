"""Published figures of greenhouse gases, in kg of CO₂ equivalent."""

# Müller et al. 2021, Solar Energy Materials and Solar Cells 230, 111277: monocrystalline modules, without inverter
# or mounting. From glass-glass made in the EU to glass-backsheet made in China.
MODULE_KG_KW_RANGE = (420.0, 810.0)
MODULE_KG_KW = 750.0  # glass-glass made in China
GRID_KG_KWH = 0.48  # Ember: the world's mean in 2023
