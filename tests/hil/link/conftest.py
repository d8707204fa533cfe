"""A small model of our own, so that nothing here depends on what the shipped ones use."""

from contextlib import ExitStack

import pytest

from beatforest.hil.boards import get_board
from beatforest.hil.building.build import build_firmware, missing_build_tools
from beatforest.hil.emulators import missing_emulator_tools, run_emulator
from beatforest.host.model import Model, save_model
from beatforest.host.pipeline.forest import Tree
from beatforest.host.simulator import simulate


@pytest.fixture(scope="session")
def model():
    early = Tree((0,), (230,), (-1,), (-2,), ((0, 15, 0, 0), (15, 0, 0, 0)))
    pause = Tree((1,), (400,), (-1,), (-2,), ((3, 0, 0, 0), (0, 0, 3, 0)))
    return Model("small", ("rr0_over_mean", "rr_next_over_rr0"), (early, pause))


@pytest.fixture(scope="session")
def model_path(model, tmp_path_factory):
    path = tmp_path_factory.mktemp("model") / "small.json"
    save_model(model, path)
    return path


@pytest.fixture(scope="session")
def ecg():
    """Two minutes at 150 Hz, with ectopic beats."""
    return simulate(120, seed=3).samples


@pytest.fixture(scope="session")
def usable_board():
    """A board by name. The test is skipped where it cannot be built or emulated."""

    def get(name):
        board = get_board(name)
        if missing := missing_build_tools(board) + missing_emulator_tools(board):
            pytest.skip(f"{name} needs {', '.join(missing)}")
        return board

    return get


@pytest.fixture
def start_board(model, usable_board):
    """Start an emulator with the small model, and return its URL."""
    with ExitStack() as stack:

        def start(name="native", model=model, **options):
            board = usable_board(name)
            image = build_firmware(board, model).image
            return stack.enter_context(run_emulator(board, image, **options)).url

        yield start
