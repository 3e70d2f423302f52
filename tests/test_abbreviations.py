"""Every short form of an option that a release took means what it meant then."""

import argparse

import pytest

from cusumgui.cli import main
from cusumgui.cli.arguments import parser_for, spelled_out

FIRST = (
    "format column subgroup baseline restart run summarised sizes label sheet header-row "
    "separator decimal estimator units"
)
SECOND = (
    f"{FIRST} exclude where bad cumulative total-time status transposed newest-first skip-rows "
    "keep-rows hidden encoding date-order"
)
RELEASES = [
    (None, "version"),
    ("evaluate", "format"),
    ("report", "output"),
    ("report", "output sections"),
    ("sheet", "output"),
    ("monitor", FIRST),
    ("monitor", SECOND),
]


def meanings(names):
    """What argparse, which the releases left it to, makes of each prefix of these options."""
    parser = argparse.ArgumentParser(add_help=False, exit_on_error=False)
    parser.error = lambda message: parser.exit(2)
    for name in names:
        parser.add_argument(f"--{name}", dest="meant", action="store_const", const=f"--{name}")
    for prefix in {f"--{name[:end]}" for name in names for end in range(1, len(name) + 1)}:
        try:
            yield prefix, parser.parse_args([prefix]).meant
        except (argparse.ArgumentError, SystemExit):
            continue


@pytest.mark.parametrize(("command", "names"), RELEASES)
def test_every_prefix_that_a_release_took_keeps_its_meaning(command, names):
    taken = dict(meanings(["help", *names.split()]))
    assert len(set(taken.values())) == len(names.split()) + 1
    known = parser_for(command).format_help().replace(",", " ").split()
    for prefix, option in taken.items():
        assert option in known
        assert spelled_out(command, [prefix, f"{prefix}=a=b"]) == [option, f"{option}=a=b"]


@pytest.mark.parametrize("command", dict(RELEASES))
def test_no_option_is_named_as_another_was_abbreviated(command):
    options = [word for word in parser_for(command).format_help().split() if word[:2] == "--"]
    assert spelled_out(command, options) == options


def test_what_follows_two_dashes_is_no_option():
    assert spelled_out("monitor", ["--e", "sd", "--", "--d"]) == ["--estimator", "sd", "--", "--d"]


def test_short_forms_reach_the_command_and_a_doubtful_one_is_refused(tmp_path, capsys):
    design, data = tmp_path / "design.toml", tmp_path / "data.csv"
    design.write_text(
        'format = 1\n[model]\nkind = "normal-mean"\nmu0 = 1\nmu1 = 2\nsigma = 1\n'
        '[procedure]\nkind = "cusum"\nh = 4\n'
    )
    data.write_text("x\n1,250\n")
    words = ["monitor", str(design), str(data), "--f=csv", "--e", "sd", "--se", "none"]
    assert main([*words, "--d", "comma"]) == 0
    assert ",1.25," in capsys.readouterr().out
    assert main([*words, "--s", "x"]) == 2
    assert "ambiguous" in capsys.readouterr().err
