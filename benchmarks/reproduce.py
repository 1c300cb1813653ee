"""Write docs/reproductions.md: five published studies, worked out again.

python benchmarks/reproduce.py            all of it
python benchmarks/reproduce.py troughs    one section; the others are kept
"""

from __future__ import annotations

import argparse
import multiprocessing
import os
import re
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import reproduce_cpvt
import reproduce_fields
import reproduce_tiles
from reproduce_text import ROOT, page

PAGE = ROOT / "docs" / "reproductions.md"
SECTIONS = {
    "tiles": ("Curved tiles (Cheng 2009)", reproduce_tiles.section),
    "rows": ("Flat rows in Toronto (Ibrahim et al. 2013)", reproduce_fields.flat_rows),
    "troughs": ("Troughs in Toronto (Alfughi 2015)", reproduce_fields.troughs),
    "columns": ("Rows and columns in Pretoria (Essien 2012)", reproduce_fields.rows_and_columns),
    "cpvt": ("A concentrating PV-thermal dish (Gholami et al. 2015)", reproduce_cpvt.section),
}
OPENING = page(
    "# Published studies, worked out again",
    """`python benchmarks/reproduce.py` writes this page, and computes every figure on it that is not marked as
    published. It stops if a figure contradicts the sentence about it. No constant is fitted to a published result.
    Azimuths run clockwise from north. [Analytic models](models.md) gives the equations and the papers' misprints.""",
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("section", nargs="?", choices=list(SECTIONS))
    only = parser.parse_args().section
    parts = re.split(r"^## (.*)\n", PAGE.read_text("utf-8") if PAGE.exists() else "", flags=re.MULTILINE)
    bodies = dict(zip(parts[1::2], parts[2::2], strict=True))
    wanted = {title: write for name, (title, write) in SECTIONS.items() if only in (None, name) or title not in bodies}

    os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each worker has one core
    # The sections' threads only wait; the processes do the work.
    with ProcessPoolExecutor(mp_context=multiprocessing.get_context("spawn")) as pool, ThreadPoolExecutor() as waiting:
        started = {title: waiting.submit(write, pool) for title, write in wanted.items()}
        for title, body in started.items():
            bodies[title] = body.result()
            print(title, flush=True)

    sections = [f"## {title}\n\n{bodies[title].strip()}" for title, _ in SECTIONS.values()]
    draft = PAGE.with_suffix(".tmp")
    draft.write_text("\n\n".join([OPENING, *sections]) + "\n", "utf-8")
    draft.replace(PAGE)


if __name__ == "__main__":
    main()
