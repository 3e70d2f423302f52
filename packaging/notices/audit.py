"""Look through a finished build for software that has no notice, trusting no list of its parts."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

_BINARY = re.compile(r"\.(dll|pyd|dylib|so(\.[\d.]+)?)$")
_TRACES = {
    b"icudt": "ICU",
    b"HB_SHAPER_LIST": "HarfBuzz",
    b"FREETYPE_PROPERTIES": "FreeType",
    b"libpng version": "libpng",
    b"PCRE2_UTF": "PCRE2",
    b"Jean-loup Gailly": "Jean-loup Gailly",
    b"OPENBLAS_NUM_THREADS=": "OpenBLAS",
    b"libquadmath": "Version 2.1, February 1999",
    b"Qt_6": "Version 3, 29 June 2007",
    b"Qt6Core.dll": "Version 3, 29 June 2007",
    b"SuperLU": "SuperLU",
    b"N5boost4math": "Boost",
    b"/rustc/": "Rust standard library",
}
"""What a library leaves in a binary, and words that its notice must have."""
_CRATE = re.compile(rb"(?:crates\.io-[0-9a-f]+|rust[/\\]deps)[/\\]([\w-]+?)-\d+\.\d+\.\d+")


def absent_notices(build: Path) -> list[str]:
    """A sentence for each notice that the unpacked build lacks."""
    index = next(build.rglob("licences/index.json"), None)
    if index is None:
        return ["It has no licences."]
    entries = json.loads(index.read_bytes())
    faults, texts = [], {}
    for name, entry in entries.items():
        for notice in entry["notices"]:
            path = index.parent / notice
            texts[notice] = path.read_text("utf-8", "replace") if path.is_file() else ""
            if not texts[notice].strip():
                faults.append(f"{notice}, for {name}, is missing or empty.")
    owned = {Path(file).name for entry in entries.values() for file in entry["files"]}
    everything = " ".join(" ".join(texts.values()).split())
    for binary in sorted(build.rglob("*")):
        if _BINARY.search(binary.name) and not binary.is_symlink():
            if binary.name not in owned:
                faults.append(f"{binary.name} has no notice.")
            faults += [
                f"{binary.name} needs a notice with “{words}”."
                for words in _expected(binary.read_bytes())
                if not re.search(rf"(?<![\w-]){re.escape(words)}(?![\w-])", everything)
            ]
    return faults


def _expected(content: bytes) -> Iterator[str]:
    yield from {words for trace, words in _TRACES.items() if trace in content}
    if b"/rustc/" in content:
        yield from sorted({crate.decode() for crate in _CRATE.findall(content)})
