"""All that knows MNE's objects: what is taken from ``Epochs`` and ``Raw``, and how ``Epochs`` are made."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._arrays import is_instance, listed, looks_like_volts, optional, text
from ._labels import UNKNOWN, letters
from ._progress import warn

if TYPE_CHECKING:
    from ._core import Annotation, Columns, Header, Raw

# The name and the code of each label's events.
EVENTS = {0: ("nontarget", 1), 1: ("target", 2), UNKNOWN: ("unknown", 3)}
# Metadata with these columns is known to come from `to_epochs`.
OWN_COLUMNS = {"label", "origin", "recording", "onset", "marker"}
HEAD_RADIUS_M = 0.095
# Neuromag systems have a channel for each trigger line, and one of these for their sum.
SUMMED_STIM_CHANNELS = ("STI101", "STI 014")
# A channel of these types may be named as a reference or among the channels to keep.
OTHER_VOLTAGES = ("eog", "ecg", "emg", "misc")


def is_epochs(value: object) -> bool:
    return is_instance(value, "mne", "BaseEpochs")


def is_raw(value: object) -> bool:
    return is_instance(value, "mne", "BaseRaw")


def concatenate(epochs: list[Any]) -> Any:
    return optional("mne", "mne").concatenate_epochs(epochs, verbose="error")


def eeg_of(epochs: Any, keep_bad: bool) -> tuple[NDArray[Any], list[str]]:
    """The EEG in volts, and its channels. Epochs that were not loaded yet may drop their bad ones here."""
    types = zip(epochs.ch_names, epochs.get_channel_types(), strict=True)
    channels = [name for name, kind in types if kind == "eeg"]
    bad = [name for name in channels if name in epochs.info["bads"]]
    if bad and not keep_bad:
        channels = [name for name in channels if name not in bad]
        warn(f"the bad channels {', '.join(bad)} are left out. To repair them, call interpolate_bads() first")
    if not channels:
        raise ValueError("the epochs have no good channel of type eeg. Check their channel types and bads.")
    volts = epochs.get_data(picks=[epochs.ch_names.index(name) for name in channels], verbose="warning")
    if not len(volts):
        raise ValueError("there are no epochs, or all were dropped. See their drop_log.")
    if not looks_like_volts(volts):
        warn(
            "the epochs are far larger than EEG in volts, which is MNE's unit. Check that they are not microvolts"
        )
    return volts, channels


def metadata_of(epochs: Any) -> dict[str, list[Any]]:
    metadata = epochs.metadata
    if isinstance(metadata, list):  # This is MNE's form where pandas is not installed.
        return {name: [row.get(name) for row in metadata] for name in metadata[0]}
    return {} if metadata is None else {name: metadata[name].tolist() for name in metadata.columns}


def columns_of(epochs: Any, item: Any, choice: Any) -> dict[str, Any]:
    """The arguments of `Pool` that have a value for each epoch, apart from the labels."""
    names = {code: name for name, code in epochs.event_id.items()}
    # Events count samples of the recording, even after the epochs are resampled.
    rate_hz = float(np.ravel(getattr(epochs, "_raw_sfreq", epochs.info["sfreq"]))[0])
    columns: dict[str, Any] = {
        "markers": [names.get(code, str(code)) for code in epochs.events[:, 2].tolist()],
        "onsets": epochs.events[:, 0] / rate_hz,
    }
    metadata = metadata_of(epochs)
    if OWN_COLUMNS <= set(metadata):
        own = ("origin", "recording", "onset", "marker", "stim_file", "item", "choice")
        columns |= {f"{name}s": metadata[name] for name in own if name in metadata}
    available = {"marker": columns["markers"], **metadata}
    for key, wanted in (("item", listed(item)), ("choice", listed(choice))):
        missing = [name for name in wanted if name not in available]
        if missing:
            raise ValueError(
                f"{key} names {missing[0]!r}, but the epochs' metadata has no such column. "
                f"Choose from {', '.join(map(str, available))}."
            )
        if wanted:
            rows = zip(*([text(value) for value in available[name]] for name in wanted), strict=True)
            columns[f"{key}s"] = ["/".join(row) if any(row) else "" for row in rows]
    return columns


def event_codes(epochs: Any, key: str, wanted: Any) -> set[int]:
    """The codes that names or codes mean. As in ``epochs[name]``, a name may be a part of ``a/b``."""
    codes: set[int] = set()
    for one in listed(wanted):
        tags = set(one.split("/")) if isinstance(one, str) else None
        found = {
            code
            for name, code in epochs.event_id.items()
            if (tags <= set(name.split("/")) if tags else code == one)
        }
        if not found:
            known = ", ".join(f"{name!r} ({code})" for name, code in epochs.event_id.items())
            raise ValueError(f"no event matches {key} = {one!r}. The epochs have {known}.")
        codes |= found
    return codes


def labels_of(epochs: Any, target: Any, nontarget: Any, unlabeled: Any) -> dict[int, int]:
    """The label of each event code that is to be kept."""

    def called(*words: str) -> list[int]:
        return [code for name, code in epochs.event_id.items() if letters(name) in words]

    every = set(epochs.event_id.values())
    if target is None and nontarget is None and unlabeled is None:
        target, nontarget, unlabeled = called("target"), called("nontarget"), called("unknown")
        if not target and not nontarget:
            return dict.fromkeys(every, UNKNOWN)
        nontarget = nontarget or None
    targets, unknowns = event_codes(epochs, "target", target), event_codes(epochs, "unlabeled", unlabeled)
    unknowns |= set(called("unknown")) - targets if unlabeled is None else set()
    others = event_codes(epochs, "nontarget", nontarget)
    if nontarget is None and targets:
        others = every - targets - unknowns
    for name, code in epochs.event_id.items():
        if (code in targets) + (code in others) + (code in unknowns) > 1:
            raise ValueError(
                f"the event {name!r} is in two of target, nontarget and unlabeled. Keep it in one."
            )
    labels = dict.fromkeys(targets, 1) | dict.fromkeys(others, 0) | dict.fromkeys(unknowns, UNKNOWN)
    left_out = [name for name, code in epochs.event_id.items() if code not in labels]
    if left_out:
        warn(
            f"the epochs of {', '.join(left_out)} are left out. To keep them without labels, name them in unlabeled"
        )
    return labels


def to_epochs(values_uv: NDArray[np.float32], header: Header, columns: Columns) -> Any:
    mne = optional("mne", "mne")
    info = mne.create_info(header["channels"], header["rate_hz"], "eeg")
    info["subject_info"] = {"his_id": header["subject"]}
    places = {name: _core.electrode_position(name) for name in header["channels"]}
    positions = {name: HEAD_RADIUS_M * np.array(place) for name, place in places.items() if place}
    if positions:
        left, nose = HEAD_RADIUS_M * np.array([[-1.0, 0, 0], [0, 1.0, 0]])
        montage = mne.channels.make_dig_montage(positions, nose, left, -left, coord_frame="head")
        info.set_montage(montage, on_missing="ignore")
    names, codes = zip(*(EVENTS[label] for label in columns["label"]), strict=True)
    events = np.column_stack([event_samples(columns, header["rate_hz"]), np.zeros(len(codes), int), codes])
    kept = {
        name: values for name, values in dict(columns).items() if name in OWN_COLUMNS or any(listed(values))
    }
    metadata: Any = [
        dict(zip(kept, row, strict=True)) for row in zip(*map(listed, kept.values()), strict=True)
    ]
    try:
        metadata = optional("pandas", "pandas").DataFrame(metadata)
    except ImportError:
        pass
    return mne.EpochsArray(
        values_uv.astype(np.float64) * 1e-6,
        info,
        events,
        tmin=header["times_s"][0],
        event_id=dict(sorted(set(zip(names, codes, strict=True)))),
        metadata=metadata,
        verbose="warning",
    )


def event_samples(columns: Columns, rate_hz: float) -> list[int]:
    """The onsets as samples. MNE needs them to rise, so each recording follows on from the one before."""
    samples, start = [-1], 0
    for at, onset_s in enumerate(columns["onset"]):
        if at and columns["recording"][at] != columns["recording"][at - 1]:
            start = samples[-1]
        samples.append(max(start + round(onset_s * rate_hz), samples[-1] + 1))
    return samples[1:]


def name_of(raw: Any) -> str:
    files = [name for name in raw.filenames if name]
    return Path(files[0]).name if files else "raw"


def read_raw(raw: Any, name: str, events: ArrayLike | None, stim_channel: Any, names_channels: bool) -> Raw:
    """What preprocessing needs of a ``Raw``. Times count from its first sample."""
    types = dict(zip(raw.ch_names, raw.get_channel_types(), strict=True))
    stim = listed(stim_channel) or [channel for channel in SUMMED_STIM_CHANNELS if channel in types][:1]
    stim = stim or [channel for channel, kind in types.items() if kind == "stim"]
    for channel in stim:
        if channel not in types:
            raise ValueError(f"{name}: it has no stim_channel {channel!r}. It has {', '.join(types)}.")
    wanted = ("eeg", *OTHER_VOLTAGES) if names_channels else ("eeg",)
    kept = {channel: kind for channel, kind in types.items() if kind in wanted and channel not in stim}
    if not kept:
        raise ValueError(f"{name}: it has no channel of type eeg. Give their types with set_channel_types().")
    annotations = annotations_of(raw)
    if events is None:
        kept |= dict.fromkeys(stim, "stim")
    else:
        marks = [one for one in annotations if one["label"].lower().startswith(("bad", "edge", "boundary"))]
        annotations = marks + annotations_from_events(raw, events)
    return {
        "name": name,
        "rate_hz": raw.info["sfreq"],
        "channels": channels_of(raw, kept),
        "bad_channels": [channel for channel in raw.info["bads"] if types[channel] == "eeg"],
        "annotations": annotations,
    }


def channels_of(raw: Any, types: dict[str, str]) -> Iterator[tuple[str, str, bytes]]:
    picks = [raw.ch_names.index(name) for name in types]
    # A file is read in one pass. Loaded data is copied a channel at a time, to spare memory.
    rows = (
        (raw.get_data([pick])[0] for pick in picks) if raw.preload else raw.get_data(picks, verbose="warning")
    )
    for (name, kind), row in zip(types.items(), rows, strict=True):
        if np.iscomplexobj(row):
            raise ValueError(f"the channel {name} holds complex numbers. Give the recording itself.")
        yield name, kind, np.asarray(row, np.float64).tobytes()


def annotations_of(raw: Any) -> list[Annotation]:
    found = raw.annotations
    extras: Sequence[dict[str, Any]] = getattr(found, "extras", None) or [{}] * len(found)
    return [
        {
            "onset_s": onset_s - raw.first_time,
            "duration_s": duration_s,
            "label": str(label),
            "columns": [(name, text(value)) for name, value in cells.items()],
        }
        for onset_s, duration_s, label, cells in zip(
            found.onset, found.duration, found.description, extras, strict=True
        )
    ]


def annotations_from_events(raw: Any, events: ArrayLike) -> list[Annotation]:
    array = np.asarray(events)
    if array.ndim != 2 or array.shape[1] != 3 or array.dtype.kind not in "iu":
        raise ValueError(
            f"events has shape {array.shape} and type {array.dtype}. Give whole numbers of shape [events, 3], "
            "as mne.find_events does."
        )
    rate_hz = raw.info["sfreq"]
    return [
        {"onset_s": (sample - raw.first_samp) / rate_hz, "duration_s": 0.0, "label": str(code), "columns": []}
        for sample, _, code in array.tolist()
    ]
