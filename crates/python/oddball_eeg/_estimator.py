"""scikit-learn's base classes, or plain stand-ins where it is not installed."""

from collections.abc import Callable
from typing import Any, TypeVar

__all__ = ["DataConversionWarning", "Estimator", "NotFittedError", "only_if"]

try:
    from sklearn.base import BaseEstimator, ClassifierMixin
    from sklearn.exceptions import DataConversionWarning, NotFittedError
    from sklearn.utils.metaestimators import available_if

    class Estimator(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
        pass

except ImportError:
    DataConversionWarning, NotFittedError, available_if = UserWarning, ValueError, None

    class Estimator:  # type: ignore[no-redef]
        pass


Method = TypeVar("Method")


def only_if(check: Callable[[Any], bool]) -> Callable[[Method], Method]:
    """Hide a method from ``hasattr`` unless the estimator passes the check, as scikit-learn's scorers expect."""
    return available_if(check) if available_if else lambda method: method
