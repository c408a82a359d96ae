"""Users' labels, which may be any two values, to a pool's 1, 0 and -1."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import is_missing, per_epoch
from ._progress import warn

UNKNOWN = -1
# The first answers of a calibration may all be targets. Beyond both of these limits, that is not credible.
MOST_LONE_TARGETS, LARGEST_LONE_SHARE = 10, 0.02


@dataclass(frozen=True)
class Labels:
    codes: list[int]
    # The user's two labels, sorted as scikit-learn has them.
    classes: NDArray[Any]
    target: Any


def letters(name: object) -> str:
    return "".join(filter(str.isalpha, str(name).lower()))


def encode(
    y: ArrayLike, epochs: int, target: Any, unknown: Any, *, has_items: bool, may_guess: bool
) -> Labels:
    """Read y. If `may_guess` and every label is known, an unnamed target is taken to be the rarer class."""
    values = per_epoch(y, "y", epochs)
    for epoch, value in enumerate(values):
        if is_missing(value):
            raise ValueError(f"y is NaN or None at epoch {epoch}. Write -1 where a label is unknown.")
        if not isinstance(value, int | str | bytes) and not (isinstance(value, float) and value.is_integer()):
            raise ValueError(
                f"Unknown label type: y is {value!r} at epoch {epoch}. Give whole numbers or words, "
                "not continuous values."
            )
    # In an array of words, NumPy has turned -1 into "-1".
    unknowns = () if unknown is None else (unknown, str(unknown))
    counts = Counter(value for value in values if value not in unknowns)
    is_complete = sum(counts.values()) == epochs
    if len(counts) > 2 or len({type(name) if isinstance(name, str | bytes) else int for name in counts}) > 1:
        raise ValueError(
            f"Only binary classification is supported. y holds {describe(counts)}. Give one label for "
            "targets, one of the same type for non-targets, and -1 for unknown."
        )
    if unknown == UNKNOWN and set(counts) == {1} and not is_complete:
        question_minus_one(counts[1], epochs, has_items)
    if target is None:
        target = find_target(counts, may_guess and is_complete)
    others = [name for name in counts if name != target]
    if len(others) > 1 or (others and isinstance(target, str) != isinstance(others[0], str)):
        raise ValueError(f"target = {target!r}, but y holds {describe(counts)}. Name one of those.")
    target = next((name for name in counts if name == target), target)
    other = others[0] if others else "nontarget" if isinstance(target, str) else type(target)(not target)
    codes = [UNKNOWN if value in unknowns else int(value == target) for value in values]
    return Labels(codes, np.array(sorted([other, target])), target)


def describe(counts: Counter[Any]) -> str:
    named = [f"{name!r} ({count} times)" for name, count in counts.most_common(6)]
    return ", ".join(named) + (f" and {len(counts) - 6} more" if len(counts) > 6 else "")


def question_minus_one(targets: int, epochs: int, has_items: bool) -> None:
    message = (
        "y holds only -1 and 1, but -1 means unknown here, so no epoch is labelled as a non-target. If -1 is "
        "your non-target class, give y == 1 instead of y."
    )
    # One answer about an item labels all of its showings.
    if not has_items and targets > max(MOST_LONE_TARGETS, LARGEST_LONE_SHARE * epochs):
        raise ValueError(f"{message} If you know only targets, label at least one non-target with 0.")
    warn(message)


def find_target(counts: Counter[Any], may_guess: bool) -> Any:
    if set(counts) <= {0, 1} or set(counts) == {-1, 1}:
        return type(next(iter(counts), 1))(1)
    called_target = [name for name in counts if letters(name) == "target"]
    if len(called_target) == 1:
        return called_target[0]
    if [letters(name) for name in counts] == ["nontarget"]:
        return "target"
    question = f"y holds {describe(counts)}, and does not say which is the target"
    if not may_guess:
        raise ValueError(f"{question}. Name it with target=..., or use 1 for targets and 0 for non-targets.")
    rarer = min(sorted(counts, reverse=True), key=counts.__getitem__)
    if len(counts) == 2:
        warn(f"{question}, so the rarer, {rarer!r}, is taken. Name it with target=...")
    return rarer
