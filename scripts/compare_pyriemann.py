"""Prints the table of docs/python.md: `Classifier` against pyRiemann, under five-fold cross-validation.

    pip install . && python scripts/compare_pyriemann.py [DATA]

DATA, by default ODDBALL_TEST_DATA, holds the real sets. Every pipeline gets the same arrays, labels and folds, no
sources and no items, and the same single core.
"""

import argparse
import os
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import oddball_eeg as ob
from numpy.typing import NDArray
from pyriemann.estimation import Covariances, XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.svm import SVC
from threadpoolctl import threadpool_limits

SETS = ("speller", "unicorn", "errors", "matrix", "matrix-free", "pictures", "muse")


def oas(signals: NDArray[np.float64]) -> NDArray[np.float64]:
    """pyRiemann's estimator "oas" (Chen et al. 2010), without the overhead of scikit-learn at each epoch."""
    centred = signals - signals.mean(-1, keepdims=True)
    size, samples = signals.shape[-2:]
    covariance = centred @ centred.mT / samples
    square = (covariance**2).mean((-2, -1), keepdims=True)
    mean = np.trace(covariance, axis1=-2, axis2=-1)[..., None, None] / size
    shrinkage = np.minimum((square + mean**2) / ((samples + 1) * (square - mean**2 / size)), 1)
    return np.asarray((1 - shrinkage) * covariance + shrinkage * mean * np.eye(size))


def riemann(classifier: Any) -> Any:
    # MOABB leaves xDAWN's covariance unshrunk, which fails on an average reference, as that is singular.
    return make_pipeline(XdawnCovariances(estimator=oas, xdawn_estimator=oas), TangentSpace(), classifier)


PIPELINES: dict[str, Callable[[float, float], Any]] = {
    "oddball": lambda sfreq, tmin: ob.Classifier(sfreq, tmin=tmin, n_jobs=1),
    "logistic": lambda *_: riemann(LogisticRegression(max_iter=1000)),
    # MOABB's grid. Only the last step is searched, which spares pyRiemann most of the work.
    "svm": lambda *_: riemann(
        GridSearchCV(SVC(), {"C": [0.1, 1, 10], "kernel": ["rbf", "linear"]}, scoring="roc_auc", cv=3)
    ),
}


def read_set(folder: Path) -> list[ob.Pool]:
    if (folder / "study.toml").exists():
        return ob.preprocess_study(folder / "study.toml")
    if runs := sorted(folder.glob("*.csv")):
        return [ob.preprocess(runs, 2, 1, headset=Path(__file__).parents[1] / "configs/headsets/muse.toml")]
    return [ob.Pool.read(path) for path in sorted(folder.glob("*.h5"))]


def measure(name: str, pools: list[ob.Pool], unreferenced: bool) -> tuple[float, float]:
    """The mean AUC in percent, and the processor's seconds for a subject's five folds."""
    scores, seconds = [], []
    for pool in pools:
        X = pool.X.astype(float)
        if unreferenced and pool.reference is not None:
            X += pool.reference[:, None]
        pipeline, start = PIPELINES[name](pool.sfreq, pool.tmin), time.process_time()
        scores.append(cross_val_score(pipeline, X, pool.y, cv=5, scoring="roc_auc", error_score="raise"))
        seconds.append(time.process_time() - start)
    return 100 * float(np.mean(scores)), float(np.mean(seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, nargs="?", default=os.environ.get("ODDBALL_TEST_DATA"))
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS)
    parser.add_argument("--pipelines", nargs="+", choices=list(PIPELINES), default=list(PIPELINES))
    parser.add_argument("--unreferenced", action="store_true", help="undo the average reference")
    options = parser.parse_args()
    if options.data is None:
        parser.error("name the folder of real recordings")
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    threadpool_limits(1)
    warnings.simplefilter("ignore", ob.OddballWarning)

    noise = np.random.default_rng(0).normal(size=(3, 8, 45)).cumsum(2)
    np.testing.assert_allclose(oas(noise), Covariances("oas").transform(noise))

    names = options.pipelines
    header = ["Set", "Subjects", *(f"AUC, {name}" for name in names), *(f"Seconds, {name}" for name in names)]
    print(f"| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for folder in options.sets:
        pools = read_set(options.data / folder)
        aucs, times = zip(*(measure(name, pools, options.unreferenced) for name in names), strict=True)
        cells = [
            f"`{folder}`",
            str(len(pools)),
            *(f"{auc:.1f}" for auc in aucs),
            *(f"{s:.3f}" for s in times),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
