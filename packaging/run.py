"""Set cusumgui up in .venv and run it. Needs only Python 3.11 or later.

python packaging/run.py [ARGUMENTS]   open the window, or run `cusumgui ARGUMENTS`
python packaging/run.py test          run the linters, the type checker and the tests
python packaging/run.py build         make the frozen build and its archive in dist/
python packaging/run.py smoke         try the frozen build and the wheel as a user would (Linux)
python packaging/run.py benchmark     run the benchmarks
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

import system_packages

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
PROGRAMS = ENVIRONMENT / ("Scripts" if sys.platform == "win32" else "bin")
PYTHON = PROGRAMS / ("python.exe" if sys.platform == "win32" else "python")


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"cusumgui needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    task, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if task in ("-h", "--help"):
        print(__doc__)
        return 0
    if task == "test":
        prepare("dev", system_packages.DRAWING)
        return check(rest)
    if task == "build":
        prepare("build", system_packages.WINDOW, system_packages.BUILDING)
        return run(PYTHON, "packaging/freeze.py", *rest)
    if task == "smoke":
        prepare("build", system_packages.WINDOW, system_packages.VIRTUAL_DISPLAY)
        return run(PYTHON, "packaging/smoke.py", *rest)
    if task == "benchmark":
        prepare("dev", system_packages.WINDOW)
        return run(PYTHON, "-m", "tests.benchmarks", *rest)
    headless = task in ("evaluate", "report", "monitor")
    prepare(None, system_packages.DRAWING if headless else system_packages.WINDOW)
    # The user's paths are relative to the present folder, so this one command stays in it.
    return subprocess.call([str(PYTHON), "-P", "-m", "cusumgui", *arguments])


def prepare(extra: str | None, *needs: system_packages.Needs) -> None:
    """Install what is missing. Once all is there, this needs no network and takes no time."""
    system_packages.require(*needs)
    stamp = ENVIRONMENT / f"installed-{extra or 'product'}"
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {ENVIRONMENT}. The first time, this takes minutes.", file=sys.stderr)
    if not (PYTHON.exists() and any(PROGRAMS.glob("pip*"))):
        try:
            venv.create(ENVIRONMENT, clear=True, with_pip=True, symlinks=sys.platform != "win32")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Cannot make {ENVIRONMENT}: {error}\nOn Debian, install python3-venv.")
    target = f".[{extra}]" if extra else "."
    install = [
        str(PYTHON),
        "-m",
        "pip",
        "install",
        "-q",
        "--disable-pip-version-check",
        "-e",
        target,
    ]
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. To install with no network, see docs/install.md.")
    stamp.write_text(wanted)


def check(pytest_arguments: list[str]) -> int:
    """Run every check, even after one has failed."""
    checks: dict[str, tuple[str | Path, ...]] = {
        "ruff check": (PYTHON, "-m", "ruff", "check"),
        "ruff format": (PYTHON, "-m", "ruff", "format", "--check"),
        "mypy": (PYTHON, "-m", "mypy"),
        "lint-imports": (PROGRAMS / "lint-imports",),
        "pytest": (PYTHON, "-m", "pytest", *pytest_arguments),
    }
    failed = []
    for name, command in checks.items():
        print(f"== {name}", flush=True)
        if run(*command):
            failed.append(name)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return 1 if failed else 0


def run(*command: str | Path) -> int:
    return subprocess.call([str(part) for part in command], cwd=ROOT)


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
