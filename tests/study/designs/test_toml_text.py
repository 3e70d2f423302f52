"""Design files as people type them, and ones that would keep the parser busy."""

import tomllib

import pytest
import tomli_w
from hypothesis import given
from hypothesis import strategies as st

from cusumgui.errors import InputError
from cusumgui.study.design_file import loads
from cusumgui.study.toml_text import parse_toml, toml_text


@pytest.mark.parametrize(
    "path", [r"C:\data\new.csv", r"C:\temp\results.csv", r"\\server\Users\x.csv", r"C:\Users\a.csv"]
)
def test_a_windows_path_is_taken_as_it_stands(path):
    assert parse_toml(f'[data]\npath = "{path}"  # here\n') == {"data": {"path": path}}


def test_another_backslash_is_named():
    with pytest.raises(InputError, match="backslash"):
        parse_toml(r'title = "Line\shift"')


PIECES = [*"\\\"'.#=\n a1", '"""', "'''", "path = ", ".a" * 40]


@given(st.lists(st.sampled_from(PIECES)).map("".join))
def test_what_was_saved_comes_back(text):
    table = {"data": {"path": text.replace("\n", ""), "text": text}}
    assert parse_toml(tomli_w.dumps(table, multiline_strings=True)) == table


texts = st.lists(st.sampled_from([*PIECES, "\r", "\x7f", ", a = ", "\n]", "{ "])).map("".join)


@given(texts, st.sampled_from([1, 30, 300]))
def test_long_values_are_written_and_read_as_the_standard_parser_has_them(text, count):
    notes = [{"sample": n, "reason": text} for n in range(count)]
    table = {"data": {"text": text * count, "list": [text, 1e-7, 2] * count, "notes": notes}}
    assert parse_toml(toml_text(table)) == tomllib.loads(toml_text(table)) == table
    plain = tomli_w.dumps(table, multiline_strings=True)
    assert parse_toml(plain) == tomllib.loads(plain)


def test_a_record_keeps_its_own_tables_and_long_lists():
    stages = [{"name": "a" * 3000}, {"name": "b" * 3000, "anchor": {"sample": 1}}]
    table = {"data": {"stages": stages, "aside": [{"anchors": [{"sample": 1}] * 50_000}]}}
    assert parse_toml(toml_text(table)) == table


def test_a_fault_after_a_long_value_has_its_own_line():
    with pytest.raises(InputError, match="line 1003,"):
        parse_toml("a = [\n" + "  1,\n" * 1000 + "]\nb = ?")


@pytest.mark.parametrize("item", ["1,", "[],", "{ a = 1 },", "+1,"])
def test_a_list_of_millions_is_refused(item):
    with pytest.raises(InputError, match="far too many"):
        parse_toml(f"a = [\n{item * 3_000_000}\n]")


@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "x = {{ {} = 1 }}"])
@pytest.mark.parametrize("part", ["a", '"a" ', "'='"])
def test_a_key_thousands_deep_is_refused(form, part):
    with pytest.raises(InputError, match="too deep"):
        parse_toml(form.format(".".join([part] * 20_000)))


@pytest.mark.parametrize("where", ['["site=South"]', '"site=South"', '{ site = "South" }'])
def test_where_is_a_list_a_text_or_a_table(where):
    design = '[model]\nkind = "poisson"\nmean0 = 1\nmean1 = 2\n[procedure]\nkind = "cusum"\nh = 4\n'
    assert loads(f"{design}[data]\nwhere = {where}").data.where == ("site=South",)
