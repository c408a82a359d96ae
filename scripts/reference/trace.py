"""Runs the example `trace` of crates/learn, which calibrates from a pool's own labels."""

import json
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray


@dataclass
class Stage:
    answered: NDArray[np.bool_]
    scores: NDArray[np.float64]
    probabilities: list[float] | None
    estimate: float | None
    interval: list[float] | None
    findings: list[str]


def trace(
    binary: Path,
    new: Path,
    sources: Sequence[Path],
    labels: int,
    held_out: Sequence[Sequence[int]] = ((),),
    *,
    then_all: bool = False,
    repeats: int | None = None,
    skipped: int = 0,
    algorithm: str = "astl-plus",
) -> list[list[Stage]]:
    """For each fold, the stages: no answers, `labels` answers, and perhaps all. `binary` is oddball's."""
    job = {"algorithm": algorithm, "new": new, "sources": sources, "labels": labels, "held_out": held_out}
    text = json.dumps(job | {"then_all": then_all, "repeats": repeats, "skipped": skipped}, default=str)
    program = binary.parent / "examples" / f"trace{binary.suffix}"
    lines = map(json.loads, subprocess.check_output([program], input=text, text=True).splitlines())
    stages = [Stage(**line | {key: np.array(line[key]) for key in ("answered", "scores")}) for line in lines]
    count = 3 if then_all else 2
    return [stages[first : first + count] for first in range(0, len(stages), count)]
