"""A calibration folder."""

from __future__ import annotations

import json
import os
import shutil
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import FilePath, Table, listed, table, text
from ._labels import UNKNOWN
from ._pool import Pool
from ._pools import Pools, pools_or_paths
from ._progress import Observer
from ._settings import Settings, setup, whole

if TYPE_CHECKING:
    from ._classifier import Classifier

ITEM_COLUMNS = ("choice", "item", "showings", "label", "score", "probability", "origin")


class Calibration:
    """A person's answers about one new subject, in a folder that ``oddball calibrate`` can also use.

    Get one from `start` or `open`. Every answer is stored before its call returns, and every method first
    catches up with what the command or the labelling page has stored.
    """

    def __init__(self, folder: FilePath, *, n_jobs: int | None = None, progress: bool | None = None) -> None:
        self.folder = Path(folder).absolute()
        self._n_jobs, self._progress = n_jobs, progress
        # The open folder, and the process that has its learner's thread.
        self._open: tuple[_core.Calibration, int] | None = None

    @classmethod
    def open(
        cls, folder: FilePath, *, n_jobs: int | None = None, progress: bool | None = None
    ) -> Calibration:
        """Go on with a folder. `n_jobs` and `progress` are as for `start`."""
        calibration = cls(folder, n_jobs=n_jobs, progress=progress)
        with calibration._use():
            return calibration

    @classmethod
    def start(
        cls,
        folder: FilePath,
        target: Pool | FilePath,
        sources: Pools | None = None,
        *,
        algorithm: str = "astl-plus",
        batch: int = 5,
        seed: int = 0,
        ignore_labels: bool = False,
        ignore_items: bool = False,
        stimuli: FilePath | None = None,
        settings: Settings = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> Calibration:
        """Set up a folder, with first predictions and the first queries.

        Parameters
        ----------
        folder : path
            It must not hold a calibration already.
        target : Pool or path
            The new subject's pool. Any labels in it count as answers.
        sources : list of Pool or of paths, optional
            Other people's pools. A path may also be a folder of pools or a pattern. A pool that is given
            as an object, like `target`, is stored within the folder.
        algorithm : {"astl-plus", "astl", "war"}
        batch : int
            The queries in each round.
        seed : int
            The seed of war's random queries.
        ignore_labels, ignore_items : bool
            Whether to set aside the labels of the new subject's pool, and its items and choices.
        stimuli : path, optional
            The folder of stimulus images, for the labelling page.
        settings : path or dict, optional
            A study file, or its tables ``features`` and ``learning``.
        n_jobs : int, optional
            The number of threads. By default all cores.
        progress : bool, optional
            Whether to show progress. By default it is shown in a terminal or a notebook.
        """
        calibration = cls(folder, n_jobs=n_jobs, progress=progress)
        given = pools_or_paths([target]) + pools_or_paths(sources)
        with Observer("starting", n_jobs, progress) as observer, stored(given, calibration.folder) as paths:
            choices_made = setup(
                observer,
                settings,
                algorithm,
                batch=batch,
                seed=seed,
                ignore_labels=ignore_labels,
                ignore_items=ignore_items,
            )
            images = None if stimuli is None else Path(stimuli)
            inner = _core.Calibration.start(
                observer, calibration.folder, paths[0], paths[1:], choices_made, images
            )
        calibration._open = inner, os.getpid()
        return calibration

    @contextmanager
    def _use(self) -> Iterator[tuple[_core.Calibration, Observer]]:
        with Observer("learning", self._n_jobs, self._progress) as observer:
            try:
                if self._open is None or self._open[1] != os.getpid():
                    self._open = _core.Calibration.open(observer, self.folder), os.getpid()
                inner = self._open[0]
                inner.refresh(observer)
                yield inner, observer
            except ValueError:
                raise
            except BaseException:
                # An interrupt cancels the open calibration for good, so the next call opens it again.
                self._open = None
                raise

    @property
    def pool(self) -> Pool:
        """The new subject's pool, as it was at the start."""
        with self._use() as (inner, observer):
            return Pool._wrap(inner.pool(observer))

    def status(self) -> dict[str, Any]:
        """How far the calibration is, with the keys of ``oddball calibrate status --json``."""
        with self._use() as (inner, observer):
            return dict(json.loads(inner.status(observer)))

    def query(self) -> NDArray[np.int64]:
        """The epochs that wait for an answer, as in ``queries.csv``. It is empty once nothing is left to ask."""
        with self._use() as (inner, observer):
            return np.array(inner.queries(observer), np.int64)

    def answer(self, epochs: Mapping[int, object] | ArrayLike, labels: ArrayLike | None = None) -> int:
        """Store answers, all or none, and return how many of them changed something.

        Give a dictionary from epochs to labels, or the epochs and their labels. A label is 1 or "target",
        0 or "nontarget", -1 or "skip" for an epoch that is not to be asked about again, or "clear" to take
        an answer back. An answer holds for every showing of its epoch's item.
        """
        if isinstance(epochs, Mapping) and labels is None:
            places, replies = list(epochs), list(epochs.values())
        else:
            places, replies = listed(epochs), listed(labels)
        if len(places) != len(replies):
            raise ValueError(
                f"there are {len(places)} epochs and {len(replies)} labels. Give one label for each."
            )
        words = ["skip" if text(reply) == str(UNKNOWN) else text(reply) for reply in replies]
        entries = [(whole(epoch, "an epoch"), word) for epoch, word in zip(places, words, strict=True)]
        with self._use() as (inner, observer):
            return inner.answer(observer, entries)

    def answer_file(self, path: FilePath) -> int:
        """The same for a table with the columns ``epoch`` and ``label``, such as a filled-in ``queries.csv``."""
        with self._use() as (inner, observer):
            return inner.answer_file(observer, Path(path))

    def undo(self) -> list[int]:
        """Take back the last answers that were stored together, and return their epochs."""
        with self._use() as (inner, observer):
            return inner.undo(observer)

    def predictions(self) -> Table:
        """The rows of ``predictions.csv``, with 1 and 0 as the labels.

        Like every table, it is a ``pandas.DataFrame``, or a dict of arrays if pandas is not installed.
        """
        with self._use() as (inner, observer):
            pool, scored = Pool._wrap(inner.pool(observer)), inner.predictions(observer)
            names = {"stim_file": pool.stim_files}
            if not inner.ignores_items(observer):
                names |= {"choice": pool.choices, "item": pool.items}
        return table(
            {
                "epoch": np.arange(len(pool)),
                "recording": pool.recordings,
                "onset": pool.onsets,
                "label": scored["label"],
                "score": scored["score"],
                "probability": scored["probability"] or np.full(len(pool), np.nan),
                "origin": scored["origin"],
                **{name: column for name, column in names.items() if column is not None},
            }
        )

    def items(self) -> Table:
        """The rows of ``items.csv``, with 1 and 0 as the labels. There are none unless items are in use."""
        with self._use() as (inner, observer):
            rows: list[dict[str, Any]] = inner.items(observer)
        return table({name: [row[name] for row in rows] for name in ITEM_COLUMNS})

    def labelled_pool(self) -> Pool:
        """The pool with every epoch labelled. Its ``origins`` tell the answers from the predictions."""
        with self._use():
            return Pool.read(self.folder / "labelled.h5")

    def classifier(self) -> Classifier:
        """The model that the answers so far give, for this person's later epochs."""
        from ._classifier import Classifier  # Importing scikit-learn takes a second.

        with self._use():
            return Classifier.load(self.folder)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_open": None}

    def __repr__(self) -> str:
        return f"Calibration.open({str(self.folder)!r})"


@contextmanager
def stored(pools: list[Pool | Path], folder: Path) -> Iterator[list[Path]]:
    """A path for each pool. Those in memory are written into the folder, and removed if no calibration starts."""
    if not any(isinstance(pool, Pool) for pool in pools):
        yield [pool for pool in pools if isinstance(pool, Path)]
        return
    is_new, was_started = not folder.exists(), _core.Calibration.exists(folder)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # A name of its own, so that nothing in the folder is replaced.
        store = Path(tempfile.mkdtemp(prefix="pools-", dir=folder))
        shutil.copymode(folder, store)
    except OSError as error:
        raise ValueError(f"{folder}: cannot write there: {error.strerror}. Choose another folder.") from error
    try:
        names = ["target.h5", *(f"source-{place}.h5" for place in range(1, len(pools)))]
        paths = [
            store / name if isinstance(pool, Pool) else pool for pool, name in zip(pools, names, strict=True)
        ]
        for pool, path in zip(pools, paths, strict=True):
            if isinstance(pool, Pool):
                pool.write(path)
        yield paths
    finally:
        if was_started or not _core.Calibration.exists(folder):
            shutil.rmtree(store, ignore_errors=True)
            if is_new:
                with suppress(OSError):
                    folder.rmdir()
