"""Write the folder licences/ for the files of a build."""

import json
import shutil
import sys
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from notices import embedded, owners

_INTRODUCTION = """\
cusumgui holds the software listed below. Each has a folder here with the licences that it came
with. Its EMBEDDED.txt names what is compiled into it, under the licences in the folder texts.

Qt and Qt for Python (PySide6, Shiboken6) are used under the GNU Lesser General Public License,
version 3. They are unchanged, and are separate libraries that you may replace with your own
builds. Their source is at https://download.qt.io/official_releases/.

The texts are from ScanCode's collection, by nexB Inc. and others, under CC BY 4.0.

"""


def gather(folder: Path, sources: Mapping[str, str]) -> None:
    """Write the notices. `sources` has the origin of each file and module, by its name there."""
    files: dict[owners.Owner, list[str]] = defaultdict(list)
    # PyInstaller's start-up code is in every program that it builds.
    files[owners.wheel("pyinstaller")] = []
    for name, source in sources.items():
        owner = owners.owner(source)
        if owner is None and not embedded.listed(name):
            sys.exit(f"{source} is of no known software. List it in notices/embedded.toml.")
        files[owner or owners.Owner("other-libraries", ())].append(name)
    files.pop(owners.PROJECT, None)
    shutil.rmtree(folder, ignore_errors=True)
    (folder / "texts").mkdir(parents=True)
    index = {
        owner.name: {"notices": _write_notices(folder, owner, names), "files": sorted(names)}
        for owner, names in files.items()
    }
    if lacking := [name for name, entry in index.items() if not entry["notices"]]:
        sys.exit(f"No licence was found for {', '.join(lacking)}.")
    listing = "\n".join(sorted(index, key=str.lower))
    (folder / "README.txt").write_text(f"{_INTRODUCTION}{listing}\n", "utf-8")
    (folder / "index.json").write_text(json.dumps(index, indent=0), "utf-8")


def _write_notices(folder: Path, owner: owners.Owner, names: list[str]) -> list[str]:
    """Write all that one owner's files need, and give its paths within `folder`."""
    contents: dict[str, bytes] = {}
    for notice in owner.notices:
        if (content := notice.read_bytes()) not in contents.values():
            path = f"{owner.name}/{notice.name}"
            if path in contents:
                path = f"{owner.name}/{len(contents)}-{notice.parent.name}-{notice.name}"
            contents[path] = content
    parts = {part for name in names for part in embedded.listed(name)}
    parts |= {part for inventory in owner.inventories for part in embedded.inventoried(inventory)}
    if parts:
        entries = [f"{p.name}\n    {p.licence}\n    Copyright {p.holders}\n" for p in parts]
        contents[f"{owner.name}/EMBEDDED.txt"] = "\n".join(sorted(entries, key=str.lower)).encode()
    texts = embedded.licence_texts()
    for licence in sorted({name for part in parts for name in part.licence_names}):
        if licence not in texts:
            sys.exit(f"There is no text of the licence {licence}, which {owner.name} needs.")
        contents[f"texts/{licence}.txt"] = texts[licence].encode()
    for path, content in contents.items():
        (folder / path).parent.mkdir(exist_ok=True)
        (folder / path).write_bytes(content)
    return list(contents)
