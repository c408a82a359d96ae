"""Checks and converts the arrays that users give, and builds the tables that they get."""

import math
import numbers
import os
from collections.abc import Iterable, Mapping
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

FilePath: TypeAlias = str | os.PathLike[str]
# A ``pandas.DataFrame``, or a dictionary of arrays.
Table: TypeAlias = Any

MICROVOLTS = {"V": 1e6, "mV": 1e3, "uV": 1.0, "\N{MICRO SIGN}V": 1.0}
# An epoch of EEG spans 1 to 1,000 microvolts, so it is far below this in volts and far above in microvolts.
LARGEST_SPAN_IN_VOLTS = 5e-3
EPOCHS_FOR_UNIT = 32
LAYOUT = "[epochs, channels, samples]"


def optional(module: str, extra: str) -> ModuleType:
    """Import a package that only some features need."""
    try:
        return import_module(module)
    except ImportError as error:
        raise ImportError(
            f"this needs {module}. Install it with: pip install 'oddball-eeg[{extra}]'"
        ) from error


def is_instance(value: object, package: str, name: str) -> bool:
    """``isinstance`` for a class of a package that may not be installed."""
    return any(c.__name__ == name and c.__module__.split(".")[0] == package for c in type(value).__mro__)


def listed(values: Any) -> list[Any]:
    """A list of the values, of one lone value, or of nothing for None."""
    if values is None:
        return []
    if isinstance(values, np.ndarray):
        return list(values.ravel().tolist())
    is_lone = isinstance(values, str | bytes | Mapping) or is_instance(values, "mne", "BaseEpochs")
    return list(values) if isinstance(values, Iterable) and not is_lone else [values]


def number(value: object, name: str, *, positive: bool = False) -> float:
    if not isinstance(value, numbers.Real) or not math.isfinite(value) or (positive and float(value) <= 0):
        raise ValueError(f"{name} = {value!r}. Give a number{' above 0' if positive else ''}.")
    return float(value)


def real_array(X: ArrayLike) -> NDArray[Any]:
    """X as float32 or float64, without a copy where it is one of them already."""
    if hasattr(X, "toarray"):
        raise ValueError(f"X is a sparse matrix. Give a dense array of shape {LAYOUT}.")
    try:
        array = np.asarray(X)
    except ValueError as error:
        raise ValueError(f"the epochs in X differ in shape. Give one array of shape {LAYOUT}.") from error
    if array.dtype.kind == "c":
        raise ValueError("Complex data not supported: X must hold real numbers.")
    if array.dtype.kind not in "fiuO" or (array.dtype.kind == "O" and array.ndim == 0):
        found = f"holds values of type {array.dtype}" if array.ndim else f"is of type {type(X).__name__}"
        raise ValueError(f"X {found}. Give an array of float32 or float64, of shape {LAYOUT}.")
    if np.ma.is_masked(X):
        raise ValueError("X has masked values. Fill them in, or leave those epochs out.")
    return array if array.dtype in (np.float32, np.float64) else array.astype(np.float64)


def check_epochs(array: NDArray[Any]) -> None:
    if array.ndim != 3:
        raise ValueError(
            f"X has shape {array.shape}, but it must be {LAYOUT}. Reshape your data: X[None] is one epoch, "
            "and X[:, None] is one channel."
        )
    if 0 in array.shape or array.shape[2] < 2:
        raise ValueError(
            f"X has shape {array.shape}. It needs at least one epoch, one channel and two samples."
        )


def looks_like_volts(epochs: NDArray[Any]) -> bool:
    with np.errstate(all="ignore"):
        spans = np.ptp(epochs[:: math.ceil(len(epochs) / EPOCHS_FOR_UNIT)], axis=2)
    spans = spans[spans > 0]
    return not spans.size or bool(np.median(spans) < LARGEST_SPAN_IN_VOLTS)


def microvolt_bytes(epochs: NDArray[Any], unit: str) -> bytes:
    """The samples as float32 microvolts in C order."""
    if unit == "auto":
        unit = "V" if looks_like_volts(epochs) else "uV"
    if not isinstance(unit, str) or unit not in MICROVOLTS:
        raise ValueError(f'unit = {unit!r}. Give "V", "mV", "uV" or "auto".')
    # What overflows becomes infinite, and the pool then names the epoch and the channel.
    with np.errstate(over="ignore"):
        scaled = epochs if MICROVOLTS[unit] == 1 else epochs * MICROVOLTS[unit]
        return scaled.astype(np.float32, copy=False).tobytes()


def per_epoch(values: ArrayLike, name: str, epochs: int) -> list[Any]:
    """One plain Python value for each epoch."""
    # As objects, so that a -1 among words stays a number.
    array = np.asarray(values, dtype=object if isinstance(values, list | tuple) else None)
    if array.shape != (epochs,):
        raise ValueError(
            f"{name} has shape {array.shape}, but there are {epochs} epochs. Give one value for each."
        )
    plain: list[Any] = array.tolist()
    return [v.item() if isinstance(v, np.generic) else v for v in plain] if array.dtype == object else plain


def is_missing(value: object) -> bool:
    return (
        value is None or (isinstance(value, float) and math.isnan(value)) or type(value).__name__ == "NAType"
    )


def text(value: object) -> str:
    """A name as a pool stores it. The numbers 3 and 3.0 are one name, and a missing value is none."""
    if is_missing(value):
        return ""
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return str(int(value) if isinstance(value, float) and value.is_integer() else value)


def texts(values: ArrayLike, name: str, epochs: int) -> list[str]:
    return [text(value) for value in per_epoch(values, name, epochs)]


def read_only(values: Iterable[Any], dtype: type) -> NDArray[Any]:
    array: NDArray[Any] = np.array(values, dtype=dtype)
    array.flags.writeable = False
    return array


def table(columns: Mapping[str, ArrayLike]) -> Table:
    """A data frame if pandas is installed, and otherwise a dictionary of arrays."""
    arrays = {name: np.array(column) for name, column in columns.items()}
    try:
        return optional("pandas", "pandas").DataFrame(arrays)
    except ImportError:
        return arrays
