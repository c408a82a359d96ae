"""The scikit-learn estimator."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _mne
from ._arrays import FilePath, check_epochs, listed, number, real_array
from ._estimator import DataConversionWarning, Estimator, NotFittedError, only_if
from ._labels import UNKNOWN, Labels, encode
from ._pool import UNNAMED, Pool, numbered_channels
from ._pools import Pools, load
from ._progress import Observer, warn
from ._settings import Settings, setup, whole

if TYPE_CHECKING:
    from ._core import Scored


def has_probabilities(classifier: Classifier) -> bool:
    return str(classifier.algorithm).strip().lower() not in ("astl", "war")


class Classifier(Estimator):
    """A target/non-target classifier for one person, which also learns from unlabelled epochs and from others.

    In every method, X is an array of shape (epochs, channels, samples), a `Pool`, or ``mne.Epochs``. If
    `channels` is given, it may also be flattened to (epochs, channels * samples).

    Parameters
    ----------
    sfreq : float, optional
        The sampling rate of arrays, in Hz. By default it is that of the sources.
    sources : list of Pool or of paths, optional
        Other people's pools, labelled or not. A path may also be a folder of pools or a pattern.
    algorithm : {"astl-plus", "astl", "war"}
        Only astl-plus works without a labelled source, and only it has `predict_proba`.
    tmin : float, optional
        The time of an array's first sample, in seconds from the stimulus. By default it is that of the
        sources, or else 0.
    channels : list of str, optional
        The names of an array's channels. By default they are those of the sources, in the same order.
    unit : {"auto", "V", "mV", "uV"}
        The unit of arrays. "auto" tells volts from microvolts by the size of the values.
    target : optional
        The label of targets, where y has other labels than 1 and 0.
    unknown : default -1
        The label of epochs whose class is unknown. With None, -1 is a class like any other.
    ignore_items : bool
        Whether to treat every epoch on its own, even where there are items and choices.
    settings : path or dict, optional
        A study file, or its tables ``features`` and ``learning``.
    random_state : int, optional
        The seed. None is the same as 0, so a fit is always repeatable.
    n_jobs : int, optional
        The number of threads. By default all cores, or this worker's share within a parallel search.
    progress : bool, optional
        Whether to show progress. By default it is shown in a terminal or a notebook.

    Attributes
    ----------
    classes_ : array, shape (2,)
        The two labels, sorted.
    target_
        The one of them that is the target.
    channels_ : list of str
    times_ : array, shape (samples,)
    transduction_ : array, shape (epochs,)
        A label for each epoch of the fit: the given one, or else the predicted one.
    estimated_bca_ : float or None
        The balanced accuracy expected on the epochs of the fit whose labels were unknown.
    estimated_bca_interval_ : (float, float) or None
        A 90% interval for it.
    response_found_ : bool or None
        Whether the epochs show a response to targets.
    """

    def __init__(
        self,
        sfreq: float | None = None,
        sources: Pools | None = None,
        algorithm: str = "astl-plus",
        *,
        tmin: float | None = None,
        channels: Sequence[str] | None = None,
        unit: str = "auto",
        target: object = None,
        unknown: object = UNKNOWN,
        ignore_items: bool = False,
        settings: Settings = None,
        random_state: int | None = None,
        n_jobs: int | None = None,
        progress: bool | None = None,
    ) -> None:
        self.sfreq = sfreq
        self.sources = sources
        self.algorithm = algorithm
        self.tmin = tmin
        self.channels = channels
        self.unit = unit
        self.target = target
        self.unknown = unknown
        self.ignore_items = ignore_items
        self.settings = settings
        self.random_state = random_state
        self.n_jobs = n_jobs
        self.progress = progress

    def fit(
        self,
        X: ArrayLike,
        y: ArrayLike | None = None,
        items: ArrayLike | None = None,
        choices: ArrayLike | None = None,
    ) -> Classifier:
        """Learn from one person's epochs, as ``oddball calibrate start`` does.

        Parameters
        ----------
        X : array, shape (epochs, channels, samples), Pool or mne.Epochs
        y : array, shape (epochs,), optional
            The labels, with -1 for unknown. By default a `Pool` gives its own, and otherwise all are unknown.
        items, choices : array, shape (epochs,), optional
            The thing that each stimulus showed, and the set of items of which exactly one is the target.
            By default a `Pool` gives its own.
        """
        with Observer("learning", self.n_jobs, self.progress) as observer:
            sources = load(self.sources, observer)
            given = self._read(X)
            pool = given if isinstance(given, Pool) else self._pool_like_sources(given, sources)
            pool = self._checked(pool).replace(items=items, choices=choices)
            labels = Labels([], np.array([0, 1]), 1)
            if y is not None:
                labels = self._labels(y, pool, may_guess=not sources)
                pool = pool._with({"label": labels.codes, "origin": ["marker"] * len(pool)})
            if len(set(pool.y)) == 1 and pool.y[0] != UNKNOWN:
                raise ValueError(
                    f"all {len(pool)} epochs have the same label, so there is only one class. Give both "
                    "targets and non-targets, and -1 where a label is unknown."
                )
            refuse_other_times(pool, sources)
            seed = 0 if self.random_state is None else self.random_state
            choices_made = setup(
                observer, self.settings, self.algorithm, seed=seed, ignore_items=self.ignore_items
            )
            fit = _core.fit(observer, pool._inner, [source._inner for source in sources], choices_made)
        self._adopt(fit["model"], labels)
        self._queries = np.array(fit["queries"], np.int64)
        self.n_features_in_ = given.shape[1]
        self.transduction_ = self._named(fit["predictions"])
        self.estimated_bca_ = fit["estimated_bca"]
        self.estimated_bca_interval_ = fit["estimated_bca_interval"]
        self.response_found_ = fit["response_found"]
        for finding in fit["findings"]:
            warn(finding)
        return self

    def query(self, n: int = 5) -> NDArray[np.int64]:
        """The epochs of the last fit whose labels would help most: up to n indices, the best first.

        Each is of another item. Put their labels into y, and fit again.
        """
        self._check_fitted()
        if not hasattr(self, "_queries"):
            raise ValueError("a loaded model has no epochs to ask about. Call fit, or use Calibration.query.")
        return self._queries[: whole(n, "n")].copy()

    def decision_function(
        self, X: ArrayLike, items: ArrayLike | None = None, choices: ArrayLike | None = None
    ) -> NDArray[np.float64]:
        """Each epoch's score, of shape (epochs,). Above 0 means ``classes_[1]``, as always in scikit-learn.

        That is the target, unless its label sorts first. Showings of an item pool their evidence.
        """
        scores = np.array(self._score(X, items, choices)["score"])
        return scores if self.classes_[1] == self.target_ else -scores

    def predict(
        self, X: ArrayLike, items: ArrayLike | None = None, choices: ArrayLike | None = None
    ) -> NDArray[Any]:
        """Each epoch's label, of shape (epochs,). The threshold suits balanced accuracy.

        Targets are rare, so an epoch may be labelled as one although its probability is below a half.
        Each choice gets exactly one target item.
        """
        return self._named(self._score(X, items, choices))

    @only_if(has_probabilities)
    def predict_proba(
        self, X: ArrayLike, items: ArrayLike | None = None, choices: ArrayLike | None = None
    ) -> NDArray[np.float64]:
        """The probability of each of ``classes_``, of shape (epochs, 2).

        Within a choice, the items' probabilities of being the target sum to 1.
        """
        probabilities = self._score(X, items, choices)["probability"]
        if probabilities is None:
            raise ValueError(
                f"{self._model.algorithm} gives no probabilities. Use decision_function, or astl-plus."
            )
        of_target = np.array(probabilities)[:, None]
        return np.where(self.classes_ == self.target_, of_target, 1 - of_target)

    def save(self, path: FilePath) -> None:
        """Write a model file for ``oddball predict`` and `load`. It does not keep the names of the classes."""
        self._check_fitted()
        if self._has_numbered_channels():
            warn(
                "the model's channels have no names, so the command can apply it only to pools without names. "
                "Give channels=[...] to the classifier"
            )
        self._model.write(Path(path))

    @classmethod
    def load(cls, path: FilePath) -> Classifier:
        """A fitted classifier from a model file or a calibration folder. Its labels are 1 and 0."""
        model = _core.Model.read(Path(path))
        classifier = cls(
            rate_of(model.times_s), None, model.algorithm, tmin=model.times_s[0], channels=model.channels
        )
        classifier._adopt(model, Labels([], np.array([0, 1]), 1))
        classifier.n_features_in_ = len(model.channels)
        return classifier

    def _adopt(self, model: _core.Model, labels: Labels) -> None:
        self._model = model
        self.classes_, self.target_ = labels.classes, labels.target
        self.channels_, self.times_ = model.channels, np.array(model.times_s)

    def _check_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise NotFittedError("this Classifier is not fitted yet. Call fit first.")

    def _has_numbered_channels(self) -> bool:
        return self.channels_ == numbered_channels(len(self.channels_))

    def _read(self, X: Any) -> Pool | NDArray[Any]:
        """X as a pool if it knows its own channels and times, and otherwise as an array."""
        # scikit-learn cuts mne.Epochs into folds that are lists of single epochs.
        if isinstance(X, list) and X and all(map(_mne.is_epochs, X)):
            X = _mne.concatenate(X)
        if _mne.is_epochs(X):
            return Pool.from_mne(X, unlabeled=list(X.event_id.values()))
        return X if isinstance(X, Pool) else real_array(X)

    def _unflattened(self, array: NDArray[Any]) -> NDArray[Any]:
        width = len(listed(self.channels))
        if array.ndim == 2 and width:
            if array.shape[1] < 2 * width or array.shape[1] % width:
                raise ValueError(
                    f"X has {array.shape[1]} feature(s) (shape={array.shape}) while a minimum of {2 * width} is "
                    f"required. A flattened epoch has the same number of samples for each of {width} channels."
                )
            array = array.reshape(len(array), width, array.shape[1] // width)
        check_epochs(array)
        return array

    def _pool_like_sources(self, array: NDArray[Any], sources: list[Pool]) -> Pool:
        array = self._unflattened(array)
        sfreq, tmin, channels = self.sfreq, self.tmin, self.channels
        if sources:
            first = sources[0]
            sfreq, tmin = first.sfreq if sfreq is None else sfreq, first.tmin if tmin is None else tmin
            if channels is None and any(s.channels != first.channels for s in sources):
                raise ValueError(
                    "the sources differ in their channels, so name those of X with channels=[...]."
                )
            if channels is None and array.shape[1] != first.shape[1]:
                raise ValueError(
                    f"X has {array.shape[1]} channels, and the sources have {first.shape[1]}: "
                    f"{' '.join(first.channels)}. Name those of X with channels=[...]."
                )
            channels = first.channels if channels is None else channels
        if sfreq is None:
            raise ValueError(
                "an array does not tell its sampling rate. Give it in Hz, as in Classifier(sfreq=64)."
            )
        return Pool(array, sfreq=sfreq, tmin=tmin or 0.0, channels=channels, unit=self.unit)

    def _checked(self, pool: Pool) -> Pool:
        if self.sfreq is not None and abs(number(self.sfreq, "sfreq") / pool.sfreq - 1) > 1e-6:
            raise ValueError(
                f"sfreq = {self.sfreq:g}, but X is at {pool.sfreq:g} Hz. Leave sfreq out, or resample X."
            )
        return pool

    def _labels(self, y: ArrayLike, pool: Pool, may_guess: bool) -> Labels:
        if np.asarray(y, object).shape == (len(pool), 1):
            warn(
                "A column-vector y was passed when a 1d array was expected. Give y.ravel()",
                DataConversionWarning,
            )
            y = np.asarray(y).ravel()
        has_items = pool.items is not None or pool.choices is not None
        return encode(y, len(pool), self.target, self.unknown, has_items=has_items, may_guess=may_guess)

    def _score(self, X: ArrayLike, items: ArrayLike | None, choices: ArrayLike | None) -> Scored:
        self._check_fitted()
        given = self._read(X)
        pool = given if isinstance(given, Pool) else self._pool_like_model(given, float(self.times_[0]))
        if isinstance(given, Pool) and self._has_numbered_channels():
            pool = self._pool_like_model(given.X, given.tmin, given.sfreq, "uV")
            pool = pool.replace(items=given.items, choices=given.choices)
        compares = UNNAMED not in (pool.subject, self._model.subject)
        with Observer("predicting", self.n_jobs, self.progress) as observer:
            inner = pool.replace(items=items, choices=choices)._inner
            return self._model.predict(observer, inner, bool(self.ignore_items), compares)

    def _pool_like_model(
        self, array: NDArray[Any], tmin: float, sfreq: float | None = None, unit: str | None = None
    ) -> Pool:
        width, samples = len(self.channels_), len(self.times_)
        if array.ndim == 2 and self.channels is not None and array.shape[1] != width * samples:
            raise ValueError(
                f"X has {array.shape[1]} features, but Classifier is expecting {width * samples} features as "
                f"input: {samples} samples of each of {width} channels."
            )
        array = self._unflattened(array)
        if array.shape[1:] != (width, samples):
            raise ValueError(
                f"X has {array.shape[1]} channels of {array.shape[2]} samples, but the model was fitted on "
                f"{width} channels ({' '.join(self.channels_)}) of {samples} samples. Give it the same."
            )
        sfreq = sfreq or rate_of(self.times_.tolist())
        return Pool(array, sfreq=sfreq, tmin=tmin, channels=self.channels_, unit=unit or self.unit)

    def _named(self, scored: Scored) -> NDArray[Any]:
        is_second = (np.array(scored["label"]) == 1) == (self.classes_[1] == self.target_)
        return np.asarray(self.classes_[is_second.astype(int)])

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_model")

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.three_d_array = True
        tags.input_tags.two_d_array = self.channels is not None
        tags.target_tags.required = False
        tags.classifier_tags.multi_class = False
        # The checks' data are clusters of points, which are nothing like EEG.
        tags.classifier_tags.poor_score = True
        return tags


def rate_of(times_s: list[float]) -> float:
    return round((len(times_s) - 1) / (times_s[-1] - times_s[0]), 9) if len(times_s) > 1 else 1.0


def refuse_other_times(pool: Pool, sources: list[Pool]) -> None:
    """The library refuses these too, but does not know the remedy that Python has."""
    for source in sources:
        if source.shape[2] != pool.shape[2] or np.abs(source.times - pool.times).max() > 1e-6:
            spans = [
                f"{p.shape[2]} samples from {p.times[0]:.3f} to {p.times[-1]:.3f} s" for p in (source, pool)
            ]
            raise ValueError(
                f"subject {source.subject}: its epochs have {spans[0]}, not {spans[1]}. Preprocess both with the "
                "same rate_hz and epoch_s, or bring them to one rate and window with harmonize or Pool.resample."
            )
