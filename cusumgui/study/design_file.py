"""The design file: TOML to a `Design` and back."""

import difflib
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from itertools import groupby
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from cusumgui.catalog import CATALOG
from cusumgui.design.conditions import Conditions
from cusumgui.design.design import MOST_PINS, Design, Pin, ReportSettings, tables_of
from cusumgui.design.spec import ProcedureSpec
from cusumgui.errors import InputError
from cusumgui.files import read_bytes, refuse_if_in_use, write_atomically
from cusumgui.models import MODELS
from cusumgui.models.base import Model
from cusumgui.procedures.sampling_plan.tables import MAX_ROWS
from cusumgui.reading.source import DataSource
from cusumgui.study.toml_text import parse_toml, toml_text
from cusumgui.text import decode, quoted

FORMAT = 3
"""Each format only adds keys to the one before, so an older file opens as it is."""
_LARGEST_FILE = 300_000_000
"""Format 2 gave each number a line, and a design and its pins can have 26 million."""
_SHORTEST_RUN = 32
"""Fewer equal rows are written out, so that a short table reads as it was typed."""
_TYPE_NAMES = {
    "float": "a number",
    "int": "a whole number",
    "str": "text in quotation marks",
    "bool": "true or false",
    "array": "a list",
    "object": "a table",
}

Toml = dict[str, Any]
S = TypeVar("S", bound=msgspec.Struct)


class _Sampling(msgspec.Struct, omit_defaults=True):
    interval: float | None = None
    unit: str = "hours"


class _Tables(msgspec.Struct, omit_defaults=True):
    shifts: tuple[float, ...] = ()
    alarm_within: int | None = None


class _RepeatedRows(msgspec.Struct):
    """A run of equal numbers in the accept or reject column of a plan."""

    value: int | float | str
    rows: int


class _Pinned(msgspec.Struct):
    name: str
    model: Toml
    procedure: Toml


class _DesignTables(msgspec.Struct, kw_only=True, omit_defaults=True):
    format: int | None = None
    title: str = ""
    unit: str = ""
    shift_unit: str | None = None
    model: Toml
    procedure: Toml
    tuned_for: Toml | None = None
    sampling: Toml = {}
    tables: Toml = {}
    report: Toml = {}
    data: Toml | None = None
    pinned: list[Toml] = []


@contextmanager
def _prefix_errors(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}", error.field) from None


def _refuse_unknown(words: Collection[str], known: Collection[str], what: str = "key") -> None:
    for word in words:
        if word not in known:
            nearest = difflib.get_close_matches(word.lower()[:40], sorted(known), 1, 0)[0]
            raise InputError(
                f"unknown {what} {quoted(word)}. The nearest known one is “{nearest}”.", word
            )


def _in_plain_words(error: msgspec.ValidationError) -> InputError:
    if isinstance(error.__cause__, InputError):
        return error.__cause__
    message, _, place = str(error).partition(" - at `$.")
    key = place.rstrip("`")
    if missing := re.search(r"missing required field `(\w+)`", message):
        return InputError(f"“{missing[1]}” is missing.", missing[1])
    if wrong := re.fullmatch(r"Expected `(\w+).*`, got `(\w+)`", message):
        wanted, got = (_TYPE_NAMES.get(name, name) for name in wrong.groups())
        return InputError(f"{key} must be {wanted}, not {got}.", key)
    return InputError(f"{key}: {message.replace('enum ', '')}.", key)


def _convert(table: Toml, struct: type[S]) -> S:
    _refuse_unknown(table, struct.__struct_encode_fields__)
    try:
        return msgspec.convert(table, struct)
    except msgspec.ValidationError as error:
        raise _in_plain_words(error) from None


def _read_kind(table: Toml, known: Collection[str]) -> str:
    kind = table.get("kind")
    if not isinstance(kind, str):
        raise InputError(f"kind must be one of {', '.join(known)}.", "kind")
    _refuse_unknown([kind], known, "kind")
    return kind


def _read_model(table: Toml) -> Model:
    with _prefix_errors("In [model]"):
        named = MODELS[_read_kind(table, MODELS)]
        # The keys may be a subclass's, as "normal-mean" also takes those of "normal-limit".
        others = (each for each in MODELS.values() if named in each.__bases__)
        fitting = (x for x in (named, *others) if table.keys() <= {"kind", *x.argument_names()})
        model_class = next(fitting, named)
        _refuse_unknown(table, {"kind", *model_class.argument_names()})
        return model_class.from_arguments({key: table[key] for key in table if key != "kind"})


def _compress_runs(column: tuple[object, ...]) -> list[object]:
    cells: list[object] = []
    for value, same in groupby(column):
        run = list(same)
        cells += run if len(run) < _SHORTEST_RUN else [{"value": value, "rows": len(run)}]
    return cells


def _expand_runs(name: str, cells: list[object]) -> list[object]:
    if dict not in map(type, cells):
        return cells
    column: list[object] = []
    for cell in cells:
        if not isinstance(cell, dict):
            column.append(cell)
        elif 1 <= (run := _convert(cell, _RepeatedRows)).rows <= MAX_ROWS - len(column):
            column += [run.value] * run.rows
        else:
            raise InputError(f"{name} must have from 1 to {MAX_ROWS:,} rows.", name)
    return column


def _write_tables(model: Model, spec: ProcedureSpec) -> Toml:
    tables = tables_of(model, spec)
    columns = {key: x for key, x in tables["procedure"].items() if isinstance(x, tuple)}
    tables["procedure"] |= {key: _compress_runs(column) for key, column in columns.items()}
    return tables


def _read_spec(table: Toml, model: Model) -> ProcedureSpec:
    with _prefix_errors("In [procedure]"):
        struct = CATALOG[_read_kind(table, CATALOG)].spec
        given = {**struct.defaults(model), **table}
        del given["kind"]
        if "two_sided" not in struct.__struct_fields__ and given.get("two_sided") is False:
            del given["two_sided"]
        for name, inner in given.items():
            known = [key.partition(".")[2] for key in struct.keys if key.startswith(f"{name}.")]
            if known and isinstance(inner, dict):
                _refuse_unknown(inner, known)
            if name in struct.keys and isinstance(inner, list):
                given[name] = _expand_runs(name, inner)
        spec = _convert(given, struct)
        spec.check(model)
        return spec


def _read_pin(table: Toml) -> Pin:
    pinned = _convert(table, _Pinned)
    model = _read_model(pinned.model)
    return Pin(pinned.name, model, _read_spec(pinned.procedure, model))


def _read_source(table: Toml) -> DataSource:
    """Read [data], whose `where` may be a list, one text, or a table of names and values."""
    where = table.get("where", [])
    if isinstance(where, dict):
        lists = {name: each if isinstance(each, list) else [each] for name, each in where.items()}
        where = [f"{name}={value}" for name, values in lists.items() for value in values]
    return _convert({**table, "where": [where] if isinstance(where, str) else where}, DataSource)


def loads(text: str) -> Design:
    """The design that a file's text describes, or an `InputError` that says what is wrong."""
    table = parse_toml(text)
    version = table.get("format", FORMAT)
    if type(version) is int and version > FORMAT:
        raise InputError(
            f"The file has a newer format ({version}) than this version of cusumgui reads "
            f"({FORMAT}). Open it with a newer version.",
            "format",
        )
    if type(version) is not int or version < 1:
        raise InputError(f"format must be from 1 to {FORMAT}, not {version!r}.", "format")
    if not table.keys() - {"format", "title"}:
        raise InputError("The file is damaged or is not a design file: it has no [model] table.")
    file = _convert(table, _DesignTables)
    model = _read_model(file.model)
    spec = _read_spec(file.procedure, model)
    with _prefix_errors("In [tuned_for]"):
        tuned_for = _convert(file.tuned_for or {}, Conditions)
        if tuned_for and not spec.tunable(model):
            raise InputError("only a chart of a normal mean can be tuned for another process.")
    with _prefix_errors("In [sampling]"):
        sampling = _convert(file.sampling, _Sampling)
    with _prefix_errors("In [tables]"):
        tables = _convert(file.tables, _Tables)
    with _prefix_errors("In [report]"):
        report = _convert(file.report, ReportSettings)
        known = {section.key for entry in CATALOG.values() for section in entry.sections}
        _refuse_unknown(report.sections or (), known, "section")
    with _prefix_errors("In [data]"):
        data = None if file.data is None else _read_source(file.data)
    with _prefix_errors("In [[pinned]]"):
        pins = tuple(_read_pin(pinned) for pinned in file.pinned[: MOST_PINS + 1])
    return Design(
        model=model,
        spec=spec,
        title=file.title,
        unit=file.unit,
        shift_unit=file.shift_unit,
        interval=sampling.interval,
        interval_unit=sampling.unit,
        shifts=tables.shifts,
        within=tables.alarm_within,
        pins=pins,
        report=report,
        data=data,
        tuned_for=tuned_for,
    )


def dumps(design: Design) -> str:
    """The text of a design's file."""
    file = _DesignTables(
        format=FORMAT,
        title=design.title,
        unit=design.unit,
        shift_unit=design.shift_unit,
        **_write_tables(design.model, design.spec),
        tuned_for=design.tuned_for.table() if design.tuned_for else None,
        sampling=msgspec.to_builtins(_Sampling(design.interval, design.interval_unit)),
        tables=msgspec.to_builtins(_Tables(design.shifts, design.within)),
        report=msgspec.to_builtins(design.report),
        data=msgspec.to_builtins(design.data),
        pinned=[{"name": pin.name, **_write_tables(pin.model, pin.spec)} for pin in design.pins],
    )
    return toml_text(msgspec.to_builtins(file))


def checked_dumps(design: Design) -> str:
    """The text of a design's file, or an `InputError` if it would not open as that design."""
    if design.model.takes_case_mix:  # The mix comes back with the data.
        design = replace(design, model=design.model.from_arguments(design.model.arguments()))
    text = dumps(design)
    with _prefix_errors("The design would not open again, so nothing was written"):
        if len(text.encode(errors="replace")) > _LARGEST_FILE:
            raise InputError(f"its file would be larger than {_LARGEST_FILE // 10**6} MB.")
        back = loads(text)
        for part in fields(design):
            if part.compare and getattr(back, part.name) != getattr(design, part.name):
                raise InputError(f"its {part.name.replace('_', ' ')} would not be the same.")
    return text


def files_of(design: Design, own_file: str | PathLike[str] | None = None) -> dict[str, Path]:
    """The files that an export must not overwrite, keyed by a description of each."""
    paths = {"this design's data": design.data and design.data.path, "the design itself": own_file}
    return {content: Path(path) for content, path in paths.items() if path}


def read_design(path: str | PathLike[str]) -> Design:
    """Open a design file. Every failure is an `InputError` that names the file."""
    path = Path(path)
    content = read_bytes(path, _LARGEST_FILE)
    with _prefix_errors(f"Cannot open {path}"):
        design = loads(decode(content))
    return replace(design, data=design.data and design.data.anchored(path.parent))


def write_design(design: Design, path: str | PathLike[str]) -> None:
    """Save a design, once it is known to open again. A failure leaves the old file whole."""
    path = Path(path)
    refuse_if_in_use(path, files_of(design))
    design = replace(design, data=design.data and design.data.portable(path.parent))
    write_atomically(path, checked_dumps(design).encode(errors="replace"))
