"""[optimize.vary] as the variables of a search."""

from __future__ import annotations

from typing import Any

import numpy as np

from sunform.optim import Variable
from sunform.scenes.errors import InputError
from sunform.scenes.study import Study

_FIXED_TABLES = ("optimize", "validate", "trace")
_FIXED_KEYS = ("name", "kind", "role", "like", "file", "weather", "units", "up", "flip")


def variables_of(study: Study) -> tuple[Variable, ...]:
    """A key that holds a list, such as `tile.heights`, becomes one variable for each of its numbers."""
    assert study.settings.optimize is not None
    variables = []
    for name, bounds in study.settings.optimize.vary.items():
        address = study.address(name)
        if address.path[0] in _FIXED_TABLES or address.key in _FIXED_KEYS:
            raise InputError(f'"{name}" is no part of a design. Vary sizes, angles, counts or the wiring.')
        leaves, current = address.table.leaves()[address.key], study.value(name)
        is_range = all(isinstance(end, int | float) and not isinstance(end, bool) for end in bounds)
        if not bounds or (is_range and len(bounds) != 2):
            raise InputError(f'"{name}" = {bounds} is not a range. Give [lowest, highest].')
        if is_range and address.key.endswith("azimuth") and bounds[0] > bounds[1]:
            raise InputError(f'"{name}" = {bounds} runs backwards. Through north, give {[bounds[0] - 360, bounds[1]]}.')
        if not is_range:
            variables.append(Variable(name, choices=tuple(bounds)))
            entries, tried = [name], bounds
        else:
            whole = int in leaves and float not in leaves
            shape = np.shape(np.array(current, object))
            entries = [name + "".join(f"[{step}]" for step in index) for index in np.ndindex(shape)]
            variables += [Variable(entry, bounds[0], bounds[1], integer=whole) for entry in entries]
            tried = [int(np.ceil(bounds[0])), int(np.floor(bounds[1]))] if whole else bounds
        for value in tried:
            study.changed({entries[0]: value})
    if not variables:
        raise InputError('there is nothing to vary. Add a line such as "tile.amplitude_v" = [0, 0.5].')
    return tuple(variables)


def given_design(study: Study, variables: tuple[Variable, ...]) -> dict[str, Any]:
    """The study's own values where they lie within the bounds, and the middle elsewhere."""
    design = {}
    for variable in variables:
        value = study.value(variable.name)
        if variable.choices:
            design[variable.name] = value if value in variable.choices else variable.choices[0]
        elif isinstance(value, int | float) and variable.low <= value <= variable.high:
            design[variable.name] = value if variable.integer else float(value)
        else:
            middle = (variable.low + variable.high) / 2
            design[variable.name] = max(int(middle), int(np.ceil(variable.low))) if variable.integer else middle
    return design
