"""The examples in the README and the manual run, and their links lead somewhere."""

import doctest
import re
from pathlib import Path

import pytest

from cusumgui.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def examples(language):
    texts = {page.name: page.read_text("utf-8") for page in PAGES}
    blocks = {n: re.findall(f"```{language}\n(.*?)```", t, re.DOTALL) for n, t in texts.items()}
    return [pytest.param(found, id=name) for name, found in blocks.items() if found]


@pytest.mark.parametrize("blocks", examples("python"))
def test_python_examples_print_what_they_show(blocks):
    test = doctest.DocTestParser().get_doctest(
        "\n".join(blocks), {"__name__": "__main__"}, "", "", 0
    )
    result = doctest.DocTestRunner().run(test)
    assert result.attempted >= len(blocks)
    assert result.failed == 0


@pytest.mark.parametrize("blocks", examples("toml"))
def test_design_files_evaluate(blocks, tmp_path):
    for block in blocks:
        (path := tmp_path / "design.toml").write_text(block, "utf-8")
        assert main(["evaluate", str(path)]) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    targets = re.findall(r"\]\(([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_headings(page):
    for target, anchor in re.findall(r"\]\(([^)#]*)#([^)]+)\)", page.read_text("utf-8")):
        text = (page.parent / (target or page.name)).read_text("utf-8").lower()
        headings = re.findall(r"^#+ (.+)", text, re.MULTILINE)
        assert anchor in [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
