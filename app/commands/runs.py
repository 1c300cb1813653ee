"""The commands that run a study: simulate, optimize and validate."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import sunform
from sunform.commands.options import Changes, Design, NoReport, Output, Scheduler, Study, Workers, parse_changes, warn

if TYPE_CHECKING:
    from sunform.result import Result


def _output(output: Path | None, study: str, suffix: str = "") -> Path:
    name = Path(study[8:] if study.lower().startswith("example:") else study).absolute().name
    return output or Path(f"{name.removesuffix('.toml').removesuffix('-results')}{suffix}-results")


def _show(result: "Result") -> None:
    from rich.console import Console

    from sunform.terminal import show

    warn(result.warnings)
    typer.echo()
    show(result._record, Console(highlight=False))
    assert result.folder is not None
    report = result.folder / "report.html"
    typer.echo(f"Results are in {result.folder}" + (f"; open {report}" if report.exists() else ""))


def simulate(
    study: Study,
    output: Output = None,
    no_report: NoReport = False,
    changes: Changes = None,
    design: Design = None,
    cell_hours: Annotated[bool, typer.Option("--cell-hours", help="Also write each cell's hourly values.")] = False,
) -> None:
    """Simulate a study's light and electricity."""
    suffix = f"-design-{design}" if design is not None else "-simulated" if Path(study).is_dir() else ""
    options = {"design": design, "cell_hours": cell_hours, "report": not no_report, "progress": True}
    _show(sunform.simulate(study, _output(output, study, suffix), changes=parse_changes(changes), **options))  # type: ignore[arg-type]


def optimize(
    study: Study,
    output: Output = None,
    no_report: NoReport = False,
    changes: Changes = None,
    resume: Annotated[
        bool, typer.Option("--resume", help="Continue from the checkpoint in the result folder.")
    ] = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Search for the best design."""
    options = {
        "resume": resume,
        "workers": workers,
        "scheduler": scheduler,
        "report": not no_report,
        "progress": True,
    }
    try:
        _show(sunform.optimize(study, _output(output, study), changes=parse_changes(changes), **options))  # type: ignore[arg-type]
    except KeyboardInterrupt:
        typer.echo("Stopped. To go on from the last finished generation, add --resume to the same command.", err=True)
        raise typer.Exit(130) from None


def validate(
    study: Study,
    output: Output = None,
    no_report: NoReport = False,
    changes: Changes = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Compare analytic shading models with the ray tracer."""
    folder = _output(output, study, "-validated" if Path(study).is_dir() else "")
    options = {"workers": workers, "scheduler": scheduler, "report": not no_report, "progress": True}
    _show(sunform.validate(study, folder, changes=parse_changes(changes), **options))  # type: ignore[arg-type]
