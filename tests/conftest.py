"""What every test runs under: no display, no trace in the user's settings, no chance."""

import os

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[_variable] = "1"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True, scope="session")
def one_blas_thread():
    """The variables above reach child processes, but not a BLAS that a plugin has loaded."""
    import scipy.linalg  # noqa: F401
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield


@pytest.fixture(scope="session")
def qapp():
    """In place of pytest-qt's application, one that is made as the product's is."""
    from PySide6.QtWidgets import QApplication

    from cusumgui.render.application import new_application

    return QApplication.instance() or new_application()


@pytest.fixture(autouse=True)
def user_folders(tmp_path_factory, monkeypatch):
    """Give each test its own QSettings and standard paths, under the folder returned."""
    from PySide6.QtCore import QSettings, QStandardPaths

    home = tmp_path_factory.mktemp("user")
    for name in ("CONFIG", "DATA", "STATE"):
        monkeypatch.setenv(f"XDG_{name}_HOME", str(home / name.lower()))
    QSettings.setDefaultFormat(QSettings.Format.IniFormat)
    for kind in (QSettings.Format.IniFormat, QSettings.Format.NativeFormat):
        QSettings.setPath(kind, QSettings.Scope.UserScope, str(home / "config"))
    # Windows and macOS ignore the XDG variables.
    monkeypatch.setattr(
        QStandardPaths, "writableLocation", staticmethod(lambda kind: str(home / kind.name))
    )
    return home
