"""Test problems, in a module of their own so that worker processes can import them."""

import math
import os
import signal
import time
from dataclasses import dataclass
from pathlib import Path

from sunform.optim import Problem, Score, Variable


def reals(count, low, high):
    return tuple(Variable(f"x{i}", low, high) for i in range(count))


def zdt1(design):
    first, *rest = design.values()
    g = 1 + 9 * sum(rest) / len(rest)
    return Score((first, g * (1 - math.sqrt(first / g))))


def constr(design):
    """Deb's CONSTR. Its front is 7/x − 9 from x = 7/18 to 2/3, and then 1/x up to x = 1."""
    x, y = design.values()
    return Score((x, (1 + y) / x), max(0, 6 - y - 9 * x) + max(0, 1 + y - 9 * x))


def sphere(design):
    return Score((sum((x - 1) ** 2 for x in design.values()),))


def camel(design):
    """The six-hump camel: six minima, the least −1.0316285."""
    x, y = design.values()
    return Score(((4 - 2.1 * x**2 + x**4 / 3) * x**2 + x * y + (4 * y**2 - 4) * y**2,))


def can(design):
    """The least sheet for a can that holds 1: 3·(2π)^⅓, on the curved edge of the limit."""
    radius, height = design.values()
    return Score((2 * math.pi * radius * (radius + height),), max(0, 1 - math.pi * radius**2 * height))


@dataclass(frozen=True)
class Mixed:
    """Every kind of variable and of score. The first objective is least, 0, at 0.3, 7 and "across"."""

    objective_count: int

    def __call__(self, design):
        x, rows = design["x"], design["rows"]
        if rows == 2:
            return Score.failed("rows intersect")
        first = (x - 0.3) ** 2 + abs(rows - 7) + {"along": 1, "across": 0, None: 2}[design["wiring"]]
        second = math.inf if rows == 8 else rows - x
        objectives = (math.nan if rows == 3 else first, second)[: self.objective_count]
        return Score(objectives, max(0, rows - 8), {"payback": second})


MIXED_VARIABLES = (
    Variable("x", -1, 1),
    Variable("rows", 1, 10, integer=True),
    Variable("wiring", choices=("along", "across", None)),
    Variable("fixed", 2.5, 2.5),
)
ZDT1 = Problem(reals(30, 0, 1), 2, zdt1)
CONSTR = Problem((Variable("x", 0.1, 1), Variable("y", 0, 5)), 2, constr)
SPHERE = Problem(reals(5, -5, 5), 1, sphere)
CAMEL = Problem(reals(2, -3, 3), 1, camel)
CAN = Problem(reals(2, 0.1, 3), 1, can)


def mixed(objective_count):
    return Problem(MIXED_VARIABLES, objective_count, Mixed(objective_count))


class Watched:
    """Wraps a function. Each process notes in `folder` every time it unpickles it; one may be made to die."""

    def __init__(self, function, folder, die_on_call=None):
        self.function, self.folder, self.die_on_call, self.calls = function, Path(folder), die_on_call, 0

    def __setstate__(self, state):
        vars(self).update(state)
        with (self.folder / "loads").open("a") as file:
            file.write(f"{os.getpid()}\n")

    def __call__(self, item):
        self.calls += 1
        if self.calls == self.die_on_call:
            try:
                (self.folder / "died").touch(exist_ok=False)
            except FileExistsError:
                return self.function(item)
            die(item)
        return self.function(item)


class Unloadable:
    def __reduce__(self):
        return __import__, ("a_module_that_workers_lack",)


def die(_):
    os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))


def announce_and_sleep(_):
    os.write(1, b"working\n")
    time.sleep(600)
