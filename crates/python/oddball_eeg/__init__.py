"""Calibrate a target/non-target EEG classifier from few labels.

Arrays are ``[epochs, channels, samples]``. Labels are 1 for a target, 0 for a non-target and -1 for unknown.

- `Pool` holds one person's epochs. It converts to and from arrays, ``mne.Epochs`` and oddball's HDF5 files.
- `preprocess` makes a pool from recordings or from ``mne.io.Raw``.
- `Classifier` is a scikit-learn estimator.
- `Calibration` works on the same folders as ``oddball calibrate``.
- `evaluate` gives the same learning curves as ``oddball evaluate``.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._core import __version__

__all__ = [
    "Calibration",
    "Classifier",
    "OddballWarning",
    "Pool",
    "__version__",
    "evaluate",
    "harmonize",
    "preprocess",
    "preprocess_study",
]

if TYPE_CHECKING:
    from ._calibration import Calibration
    from ._classifier import Classifier
    from ._evaluate import evaluate
    from ._pool import Pool
    from ._pools import harmonize
    from ._preprocess import preprocess, preprocess_study
    from ._progress import OddballWarning
else:
    # Each is imported on first use, so that the command does not wait for NumPy and scikit-learn.
    _MODULES = {
        "Calibration": "_calibration",
        "Classifier": "_classifier",
        "OddballWarning": "_progress",
        "Pool": "_pool",
        "evaluate": "_evaluate",
        "harmonize": "_pools",
        "preprocess": "_preprocess",
        "preprocess_study": "_preprocess",
    }

    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        return __all__
