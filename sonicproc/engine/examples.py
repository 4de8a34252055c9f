"""The example chains that are installed with the package."""

from pathlib import Path

_FOLDER = Path(__file__).parent.parent / "configs"


def examples() -> dict[str, Path]:
    return {path.stem: path for path in sorted(_FOLDER.glob("*.yaml"))}
