"""Learning curves."""

import json
import math
from collections.abc import Sequence
from typing import Any

from . import _core
from ._arrays import Table, listed, table
from ._pool import UNNAMED
from ._pools import Pools, load
from ._progress import Observer
from ._settings import Settings, read_tables, to_json

RUN = ("subject", "run", "algorithm")
SCORES = ("labels", "bca", "bca_pool", "auc")
HELD_OUT_SCORES = ("bca_held_out", "auc_held_out")
CHOICES = {"labels": "labels", "repeats": "repeats", "choices": "choices", "share_right": "right"}


def evaluate(
    pools: Pools,
    algorithms: str | Sequence[str] | None = None,
    runs: int | None = None,
    *,
    seed: int | None = None,
    batch: int | None = None,
    max_labels: int | None = None,
    labelled_sources: int | None = None,
    held_out: float | None = None,
    no_sources: bool | None = None,
    ignore_items: bool | None = None,
    settings: Settings = None,
    return_choices: bool = False,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> Table:
    """Measure learning curves with each subject in turn as the new one, as ``oddball evaluate`` does.

    An option that is None has the value that `settings` gives it, or else the command's default.

    Parameters
    ----------
    pools : list of Pool or of paths
        A path may also be a folder of pools or a pattern. Unlabelled pools serve as sources only.
    algorithms : list of {"bl1", "bl2", "war", "astl", "astl-plus"}
        By default all that can run.
    runs : int, default 30
        The random splits of the sources for each new subject.
    seed : int, default 0
        The seed of the splits and of the random queries.
    batch, max_labels : int, default 5 and 50
        The labels asked for in each round, and the label count at which a run ends.
    labelled_sources : int
        How many sources keep their labels. By default half.
    held_out : float
        The share of the new subject's epochs that is scored but never asked about.
    no_sources, ignore_items : bool
        Whether to give the learner no other subject, and whether to treat every epoch on its own.
    settings : path or dict, optional
        A study file, or its tables ``features``, ``learning`` and ``evaluation``.
    return_choices : bool
        Whether to return the table of ``choices.csv`` too, as the second of a pair.
    n_jobs : int, optional
        The number of threads. By default all cores. The curves do not depend on it.
    progress : bool, optional
        Whether to show progress. By default it is shown in a terminal or a notebook.

    Returns
    -------
    pandas.DataFrame, or a dict of arrays if pandas is not installed
        The rows of ``curves.csv``: ``subject``, ``run``, ``algorithm``, ``labels``, ``bca``, ``bca_pool`` and
        ``auc``, and where epochs are held out ``bca_held_out`` and ``auc_held_out``. A missing score is NaN.
    """
    options = {
        "algorithms": None if algorithms is None else listed(algorithms),
        "runs": runs,
        "seed": seed,
        "batch": batch,
        "max_labels": max_labels,
        "labelled_sources": labelled_sources,
        "held_out": held_out,
        "no_sources": no_sources,
        "ignore_items": ignore_items,
    }
    with Observer("reading the pools", n_jobs, progress) as observer:
        tables = read_tables(settings, observer)
        protocol = {**tables.pop("evaluation"), **{k: v for k, v in options.items() if v is not None}}
        loaded = load(pools, observer)
        if not loaded:
            raise ValueError("there are no pools. Give at least one.")
        named = [
            p.replace(subject=f"pool{at + 1}") if p.subject == UNNAMED else p for at, p in enumerate(loaded)
        ]
        inner = [pool._inner for pool in named]
        curves = json.loads(_core.evaluate(observer, inner, to_json(tables), to_json(protocol)))

    scores = rows(curves, "points", {name: name for name in SCORES + HELD_OUT_SCORES})
    if not protocol.get("held_out") and all(map(math.isnan, scores["bca_held_out"])):
        scores = {name: scores[name] for name in RUN + SCORES}
    return (table(scores), table(rows(curves, "choices", CHOICES))) if return_choices else table(scores)


def rows(curves: list[dict[str, Any]], key: str, fields: dict[str, str]) -> dict[str, list[Any]]:
    """One row for each of the points that the curves have under `key`. `fields` has each column's field."""
    points = [curve | point for curve in curves for point in curve.get(key, [])]
    columns = {name: name for name in RUN} | fields
    return {
        name: [math.nan if p[field] is None else p[field] for p in points] for name, field in columns.items()
    }
