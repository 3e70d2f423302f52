"""The example designs that ship with the product."""

import tomllib
from pathlib import Path

from cusumgui.catalog.cusum import CusumSpec
from cusumgui.design.design import Design
from cusumgui.models import MODELS
from cusumgui.resources import shipped


def new_design() -> Design:
    """The design from which the form starts."""
    model_class = next(iter(MODELS.values()))
    return Design(model_class.from_form(model_class.example), CusumSpec(two_sided=True, arl0=370.0))


def examples() -> list[tuple[str, Path]]:
    """The title and file of each example, in the order of the models' menu."""
    order = list(MODELS)
    found = []
    for path in shipped("resources", "examples").glob("*.toml"):
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        found.append((order.index(table["model"]["kind"]), table["title"], path))
    return [(title, path) for _, title, path in sorted(found)]
