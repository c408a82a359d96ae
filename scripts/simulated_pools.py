"""Writes simulated pools of any size, for the benchmark: `oddball simulate` has only real headsets.

    python scripts/simulated_pools.py FOLDER CHANNELS EPOCHS SOURCES [--items N]

The folder gets `new.h5`, the true labels of its epochs in `labels.txt`, and labelled pools in `sources`.
The pools have format version 1, which every release reads.
"""

import argparse
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray

RATE_HZ, SAMPLES, TARGET_SHARE = 64.0, 45, 0.125
TIMES_S = np.arange(SAMPLES) / RATE_HZ


def correlated(size: int, reach: float) -> NDArray[np.float32]:
    """The factor that gives white noise a correlation which decays over `reach` places."""
    distances = abs(np.subtract.outer(np.arange(size), np.arange(size)))
    return np.linalg.cholesky(np.exp(-distances / reach)).astype(np.float32)


def epochs_uv(rng: np.random.Generator, channels: int, is_target: NDArray[np.bool_]) -> NDArray[np.float32]:
    """Noise that is smooth in space and time, and on targets a peak whose place and latency vary by subject."""
    white = rng.standard_normal((len(is_target), channels, SAMPLES), dtype=np.float32)
    epochs = 10 * correlated(channels, channels / 4) @ white @ correlated(SAMPLES, 3).T
    scalp = np.exp(-(((np.linspace(0, 1, channels) - rng.normal(0.6, 0.05)) / 0.2) ** 2))
    peak = np.exp(-(((TIMES_S - rng.normal(0.35, 0.02)) / 0.08) ** 2))
    epochs[is_target] += 10 * np.outer(scalp, peak).astype(np.float32)
    epochs -= epochs.mean(1, keepdims=True)
    epochs -= epochs.mean(2, keepdims=True)
    return np.asarray(epochs, dtype=np.float32)


def write_pool(path: Path, seed: int, channels: int, count: int, items: int | None) -> NDArray[np.bool_]:
    """Returns which epochs are targets."""
    rng = np.random.default_rng(seed)
    shown = rng.permutation(count) % (items or count)
    is_target = shown < TARGET_SHARE * (items or count)
    texts = {
        "channels": [f"E{channel + 1}" for channel in range(channels)],
        "recording": [f"{path.stem}.bdf"] * count,
        "marker": ["1"] * count,
    }
    if items:
        texts["item"] = [f"picture{item}" for item in rng.permutation(items)[shown]]
    with h5py.File(path, "w") as pool:
        pool.attrs.update(format_version=1, subject=path.stem, headset="simulated", sampling_rate=RATE_HZ)
        pool["epochs"] = epochs_uv(rng, channels, is_target)
        pool["labels"] = is_target.astype(np.int8)
        pool["times"], pool["onset"] = TIMES_S, 2.0 * np.arange(count)
        for name, values in texts.items():
            pool.create_dataset(name, data=values, dtype=h5py.string_dtype())
    return is_target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    for size in ("channels", "epochs", "sources"):
        parser.add_argument(size, type=int)
    parser.add_argument("--items", type=int)
    args = parser.parse_args()
    (args.folder / "sources").mkdir(parents=True)
    sizes = args.channels, args.epochs, args.items
    np.savetxt(args.folder / "labels.txt", write_pool(args.folder / "new.h5", 0, *sizes), "%d")
    for source in range(1, args.sources + 1):
        write_pool(args.folder / "sources" / f"s{source:02}.h5", source, *sizes)


if __name__ == "__main__":
    main()
