"""The power of modules in strings, and of strings in parallel on one MPPT input."""

from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sunform.power.errors import Floats, Ints

if TYPE_CHECKING:
    from sunform.power.circuit.curves import Curve


class Member(NamedTuple):
    """Like modules in one string."""

    module: int  # which of the solved ones they are like
    brightness: float  # their current over its
    number: int


class ModuleCurves(NamedTuple):
    """Solved modules of one design."""

    modules: Ints  # (M,) ascending
    parts: "list[Curve]"  # in series, each (parts, M, H, points)


def input_peaks(
    strings: Sequence[tuple[Member, ...]], solved: Sequence[ModuleCurves], window: tuple[float, float] | None
) -> Floats:
    """(3, H) of strings in parallel: W at their highest peak, W at the highest within the window, and V there."""
    from sunform.power.circuit.curves import in_parallel, in_series, peak

    hours, curves = solved[0].parts[0].x.shape[2], []
    for string, alike in Counter(strings).items():
        module, brightness, number = np.array(string).T
        parts = []
        for design in solved:
            place = np.searchsorted(design.modules, module).clip(max=len(design.modules) - 1)
            if (own := design.modules[place] == module).any():
                amps, volts = alike * brightness[own, None, None], number[own, None, None]
                every = np.array_equal(module[own], design.modules)
                chosen = design.parts if every else (part.take((slice(None), place[own])) for part in design.parts)
                parts += [part.scaled(amps, volts) for part in chosen]
        curves.append(in_series(parts, hours))
    curve = curves[0] if len(curves) == 1 else in_parallel(curves, hours).shaped(hours)
    free = peak(curve)
    return np.vstack([free[0], free if window is None else peak(curve, *window)])
