"""BL1 and BL2 on scikit-learn, with oddball's default grid, folds and subsamples.

    python -m reference.baselines POOL... [--algorithm bl1] [--runs 30] [--cores 1]

It calls SVC directly, as GridSearchCV's own overhead would flatter oddball on small fits. Like
oddball, it trains BL1 once for each distinct split.
"""

import argparse
from functools import partial

import h5py
import numpy as np
import sklearn
from sklearn.svm import SVC

from .paper import BATCH, ROUNDS, Array, Labelled, bca, features, on_cores, show, splits

CS, GAMMAS, FOLDS, TUNING, TRAINING = (0.5, 4, 32), (0.0625, 0.5, 4), 5, 500, 2000


def fitted(x: Array, y: Array, c: float, gamma: float) -> SVC:
    return SVC(C=c, gamma=gamma, class_weight={1: (y < 0).sum() / (y > 0).sum(), -1: 1}).fit(x, y)


def subsample(x: Array, y: Array, most: int) -> Labelled:
    rows = []
    for members in (np.flatnonzero(y < 0), np.flatnonzero(y > 0)):
        wanted = max(1, len(members) * min(most, len(y)) // len(y))
        rows.append(members[np.arange(wanted) * len(members) // wanted])
    kept = np.sort(np.concatenate(rows))
    return x[kept], y[kept]


def tune(x: Array, y: Array) -> tuple[float, float]:
    folds = min(FOLDS, int((y > 0).sum()), int((y < 0).sum()))
    if folds < 2:
        return CS[1], GAMMAS[1]
    fold = (np.where(y > 0, np.cumsum(y > 0), np.cumsum(y < 0)) - 1) % folds

    def score(pair: tuple[float, float]) -> float:
        held_out = [fold == k for k in range(folds)]
        total = sum(bca(y[h], fitted(x[~h], y[~h], *pair).decision_function(x[h])) for h in held_out)
        return round(total, 10)

    return max(((c, gamma) for gamma in GAMMAS for c in CS), key=score)


def scores(x: Array, y: Array, unseen: Array) -> Array:
    if len(set(y)) < 2:
        return np.zeros(len(unseen))
    svm = fitted(*subsample(x, y, TRAINING), *tune(*subsample(x, y, TUNING)))
    return np.asarray(svm.decision_function(unseen))


def curves_of(new: int, pools: list[Labelled], algorithm: str, runs: int) -> list[list[float]]:
    sklearn.set_config(assume_finite=True, skip_parameter_validation=True)
    x, y = features([epochs for epochs, _ in pools], new), [labels for _, labels in pools]
    rng = np.random.default_rng(new)
    done: dict[tuple[int, ...], float] = {}
    curves = []
    for labelled, _ in splits(len(y), new, runs):
        if algorithm == "bl1":
            split = tuple(sorted(labelled))
            if split not in done:
                pooled = np.vstack([x[z] for z in split]), np.concatenate([y[z] for z in split])
                done[split] = bca(y[new], scores(*pooled, x[new]))
            curves.append([done[split]] * ROUNDS)
        else:
            order = rng.permutation(len(y[new]))
            parts = [(np.sort(order[: BATCH * k]), order[BATCH * k :]) for k in range(ROUNDS)]
            curves.append([bca(y[new][r], scores(x[new][a], y[new][a], x[new][r])) for a, r in parts])
    return curves


def read_pool(path: str) -> Labelled:
    with h5py.File(path) as pool:
        return pool["epochs"][:].astype(float), 2 * pool["labels"][:].astype(int) - 1


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pools", nargs="+")
    parser.add_argument("--algorithm", choices=["bl1", "bl2"], default="bl1")
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--cores", type=int, default=1)
    args = parser.parse_args()
    pools = [read_pool(path) for path in args.pools]
    work = partial(curves_of, pools=pools, algorithm=args.algorithm, runs=args.runs)
    show(args.algorithm, [curve for some in on_cores(work, range(len(pools)), args.cores) for curve in some])


if __name__ == "__main__":
    main()
