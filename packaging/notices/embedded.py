"""Software that is compiled into a shipped file, and whose notice no wheel installs."""

import json
import re
import tomllib
from collections.abc import Iterator
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import NamedTuple


class Component(NamedTuple):
    name: str
    licence: str
    """An SPDX expression, or terms in words if it begins with a bracket."""
    holders: str

    @property
    def licence_names(self) -> list[str]:
        words = [] if self.licence.startswith("[") else re.findall(r"[\w.+-]+", self.licence)
        return [word for word in words if word not in ("AND", "OR", "WITH")]


def listed(file: str) -> list[Component]:
    """What embedded.toml says is in the file that has this name in the build."""
    return [part for pattern, parts in _table() if pattern.search(file) for part in parts]


@cache
def _table() -> list[tuple[re.Pattern[str], list[Component]]]:
    table = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
    return [
        (re.compile(pattern, re.IGNORECASE), [Component(name, *row) for name, row in rows.items()])
        for pattern, rows in table.items()
    ]


def inventoried(inventory: Path) -> Iterator[Component]:
    """The components of a CycloneDX list, such as the Rust crates of the workbook reader."""
    for part in json.loads(inventory.read_bytes())["components"]:
        if part.get("scope") != "excluded":
            terms = [
                entry.get("expression") or entry["license"]["id"] for entry in part["licenses"]
            ]
            holders = part.get("author") or f"the authors of {part['name']}"
            licence = " AND ".join(" ".join(term.split()) for term in terms)
            yield Component(f"{part['name']} {part['version']}", licence, holders)


@cache
def licence_texts() -> dict[str, str]:
    """The text of each licence by its SPDX name, from ScanCode's collection."""
    folder = metadata.distribution("licensedcode-data").locate_file("licensedcode/data/licenses")
    texts = {}
    for path in Path(str(folder)).glob("*.LICENSE"):
        head, _, text = path.read_text("utf-8").partition("\n---\n")
        if name := re.search(r"^spdx_license_key: (\S+)", head, re.MULTILINE):
            texts[name[1]] = text.lstrip("\n")
    return texts
