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
from pathlib import Path
from typing import NamedTuple

import xlsxwriter

import freeze
import run
from desktop import Desktop
from notices.audit import absent_notices

ROOT = run.ROOT
PATIENCE = 120
"""Seconds to wait for a program."""


class Installed(NamedTuple):
    commands: Path
    window: Path


def main(forms: list[str]) -> None:
    installers = {"frozen": unpack_archive, "wheel": install_wheel, "git": install_from_git}
    if unknown := set(forms) - installers.keys():
        sys.exit(f"Choose among {', '.join(installers)}, not {', '.join(unknown)}.")
    if sys.platform == "darwin":
        sys.exit("The smoke test runs on Linux and Windows.")
    with Desktop() as desktop:
        for form in forms or installers:
            with tempfile.TemporaryDirectory(prefix="cusumgui smoke é ") as name:
                folder = Path(name)
                commands, window = installers[form](folder)
                examples = shipped_examples(folder)
                for example in examples:
                    write_report(commands, example, folder / f"{example.stem}.pdf")
                write_report(commands, examples[0], folder / "report.xlsx")
                for program in {commands, window}:  # Each starts the reader as a copy of itself.
                    read_data(program, folder)
                open_window(window, examples[0], folder, desktop)
                print(f"{form}: wrote {len(examples)} PDF and 1 XLSX, read data, opened the window")


def unpack_archive(folder: Path) -> Installed:
    archives = list(freeze.FOLDER.parent.glob(f"{freeze.ARCHIVE}.*"))
    if not archives:
        sys.exit("There is no frozen build. Make it with: python packaging/run.py build")
    if sys.platform == "win32":
        shutil.unpack_archive(archives[0], folder)
        names = "cusumgui-console.exe", "cusumgui.exe"
    else:
        subprocess.run(["tar", "-xf", archives[0], "-C", folder], check=True)
        names = "cusumgui", "cusumgui"
    build = folder / "cusumgui"
    freeze.checked_size(build)
    if faults := absent_notices(build):
        sys.exit("The archive lacks notices:\n" + "\n".join(faults))
    return Installed(*(build / name for name in names))


def install_wheel(folder: Path) -> Installed:
    """The offline install of docs/install.md: from a folder of wheels, with no index."""
    wheels = folder / "wheels"
    pip(Path(sys.executable), "wheel", "--wheel-dir", wheels, ROOT)
    return install(folder, "--no-index", "--find-links", wheels, "cusumgui")


def install_from_git(folder: Path) -> Installed:
    return install(folder, f"git+{ROOT.as_uri()}")


def install(folder: Path, *arguments: str | Path) -> Installed:
    place = folder / "environment"
    run.make_environment(place)
    pip(run.program("python", place), "install", "--no-compile", *arguments)
    return Installed(run.program("cusumgui", place), run.program("cusumgui", place))


def pip(python: Path, *arguments: str | Path) -> None:
    command = [python, "-m", "pip", "--quiet", "--disable-pip-version-check", *arguments]
    subprocess.run(command, check=True, cwd=tempfile.gettempdir())


def shipped_examples(folder: Path) -> list[Path]:
    """The installed examples, after checking that all the resources and docs came with them."""
    shipped = next(folder.rglob("cusumgui/shipped"))
    files = [path for top in ("resources", "docs") for path in (ROOT / top).rglob("[!.]*")]
    names = [path.relative_to(ROOT).as_posix() for path in files]
    if absent := [name for name in names if not (shipped / name).exists()]:
        sys.exit(f"These files did not ship: {', '.join(absent)}.")
    return sorted((shipped / "resources" / "examples").glob("*.toml"))


def command(program: Path, folder: Path, *arguments: str | Path) -> str:
    done = subprocess.run(
        [program, *arguments],
        cwd=folder,
        env=environment(folder),
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=PATIENCE,
    )
    if done.returncode or b"Traceback" in done.stderr:
        sys.exit(f"{done.args} ended with status {done.returncode}:\n{_text(done.stderr)}")
    return _text(done.stdout)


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


def open_window(program: Path, design: Path, folder: Path, desktop: Desktop) -> None:
    """Check that the window appears, stays up through its first solve, and quits when asked."""
    with subprocess.Popen(
        [program, design],
        cwd=folder,
        env=environment(folder) | desktop.variables,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    ) as process:
        try:
            window = desktop.wait_for("cusumgui", PATIENCE)
            time.sleep(5)
            desktop.close(window)
            output = process.communicate(timeout=PATIENCE)[0]
        except (subprocess.SubprocessError, TimeoutError) as error:
            print(error, file=sys.stderr)
            process.kill()
            output = process.communicate()[0]
    if process.returncode or b"Traceback" in output:
        sys.exit(f"The window ended with status {process.returncode}:\n{_text(output)}")


def environment(folder: Path) -> dict[str, str]:
    """An environment with no more than the system needs, and a home of the program's own."""
    kept = {name: os.environ[name] for name in ("SYSTEMROOT", "TEMP") if name in os.environ}
    return kept | {"HOME": str(folder)}


def _text(output: bytes) -> str:
    return output.decode(errors="replace")


if __name__ == "__main__":
    main(sys.argv[1:])
