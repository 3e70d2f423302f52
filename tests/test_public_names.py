"""Every public call explains its arguments, and a class's name means one thing."""

import ast
import inspect
import re
from collections import defaultdict
from pathlib import Path

import pytest

import cusumgui

ROOT = Path(__file__).parents[1]
EXPORTED = {name: getattr(cusumgui, name) for name in cusumgui.__all__ if name != "__version__"}


def public_calls():
    """What the package exports, and its classes' methods that the library's manual names."""
    manual = (ROOT / "docs" / "library.md").read_text("utf-8")
    named = set(re.findall(r"(?<=[.`])\w+(?=[(`])", manual))
    calls = dict(EXPORTED)
    for name, owner in EXPORTED.items():
        for method in sorted(named.intersection(dir(owner))):
            if callable(call := getattr(owner, method)):
                calls[f"{name}.{method}"] = call
    return calls


def explained(docstring):
    """The names that have a description under Parameters or Attributes, in NumPy's form."""
    parts = re.split(r"(?m)^(\w[\w ]*)\n-{3,}$", docstring)
    sections = dict(zip(parts[1::2], parts[2::2], strict=True))
    entries = sections.get("Parameters", "") + sections.get("Attributes", "")
    heads = re.findall(r"(?m)^([*\w, ]+?)(?: :.*)?\n +\S", entries)
    return {name.strip(" *") for head in heads for name in head.split(",")}


CALLS = public_calls()


def test_the_manual_is_read_for_methods():
    assert {"Cusum.design", "Cusum.arl", "Sprt.oc", "RunLength.ppf"} <= CALLS.keys()


@pytest.mark.parametrize("name", CALLS)
def test_public_call_explains_each_argument(name):
    call = CALLS[name]
    docstring = inspect.getdoc(call)
    assert docstring
    # An exception with no constructor of its own takes only its message, and has no signature.
    plain_error = inspect.isclass(call) and call.__init__ is ArithmeticError.__init__
    arguments = () if plain_error else inspect.signature(call).parameters
    public = {each for each in arguments if each != "self" and not each.startswith("_")}
    assert public - explained(docstring) == set()


def test_no_class_name_is_defined_twice():
    places = defaultdict(list)
    for path in (ROOT / "cusumgui").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                places[node.name].append(path.relative_to(ROOT).as_posix())
    assert {name: paths for name, paths in places.items() if len(paths) > 1} == {}
