"""One person's epochs."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core, _mne
from ._arrays import (
    FilePath,
    check_epochs,
    listed,
    microvolt_bytes,
    number,
    per_epoch,
    read_only,
    real_array,
    text,
    texts,
)
from ._labels import UNKNOWN, encode
from ._progress import Observer

if TYPE_CHECKING:
    from ._core import Columns, Header

UNNAMED = "unnamed"
# A time that misses a sample by less than this share of a step counts as that sample's.
SLACK = 1e-6


def numbered_channels(count: int) -> list[str]:
    return [f"ch{place + 1}" for place in range(count)]


class Pool:
    """One person's epochs: labelled, partly labelled or unlabelled. A pool never changes.

    ``pool[10:20]``, ``pool[indices]`` and ``pool[mask]`` give a pool of those epochs.

    Parameters
    ----------
    X : array, shape (epochs, channels, samples)
        The EEG, of any real type and in any memory order.
    y : array, shape (epochs,), optional
        1 for a target, 0 for a non-target and -1 for unknown. By default all are unknown.
    sfreq : float
        The sampling rate in Hz.
    tmin : float
        The time of the first sample, in seconds from the stimulus.
    channels : list of str, optional
        The channels' names, by which pools are matched. By default ``ch1``, ``ch2`` and so on.
    subject, headset : str
        The person's id, and the headset's name.
    unit : {"auto", "V", "mV", "uV"}
        The unit of X. "auto" tells volts from microvolts by the size of the values.
    target : optional
        The label of targets, where y has other labels than 1 and 0.
    items, choices : array, shape (epochs,), optional
        The thing that each stimulus showed, and the set of items of which exactly one is the target.
        None, NaN and "" mean none.
    origins : array of {"marker", "answered", "predicted"}, shape (epochs,), optional
        Where each label came from. Learning treats a predicted label as unknown.
    recordings, onsets, markers, stim_files : array, shape (epochs,), optional
        Each epoch's file, its seconds into that file, its marker and its image. By default the epochs lie
        end to end in one recording.
    """

    def __init__(
        self,
        X: ArrayLike,
        y: ArrayLike | None = None,
        *,
        sfreq: float,
        tmin: float = 0.0,
        channels: Sequence[str] | None = None,
        subject: str = UNNAMED,
        headset: str = "custom",
        unit: str = "auto",
        target: object = None,
        items: ArrayLike | None = None,
        choices: ArrayLike | None = None,
        origins: ArrayLike | None = None,
        recordings: ArrayLike | None = None,
        onsets: ArrayLike | None = None,
        markers: ArrayLike | None = None,
        stim_files: ArrayLike | None = None,
    ) -> None:
        array = real_array(X)
        check_epochs(array)
        count, width, samples = array.shape
        rate_hz, start_s = number(sfreq, "sfreq", positive=True), number(tmin, "tmin")
        names = numbered_channels(width) if channels is None else [text(name) for name in listed(channels)]
        if len(names) != width:
            raise ValueError(
                f"X has {width} channels, but there are {len(names)} names: {' '.join(names)}. Check that X is "
                f"[epochs, channels, samples]; its shape is {array.shape}."
            )
        header: Header = {
            "subject": subject_id(subject),
            "headset": text(headset),
            "channels": names,
            "times_s": sample_times(start_s, samples, rate_hz),
            "rate_hz": rate_hz,
        }

        def column(values: ArrayLike | None, name: str, default: str = "") -> list[str]:
            return [default] * count if values is None else texts(values, name, count)

        if onsets is None:
            onsets = np.arange(count) * samples / rate_hz
        columns: Columns = {
            "label": [UNKNOWN] * count if y is None else codes(y, count, target, items is not None),
            "origin": column(origins, "origins", "marker"),
            "recording": column(recordings, "recordings", header["subject"]),
            "onset": [number(onset, "an onset") for onset in per_epoch(onsets, "onsets", count)],
            "marker": column(markers, "markers"),
            "stim_file": column(stim_files, "stim_files"),
            "item": column(items, "items"),
            "choice": column(choices, "choices"),
        }
        self._inner = _core.Pool(microvolt_bytes(array, unit), header, columns)

    @classmethod
    def _wrap(cls, inner: _core.Pool) -> Pool:
        pool = cls.__new__(cls)
        pool._inner = inner
        return pool

    @classmethod
    def _from_bytes(cls, file: bytes) -> Pool:
        return cls._wrap(_core.Pool.from_bytes(file))

    @classmethod
    def read(cls, path: FilePath) -> Pool:
        """Read a pool's HDF5 file."""
        with Observer("reading the pool", 1) as observer:
            return cls._wrap(_core.Pool.read(observer, Path(path)))

    def write(self, path: FilePath) -> None:
        """Write an HDF5 file that the command reads. The file is written whole or not at all."""
        with Observer("writing the pool", 1) as observer:
            self._inner.write(observer, Path(path))

    @classmethod
    def from_mne(
        cls,
        epochs: Any,
        target: object = None,
        nontarget: object = None,
        *,
        unlabeled: object = None,
        subject: str | None = None,
        headset: str = "custom",
        item: str | Sequence[str] | None = None,
        choice: str | Sequence[str] | None = None,
        bad_channels: Literal["drop", "keep"] = "drop",
    ) -> Pool:
        """Make a pool of the EEG channels of ``mne.Epochs``, at their own rate and times.

        Parameters
        ----------
        epochs : mne.Epochs
        target, nontarget, unlabeled : str, int or list, optional
            The names or codes of the events of each kind. Other epochs are left out with a warning, except
            that without `nontarget` they are the non-targets. If none is given, events that are called
            ``target`` and ``nontarget`` are taken for that, and otherwise all labels are unknown.
        subject : str, optional
            The person's id. By default it is ``his_id`` of the epochs' ``subject_info``.
        headset : str
            The headset's name.
        item, choice : str or list of str, optional
            Columns of the metadata, or "marker" for the event's name. Several are joined with a slash.
        bad_channels : {"drop", "keep"}
            What becomes of the channels in ``info["bads"]``.
        """
        if not _mne.is_epochs(epochs):
            remedy = "Use preprocess() for a Raw, and Pool(X, y, sfreq=...) for arrays."
            raise ValueError(f"from_mne takes mne.Epochs, not {type(epochs).__name__}. {remedy}")
        if bad_channels not in ("drop", "keep"):
            raise ValueError(f'bad_channels = {bad_channels!r}. Give "drop" or "keep".')
        volts, channels = _mne.eeg_of(epochs, keep_bad=bad_channels == "keep")
        label_of = _mne.labels_of(epochs, target, nontarget, unlabeled)
        if subject is None:
            subject = (epochs.info["subject_info"] or {}).get("his_id") or UNNAMED
        pool = cls(
            volts,
            sfreq=epochs.info["sfreq"],
            tmin=epochs.times[0],
            channels=channels,
            subject=subject,
            headset=headset,
            unit="V",
            **_mne.columns_of(epochs, item, choice),
        )
        events = epochs.events[:, 2].tolist()
        pool = pool._with({"label": [label_of.get(code, UNKNOWN) for code in events]})
        is_kept = [code in label_of for code in events]
        return pool if all(is_kept) else pool[is_kept]

    def to_mne(self) -> Any:
        """The pool as ``mne.EpochsArray``, in volts.

        Its events are ``target``, ``nontarget`` and ``unknown``. Electrodes of the 10-5 system get their
        places on a spherical head. The metadata has each epoch's ``label``, ``origin``, ``recording``,
        ``onset`` and ``marker``, and its ``stim_file``, ``item`` and ``choice`` where the pool has them.
        `from_mne` reads all of these back.
        """
        if not len(self):
            raise ValueError("the pool has no epochs, and MNE needs at least one.")
        return _mne.to_epochs(self.X, self._header, self._columns)

    def replace(
        self,
        *,
        y: ArrayLike | None = None,
        items: ArrayLike | None = None,
        choices: ArrayLike | None = None,
        subject: str | None = None,
    ) -> Pool:
        """The same epochs with other labels, items or choices, each of shape (epochs,), or another subject."""
        changes: dict[str, list[Any]] = {}
        if y is not None:
            has_items = items is not None or self.items is not None
            changes = {"label": codes(y, len(self), None, has_items), "origin": ["marker"] * len(self)}
        for name, values in (("item", items), ("choice", choices)):
            if values is not None:
                changes[name] = texts(values, f"{name}s", len(self))
        return self._with(changes, subject)

    def _with(self, changes: dict[str, list[Any]], subject: str | None = None) -> Pool:
        if not changes and subject is None:
            return self
        columns: Any = {**self._columns, **changes}
        return self._wrap(
            self._inner.replace(self.subject if subject is None else subject_id(subject), columns)
        )

    def resample(
        self,
        sfreq: float | None = None,
        *,
        tmin: float | None = None,
        tmax: float | None = None,
        like: Pool | None = None,
    ) -> Pool:
        """The same epochs at another rate, or in a shorter window.

        Parameters
        ----------
        sfreq : float, optional
            The new rate in Hz. Going down, frequencies above half of it are removed first.
        tmin, tmax : float, optional
            The new window in seconds from the stimulus. As in ``epoch_s``, its end is left out.
        like : Pool, optional
            Take the rate and the times of this pool instead.
        """
        if like is not None:
            if (sfreq, tmin, tmax) != (None, None, None):
                raise ValueError("give either like, or sfreq, tmin and tmax.")
            rate_hz, times_s = like.sfreq, like.times.tolist()
        else:
            rate_hz = self.sfreq if sfreq is None else number(sfreq, "sfreq", positive=True)
            start_s = self.tmin if tmin is None else number(tmin, "tmin")
            times_s = times_within(start_s, self._end_s if tmax is None else number(tmax, "tmax"), rate_hz)
        with Observer("resampling") as observer:
            return self._wrap(self._inner.resample(observer, times_s, rate_hz))

    @cached_property
    def _header(self) -> Header:
        return self._inner.header()

    @cached_property
    def _columns(self) -> Columns:
        return self._inner.columns()

    @property
    def _end_s(self) -> float:
        return self.tmin + self.shape[2] / self.sfreq

    @property
    def X(self) -> NDArray[np.float32]:
        """The EEG in microvolts, of shape (epochs, channels, samples). Like all these arrays it is read-only."""
        return self._values_uv

    @cached_property
    def _values_uv(self) -> NDArray[np.float32]:
        return np.frombuffer(self._inner.values_uv(), np.float32).reshape(self.shape)

    @property
    def y(self) -> NDArray[np.int64]:
        """Each epoch's label: 1, 0 or -1. Those whose origin is "predicted" are among them."""
        return read_only(self._columns["label"], np.int64)

    @property
    def reference(self) -> NDArray[np.float32] | None:
        """The signal that re-referencing subtracted, in microvolts, of shape (epochs, samples), or None."""
        values = self._inner.reference_uv()
        return None if values is None else np.frombuffer(values, np.float32).reshape(self.shape[::2])

    @property
    def shape(self) -> tuple[int, int, int]:
        """The numbers of epochs, channels and samples."""
        return len(self), len(self._header["channels"]), len(self._header["times_s"])

    @property
    def subject(self) -> str:
        """The person's id."""
        return self._header["subject"]

    @property
    def headset(self) -> str:
        """The headset's name."""
        return self._header["headset"]

    @property
    def channels(self) -> list[str]:
        """The channels' names."""
        return list(self._header["channels"])

    @property
    def sfreq(self) -> float:
        """The sampling rate in Hz."""
        return self._header["rate_hz"]

    @property
    def times(self) -> NDArray[np.float64]:
        """Each sample's seconds from the stimulus."""
        return read_only(self._header["times_s"], np.float64)

    @property
    def tmin(self) -> float:
        """The first sample's seconds from the stimulus."""
        return self._header["times_s"][0]

    @property
    def items(self) -> NDArray[np.str_] | None:
        """Each epoch's item, or None if no epoch has one."""
        return names_or_none(self._columns["item"])

    @property
    def choices(self) -> NDArray[np.str_] | None:
        """Each epoch's choice, or None if no epoch has one."""
        return names_or_none(self._columns["choice"])

    @property
    def stim_files(self) -> NDArray[np.str_] | None:
        """Each epoch's image, or None if no epoch has one."""
        return names_or_none(self._columns["stim_file"])

    @property
    def origins(self) -> NDArray[np.str_]:
        """Where each label came from: "marker", "answered" or "predicted"."""
        return read_only(self._columns["origin"], str)

    @property
    def recordings(self) -> NDArray[np.str_]:
        """Each epoch's file."""
        return read_only(self._columns["recording"], str)

    @property
    def onsets(self) -> NDArray[np.float64]:
        """Each epoch's seconds into its file."""
        return read_only(self._columns["onset"], np.float64)

    @property
    def markers(self) -> NDArray[np.str_]:
        """Each epoch's marker."""
        return read_only(self._columns["marker"], str)

    @property
    def warnings(self) -> list[str]:
        """The doubts that preprocessing had about the recordings."""
        return self._inner.warnings()

    @property
    def dropped(self) -> dict[str, int]:
        """How many stimuli gave no epoch, by reason."""
        return dict(sorted(self._inner.dropped().items()))

    @property
    def provenance(self) -> dict[str, Any]:
        """How the pool was made: the program's version, the settings, and the files with their hashes."""
        return dict(json.loads(self._inner.provenance()))

    def __len__(self) -> int:
        return len(self._inner)

    def __getitem__(self, key: Any) -> Pool:
        # scikit-learn takes a fold as X[rows, ...].
        if isinstance(key, tuple) and len(key) == 2 and key[1] is Ellipsis:
            key = key[0]
        return self._wrap(self._inner.select(np.arange(len(self))[key].ravel().tolist()))

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.X, dtype) if copy else np.asarray(self.X, dtype)

    def __eq__(self, other: object) -> bool:
        return self._inner == other._inner if isinstance(other, Pool) else NotImplemented

    def __deepcopy__(self, memo: object) -> Pool:
        return self

    def __reduce__(self) -> tuple[Callable[[bytes], Pool], tuple[bytes]]:
        return self._from_bytes, (self._inner.to_bytes(),)

    def __repr__(self) -> str:
        (count, width, samples), labels = self.shape, self._columns["label"]
        return (
            f"<Pool of {self.subject}: {count} epochs ({labels.count(1)} targets, {labels.count(UNKNOWN)} "
            f"unknown), {width} channels, {samples} samples at {self.sfreq:g} Hz from {self.tmin:g} s>"
        )


def subject_id(subject: object) -> str:
    name = text(subject)
    if not 1 <= len(name) <= 80:
        raise ValueError(f"the subject {subject!r} is empty or too long. Give 1 to 80 characters.")
    return name


def codes(y: ArrayLike, count: int, target: object, has_items: bool) -> list[int]:
    return encode(y, count, target, UNKNOWN, has_items=has_items, may_guess=False).codes


def names_or_none(names: list[str]) -> NDArray[np.str_] | None:
    return read_only(names, str) if any(names) else None


def sample_times(start_s: float, samples: int, rate_hz: float) -> list[float]:
    """Times on the grid through 0 are computed as preprocessing does, so that they are equal to the last bit."""
    first = start_s * rate_hz
    if abs(first - round(first)) < SLACK:
        first = round(first)
    return [(first + sample) / rate_hz for sample in range(samples)]


def times_within(start_s: float, end_s: float, rate_hz: float) -> list[float]:
    """The multiples of a sampling step in a window, whose end is rounded to a sample and then left out."""
    first, end = math.ceil(start_s * rate_hz - SLACK), round(end_s * rate_hz)
    if not 2 <= end - first <= 1_000_000:
        raise ValueError(
            f"{start_s:g} to {end_s:g} s at {rate_hz:g} Hz holds {max(end - first, 0)} samples. Give a window "
            "and a rate that make 2 to 1,000,000."
        )
    return sample_times(first / rate_hz, end - first, rate_hz)
