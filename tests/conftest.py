"""What all tests share: no network, a scratch cache, the data folders and the command line."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

SHARED_DIR = Path(__file__).resolve().parents[2] / "shared"
DATABASES = ("mitdb", "svdb", "nstdb", "challenge-2017")
COMMAND_TIMEOUT_S = 840  # below a test's own limit in pyproject.toml

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure(config):
    os.environ["BEATFOREST_OFFLINE"] = "1"
    os.environ.pop("BEATFOREST_MIRROR", None)
    if (SHARED_DIR / "data").is_dir() and not os.environ.get("BEATFOREST_DATA"):
        os.environ["BEATFOREST_DATA"] = str(SHARED_DIR / "data")
    # Workers of pytest-xdist inherit the cache, so that each firmware is built once.
    if not hasattr(config, "workerinput"):
        cache = os.environ["BEATFOREST_CACHE"] = tempfile.mkdtemp(prefix="beatforest-tests-")
        config.add_cleanup(lambda: shutil.rmtree(cache, ignore_errors=True))


def _missing(reason):
    if os.environ.get("BEATFOREST_REQUIRE_DATA") == "1":
        pytest.fail(f"{reason}, and BEATFOREST_REQUIRE_DATA=1", pytrace=False)
    pytest.skip(reason)


@pytest.fixture(scope="session")
def shared_dir():
    """The folder beside the checkout that holds reference scores and sample recordings."""
    if not SHARED_DIR.is_dir():
        _missing(f"there is no reference material in {SHARED_DIR}")
    return SHARED_DIR


@pytest.fixture(scope="session")
def data_dir():
    """The folder that holds mitdb/ and the other PhysioNet databases."""
    folder = os.environ.get("BEATFOREST_DATA")
    if not folder or not all(Path(folder, name).is_dir() for name in DATABASES):
        _missing(f"BEATFOREST_DATA does not name a folder that holds {', '.join(DATABASES)}")
    return Path(folder).absolute()


@pytest.fixture(scope="session")
def run_cli():
    """Run `beatforest ARGS` in a new process. `env` adds variables; None removes one."""

    def run(*args, cwd=None, env=None, timeout=COMMAND_TIMEOUT_S):
        variables = os.environ | {"PYTHONUTF8": "1"} | (env or {})
        return subprocess.run(
            [sys.executable, "-m", "beatforest.cli", *map(str, args)],
            cwd=cwd,
            env={name: str(value) for name, value in variables.items() if value is not None},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            timeout=timeout,
        )

    return run
