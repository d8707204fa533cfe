import numpy as np
import pytest
from matplotlib.figure import Figure

from beatforest.host.model import load_model
from beatforest.train.evaluation import Trial, evaluate
from beatforest.train.studies import Settings, run_study
from beatforest.train.studies.saenz2020_tables import (
    PAPER_CONFUSION,
    PAPER_RANKING,
    table_3,
    table_4,
)


def test_the_shipped_model_has_the_papers_features_and_reaches_its_scores(data_dir):
    model = load_model("paper")
    assert (model.features, len(model.trees)) == (PAPER_RANKING[:6], 40)
    evaluation = evaluate(model, Trial(["ds2"]), "reference")
    assert evaluation.beats == 49_712
    assert evaluation.percentages["accuracy", ""] >= 95.9
    assert evaluation.percentages["f1", "S"] >= 70
    assert evaluation.percentages["f1", "V"] >= 90


def test_the_papers_tables_1_and_3_give_its_table_4():
    """Table 3 lacks some of Table 1's beats, which Table 4 counts as missed."""
    totals = {"N": 44_259, "S": 1837, "V": 3221, "F": 388, "Q": 9}
    counts = np.ravel([(*row, totals[name] - sum(row)) for name, row in PAPER_CONFUSION.items()])
    truth = np.repeat(np.repeat(list("NSVFQ"), 4), counts)
    labels = np.repeat(np.tile(list("NSVQ"), 5), counts)
    for row in [*table_3(truth, labels).rows, *table_4(truth, labels).rows[:3]]:
        published, ours = row[1::2], row[2::2]
        assert ours == pytest.approx(published, abs=0.01)


def test_a_quick_run_gives_the_tables_and_figures_of_the_paper(data_dir):
    study = run_study("saenz2020", Settings(quick=True))
    titles = [table.title.split(":")[0] for table in study.tables]
    assert titles == ["Table 2", "Table 3", "Table 4", "Figure 2", "Figure 3"]

    published = study.results[0]
    assert sum(sum(row[2::2]) for row in study.tables[1].rows) == published.scored
    assert study.tables[4].rows[5][:2] == (6, published.accuracy)
    # An unpruned forest is near 100 % on patients that it has seen.
    assert all(50 < result.accuracy < 99 for result in study.results)
    for plot in study.plots:
        figure = Figure()
        plot.draw(figure)
        assert figure.axes[0].lines
