"""`python -m beatforest.codegen` regenerates firmware/model/, which plain `pio run` compiles."""

from ..firmware import PROJECT_DIR
from ..host.model import load_model
from ..host.storage import write_whole
from .library import model_sources

if __name__ == "__main__":
    for name, text in model_sources(load_model()).items():
        write_whole(PROJECT_DIR / "model" / name, text)
        print(PROJECT_DIR / "model" / name)
