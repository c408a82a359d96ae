"""A slow, literal reading of the ASTL paper on MNE and NumPy: an oracle and a speed baseline.

    python -m reference.paper STUDY.toml [--runs 30] [--dense] [--max-epochs N] [--cores 1]

It knows only clean EDF+ and BDF files and the paper's default settings. With `--runs 0` it only
preprocesses. With more cores, that many processes share the subjects.
"""

import argparse
import tomllib
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from multiprocessing import get_context
from pathlib import Path
from typing import Any, TypeVar

import mne
import numpy as np
from numpy.typing import NDArray
from scipy.signal import resample_poly

Array = NDArray[Any]
Labelled = tuple[Array, Array]
T = TypeVar("T")

RATE, SAMPLES, COMPONENTS = 64, 45, 20
W_T, SIGMA, LAMBDA, BATCH, ROUNDS = 2.0, 0.1, 10.0, 5, 11


def epochs_of(path: Path, channels: list[str], classes: dict[str, int]) -> Labelled:
    """Epochs [n, channels, 45] in microvolts and their labels (+1 target, -1 non-target)."""
    raw = mne.io.read_raw(path, verbose="error")
    rate = raw.info["sfreq"]
    if "Status" in raw.ch_names:
        found = mne.find_events(raw, mask=0xFFFF, shortest_event=1, verbose="error")
        events = [(sample / rate, str(code)) for sample, _, code in found]
    else:
        events = [(a["onset"], a["description"]) for a in raw.annotations]
    x = mne.filter.filter_data(raw.get_data(channels) * 1e6, rate, 1, 50, verbose="error")
    ratio = Fraction(RATE, int(rate))
    x = resample_poly(x, ratio.numerator, ratio.denominator, axis=1, padtype="edge")
    x -= x.mean(0)
    # The native sample first, so that a printed onset's last digit cannot decide a tie.
    starts = [(round(round(t * rate) * ratio), classes[m]) for t, m in events if m in classes]
    starts = [(s, y) for s, y in starts if 0 <= s <= x.shape[1] - SAMPLES]
    epochs = np.stack([x[:, s : s + SAMPLES] for s, _ in starts])
    return epochs - epochs.mean(2, keepdims=True), np.array([y for _, y in starts])


def on_cores(work: Callable[[Any], T], jobs: Iterable[Any], cores: int) -> list[T]:
    """Shares the jobs among processes, which are forked so that they need not import MNE again."""
    if cores == 1:
        return [work(job) for job in jobs]
    with ProcessPoolExecutor(cores, get_context("fork")) as workers:
        return list(workers.map(work, jobs))


def pool_of(subject: dict[str, Any], study: dict[str, Any], folder: Path) -> Labelled:
    channels = tomllib.loads((folder / study["headset"]).read_text())["channels"]
    events = subject.get("events", study["events"])
    classes = {str(m): y for key, y in (("target", 1), ("nontarget", -1)) for m in events[key]}
    parts = [epochs_of(folder / r, channels, classes) for r in subject["recordings"]]
    return np.concatenate([e for e, _ in parts]), np.concatenate([y for _, y in parts])


def pools_of(study_path: str | Path, cores: int = 1) -> dict[str, Labelled]:
    folder, study = Path(study_path).parent, tomllib.loads(Path(study_path).read_text())
    pools = on_cores(partial(pool_of, study=study, folder=folder), study["subjects"], cores)
    return {subject["id"]: pool for subject, pool in zip(study["subjects"], pools, strict=True)}


def features(epochs: Sequence[Array], target: int) -> list[Array]:
    """Every subject in the space of the target's 20 components, scaled by the target's range."""
    flat = [e.reshape(len(e), -1) for e in epochs]
    mean = flat[target].mean(0)
    basis = np.linalg.svd(flat[target] - mean, full_matrices=False)[2][:COMPONENTS]
    # Without an intercept wAR sees each component's sign: make its largest loading positive.
    basis *= np.sign(basis[np.arange(len(basis)), abs(basis).argmax(1)])[:, None]
    scores = [(x - mean) @ basis.T for x in flat]
    low, high = scores[target].min(0), scores[target].max(0)
    return [(s - low) / (high - low) for s in scores]


def class_weights(y: Array) -> Array:
    targets, others = (y > 0).sum(), (y < 0).sum()
    return np.where(y > 0, others / targets, 1.0) if targets and others else np.ones(len(y))


def war(xs: Array, ys: Array, xt: Array, yt: Array, known: Array, dense: bool) -> tuple[Array, float]:
    """One source's scores on the target, and its weighted training accuracy.

    `yt` holds true labels where `known`, and pseudo labels (0 for none yet) elsewhere.
    """
    x, y = np.vstack([xs, xt]), np.r_[ys, yt]
    e = np.r_[class_weights(ys), np.zeros(len(yt))]
    e[len(ys) :][known] = W_T * class_weights(yt[known])
    groups = [(np.ones(len(ys)), np.ones(len(yt)))] + [(ys == c, yt == c) for c in (1, -1)]
    u = np.array([np.r_[s / s.sum(), t / -t.sum()] for s, t in groups if s.any() and t.any()])
    if dense:  # The paper's equation for alpha, with M0 + M = u'u.
        k = x @ x.T
        system = (np.diag(e) + LAMBDA * u.T @ u) @ k + SIGMA * np.eye(len(k))
        f = k @ np.linalg.solve(system, e * y)
    else:  # The same solution for the linear kernel, as w = X'alpha.
        gaps = u @ x
        system = (x.T * e) @ x + LAMBDA * gaps.T @ gaps + SIGMA * np.eye(x.shape[1])
        f = x @ np.linalg.solve(system, x.T @ (e * y))
    return f[len(ys) :], e @ (sign(f) == y) / e.sum()


def sign(f: Array) -> Array:
    return np.where(f > 0, 1, -1)


def sml(scores: Array) -> Array:
    v = np.linalg.eigh(np.atleast_2d(np.cov(sign(scores))))[1][:, -1]
    return np.asarray(((v if v.sum() > 0 else -v) + 1) / 2)


def fused(
    sources: list[Labelled], xt: Array, labels: Array, previous: Array | None, spectral: bool, dense: bool
) -> Array:
    """Fused scores on the target. `labels` is 0 where unknown."""
    known, scores, accuracies = labels != 0, [], []
    for xs, ys in sources:
        guess = war(xs, ys, xt, labels, known, dense)[0] if previous is None else previous
        f, accuracy = war(xs, ys, xt, np.where(known, labels, sign(guess)), known, dense)
        scores.append(f)
        accuracies.append(accuracy)
    stacked = np.array(scores)
    return np.asarray((sml(stacked[:, ~known]) if spectral else np.array(accuracies)) @ stacked)


def bca(y: Array, f: Array) -> float:
    if y.min() == y.max():
        return np.nan
    return float((f[y > 0] > 0).mean() + (f[y < 0] <= 0).mean()) / 2


def curve(
    algorithm: str,
    x: list[Array],
    y: list[Array],
    labeled: list[int],
    unlabeled: list[int],
    target: int,
    rng: np.random.Generator,
    dense: bool = False,
) -> list[float]:
    """BCA on the still unlabeled target epochs at 0, 5, ..., 50 labels."""
    astl, sources = algorithm == "astl", [(x[z], y[z]) for z in labeled]
    if astl:
        guesses = [(x[z], sign(fused(sources, x[z], 0 * y[z], None, True, dense))) for z in unlabeled]
        sources += [(xs, ys) for xs, ys in guesses if ys.min() != ys.max()]
    labels, f, points = 0 * y[target], None, []
    for _ in range(ROUNDS):
        f = fused(sources, x[target], labels, f, astl, dense)
        rest = np.flatnonzero(labels == 0)
        points.append(bca(y[target][rest], f[rest]))
        order = rest[np.argsort(abs(f[rest]), kind="stable")] if astl else rng.permutation(rest)
        labels[order[:BATCH]] = y[target][order[:BATCH]]
    return points


def splits(subjects: int, target: int, runs: int) -> Iterator[tuple[list[int], list[int]]]:
    """Random (labeled, unlabeled) sources: 7 and 6 for 14 subjects."""
    rng = np.random.default_rng(target)
    for _ in range(runs):
        others = [int(z) for z in rng.permutation(subjects) if z != target]
        yield others[: subjects // 2], others[subjects // 2 :]


def show(name: str, curves: Iterable[list[float]]) -> None:
    c = 100 * np.nanmean(list(curves), 0)
    print(f"{name:10} 0 labels {c[0]:.1f}  10 labels {c[2]:.1f}  50 labels {c[-1]:.1f}  mean {c.mean():.1f}")


def curves_of(
    target: int, epochs: list[Array], y: list[Array], runs: int, dense: bool
) -> dict[str, list[list[float]]]:
    x, rng = features(epochs, target), np.random.default_rng([1, target])
    return {
        name: [curve(name, x, y, *split, target, rng, dense) for split in splits(len(y), target, runs)]
        for name in ("war", "astl")
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study")
    parser.add_argument("--runs", type=int, default=30)
    parser.add_argument("--dense", action="store_true")
    parser.add_argument("--max-epochs", type=int)
    parser.add_argument("--cores", type=int, default=1)
    args = parser.parse_args()
    pools = pools_of(args.study, args.cores).values()
    if args.runs == 0:
        return
    epochs, y = ([pool[i][: args.max_epochs] for pool in pools] for i in (0, 1))
    work = partial(curves_of, epochs=epochs, y=y, runs=args.runs, dense=args.dense)
    by_subject = on_cores(work, range(len(y)), args.cores)
    for name in ("war", "astl"):
        show(name, [found for curves in by_subject for found in curves[name]])


if __name__ == "__main__":
    main()
