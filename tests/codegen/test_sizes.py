import subprocess
from dataclasses import replace

import pytest
from elftools.elf.elffile import ELFFile

from beatforest.codegen.export import export_library
from beatforest.codegen.sizes import check_backend_serves, forest_flash_bytes
from beatforest.host.errors import BeatforestError
from beatforest.host.model import Gate

UNO = {"board_name": "uno", "flash_bytes": 32256, "has_double": False}


def test_the_packed_size_is_that_of_the_compiled_tables(random_model, tmp_path):
    model = random_model(trees=10, leaves=50, thresholds=range(3000), top_vote=(7, 7, 7, 0))
    export_library(model, tmp_path)
    subprocess.run(["cc", "-c", "src/bf_model_forest.c", "-o", "f.o"], cwd=tmp_path, check=True)
    with (tmp_path / "f.o").open("rb") as file:
        symbols = ELFFile(file).get_section_by_name(".symtab").iter_symbols()
        tables = [symbol for symbol in symbols if symbol["st_info"]["type"] == "STT_OBJECT"]
    assert forest_flash_bytes(model) == sum(table["st_size"] for table in tables)


def test_a_compact_forest_packs_into_three_and_a_half_bytes_a_split(random_model):
    assert forest_flash_bytes(random_model(trees=40, leaves=64)) < 3.55 * 40 * 63


def test_a_forest_that_cannot_fit_is_refused_with_both_sizes(random_model):
    model = random_model(trees=40, leaves=300)
    needed = forest_flash_bytes(model)
    with pytest.raises(BeatforestError, match=rf"{needed:,} bytes.*uno has 32,256.*--max-flash"):
        check_backend_serves(model, "packed", **UNO)


def test_packed_is_suggested_where_only_it_fits(random_model):
    model = random_model(trees=40, leaves=130)
    check_backend_serves(model, "packed", **UNO)
    with pytest.raises(BeatforestError, match="Use --backend packed"):
        check_backend_serves(model, "emlearn", **UNO)


def test_m2cgen_is_refused_without_true_doubles(random_model):
    with pytest.raises(BeatforestError, match="m2cgen cannot serve uno"):
        check_backend_serves(random_model(), "m2cgen", **UNO)


def test_the_limit_on_one_table_holds_for_the_forest_and_its_gate_apart(random_model):
    small, large = random_model(trees=2), random_model(trees=4)
    table_bytes = forest_flash_bytes(large)
    for forest, gate in ((small, large), (large, small)):
        model = replace(forest, gate=Gate((), gate.trees))
        check_backend_serves(model, "packed", **UNO, max_table_bytes=table_bytes)
        with pytest.raises(BeatforestError, match=f"a table of {table_bytes} bytes"):
            check_backend_serves(model, "packed", **UNO, max_table_bytes=table_bytes - 1)
