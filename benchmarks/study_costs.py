"""What each method's features cost on the host: python benchmarks/study_costs.py

All are timed on MIT-BIH record 200 at its annotated beats. Reading and filtering the record, and
the classifier, are left out.
"""

import time
from collections.abc import Callable, Sized

from beatforest.cli.views.console import print_table
from beatforest.host.data.datasets import find_records, load_record
from beatforest.host.model import load_model
from beatforest.host.pipeline.measure import measure_beats
from beatforest.train.examples.reference import reference_beats
from beatforest.train.studies import Settings, chickaramanna2022, kandala2019, li2016, rajesh2017
from beatforest.train.studies.annotated_beats import read_beats
from beatforest.train.studies.saenz2020 import CANDIDATES

RECORD = "200"
SLOW_BEATS = 100
RECORDING_SEGMENTS = 36
"""Half a minute at 300 Hz. The entropy between segments costs more in a longer recording."""
REPEATS = 3


def microseconds_per_row(measure: Callable[[], Sized]) -> float:
    """The best of a few runs, so that compilation is not counted."""
    times = []
    for _ in range(REPEATS):
        start = time.process_time()
        rows = len(measure())
        times.append((time.process_time() - start) / rows)
    return 1e6 * min(times)


def main() -> None:
    record = load_record(find_records([RECORD])[0])
    positions = reference_beats(record.annotations).positions
    default, paper = load_model("default").features, load_model("paper").features
    short = read_beats([RECORD], li2016.WINDOW, Settings()).windows
    long = read_beats([RECORD], kandala2019.WINDOW, Settings()).windows
    methods = {
        "default": lambda: measure_beats(record.samples, default, positions).features,
        "saenz2020": lambda: measure_beats(record.samples, paper, positions).features,
        "saenz2020, all 85": lambda: measure_beats(record.samples, CANDIDATES, positions).features,
        "li2016": lambda: li2016.measure(short),
        "rajesh2017": lambda: rajesh2017.measure(long[:SLOW_BEATS]),
        "kandala2019": lambda: kandala2019.measure(long[:SLOW_BEATS]),
        "chickaramanna2022": lambda: chickaramanna2022.measure(
            long[:RECORDING_SEGMENTS, : chickaramanna2022.SEGMENT_SAMPLES]
        ),
    }
    rows = [(name, f"{microseconds_per_row(measure):,.1f}") for name, measure in methods.items()]
    print_table("Features of one beat or segment", ("method", "CPU microseconds"), rows)


if __name__ == "__main__":
    main()
