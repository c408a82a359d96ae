"""Prints docs/results.md, from the real recordings.

    cargo build --release --workspace --bins --example trace
    pip install --no-deps toeplitzlda==0.4.1 blockmatrix
    python scripts/results.py target/release/oddball [DATA] > docs/results.md

DATA, by default ODDBALL_TEST_DATA, holds a folder for each set.
"""

import argparse
import csv
import os
import subprocess
import tempfile
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from string import Template

import numpy as np

from reference.plus import Array, Layout, Places, Pool, read_pool
from reference.trace import Stage, trace

# Each set's number of queried labels, and how often its epochs are shuffled into thirds.
SETS = {
    "speller": (50, 3),
    "unicorn": (50, 2),
    "errors": (50, 6),
    "matrix": (50, 1),
    "matrix-free": (50, 1),
    "pictures": (15, 8),
}
CROSSED = (("speller", "unicorn"), ("unicorn", "speller"))
REPEATS = (2, 3, 5, 15)
SOURCES = 7


def bca(labels: Places, scores: Array) -> float:
    return float(50 * ((scores[labels == 1] > 0).mean() + (scores[labels == 0] <= 0).mean()))


def thirds(labels: Places, shuffles: int) -> list[list[int]]:
    """Each third has a third of each class."""
    folds = []
    for shuffle in range(shuffles):
        order = np.random.default_rng(shuffle).permutation(len(labels))
        order = order[np.argsort(labels[order], kind="stable")]
        folds += [order[third::3].tolist() for third in range(3)]
    return folds


def toeplitz_scores(pool: Pool, training: Places) -> Array:
    """ToeplitzLDA with its defaults, and the threshold midway between the classes' means."""
    from toeplitzlda.classification import ToeplitzLDA  # The tests import this page without it.

    x, y = pool.epochs.mT.reshape(len(pool.epochs), -1), pool.labels[training]
    lda = ToeplitzLDA(n_channels=len(pool.channels))
    lda.fit(x[training], y)
    scores = x @ (lda.coef_[1] - lda.coef_[0])
    return np.asarray(scores - (scores[training][y == 0].mean() + scores[training][y == 1].mean()) / 2)


@dataclass
class Subject:
    """One subject's runs: for each fold, its stages."""

    labels: Places
    folds: list[list[int]]
    runs: list[list[Stage]]

    def accuracies(self, stage: int) -> Array:
        pairs = zip(self.folds, self.runs, strict=True)
        return np.array([bca(self.labels[fold], run[stage].scores[fold]) for fold, run in pairs])

    def intervals(self, stage: int) -> Array:
        return np.asarray(100 * np.array([run[stage].interval for run in self.runs], float))

    def coverage(self, stage: int) -> float:
        (low, high), truth = self.intervals(stage).T, self.accuracies(stage).mean()
        return float(100 * np.mean((low <= truth) & (truth <= high)))

    def told(self, stage: int, finding: str) -> float:
        return float(100 * np.mean([finding in run[stage].findings for run in self.runs]))


def means(subjects: Iterable[Subject], stage: int) -> Array:
    return np.array([subject.accuracies(stage).mean() for subject in subjects])


def in_parallel(work: Callable[[int], Subject], count: int) -> list[Subject]:
    with ThreadPoolExecutor(os.cpu_count()) as threads:
        return list(threads.map(work, range(count)))


class Bench:
    def __init__(self, binary: Path, data: Path, scratch: Path) -> None:
        self.binary, self.data, self.scratch = binary, data, scratch
        self.pools, self.subjects = cache(self.make_pools), cache(self.calibrate)

    def run(self, out: Path, *arguments: str | Path) -> Path:
        subprocess.run([self.binary, *arguments, "--out", out], check=True, capture_output=True)
        return out

    def make_pools(self, name: str) -> list[Path]:
        folder, study = self.data / name, self.data / name / "study.toml"
        if study.exists():
            folder = self.run(self.scratch / name, "preprocess", study) / "pools"
        return sorted(folder.glob("*.h5"))

    def sources(self, name: str, new: int, origin: str | None) -> list[Path]:
        pools = self.pools(origin) if origin else []
        return (pools[new + 1 :] + pools[:new])[:SOURCES] if origin == name else pools

    def calibrate(self, name: str, origin: str | None, algorithm: str = "astl-plus") -> list[Subject]:
        """Every subject of a set, with sources from the set `origin`."""
        (count, shuffles), pools = SETS[name], self.pools(name)
        sources = [self.sources(name, new, origin) for new in range(len(pools))]
        then_all = algorithm == "astl-plus" and origin == name

        def subject(new: int) -> Subject:
            labels = read_pool(pools[new]).labels
            folds = thirds(labels, shuffles)
            runs = trace(
                self.binary, pools[new], sources[new], count, folds, then_all=then_all, algorithm=algorithm
            )
            return Subject(labels, folds, runs)

        return in_parallel(subject, len(pools))

    def toeplitz(self, name: str) -> Array:
        found = []
        for pool in map(read_pool, self.pools(name)):
            every, folds = np.arange(len(pool.labels)), thirds(pool.labels, SETS[name][1])
            if len(pool.channels) > 32:  # One fit then takes many seconds.
                folds = folds[:3]
            found.append(
                np.mean([bca(pool.labels[f], toeplitz_scores(pool, np.delete(every, f))[f]) for f in folds])
            )
        return np.array(found)

    def choices(self, origin: str | None, repeats: int, skipped: int = 0) -> list[Array]:
        """For each subject of `matrix`, each choice's winning probability and whether it is right."""
        found = []
        for new, path in enumerate(self.pools("matrix")):
            pool = read_pool(path)
            sources, kept = self.sources("matrix", new, origin), showings(pool, repeats, skipped)
            [[stage, _]] = trace(self.binary, path, sources, 0, repeats=repeats, skipped=skipped)
            found.append(winners(pool, kept, np.array(stage.probabilities)))
        return found

    def toeplitz_choices(self) -> list[float]:
        """Trained on all showings of the subject's other letters. A letter is two choices in a row."""
        right = []
        for pool in map(read_pool, self.pools("matrix")):
            layout, scores = Layout.of(pool), np.zeros(len(pool.labels))
            letter = layout.choice[layout.item] // 2
            for left_out in np.unique(letter):
                scores[letter == left_out] = toeplitz_scores(pool, np.flatnonzero(letter != left_out))[
                    letter == left_out
                ]
            cuts = [showings(pool, repeats) for repeats in REPEATS]
            right.append([100 * winners(pool, kept, scores[kept])[:, 1].mean() for kept in cuts])
        return list(np.mean(right, 0))

    def paper_protocol(self, name: str) -> dict[str, list[float]]:
        out = self.run(
            self.scratch / f"{name}-paper", "evaluate", *self.pools(name), "--algorithms", "bl1,bl2,war,astl"
        )
        with (out / "curves.csv").open() as file:
            rows = list(csv.DictReader(file))

        def mean(algorithm: str, labels: str) -> float:
            chosen = [row for row in rows if (row["algorithm"], row["labels"]) == (algorithm, labels)]
            return float(100 * np.mean([float(row["bca"]) for row in chosen]))

        return {name: [mean(name, "0"), mean(name, "50")] for name in ("bl1", "bl2", "war", "astl")}


def showings(pool: Pool, repeats: int, skipped: int = 0) -> Places:
    item = Layout.of(pool).item
    return np.sort(np.concatenate([np.flatnonzero(item == i)[skipped:][:repeats] for i in np.unique(item)]))


def winners(pool: Pool, epochs: Places, values: Array) -> Array:
    """For each choice, the largest mean of an item's values, and whether that item is the target."""
    layout = Layout.of(pool)
    by_item = np.bincount(layout.item[epochs], values) / np.bincount(layout.item[epochs])
    best = [
        max(np.flatnonzero(layout.choice == c), key=lambda i: by_item[i]) for c in np.unique(layout.choice)
    ]
    return np.array([by_item[best], layout.sums(pool.labels.astype(float))[best] > 0], float).T


def table(columns: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [columns, ["---"] * len(columns), *rows]
    cells = [[f"{cell:.1f}" if isinstance(cell, float) else str(cell) for cell in line] for line in lines]
    return "\n".join(f"| {' | '.join(line)} |" for line in cells)


def span(values: Array) -> str:
    return f"{values.min():.0f} to {values.max():.0f}"


def accuracy_tables(bench: Bench) -> dict[str, str]:
    main, ranges, alone = [], [], []
    for name, (count, _) in SETS.items():
        stages, title = [means(bench.subjects(name, name), stage) for stage in range(3)], f"`{name}`"
        astl, own = means(bench.subjects(name, name, "astl"), 1), bench.toeplitz(name)
        main.append([title, count, *(stage.mean() for stage in stages), astl.mean(), own.mean()])
        ranges.append([title, *map(span, stages), (np.minimum(stages[1], stages[2]) - stages[0]).min()])
    for name, origin in [*((name, None) for name in SETS), *CROSSED]:
        first, last = (means(bench.subjects(name, origin), stage) for stage in range(2))
        alone.append(
            [f"`{name}`", f"`{origin}`" if origin else "none", first.mean(), last.mean(), span(last)]
        )
    stages_named = ["No labels", "N labels", "All labels"]
    return {
        "main": table(["Set", "N", *stages_named, "ASTL, N labels", "ToeplitzLDA, all labels"], main),
        "ranges": table(["Set", *stages_named, "Least gain of a subject"], ranges),
        "alone": table(["Set", "Sources", "No labels", "N labels", "Range at N"], alone),
    }


def honesty_tables(bench: Bench) -> dict[str, str]:
    intervals, findings = [], []
    for name, origin in [*((name, name) for name in SETS), *CROSSED, *((name, None) for name in SETS)]:
        subjects = bench.subjects(name, origin)
        titles = [f"`{name}`", "its own" if origin == name else f"`{origin}`" if origin else "none"]
        figures = [
            [(s.coverage(stage), np.ptp(s.intervals(stage), axis=1).mean()) for s in subjects]
            for stage in range(2)
        ]
        intervals.append(titles + [f"{value:.0f}" for value in np.mean(figures, 1).ravel()])
        kinds = ("sources_contradicted", "other_set_up", "no_response")
        findings.append(titles + [f"{np.mean([s.told(1, kind) for s in subjects]):.0f}" for kind in kinds])
    return {
        "intervals": table(
            ["Set", "Sources", "Covered, no labels", "Width", "Covered, N labels", "Width"], intervals
        ),
        "findings": table(
            ["Set", "Sources", "Sources contradicted", "Another set-up", "No response"], findings
        ),
    }


def over_parts(bench: Bench, origin: str | None, repeats: int) -> float:
    """The share of choices right, over all disjoint parts of so many repeats."""
    parts = [bench.choices(origin, repeats, part * repeats) for part in range(max(REPEATS) // repeats)]
    return float(np.mean([100 * subject[:, 1].mean() for part in parts for subject in part]))


def choices_table(bench: Bench) -> str:
    rows: list[list[object]] = []
    for title, origin in (("No sources", None), ("With sources", "matrix")):
        cuts = [bench.choices(origin, repeats) for repeats in REPEATS]
        right = [np.array([100 * subject[:, 1].mean() for subject in cut]) for cut in cuts]
        sure = [every[every[:, 0] >= 0.9, 1] for every in map(np.concatenate, cuts)]
        rows.append([title, *(each.mean() for each in right)])
        rows.append([f"{title}: range over subjects", *map(span, right)])
        rows.append([f"{title}: of the choices given 0.9 or more", *(100 * each.mean() for each in sure)])
        rows.append([f"{title}: mean over all parts", *(over_parts(bench, origin, each) for each in REPEATS)])
    rows.append(["ToeplitzLDA, trained on the other letters", *bench.toeplitz_choices()])
    return table(["Choices right", *(f"{repeats} repeats" for repeats in REPEATS)], rows)


def paper_table(bench: Bench) -> str:
    found = [bench.paper_protocol(name) for name in CROSSED[0]]
    columns = [f"`{name}`, {labels} labels" for name in CROSSED[0] for labels in ("no", 50)]
    return table(
        ["Algorithm", *columns], [[f"`{name}`", *found[0][name], *found[1][name]] for name in found[0]]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("binary", type=Path)
    parser.add_argument("data", type=Path, nargs="?", default=os.environ.get("ODDBALL_TEST_DATA"))
    args = parser.parse_args()
    if args.data is None:
        parser.error("give the data folder, or set ODDBALL_TEST_DATA")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(args.binary.resolve(), args.data, Path(scratch))
        tables = accuracy_tables(bench) | honesty_tables(bench)
        tables |= {"choices": choices_table(bench), "paper": paper_table(bench)}
    print(Template(Path(__file__).with_suffix(".md").read_text()).substitute(tables), end="")


if __name__ == "__main__":
    main()
