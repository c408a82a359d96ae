"""What a user sees of a long call: its progress and its warnings."""

import numbers
import os
import sys
import time
import warnings

# Work that ends sooner than this shows no progress.
QUIET_S = 1.0
REDRAW_S = 0.25


class OddballWarning(UserWarning):
    """Something that may make a result wrong or surprising."""


def warn(message: str, category: type[Warning] = OddballWarning) -> None:
    """Warn at the nearest line of code outside this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def thread_count(n_jobs: int | None) -> int:
    """Read ``n_jobs`` as joblib does. None means all cores, unless the environment sets a limit."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if n_jobs is None:
        # joblib sets OMP_NUM_THREADS in its workers, so that together they fit the machine.
        limits = [os.environ.get(name, "") for name in ("RAYON_NUM_THREADS", "OMP_NUM_THREADS")]
        return min([cores, *(int(limit) for limit in limits if limit.isdecimal() and int(limit) > 0)])
    if not isinstance(n_jobs, numbers.Integral) or n_jobs == 0 or n_jobs > 1024:
        raise ValueError(f"n_jobs = {n_jobs!r}. Give 1 to 1024 threads, or -1 for all cores.")
    return int(n_jobs) if n_jobs > 0 else max(cores + 1 + int(n_jobs), 1)


def is_watched() -> bool:
    """Whether standard error is a terminal or a notebook."""
    stream = sys.stderr
    return type(stream).__module__.startswith("ipykernel") or (hasattr(stream, "isatty") and stream.isatty())


class Observer:
    """Receives the events of calls into the compiled module, on the thread that made them.

    It is a context manager, which clears the line of progress and then gives the warnings.
    """

    def __init__(self, stage: str, n_jobs: int | None = None, progress: bool | None = None) -> None:
        self.threads = thread_count(n_jobs)
        self._is_shown = is_watched() if progress is None else progress
        self._next_s = time.monotonic() + (0 if progress else QUIET_S)
        self._width = 0
        self._warnings: list[str] = []
        self.start(stage, 0)

    def __enter__(self) -> "Observer":
        return self

    def __exit__(self, *_: object) -> None:
        if self._width:
            self._write("\r" + " " * self._width + "\r")
        for message in dict.fromkeys(self._warnings):
            warn(message)

    def start(self, stage: str, steps: int) -> None:
        """Begin a stage of so many steps, or of 0 if they are not counted."""
        self._stage, self._steps, self._done, self._started_s = stage, steps, 0, time.monotonic()

    def advance(self, steps: int) -> None:
        self._done += steps

    def warn(self, message: str) -> None:
        self._warnings.append(message)

    def draw(self) -> None:
        now_s = time.monotonic()
        if not self._is_shown or now_s < self._next_s:
            return
        self._next_s = now_s + REDRAW_S
        elapsed_s = now_s - self._started_s
        line = f"{self._stage}: {elapsed_s:.0f} s"
        if self._steps:
            line = f"{self._stage}: {self._done}/{self._steps}"
        if self._steps and self._done:
            line += f", {elapsed_s * (self._steps / self._done - 1):.0f} s left"
        self._width = max(self._width, len(line))
        self._write("\r" + line.ljust(self._width))

    @staticmethod
    def _write(text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)
