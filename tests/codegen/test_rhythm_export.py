import pytest

from beatforest.codegen.library import library_sources
from beatforest.hil.bench.cost import measure_cost
from beatforest.hil.boards import get_board
from beatforest.hil.native_core import NativeStream
from beatforest.host import Stream, load_model
from beatforest.host.simulator import simulate

SAMPLES = simulate(20, ectopic_share=0.3).samples


def test_an_export_has_no_rhythm_unless_asked():
    sources = library_sources(load_model(), "packed")
    assert [name for name in sources if "rhythm" in name] == []
    assert "BF_USES_RHYTHM" not in sources["bf_model.h"]


@pytest.mark.parametrize("backend", ["packed", "emlearn", "m2cgen"])
def test_every_back_end_gives_the_host_s_rhythm(backend):
    model, rhythm_model = load_model(), load_model("rhythm", task="rhythm")
    host = Stream(model, rhythm_model)
    with NativeStream(model, backend, rhythm_model=rhythm_model) as native:
        for piece in SAMPLES.reshape(10, -1):
            assert (native.push(piece), native.rhythm()) == (host.push(piece), host.rhythm())
    assert any(host.rhythm().votes)


def test_rhythm_takes_at_most_10_kb_of_flash_and_512_bytes_of_ram_on_a_cortex_m0():
    off, on = (
        measure_cost(get_board("microbit"), load_model(), "packed", [SAMPLES], rhythm_model)
        for rhythm_model in (None, load_model("rhythm", task="rhythm"))
    )
    assert 0 < on.flash_bytes - off.flash_bytes <= 10_000
    assert 0 < on.ram_bytes - off.ram_bytes <= 512
