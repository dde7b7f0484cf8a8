"""The scores of a search, against one parameter."""

from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from asymclust._input import listed
from asymclust._runtime import Array, setting_text
from asymclust.cluster import TreeEstimator, takes_flows, unwrap
from asymclust.hierarchy import Stretch
from asymclust.plot import _canvas
from asymclust.plot._canvas import FONT_SIZE, PLAIN, Axes
from asymclust.plot._colors import PALETTE
from asymclust.plot._cut_tree import score_name

Candidate = dict[str, Any]

_MARKERS = "osD^vPX<"
_DASHES = ("-", "--", "-.", ":")
_OF_METHODS = ("t", "t_prime", "beta", "theta")


def plot_search(
    search: Any,
    *,
    param: str | None = None,
    score: str | None = None,
    title: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw the score of every candidate of a search against one parameter, and ring the best.

    Each setting of the other parameters has a line. Where there are more than eight, the
    candidates are dots, under one line through the best. A candidate without the parameter is a
    level line. The time is linear in the number of candidates.

    Parameters
    ----------
    search : estimator
        A fitted :class:`~asymclust.model_selection.NetworkSearchCV`, ``GridSearchCV`` or
        ``RandomizedSearchCV``, or a pipeline that ends in one.
    param : str, default=None
        The parameter on the x axis; the name of its step may be left out. By default it is the one
        with the most values, among t, t_prime, beta and theta if any of those varies.
    score : str, default=None
        Which of several scores to draw. By default, the one that `refit` names.
    title : str, default=None
        In place of the best parameters.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. By default, a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes

    Examples
    --------
    >>> from asymclust import SemiReciprocalClustering
    >>> from asymclust.datasets import make_cyclic_groups
    >>> from asymclust.model_selection import NetworkSearchCV
    >>> from asymclust.plot import plot_search
    >>> X, _ = make_cyclic_groups(t=4, random_state=0)
    >>> search = NetworkSearchCV(SemiReciprocalClustering(), {"t": [2, 3, 4, 5]}).fit(X)
    >>> ax = plot_search(search)
    >>> ax.get_xlabel(), ax.get_ylabel()
    ('t', 'Rank modularity')
    """
    search = _fitted_search(search)
    score = _choose_score(search, score)
    candidates, scores = search.cv_results_["params"], search.cv_results_[f"mean_test_{score}"]
    settings = pd.DataFrame([{name: repr(own[name]) for name in own} for own in candidates])
    param = _choose_param(settings, param)
    groups = _group(candidates, settings, param)
    ax = ax or _canvas.new_axes(360, 220, left=45, bottom=30)
    ax.tick_params(labelsize=FONT_SIZE)
    x = _lay_out_values(ax, candidates, param)
    if len(groups) <= len(PALETTE):
        _draw_lines(ax, x, scores, groups)
    else:
        _draw_best_of_many(ax, x, scores)
    best = getattr(search, "best_index_", np.nan_to_num(scores, nan=-np.inf).argmax())
    ink = _canvas.text_color()
    ax.plot(x[best], scores[best], "o", color=ink, fillstyle="none", markersize=15, gid="best")
    heading = f"Best: {_settings(candidates[best])}"
    _canvas.draw_title(ax, title, _canvas.wrapped(heading, _canvas.size_of(ax)[0], FONT_SIZE + 2))
    ax.set_ylabel(_score_name(search, score), size=FONT_SIZE + 1, **PLAIN)
    ax.margins(0.05, 0.08)
    ax.spines[["right", "top"]].set_visible(False)
    ax.grid(True, axis="y", alpha=0.3, linewidth=0.6)
    return ax


def _fitted_search(search: Any) -> Any:
    while hasattr(search, "steps"):
        search = search[-1]
    if not hasattr(search, "refit"):
        raise TypeError(
            f"Expected a fitted search, such as NetworkSearchCV; got {type(search).__name__}."
        )
    check_is_fitted(search, "cv_results_")
    return search


def _choose_score(search: Any, score: str | None) -> str:
    prefix = "mean_test_"
    names = [key.removeprefix(prefix) for key in search.cv_results_ if key.startswith(prefix)]
    chosen = score or (names[0] if len(names) == 1 else search.refit)
    if chosen not in names:
        raise ValueError(f"Say which score to draw: set score to one of {listed(names)}.")
    return chosen


def _score_name(search: Any, score: str) -> str:
    if search.scoring is None and isinstance(last := unwrap(search.estimator)[1], TreeEstimator):
        return score_name(takes_flows(last))
    if score != "score":
        return score
    if isinstance(search.scoring, str):
        return search.scoring
    return getattr(getattr(search.scoring, "score_func", None), "__name__", "Score")


def _choose_param(settings: pd.DataFrame, param: str | None) -> str:
    counts = settings.nunique().to_dict()
    if not counts:
        raise ValueError("The search has no parameter to draw. Give it a grid with one or more.")
    if param is None:
        own = [name for name in counts if name.split("__")[-1] in _OF_METHODS and counts[name] > 1]
        return max(own or counts, key=counts.__getitem__)
    found = [param] if param in counts else [name for name in counts if name.endswith(f"__{param}")]
    if len(found) != 1:
        raise ValueError(f"param must be one of {listed(found or counts)}; got {param!r}.")
    return found[0]


def _group(candidates: list[Candidate], settings: pd.DataFrame, param: str) -> dict[str, Array]:
    """The candidates that differ in `param` alone, under the text of their other settings."""
    others = settings.fillna("").assign(**{param: settings[param].isna()})
    varied = others.columns[others.nunique() > 1].difference([param])
    named: dict[str, Array] = {}
    for _, rows in others.groupby(list(others), sort=False):
        text = _settings({n: v for n, v in candidates[rows.index[0]].items() if n in varied})
        named[f"{text} ({len(named) + 1})" if text in named else text or "defaults"] = rows.index
    return named


def _settings(candidate: Candidate) -> str:
    short = [name.split("__")[-1] for name in candidate]
    names = short if len(set(short)) == len(short) else list(candidate)
    return ", ".join(
        f"{n}={setting_text(v)}" for n, v in zip(names, candidate.values(), strict=True)
    )


def _lay_out_values(ax: Axes, candidates: list[Candidate], param: str) -> Array:
    """Set up the x axis, and return each candidate's place on it; NaN if it lacks `param`."""
    ax.set_xlabel(param, size=FONT_SIZE + 1, **PLAIN)
    values = [candidate[param] for candidate in candidates if param in candidate]
    numbers = all(isinstance(value, Real) and not isinstance(value, bool) for value in values)
    if numbers and np.isfinite(values).all():
        ax.xaxis.label.set_text(_scale_numbers(ax, values).label(param))
        return np.array([candidate.get(param, np.nan) for candidate in candidates], float)
    distinct = {repr(value): value for value in (sorted(values) if numbers else values)}
    texts = [setting_text(value) for value in distinct.values()]
    crowded = _canvas.width_of(texts) * len(texts) > 0.9 * _canvas.size_of(ax)[0]
    slant: dict[str, Any] = {"rotation": 30, "ha": "right", "rotation_mode": "anchor"}
    ax.set_xticks(range(len(texts)), texts, **(slant if crowded else {}), **PLAIN)
    places = {key: place for place, key in enumerate(distinct)}
    return np.array([places[repr(c[param])] if param in c else np.nan for c in candidates])


def _scale_numbers(ax: Axes, values: list[Any]) -> Stretch:
    """A logarithmic or stretched axis where values crowd, and ticks on whole numbers."""
    distinct = np.unique(values)
    spread, stretch = distinct.astype(float), Stretch()
    if distinct[0] > 0 and distinct[-1] >= 10 * distinct[0] and np.median(spread) < spread[-1] / 4:
        ax.set_xscale("log")
        spread = np.log(spread)
    elif not (stretch := Stretch.of(spread)).is_even:
        _canvas.stretch_axis(ax, stretch, spread[0], spread[-1])
        spread = stretch.forward(spread)
    if all(isinstance(value, Integral) for value in values):
        room = (_canvas.width_of(map(str, distinct)) + 4) / _canvas.size_of(ax)[0] * np.ptp(spread)
        ticks = [0]
        for k in range(1, len(distinct)):
            if spread[k] - spread[ticks[-1]] >= room:
                ticks.append(k)
        ax.set_xticks(distinct[ticks], map(str, distinct[ticks]))
        ax.set_xticks([], minor=True)
    return stretch


def _draw_lines(ax: Axes, x: Array, scores: Array, groups: dict[str, Any]) -> None:
    for k, (text, members) in enumerate(groups.items()):
        members = members[np.argsort(x[members])]
        if np.isnan(x[members[0]]):
            ax.axhline(scores[members[0]], linestyle="--", color=PALETTE[k], label=text)
        else:  # scores are often equal, so one line must not hide another
            look = _MARKERS[k] + _DASHES[k % len(_DASHES)]
            ax.plot(
                x[members], scores[members], look, fillstyle="none", color=PALETTE[k], label=text
            )
    _canvas.add_legend(ax, ax.lines[-len(groups) :] if len(groups) > 1 else [])


def _draw_best_of_many(ax: Axes, x: Array, scores: Array) -> None:
    ax.plot(pd.Series(scores).groupby(x).max(), color=PALETTE[0])
    ax.plot(x, scores, "o", color=PALETTE[0], markersize=4, alpha=0.5)
    for level in scores[np.isnan(x)]:
        ax.axhline(level, color=PALETTE[0], linestyle="--", linewidth=0.8, alpha=0.5)
