import numpy as np
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.metrics import adjusted_rand_score
from sklearn.pipeline import Pipeline

import asymclust as ac
from asymclust.model_selection import NetworkSearchCV, labels_scorer
from asymclust.plot import plot_search
from asymclust.preprocessing import FlowDissimilarity
from tests import shapes
from tests.plot.reading import strings, with_gid

A = shapes.make("noise", 20)


def searched(grid, method=ac.SemiReciprocalClustering, **options):
    return NetworkSearchCV(method(), grid, **options).fit(A, np.arange(20) % 3)


def score(**params):
    return ac.SemiReciprocalClustering(**params).fit(A).score()


def test_each_other_setting_has_a_line_and_the_best_a_ring():
    search = searched({"t": [4, 2, 3], "min_cluster_size": [1, 2, 3, 5]})
    ax = plot_search(search)
    for line, size in zip(ax.lines[:-1], (1, 2, 3, 5), strict=True):
        expected = [[t, score(t=t, min_cluster_size=size)] for t in (2, 3, 4)]
        assert line.get_xydata().tolist() == expected
    assert strings(ax.get_legend().get_texts()) == [f"min_cluster_size={k}" for k in (1, 2, 3, 5)]
    best = [search.best_params_["t"], search.best_score_]
    assert with_gid(ax, "best")[0].get_xydata().tolist() == [best]
    assert (ax.get_xlabel(), list(ax.get_xticks())) == ("t", [2, 3, 4])
    assert plot_search(search, param="min_cluster_size").get_xlabel() == "min_cluster_size"


def test_many_settings_are_dots_under_a_line_through_the_best():
    ax = plot_search(searched({"t": [2, 3], "min_cluster_size": range(1, 10)}, refit=False))
    best, dots, _ = ax.lines
    x, y = dots.get_data()
    assert len(x) == 18
    assert best.get_xydata().tolist() == [[t, y[x == t].max()] for t in (2, 3)]
    assert with_gid(ax, "best")[0].get_ydata() == [y.max()]


def test_a_candidate_without_the_parameter_is_a_level_line():
    ax = plot_search(searched([{"t": [2, 4]}, {"resolution": [0.2]}]))
    assert list(ax.lines[1].get_ydata()) == [score(resolution=0.2)] * 2
    assert strings(ax.get_legend().get_texts()) == ["defaults", "resolution=0.2"]


@pytest.mark.parametrize(
    ("betas", "scale"),
    [
        ([0.1, 0.2, 0.3], "linear"),
        ([0.001, 0.01, 0.1, 1], "log"),
        ([0.3, *np.linspace(0.9, 0.92, 8)], "function"),
    ],
)
def test_the_scale_spreads_the_values(betas, scale):
    ax = plot_search(searched({"beta": betas}, ac.GraftingClustering))
    assert (ax.get_xscale(), list(ax.lines[0].get_xdata())) == (scale, betas)
    assert ("uneven" in ax.get_xlabel()) == (scale == "function")


def test_values_that_are_no_numbers_are_categories():
    ax = plot_search(searched({"selection": ["level", "branches"]}))
    assert strings(ax.get_xticklabels()) == ["level", "branches"]
    assert list(ax.lines[0].get_ydata()) == [score(), score(selection="branches")]


def test_searches_over_and_inside_pipelines():
    steps = [("flow", FlowDissimilarity()), ("semi", ac.SemiReciprocalClustering())]
    over = NetworkSearchCV(Pipeline(steps), {"semi__t": [2, 3]}).fit(A)
    inside = Pipeline([steps[0], ("search", NetworkSearchCV(steps[1][1], {"t": [2, 3]}))]).fit(A)
    for ax in plot_search(over, param="t"), plot_search(inside):
        assert list(ax.lines[0].get_ydata()) == list(over.cv_results_["mean_test_score"])
        assert ax.get_ylabel() == "Rank modularity"


def test_one_of_several_scores():
    scoring = {"rand": labels_scorer(adjusted_rand_score), "count": lambda fit, *_: fit.n_clusters_}
    search = searched({"t": [2, 3]}, scoring=scoring, refit=False)
    ax = plot_search(search, score="count")
    assert list(ax.lines[0].get_ydata()) == list(search.cv_results_["mean_test_count"])
    assert ax.get_ylabel() == "count"
    with pytest.raises(ValueError, match="set score to one of 'rand', 'count'"):
        plot_search(search)


def test_refusals():
    with pytest.raises(TypeError, match="Expected a fitted search"):
        plot_search(ac.ReciprocalClustering().fit(A))
    with pytest.raises(NotFittedError):
        plot_search(NetworkSearchCV(ac.SemiReciprocalClustering(), {"t": [2]}))
    with pytest.raises(ValueError, match="no parameter to draw"):
        plot_search(searched({}))
    with pytest.raises(ValueError, match="one of 't'; got 'beta'"):
        plot_search(searched({"t": [2]}), param="beta")
