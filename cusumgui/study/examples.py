"""The example designs that ship with the product."""

import tomllib
from pathlib import Path

from cusumgui.models import MODELS
from cusumgui.resources import shipped


def examples() -> list[tuple[str, Path]]:
    """Their titles and files, in the order of the models' menu."""
    order = list(MODELS)
    found = []
    for path in shipped("resources", "examples").glob("*.toml"):
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        found.append((order.index(table["model"]["kind"]), table["title"], path))
    return [(title, path) for _, title, path in sorted(found)]
