"""Set cusumgui up in .venv and run it. Needs only Python 3.11 or later.

python packaging/run.py [ARGUMENTS]   open the window, or run `cusumgui ARGUMENTS`
python packaging/run.py test          run the linters, the type checker and the tests
python packaging/run.py least         run the tests on the least versions that are declared
python packaging/run.py build         make the frozen build and its archive in dist/
python packaging/run.py smoke         try the frozen build and the wheel as a user would
python packaging/run.py benchmark     run the benchmarks
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

import system_packages

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = ROOT / ".venv"
LEAST_ENVIRONMENT = ROOT / ".venv-least"


def program(name: str, environment: Path = ENVIRONMENT) -> Path:
    return environment / (f"Scripts/{name}.exe" if sys.platform == "win32" else f"bin/{name}")


PYTHON = program("python")
PYTEST = "-m", "pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=worksteal"


def main(arguments: list[str]) -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"cusumgui needs Python 3.11 or later, and this is {sys.version.split()[0]}.")
    task, rest = (arguments[0], arguments[1:]) if arguments else ("", [])
    if task in ("-h", "--help"):
        print(__doc__)
        return 0
    if task == "test":
        prepare("dev", system_packages.DRAWING)
        system_packages.install(system_packages.SPREADSHEET)
        return check(rest)
    if task == "least":
        prepare("dev", system_packages.DRAWING, least=True)
        return run(program("python", LEAST_ENVIRONMENT), *PYTEST, *rest)
    if task == "build":
        prepare("build", system_packages.WINDOW, system_packages.BUILDING)
        return run(PYTHON, "packaging/freeze.py", *rest)
    if task == "smoke":
        prepare("build", system_packages.WINDOW, system_packages.VIRTUAL_DISPLAY)
        return run(PYTHON, "packaging/smoke.py", *rest)
    if task == "benchmark":
        prepare("dev", system_packages.WINDOW)
        return run(PYTHON, "-m", "tests.benchmarks", *rest)
    headless = task in ("evaluate", "report", "sheet", "monitor")
    prepare(None, system_packages.DRAWING if headless else system_packages.WINDOW)
    # The user's paths are relative to the present folder, so this one command stays in it.
    return subprocess.call([str(PYTHON), "-P", "-m", "cusumgui", *arguments])


def prepare(extra: str | None, *needs: system_packages.Needs, least: bool = False) -> None:
    """Install what is missing. Once all is there, this needs no network and takes no time."""
    system_packages.require(*needs)
    environment = LEAST_ENVIRONMENT if least else ENVIRONMENT
    python, stamp = program("python", environment), environment / f"installed-{extra or 'product'}"
    project = (ROOT / "pyproject.toml").read_bytes()
    wanted = hashlib.sha256(project + os.fsencode(ROOT)).hexdigest()
    if python.exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {environment}. The first time, this takes minutes.", file=sys.stderr)
    if not (python.exists() and program("pip", environment).exists()):
        make_environment(environment)
    install = [str(python), "-m", "pip", "install", "-q", "--disable-pip-version-check"]
    install += ["-e", f".[{extra}]" if extra else "."]
    advice = "To install with no network, see docs/install.md."
    if least:
        install += ["--only-binary=:all:", *least_versions(project.decode())]
        advice = "The least versions may have no wheels for a Python later than 3.11."
    if subprocess.call(install, cwd=ROOT, stdout=sys.stderr):
        sys.exit(f"The installation failed. {advice}")
    stamp.write_text(wanted)


def make_environment(folder: Path) -> None:
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(folder)], stdout=sys.stderr):
        sys.exit(f"Cannot make {folder}. On Debian, install python3-venv.")


def least_versions(project: str) -> list[str]:
    """Each dependency in the text of pyproject.toml, held to its lower bound."""
    import tomllib  # An older Python lacks it, and must get as far as being told that it is old.

    requirements: list[str] = tomllib.loads(project)["project"]["dependencies"]
    if unbounded := [requirement for requirement in requirements if ">=" not in requirement]:
        sys.exit(f"pyproject.toml gives no least version of {', '.join(unbounded)}.")
    return [requirement.replace(">=", "==", 1) for requirement in requirements]


def check(pytest_arguments: list[str]) -> int:
    """Run every check, even after one has failed."""
    checks: dict[str, tuple[str | Path, ...]] = {
        "ruff check": (PYTHON, "-m", "ruff", "check"),
        "ruff format": (PYTHON, "-m", "ruff", "format", "--check"),
        "mypy": (PYTHON, "-m", "mypy"),
        "mypy for Windows": (PYTHON, "-m", "mypy", "--platform=win32", "--cache-dir=build/mypy"),
        "lint-imports": (program("lint-imports"),),
        "pytest": (PYTHON, *PYTEST, *pytest_arguments),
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
