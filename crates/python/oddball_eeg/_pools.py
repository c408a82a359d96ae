"""Several pools, given as objects or as paths."""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from . import _core
from ._arrays import FilePath, listed
from ._pool import Pool
from ._progress import Observer

# A pool, or the path of one, of a folder of pools, or a pattern; or several of those.
Pools: TypeAlias = Pool | FilePath | Iterable[Pool | FilePath]


def harmonize(pools: Pools, sfreq: float | None = None) -> list[Pool]:
    """Bring pools to one rate, by default the lowest among them, and to the window that they all cover."""
    with Observer("reading the pools") as observer:
        loaded = load(pools, observer)
    if not loaded:
        return []
    tmin, tmax = max(pool.tmin for pool in loaded), min(pool._end_s for pool in loaded)
    if tmax <= tmin:
        raise ValueError(
            f"the pools have no time in common: one ends at {tmax:g} s, and one starts at {tmin:g} s."
        )
    sfreq = min(pool.sfreq for pool in loaded) if sfreq is None else sfreq
    return [pool.resample(sfreq, tmin=tmin, tmax=tmax) for pool in loaded]


def load(pools: Pools | None, observer: Observer) -> list[Pool]:
    loaded: list[Pool] = []
    for one in pools_or_paths(pools):
        loaded += [one] if isinstance(one, Pool) else map(Pool._wrap, _core.read_pools(observer, [one]))
    return loaded


def pools_or_paths(pools: Pools | None) -> list[Pool | Path]:
    given = listed(pools)
    for one in given:
        if not isinstance(one, Pool | str | os.PathLike):
            raise ValueError(
                f"a pool or its path is needed here, not {type(one).__name__}. Make a pool with "
                "Pool(X, y, sfreq=...) or Pool.from_mne(epochs, ...)."
            )
    return [one if isinstance(one, Pool) else Path(one) for one in given]
