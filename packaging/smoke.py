"""Try the shipped forms as a user would: from another folder, with an empty environment.

With arguments, only the forms that they name: frozen, wheel, git.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
import venv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import xlsxwriter

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = 120
"""Seconds to wait for a program."""


def main(forms: list[str]) -> None:
    installers = {"frozen": unpack_archive, "wheel": install_wheel, "git": install_from_git}
    if unknown := set(forms) - installers.keys():
        sys.exit(f"Choose among {', '.join(installers)}, not {', '.join(unknown)}.")
    with virtual_display() as display:
        for form in forms or installers:
            with tempfile.TemporaryDirectory(prefix="cusumgui smoke ") as name:
                folder = Path(name)
                program = installers[form](folder)
                examples = shipped_examples(folder)
                chosen = examples if form == "frozen" else examples[:1]
                for example in chosen:
                    write_report(program, example, folder / f"{example.stem}.pdf")
                write_report(program, examples[0], folder / "report.xlsx")
                read_data(program, folder)
                open_window(program, folder, display)
                print(f"{form}: wrote {len(chosen)} PDF and 1 XLSX, read data, opened the window")


def unpack_archive(folder: Path) -> Path:
    archives = sorted((ROOT / "dist").glob("cusumgui-*-linux-*.tar.gz"), key=os.path.getmtime)
    if not archives:
        sys.exit("There is no frozen build. Make it with: python packaging/run.py build")
    subprocess.run(["tar", "-xf", archives[-1], "-C", folder], check=True)
    if not (folder / "cusumgui" / "licences" / "README.txt").exists():
        sys.exit("The archive has no licences.")
    return folder / "cusumgui" / "cusumgui"


def install_wheel(folder: Path) -> Path:
    """The offline install of docs/install.md: from a folder of wheels, with no index."""
    wheels = folder / "wheels"
    pip(Path(sys.executable), "wheel", "--wheel-dir", wheels, ROOT)
    return install(folder, "--no-index", "--find-links", wheels, "cusumgui")


def install_from_git(folder: Path) -> Path:
    return install(folder, f"git+{ROOT.as_uri()}")


def install(folder: Path, *arguments: str | Path) -> Path:
    venv.create(folder / "environment", with_pip=True, symlinks=True)
    programs = folder / "environment" / "bin"
    pip(programs / "python", "install", "--no-compile", *arguments)
    return programs / "cusumgui"


def pip(python: Path, *arguments: str | Path) -> None:
    command = [python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]
    subprocess.run(command, check=True, cwd=tempfile.gettempdir())


def shipped_examples(folder: Path) -> list[Path]:
    """The installed examples, after checking that all the resources and docs came with them."""
    shipped = next(folder.rglob("cusumgui/shipped"))
    listing = ["git", "ls-files", "resources", "docs"]
    names = subprocess.check_output(listing, cwd=ROOT, text=True).splitlines()
    if absent := [name for name in names if not (shipped / name).exists()]:
        sys.exit(f"These files did not ship: {', '.join(absent)}.")
    return sorted((shipped / "resources" / "examples").glob("*.toml"))


def command(program: Path, folder: Path, *arguments: str | Path) -> str:
    done = subprocess.run(
        [program, *arguments], cwd=folder, env={}, capture_output=True, text=True, timeout=PATIENCE
    )
    if done.returncode or "Traceback" in done.stderr:
        sys.exit(f"{done.args} ended with status {done.returncode}:\n{done.stderr}")
    return done.stdout


def write_report(program: Path, design: Path, report: Path) -> None:
    command(program, report.parent, "report", design, "-o", report.name)
    marks = (b"%PDF", b"DejaVuSans") if report.suffix == ".pdf" else (b"xl/worksheets/sheet2.xml",)
    if not all(mark in report.read_bytes() for mark in marks):
        sys.exit(f"{report.name} is not a whole report.")


def read_data(program: Path, folder: Path) -> None:
    """Run a chart on a workbook, whose reader is a compiled library of its own."""
    design = folder / "chart.toml"
    design.write_text(
        'format = 1\n[model]\nkind = "normal-mean"\nmu0 = 0.0\nmu1 = 1.0\n'
        '[procedure]\nkind = "cusum"\nh = 4.0\n'
    )
    with xlsxwriter.Workbook(folder / "data.xlsx") as workbook:
        workbook.add_worksheet().write_column(0, 0, ["value", 0.1, 0.2, 6.0])
    output = command(program, folder, "monitor", design, "data.xlsx", "--format", "json")
    if json.loads(output)["alarms"] != [3]:
        sys.exit(f"The chart should alarm at sample 3:\n{output}")


def open_window(program: Path, folder: Path, display: str) -> None:
    """The window must appear, stay up through its first solve, and quit on Ctrl+Q."""
    environment = {"DISPLAY": display, "HOME": str(folder)}

    def xdotool(*arguments: str) -> list[str]:
        tool = [shutil.which("xdotool") or "xdotool", *arguments]
        return subprocess.check_output(tool, env=environment, text=True, timeout=PATIENCE).split()

    with subprocess.Popen(
        [program], cwd=folder, env=environment, stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            window = xdotool("search", "--sync", "--onlyvisible", "--name", "cusumgui")[0]
            time.sleep(5)
            xdotool("windowfocus", "--sync", window, "sleep", "1", "key", "ctrl+q")
            process.wait(PATIENCE)
        except subprocess.SubprocessError as error:
            print(error, file=sys.stderr)
            process.kill()
        errors = process.communicate()[1]
    if process.returncode or "Traceback" in errors:
        sys.exit(f"The window ended with status {process.returncode}:\n{errors}")


@contextmanager
def virtual_display() -> Iterator[str]:
    server = ["Xvfb", "-displayfd", "1", "-noreset", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(server, stdout=subprocess.PIPE, text=True) as process:
        try:
            assert process.stdout is not None
            yield f":{int(process.stdout.readline())}"
        finally:
            process.terminate()


if __name__ == "__main__":
    main(sys.argv[1:])
