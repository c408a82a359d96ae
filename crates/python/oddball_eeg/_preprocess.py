"""Recordings to pools."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core, _mne
from ._arrays import FilePath, listed, optional
from ._pool import Pool, subject_id
from ._progress import Observer, warn
from ._settings import to_json

# The keys of a study file that are not in its [preprocess] table, by where they are.
STUDY_KEYS = {"responses", "stream"}
EVENTS_KEYS = {"column", "ignore", "response_mask", "trigger_inverted", "trigger_mask"}
# Formats that MNE reads, and oddball does not.
MNE_ENDINGS = (".fif", ".fif.gz", ".gdf", ".cnt", ".mff", ".cdt", ".lay", ".nxe")


def preprocess(
    recordings: Any,
    target: object = None,
    nontarget: object = None,
    *,
    unlabeled: object = None,
    subject: str | None = None,
    headset: FilePath | None = None,
    channels: Sequence[str] | None = None,
    bad_channels: Sequence[str] | None = None,
    item: str | Sequence[str] | None = None,
    choice: str | Sequence[str] | None = None,
    events: ArrayLike | FilePath | Sequence[ArrayLike | FilePath] | None = None,
    stim_channel: str | Sequence[str] | None = None,
    n_jobs: int | None = None,
    progress: bool | None = None,
    **settings: object,
) -> Pool:
    """Filter, resample, reference and cut one person's recordings, as ``oddball preprocess`` does.

    Parameters
    ----------
    recordings : path, mne.io.Raw, or a list of either
        The person's runs. A ``Raw`` is not changed. Its annotations and its stim channel give the events,
        its ``BAD`` annotations drop epochs, and its bad channels are repaired.
    target, nontarget, unlabeled : str, int or list
        The markers of each kind of stimulus.
    subject : str, optional
        The person's id. By default it is the first file's name.
    headset : str or path, optional
        A built-in headset or a headset file. By default it is detected, or else all EEG channels are kept.
    channels, bad_channels : list of str, optional
        The channels to keep, and those not to trust.
    item, choice : str or list of str, optional
        What names each stimulus's item and choice: "marker", "stim_file", "recording", a column of the
        events file, or a key of the annotations' ``extras``.
    events : optional
        The events to use instead, one for each recording: for a path an events file, and for a ``Raw`` an
        array of shape (events, 3) from ``mne.find_events``.
    stim_channel : str or list of str, optional
        The channels of a ``Raw`` that hold the markers.
    n_jobs : int, optional
        The number of threads. By default all cores.
    progress : bool, optional
        Whether to show progress. By default it is shown in a terminal or a notebook.
    **settings
        Other keys of a study file, such as ``band_hz=(1, 20)``, ``rate_hz=128``, ``epoch_s=(-0.1, 0.8)``,
        ``reference="none"``, ``reject_uv=150``, ``trigger_mask=0xFF`` or ``responses={...}``.
    """
    runs = listed(recordings)
    are_paths = all(isinstance(run, str | os.PathLike) for run in runs)
    if not runs or not (are_paths or all(map(_mne.is_raw, runs))):
        raise ValueError(
            "give a path, an mne.io.Raw, or a list of either. For mne.Epochs, use Pool.from_mne."
        )
    if are_paths and any(Path(run).name.lower().endswith(MNE_ENDINGS) for run in runs):
        runs, are_paths = [read_with_mne(Path(run)) for run in runs], False
    names = [Path(run).name if are_paths else _mne.name_of(run) for run in runs]
    entry: dict[str, Any] = {"id": subject_id(names[0].split(".")[0][:80] if subject is None else subject)}
    markers = {
        "target": target,
        "nontarget": nontarget,
        "unlabeled": unlabeled,
        "item": item,
        "choice": choice,
    }
    study = {
        "headset": os.path.abspath(headset) if headset and os.path.isfile(headset) else headset,
        "channels": None if channels is None else listed(channels),
        "bad_channels": listed(bad_channels),
        **{key: settings.pop(key) for key in STUDY_KEYS & set(settings)},
        "events": {key: listed(value) for key, value in markers.items()}
        | {key: settings.pop(key) for key in EVENTS_KEYS & set(settings)},
        "preprocess": settings,
        "subjects": [entry],
    }
    tables: list[Any] = [events] if len(runs) == 1 and is_one_table(events) else listed(events)
    if len(tables) not in (0, len(runs)):
        raise ValueError(f"there are {len(runs)} recordings, so events must be a list of {len(runs)}.")

    with Observer("preprocessing", n_jobs, progress) as observer:
        if are_paths:
            if stim_channel is not None or not all(isinstance(table, str | os.PathLike) for table in tables):
                raise ValueError("stim_channel and arrays of events are for an mne.io.Raw, not for a path.")
            entry["recordings"] = [os.path.abspath(run) for run in runs]
            entry["event_files"] = [os.path.abspath(table) for table in tables]
            folder = os.path.commonpath([os.path.dirname(run) for run in entry["recordings"]])
            inner = _core.preprocess(observer, to_json(study), Path(folder), [])
        else:
            if len(set(names)) < len(names):
                names = [f"run{place + 1}/{name}" for place, name in enumerate(names)]
            entry["recordings"] = names
            names_channels = bool(headset or study["channels"] or "reference" in settings)
            raws = [
                _mne.read_raw(run, name, table, stim_channel, names_channels)
                for run, name, table in zip(runs, names, tables or [None] * len(runs), strict=True)
            ]
            inner = _core.preprocess(observer, to_json(study), Path(), raws)
    return with_warnings(inner)


def preprocess_study(
    study: FilePath,
    subjects: Sequence[str] | None = None,
    *,
    n_jobs: int | None = None,
    progress: bool | None = None,
) -> list[Pool]:
    """The pools of a study file's subjects, or of just those ids. It writes nothing.

    `n_jobs` and `progress` are as for `preprocess`.
    """
    ids = None if subjects is None else [subject_id(subject) for subject in listed(subjects)]
    with Observer("reading the study", n_jobs, progress) as observer:
        pools = _core.preprocess_study(observer, Path(study), ids)
    return [with_warnings(pool) for pool in pools]


def is_one_table(events: Any) -> bool:
    """Whether these are one recording's events, and not a list with one entry for each recording."""
    is_wrapped = isinstance(events, list | tuple) and len(events) == 1 and np.ndim(events[0]) != 1
    return events is not None and not is_wrapped


def read_with_mne(path: Path) -> Any:
    mne = optional("mne", "mne")
    try:
        return mne.io.read_raw(path, verbose="error")
    except Exception as error:  # MNE's readers fail in many ways on a damaged file.
        raise ValueError(f"{path}: MNE cannot read it: {error}. Check the path and the file.") from error


def with_warnings(inner: _core.Pool) -> Pool:
    pool = Pool._wrap(inner)
    for message in pool.warnings:
        warn(f"{pool.subject}: {message}")
    return pool
