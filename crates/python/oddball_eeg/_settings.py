"""Settings, on their way to the libraries that check them."""

import json
import numbers
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np

from . import _core
from ._arrays import FilePath
from ._progress import Observer

# A study file, or its tables as dictionaries.
Settings: TypeAlias = FilePath | Mapping[str, Mapping[str, Any]] | None


def to_json(value: object) -> str:
    def plain(other: object) -> object:
        if isinstance(other, np.ndarray | np.generic):
            return other.tolist()
        if isinstance(other, os.PathLike):
            return os.fspath(other)
        if isinstance(other, Mapping):
            return dict(other)
        raise ValueError(f"{other!r} cannot be a setting. Give numbers, text, lists and dictionaries.")

    return json.dumps(value, default=plain, allow_nan=False)


def whole(value: object, name: str, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) < 2**63:
        raise ValueError(f"{name} = {value!r}. Give a whole number of {least} or more.")
    return int(value)


def read_tables(settings: Settings, observer: Observer) -> dict[str, Any]:
    """The tables ``features``, ``learning`` and ``evaluation``."""
    if isinstance(settings, str | os.PathLike):
        return dict(json.loads(_core.read_settings(observer, Path(settings))))
    tables: dict[str, Any] = {"features": {}, "learning": {}, "evaluation": {}}
    given = {} if settings is None else settings
    if not isinstance(given, Mapping) or not all(
        k in tables and isinstance(given[k], Mapping) for k in given
    ):
        raise ValueError(
            f"settings = {settings!r}. Give a study file, or a dictionary of its tables features, learning "
            'and evaluation, such as {"learning": {"war": {"sigma": 0.2}}}.'
        )
    return tables | dict(given)


def setup(
    observer: Observer,
    settings: Settings,
    algorithm: str,
    *,
    seed: int,
    ignore_items: bool,
    batch: int = 1,
    ignore_labels: bool = False,
) -> str:
    """The choices that a calibration makes at its start, as JSON."""
    tables = read_tables(settings, observer)
    return to_json(
        {
            "algorithm": algorithm,
            "batch": whole(batch, "batch", 1),
            "seed": whole(seed, "the seed"),
            "ignore_labels": ignore_labels,
            "ignore_items": ignore_items,
            "features": tables["features"],
            "learning": tables["learning"],
        }
    )
