"""The examples' names and titles. It imports nothing heavy, so that `sunform examples` answers at once."""

from pathlib import Path

EXAMPLES = Path(__file__).parent / "examples"


def example_titles() -> dict[str, str]:
    """Each example's name and the first line of its opening comment."""
    return {
        path.stem: path.read_text("utf-8").partition("\n")[0].lstrip("# ") for path in sorted(EXAMPLES.glob("*.toml"))
    }
