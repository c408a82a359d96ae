"""astl-plus in plain NumPy. The equation numbers are those of docs/astl-plus.md.

The Rust learner must give the same scores, which scripts/tests/test_plus.py checks. Only the default settings
are written out, channels are matched by their exact names, and the probabilities and findings are left out.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.special import expit, logit, softmax

Array = NDArray[np.float64]
Places = NDArray[np.int64]

MAX_FREQUENCY_HZ, FITTED_EPOCHS, REFERENCE_LIMIT = 16.0, 2000, 3.0
SHRINKAGE_GAIN, VARIANCE_FLOOR, BAND_SMOOTHING, LEAST_BAND_SHRINKAGE = 3.0, 0.01, 1.5, 0.02
ARTEFACT_ONSET, LARGEST_EXCESS = 2.0, 1e4
LATENCY_S, LATENCY_SPREAD_S, SMOOTHNESS_S, ENVELOPE_BLUR_S, LATENCY_SHIFT_S = 0.35, 0.2, 0.03, 0.05, 0.02
GENERAL_ENERGY, GENERAL_SHARE, OWN_PART, WHITE_PART, GENERAL_PART = 0.4, 0.18, 0.3, 0.1, 0.4
COMMON_PART, LEAST_COMMON_PART, AGREEMENT, VARIATION = 0.5, 0.05, 0.2, 0.3
UNANSWERED_WEIGHT, ITEM_CORRELATION, STEP, TOLERANCE, FIRST_STEPS, STEPS = 0.5, 0.02, 0.7, 0.01, 25, 10
GAIN_SPREAD, SHARE_SPREAD, GENERAL_SHARE_SPREAD = 0.3, 0.3, 0.7
STARTS, KEPT, LEAST_CORRELATIONS, FADING_ANSWERS, LAG_S, MOST_UNLOCKED = 20, 3, (0.45, 0.6), 15.0, 0.045, 0.5
SOURCES_APPLY, OTHER_SOURCES_APPLY, CLEAR_EVIDENCE, ENOUGH_ANSWERS = 0.95, 0.5, 8.0, 40
SKEW_EVIDENCE, SKEW_RIVALRY, ANSWER_WEIGHT = 2.0, 3.0, 0.7
LAPSES, LAPSES_SPREAD, TESTED_PART, FAILED_SPREAD = 0.02, 0.04, 0.4, 0.3
# The chance that a model works, its slope's spread, how far it may mislead, and the queries' error.
USUAL_TRUST, LOW_TRUST = (0.8, 0.25, 0.05, 0.025), (0.45, 0.4, 0.35, 0.08)
TESTING_AIM, REFINING_AIM, IN_DOUBT = 0.7, 0.4, 0.5


@dataclass(eq=False)
class Pool:
    epochs: Array  # [epochs, channels, samples]
    times_s: Array
    channels: list[str]
    labels: Places  # 1, 0, or -1 for unknown
    reference: Array | None = None
    item: Places | None = None  # each epoch's item
    choice: Places | None = None  # each item's choice, or -1
    views: dict[tuple[str, ...] | None, "Aligned"] = field(default_factory=dict)


def numbered(names: Sequence[object]) -> Places:
    """Numbers by first appearance."""
    seen: dict[object, int] = {}
    return np.array([seen.setdefault(name, len(seen)) for name in names])


def read_pool(path: Path, with_items: bool = True) -> Pool:
    with h5py.File(path) as file:
        channels = [name.decode() for name in file["channels"]]
        pool = Pool(
            file["epochs"][:].astype(float), file["times"][:], channels, file["labels"][:].astype(int)
        )
        if "reference" in file:
            pool.reference = file["reference"][:].astype(float)
        if with_items and "item" in file:
            choices = file["choice"][:] if "choice" in file else None
            groups = [b""] * len(pool.labels) if choices is None else list(choices)
            pool.item = numbered(list(zip(groups, file["item"][:], strict=True)))
            if choices is not None:
                pool.choice = numbered(groups)[np.unique(pool.item, return_index=True)[1]]
    return pool


def gaussian(deviations: Array) -> Array:
    return np.exp(-0.5 * deviations**2)


def eigen_map(symmetric: Array, change: Callable[[Array], Array]) -> Array:
    values, vectors = np.linalg.eigh(symmetric)
    return np.asarray((vectors * change(values.clip(0))) @ vectors.T)


def unit_trace(matrix: Array) -> Array:
    return np.asarray(matrix / max(np.trace(matrix), 1e-12))


def dct(samples: int, bands: int) -> Array:
    phase = np.pi * np.outer(np.arange(samples) + 0.5, np.arange(bands) + 1) / samples
    return np.asarray(np.sqrt(2 / samples) * np.cos(phase))


def median(values: Array) -> float:
    """The upper median of the positive values, or 0."""
    positive = np.sort(values[values > 0])
    return float(positive[len(positive) // 2]) if len(positive) else 0.0


def energies(x: Array) -> Array:
    return np.asarray((x**2).sum((1, 2)))


def limited(x: Array, limit: float) -> Array:
    return np.asarray(x * np.sqrt(limit / np.maximum(energies(x), limit))[:, None, None])


# Alignment


@dataclass
class Aligned:
    x: Array  # [epochs, channels, bands]
    background: Array  # the covariance of the channels before whitening
    average: Array
    rank: float
    start_s: float
    duration_s: float


def whitening(x: Array, floor: float) -> tuple[Array, Array, float]:
    """Equation 2, over the rows of each epoch. Also returns the covariance and its rank."""
    n, rows, columns = x.shape
    own = x @ x.mT / columns
    covariance = own.mean(0)
    values = np.linalg.eigvalsh(covariance).clip(0)
    error = max(energies(own).mean() - (values**2).sum(), 0) / n
    shrinkage = min(SHRINKAGE_GAIN * error / max(rows * values.var(), 1e-30), 1.0)
    least = floor * median(values * (values > 1e-5 * values.max())) + 1e-6 * values.mean()
    matrix = eigen_map(covariance, lambda v: (v + least + shrinkage * values.mean()) ** -0.5)
    return matrix, covariance, float((values / (values + least)).sum())


def damped(z: Array, rank: float, fitted: Places) -> Array:
    """Equation 3, unless what it would remove is one response that is locked to the stimulus."""
    _, channels, bands = z.shape
    onset = ARTEFACT_ONSET * (np.sqrt(rank) + np.sqrt(bands)) ** 2
    bounded = limited(z, LARGEST_EXCESS * onset)
    excess = bounded @ bounded.mT / onset
    kept = np.linalg.solve(np.eye(channels) + excess @ excess, bounded)
    removed = (z - kept)[fitted]
    large = limited(removed[energies(removed) > onset], 1)
    is_response = len(large) >= max(3, len(fitted) / 100) and (large.mean(0) ** 2).sum() > 0.5
    return z if is_response else np.asarray(kept)


def band_whitening(z: Array, rank: float) -> Array:
    """Equation 4, shaped [bands, channels, channels]."""
    n, _, bands = z.shape
    by_band = z.transpose(2, 1, 0)
    own = by_band @ by_band.mT / n
    errors = (((by_band**2).sum(1) ** 2).mean(1) - energies(own)) / n
    kernel = gaussian((np.arange(bands)[:, None] - np.arange(bands)) / BAND_SMOOTHING)
    kernel /= kernel.sum(1, keepdims=True)
    smooth, overall = np.tensordot(kernel, own, 1), own.mean(0)
    a = min(
        LEAST_BAND_SHRINKAGE + (kernel**2 @ errors).sum() / max(((smooth - overall) ** 2).sum(), 1e-30), 1
    )
    return np.array(
        [eigen_map(s * rank / np.trace(overall), lambda v: ((1 - a) * v + a) ** -0.5) for s in smooth]
    )


def align(pool: Pool, shared: tuple[str, ...] | None = None) -> Aligned:
    """Equations 1 to 4: on all channels with the reference added back, or on the shared ones against their own average."""
    if shared in pool.views:
        return pool.views[shared]
    n, _, samples = pool.epochs.shape
    step_s = pool.times_s[1] - pool.times_s[0]
    bands = min(int(2 * samples * step_s * MAX_FREQUENCY_HZ + 1e-6), samples - 1)
    fitted = np.arange(min(n, FITTED_EPOCHS)) * n // min(n, FITTED_EPOCHS)
    e = pool.epochs[:, [pool.channels.index(name) for name in shared or sorted(pool.channels)]]
    x = (e - e.mean(2, keepdims=True)) @ dct(samples, bands)
    if shared:
        x -= x.mean(1, keepdims=True)

    def powers(x: Array) -> Array:
        return np.array([median(channel) for channel in (x[fitted] ** 2).sum(2).T])

    recorded = powers(x)
    if not shared and pool.reference is not None:
        reference = pool.reference[:, None] @ dct(samples, bands)
        x = (
            x
            + min(REFERENCE_LIMIT * np.sqrt(median(recorded) / max(powers(reference)[0], 1e-30)), 1)
            * reference
        )
    live = np.minimum(recorded, powers(x)) > 1e-10 * median(recorded)
    x = x * (live / np.sqrt(powers(x) + 1e-30))[:, None]
    centre = limited(x[fitted], 2 * median(energies(x[fitted]))).mean(0)
    x -= centre
    background = limited(x[fitted], median(energies(x[fitted])))
    temporal, _, _ = whitening(background.mT, 0)
    spatial, covariance, rank = whitening(background @ temporal, VARIANCE_FLOOR)
    z = spatial @ x @ temporal
    z = damped(z * np.sqrt(rank * bands / median(energies(z[fitted]))), rank, fitted)
    z = limited(z, median(energies(z[fitted])))
    by_band = band_whitening(z[fitted], rank)
    z = (by_band @ z.transpose(2, 1, 0)).transpose(2, 1, 0)
    z = z - z.mean(0)
    z /= np.sqrt(energies(z).mean() / (rank * bands))
    start_s = pool.times_s[0] - step_s / 2
    pool.views[shared] = Aligned(z, covariance, spatial @ centre @ temporal, rank, start_s, samples * step_s)
    return pool.views[shared]


# Priors


@dataclass
class Prior:
    """A Gaussian with the covariance energy * (spatial x temporal) + the directions' outer products."""

    mean: Array
    energy: float
    spatial: Array
    temporal: Array
    directions: list[Array]
    share: float
    share_spread: float


@dataclass
class Response:
    values: Array  # [channels, bands]
    precision: float
    rank: float
    share: float


def time_grid(subject: Aligned) -> tuple[Array, Array]:
    points = 2 * subject.x.shape[2] + 1
    return subject.start_s + (np.arange(points) + 0.5) * subject.duration_s / points, dct(points, points // 2)


def smooth_wave(subject: Aligned, power: Array) -> Array:
    """Equation 5."""
    t, q = time_grid(subject)
    in_time = gaussian((t[:, None] - t) / SMOOTHNESS_S) * np.sqrt(np.outer(power, power))
    return (1 - WHITE_PART) * unit_trace(q.T @ in_time @ q) + WHITE_PART * unit_trace(np.eye(q.shape[1]))


def general_prior(subject: Aligned) -> Prior:
    """Equation 6."""
    t, _ = time_grid(subject)
    temporal = smooth_wave(subject, gaussian((t - LATENCY_S) / LATENCY_SPREAD_S) ** 2 + 0.05)
    background = unit_trace(eigen_map(subject.background, np.sqrt))
    own = unit_trace(subject.average @ temporal @ subject.average.T)
    spatial = unit_trace((1 - OWN_PART) * background + OWN_PART * own)
    return Prior(
        0 * subject.average, GENERAL_ENERGY, spatial, temporal, [], GENERAL_SHARE, GENERAL_SHARE_SPREAD
    )


def axes(spatial: Array, temporal: Array) -> tuple[Array, Array, Array]:
    (s, u), (t, v) = np.linalg.eigh(spatial), np.linalg.eigh(temporal)
    return u, v, np.outer(s.clip(0), t.clip(0)) + 1e-12


def source_prior(subject: Aligned, sources: Sequence[Response]) -> tuple[Prior, bool]:
    """Equations 8 and 9. Also says whether the sources agree."""
    general, (t, q), (channels, bands) = general_prior(subject), time_grid(subject), subject.average.shape
    weights = np.array([1 / (1 + 100 / s.precision) for s in sources])
    weights /= weights.sum()
    r, precisions = np.array([s.values for s in sources]), np.array([s.precision for s in sources])
    noise = weights @ ([s.rank / subject.rank for s in sources] / precisions)
    seen = np.tensordot(weights, r.mT @ general.spatial @ r, 1) - noise * np.eye(bands)
    blur = gaussian((t[:, None] - t) / ENVELOPE_BLUR_S)
    power = (blur @ np.diag(q @ seen @ q.T) / blur.sum(1)).clip(0)
    temporal = smooth_wave(subject, power / max(power.mean(), 1e-12) + 0.1)
    seen = np.tensordot(weights, r @ temporal @ r.mT, 1) - noise * np.eye(channels)
    positive = unit_trace(eigen_map(seen, lambda v: v))
    spatial = unit_trace((1 - GENERAL_PART) * positive + GENERAL_PART * general.spatial)

    u, v, shape = axes(general.spatial, general.temporal)
    means, squares = np.tensordot(weights, u.T @ r @ v, 1), np.tensordot(weights, (u.T @ r @ v) ** 2, 1)
    sizes, count = np.geomspace(0.02, 0.9, 16), 1 / (weights @ weights)
    energy = sizes[
        np.argmin([(squares / (e * shape + noise) + np.log(e * shape + noise)).sum() for e in sizes])
    ]

    def deviance(common: float) -> float:
        within = (1 - common) * energy * shape + noise
        between = within + count * common * energy * shape
        fit = count * ((squares - means**2) / within + means**2 / between)
        return float((fit + (count - 1) * np.log(within) + np.log(between)).sum())

    agree = deviance(AGREEMENT) < deviance(0) + 1
    common = COMMON_PART if agree else LEAST_COMMON_PART
    u, v, shape = axes(spatial, temporal)
    personal = (1 - common) * energy * shape
    b, w = u.T @ r @ v, 1 / (personal + 1 / precisions[:, None, None])
    mean = (b * w).sum(0) / (1 / (common * energy * shape) + w.sum(0))
    directions = list(u @ ((b - mean) * w * personal) @ v.T * np.sqrt(VARIATION / len(sources)))
    mean = u @ mean @ v.T
    directions.append(mean * np.sqrt(VARIATION))
    directions.append(mean @ (shift(subject, LATENCY_SHIFT_S) - shift(subject, -LATENCY_SHIFT_S)) / 2)
    share = float(weights @ [s.share for s in sources])
    energy *= 1 - common + common / (1 + len(sources))
    return Prior(mean, energy, spatial, temporal, directions, share, SHARE_SPREAD), agree


def shift(subject: Aligned, lag_s: float) -> Array:
    """The matrix [bands, bands] that delays a response."""
    t, q = time_grid(subject)
    phase = np.pi * np.outer(t - lag_s - subject.start_s, np.arange(q.shape[1]) + 1) / subject.duration_s
    return np.asarray(np.sqrt(2 / len(t)) * np.cos(phase).T @ q)


# Inference


@dataclass
class Layout:
    item: Places
    showings: Array
    choice: Places

    @staticmethod
    def of(pool: Pool) -> "Layout":
        item = np.arange(len(pool.epochs)) if pool.item is None else pool.item
        showings = np.bincount(item).astype(float)
        return Layout(item, showings, np.full(len(showings), -1) if pool.choice is None else pool.choice)

    @property
    def has_structure(self) -> bool:
        return bool(len(self.showings) < len(self.item) or self.choice.max() >= 0)

    def sums(self, values: Array) -> Array:
        return np.asarray(np.bincount(self.item, values), float)

    def posterior(self, ratios: Array, log_odds: float, answers: Places) -> tuple[Array, Array, float, float]:
        """Equation 12: the probabilities without and with the answers, the items' evidence and the answers'."""
        free, given = self.choice < 0, answers >= 0
        before = expit(ratios + log_odds)
        evidence = (np.logaddexp(0, ratios + log_odds) - np.logaddexp(0, log_odds))[free].sum()
        fit = -np.logaddexp(0, (ratios + log_odds) * (1 - 2 * answers))[free & given].sum()
        after = np.where(given, answers, before)
        for choice in range(self.choice.max() + 1):
            at = np.flatnonzero(self.choice == choice)
            allowed = ratios[at] - 1e4 * (answers[at] != (1 if 1 in answers[at] else -1))
            before[at], after[at] = softmax(ratios[at]), np.where(given[at], answers[at], softmax(allowed))
            evidence += np.logaddexp.reduce(ratios[at]) - np.log(len(at))
            fit += np.logaddexp.reduce(allowed) - np.logaddexp.reduce(ratios[at])
        return before, after, float(evidence), float(fit)


@dataclass
class Basis:
    """Equation 10: the weights are mean + to_weights @ theta, and theta has a standard normal prior."""

    u: Array
    variances: Array
    offset: Array
    mean: Array
    to_weights: Array
    log_odds: float
    share_spread: float

    @staticmethod
    def of(subject: Aligned, prior: Prior, layout: Layout) -> "Basis":
        x, (u, v, shape) = subject.x.reshape(len(subject.x), -1), axes(prior.spatial, prior.temporal)
        top = np.argsort(-shape.ravel())[: np.clip(len(x) // 4, 96, 384)]
        columns = [
            np.outer(u[:, c], v[:, b]) * np.sqrt(prior.energy * shape[c, b])
            for c, b in zip(*np.unravel_index(top, shape.shape), strict=True)
        ]
        root = np.array([column.ravel() for column in columns + prior.directions]).T
        variances, rotation = np.linalg.eigh((x @ root).T @ (x @ root) / len(x))
        sizes = np.bincount(layout.choice + 1)[layout.choice + 1]
        share = np.where(layout.choice < 0, prior.share, 1 / sizes)[layout.item].mean().clip(0.01, 0.9)
        return Basis(
            x @ root @ rotation,
            variances.clip(0),
            x @ prior.mean.ravel(),
            prior.mean,
            root @ rotation,
            logit(share),
            prior.share_spread,
        )


@dataclass
class Fit:
    scores: Array
    cavity: Array
    log_odds: float
    log_gain: float = 0.0
    least: float = 0.0
    theta: Array = field(default_factory=lambda: np.zeros(0))
    ratios: Array = field(default_factory=lambda: np.zeros(0))
    gradient: Array = field(default_factory=lambda: np.zeros(0))
    rho: float = 0.0
    eta: float = 0.0
    information: float = 0.0
    answers_fit: float = 0.0
    structure: float = 0.0
    skew: float = 0.0

    @property
    def evidence(self) -> float:
        return self.structure + self.skew


def standardised(scores: Array) -> Array:
    return np.asarray((scores - scores.mean()) / (scores.std() + 1e-9))


def likelihood_ratios(sums: Array, showings: Array, rho: float, log_odds: float) -> tuple[Array, float]:
    """Equation 11, and the log likelihood of all items as non-targets against a standard normal."""
    high, low, noise = np.exp(-log_odds / 2), -np.exp(log_odds / 2), 1 - rho**2
    counted = 1 / (1 + (showings - 1) * ITEM_CORRELATION)
    ratios = counted * rho * (high - low) * (sums - showings * rho * (high + low) / 2) / noise
    each = (1 - np.log(noise) - (1 + (rho * low) ** 2) / noise) / 2
    return ratios, float(counted @ (showings * each + rho * low * sums / noise))


def solve(
    basis: Basis, layout: Layout, answers: Places, start: Fit, steps: int, fit_mixture: bool = True
) -> Fit:
    """Equations 13 to 17."""
    n, m, free, given = len(basis.u), layout.showings, layout.choice < 0, answers >= 0
    z, cavity, log_odds, gain = start.scores, start.cavity, start.log_odds, start.log_gain
    weight = 1 - (1 - given.mean()) * (1 - UNANSWERED_WEIGHT) / np.sqrt(m.mean())
    least, counted = start.least / (1 + given.sum() / FADING_ANSWERS), 1 / (1 + (m - 1) * ITEM_CORRELATION)
    for step in range(steps):
        deviation, s = cavity.std() + 1e-9, standardised(cavity)
        fisher_z = np.arctanh(np.clip(deviation, least, 0.95)) * np.exp(gain)
        rho, eta = min(np.tanh(fisher_z), 0.98), log_odds
        codes, noise, sums = np.array([[-np.exp(eta / 2)], [np.exp(-eta / 2)]]), 1 - rho**2, layout.sums(s)
        ratios, base = likelihood_ratios(sums, m, rho, eta)
        before, after, evidence, answers_fit = layout.posterior(ratios, eta, answers)

        p, size = before[layout.item], np.ptp(codes) / noise
        residual = p - p.mean() - p @ s / n * s
        gradient = size * (weight * residual + (after - before)[layout.item])
        resolved = max(m @ (before * (1 - before) - after * (1 - after)), 0)
        information = size**2 * (weight * residual @ residual + resolved) + 1e-9
        variances, tau = 1 / (1 + information * basis.variances), information / n
        working = gradient + tau * (rho / deviation * z - basis.offset)
        theta = variances * (working @ basis.u)
        scores, leverage = basis.offset + basis.u @ theta, basis.u**2 @ variances
        left_out = scores - leverage / (1 - tau * leverage).clip(1e-3) * (
            working - tau * (scores - basis.offset)
        )

        if fit_mixture:
            # Each item's derivatives, as a non-target and as a target.
            centred, squares = (
                sums - m * rho * codes,
                layout.sums(s**2) - 2 * rho * codes * sums + m * (rho * codes) ** 2,
            )
            by_odds = free * ([[0], [1]] - expit(eta) - counted * rho * abs(codes) * centred / (2 * noise))
            by_gain = counted * fisher_z * (codes * centred + m * rho - rho * squares / noise)
            expected, surprise = (
                by_odds[0] + before * (by_odds[1] - by_odds[0]),
                (after - before) * (by_odds[1] - by_odds[0]),
            )
            fisher = weight * expected @ expected + (before * (1 - before))[free & given].sum()
            prior = 1 / (basis.share_spread**2 + (eta - basis.log_odds) ** 2 / 8)
            slope = weight * expected.sum() + surprise.sum() - prior * (eta - basis.log_odds)
            log_odds += STEP * np.clip(slope / (fisher + prior), -0.5, 0.5)
            expected, surprise = (
                by_gain[0] + before * (by_gain[1] - by_gain[0]),
                (after - before) * (by_gain[1] - by_gain[0]),
            )
            fisher = min(
                weight * expected @ expected + surprise @ surprise, weight * n * fisher_z**2 * (1 + rho**2)
            )
            slope = weight * expected.sum() + surprise.sum() - gain / GAIN_SPREAD**2
            gain += STEP * np.clip(slope / (fisher + GAIN_SPREAD**-2), -0.3, 0.3)

        if step and ((scores - z).std() + 1e-9) / (scores.std() + 1e-9) < TOLERANCE:
            break
        z, cavity = z + STEP * (scores - z), cavity + STEP * (left_out - cavity)
    alone, alone_base = likelihood_ratios(s, np.ones(n), rho, eta)
    by_epochs = (np.logaddexp(0, alone + eta) - np.logaddexp(0, eta)).sum() + alone_base
    cost = (theta @ theta + (gain / GAIN_SPREAD) ** 2) / 2 - (np.log(variances) / 2 + 1 - variances).sum()
    cost += 4.5 * np.log1p(((log_odds - basis.log_odds) / basis.share_spread) ** 2 / 8)
    structure, skew = weight * (evidence + base - by_epochs), weight * by_epochs - cost
    state = Fit(scores, left_out, log_odds, gain, start.least, theta, ratios, gradient, rho, eta, information)
    return replace(state, answers_fit=answers_fit, structure=structure, skew=skew)


def skewness(scores: Array) -> float:
    return float((standardised(scores) ** 3).mean())


def is_locked(subject: Aligned, basis: Basis, fit: Fit) -> bool:
    """Equation 18."""
    weights = basis.mean + (basis.to_weights @ fit.theta).reshape(basis.mean.shape)
    moved = [skewness(np.tensordot(subject.x, weights @ shift(subject, lag), 2)) for lag in (-LAG_S, LAG_S)]
    return fit.structure > max(fit.skew, 0) + 1e-3 or sum(moved) / 2 < MOST_UNLOCKED * skewness(fit.scores)


def signs(start: int, count: int) -> Array:
    """Fixed pseudo-random signs from SplitMix64. Each odd start is the negative of the one before."""
    state = (np.arange(count, dtype=np.uint64) + np.uint64((start // 2 << 32) + 1)) * np.uint64(
        0x9E3779B97F4A7C15
    )
    for bits, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        state = (state ^ state >> np.uint64(bits)) * np.uint64(factor)
    return np.where((state >> np.uint64(63)) == start % 2, 1.0, -1.0)


def search(subject: Aligned, basis: Basis, layout: Layout) -> list[Fit]:
    """The best distinct responses that the epochs suggest without answers."""
    none, variances, found = np.full(len(layout.showings), -1), 1 / (1 + 100 * basis.variances), []
    for start in range(STARTS):
        labels, least = signs(start, len(basis.u)), LEAST_CORRELATIONS[start // 2 % 2]
        scores = basis.u @ (variances * (labels @ basis.u))
        cavity = scores - variances @ basis.variances * labels
        size = least / (cavity.std() + 1e-9)
        first = Fit(scores * size, cavity * size, basis.log_odds, least=least)
        found.append(solve(basis, layout, none, first, FIRST_STEPS, fit_mixture=layout.has_structure))
    kept: list[Fit] = []
    for fit in sorted(found, key=lambda fit: -fit.evidence):
        is_new = all(np.mean(standardised(fit.cavity) * standardised(other.cavity)) < 0.9 for other in kept)
        if len(kept) < KEPT and is_new and is_locked(subject, basis, fit):
            kept.append(fit)
    return kept


def response_of(source: Pool, new: Pool) -> Response | None:
    """Equation 7, carried into the new subject's space."""
    is_alike = sorted(source.channels) == sorted(new.channels) and (source.reference is None) == (
        new.reference is None
    )
    shared = None if is_alike else tuple(sorted(set(source.channels) & set(new.channels)))
    aligned, known = align(source, shared), source.labels >= 0
    if 0 < source.labels[known].sum() < known.sum():
        values = (
            np.tensordot(standardised(source.labels[known].astype(float)), aligned.x[known], 1) / known.sum()
        )
        response = Response(values, known.sum(), aligned.rank, source.labels[known].mean())
    else:
        layout = Layout.of(source)
        fits = search(aligned, Basis.of(aligned, general_prior(aligned), layout), layout)
        if not fits:
            return None
        fit = fits[0]
        working = fit.gradient / fit.information + fit.rho * standardised(fit.scores) / len(fit.scores)
        precision = fit.information * expit(fit.evidence - CLEAR_EVIDENCE)
        response = Response(np.tensordot(working, aligned.x, 1), precision, aligned.rank, expit(fit.eta))
    if shared:
        bridge = np.einsum("ncb,ndb->bcd", align(new).x, align(new, shared).x) / len(new.epochs)
        response.values = np.einsum("bcd,db->cb", bridge, response.values)
    return response


# The estimate of accuracy

BINS, ASINH_SLOPES = np.arange(45) / 4 - 4, (np.arange(37) - 12) / 8
SLOPES = np.sinh(ASINH_SLOPES)[:, None]
INTERCEPTS = (np.arange(33) / 5 - 4.6) * np.sqrt(1 + np.pi / 8 * SLOPES**2)
LOG_ODDS = SLOPES[:, :, None] * BINS + INTERCEPTS[:, :, None]


def histogram(values: Array, weights: Array, grid: Array) -> Array:
    """Shares each weight between the two nearest points of an even grid."""
    place = ((values - grid[0]) / (grid[1] - grid[0])).clip(0, len(grid) - 1)
    below = np.minimum(place.astype(int), len(grid) - 2)
    part = place - below
    return np.asarray(
        np.bincount(below, weights * (1 - part), len(grid))
        + np.bincount(below + 1, weights * part, len(grid))
    )


def normal(mean: float, spread: float) -> Array:
    densities = gaussian((ASINH_SLOPES - mean) / spread)
    return np.asarray(densities / densities.sum())[:, None]


def estimate(
    ratios: Array,
    called: Array,
    answers: Places,
    trust: Sequence[float],
    claim: float,
    eta: float,
    spread: float,
) -> tuple[Array, float]:
    """Equations 20 and 21: the accuracy's 5%, 50% and 95% points, and the chance that the model works."""
    works, slope_spread, misleads, query_error = trust
    x, n, table = standardised(ratios.clip(-10, 10)), len(ratios), expit(LOG_ODDS).clip(1e-9, 1 - 1e-6)
    every, positive, yes, no = (
        histogram(x, w.astype(float), BINS) for w in (np.ones(n), called > 0, answers == 1, answers == 0)
    )
    targets, claim = table @ every, np.arcsinh(min(claim, 8))
    shares = (1 + ((logit(targets / n) - eta) / (0.7 * spread)) ** 2 / 10) ** -5.5
    fits = softmax(-np.logaddexp(0, -LOG_ODDS) @ yes - np.logaddexp(0, LOG_ODDS) @ no)
    likelihood = fits * shares / shares.sum(1, keepdims=True)
    working = works * normal(claim, slope_spread) * likelihood
    mass = working + (1 - works) * normal(0, FAILED_SPREAD + misleads * claim) * likelihood
    working, mass = working / mass.sum(), mass / mass.sum()

    hits = (table @ positive / targets).clip(0, 1)
    rejections = (1 - (1 - table) @ positive / (n - targets)).clip(0, 1)
    gain = (hits + rejections - 1) / 2
    sampling = (
        hits * (1 - hits) / targets.clip(1) + rejections * (1 - rejections) / (n - targets).clip(1)
    ) / 4
    variance = (mass * (sampling / TESTED_PART + (LAPSES_SPREAD * gain) ** 2)).sum()
    variance += 0.01**2 + (query_error * (answers < 0).mean()) ** 2
    grid = np.linspace(0, 1.5, 151)
    percents = histogram(0.5 + (1 - LAPSES) * gain.ravel(), mass.ravel(), grid)
    cumulative = np.cumsum(gaussian((grid[:, None] - grid) / np.sqrt(variance)) @ percents)
    return np.interp([0.05, 0.5, 0.95], cumulative / cumulative[-1], grid + 0.005).clip(0, 1), working.sum()


# The learner


@dataclass
class Prediction:
    scores: Array
    accuracy: Array  # its 5%, 50% and 95% points
    distances: Array  # of each item from where the queries aim


def bounded(value: float, bound: float) -> float:
    return float(bound * np.tanh(value / bound))


class Learner:
    def __init__(self, new: Pool, sources: Sequence[Pool]) -> None:
        subject, self.layout = align(new), Layout.of(new)
        self.general = Basis.of(subject, general_prior(subject), self.layout)
        self.searched = search(subject, self.general, self.layout)
        self.transfer: tuple[Basis, Fit] | None = None
        self.is_usual = False
        used = [(source, r) for source in sources if (r := response_of(source, new)) and r.precision >= 1]
        if used:
            prior, agree = source_prior(subject, [response for _, response in used])
            basis, none = Basis.of(subject, prior, self.layout), np.full(len(self.layout.showings), -1)
            first = Fit(basis.offset, basis.offset, basis.log_odds)
            self.transfer = basis, solve(basis, self.layout, none, first, FIRST_STEPS)
            labelled = [set(s.channels) for s, _ in used if 1 in s.labels and 0 in s.labels]
            self.is_usual = agree and any(
                len(s & {*new.channels}) >= 0.8 * len(s | {*new.channels}) for s in labelled
            )

    def hypotheses(self, answers: Places) -> tuple[Array, list[Basis], list[Fit]]:
        """Equation 19."""

        def refit(basis: Basis, first: Fit) -> Fit:
            return solve(basis, self.layout, answers, first, STEPS) if answers.max() >= 0 else first

        general, fewer = self.general, min((answers == 0).sum(), (answers == 1).sum())
        searched = [refit(general, fit) for fit in self.searched if -1 in answers and fewer < ENOUGH_ANSWERS]
        blank = solve(
            general, self.layout, answers, Fit(general.offset, general.offset, general.log_odds), STEPS
        )
        apply = 0 if self.transfer is None else SOURCES_APPLY if self.is_usual else OTHER_SOURCES_APPLY
        own, best = (1 - apply) / (len(searched) + 1), max((fit.skew for fit in searched), default=0.0)
        every = [(own, blank.skew, general, blank), *((own, best, general, fit) for fit in searched)]
        if self.transfer:
            fit = refit(*self.transfer)
            every.append((apply, fit.skew, self.transfer[0], fit))
        log_weights = []
        for prior, best, _, fit in every:
            rivalry = bounded(max(best, 0) - max(fit.skew, 0), SKEW_RIVALRY)
            skew = min(fit.skew, 0) + bounded(max(best, 0), SKEW_EVIDENCE) - rivalry
            log_weights.append(np.log(prior) + ANSWER_WEIGHT * fit.answers_fit + fit.structure + skew)
        return softmax(log_weights), [basis for *_, basis, _ in every], [fit for *_, fit in every]

    def update(self, epoch_answers: Places) -> Prediction:
        layout, none = self.layout, np.full(len(self.layout.showings), -1)
        answers = none.copy()
        np.maximum.at(answers, layout.item, epoch_answers)
        weights, bases, fits = self.hypotheses(answers)
        eta = float(weights @ [fit.log_odds for fit in fits])
        if not layout.has_structure:
            cavity, linear = weights @ [fit.cavity for fit in fits], weights @ [fit.scores for fit in fits]
            deviation, ones = cavity.std() + 1e-9, np.ones(len(cavity))
            agreement = min(deviation / (weights @ [fit.cavity.std() + 1e-9 for fit in fits]), 1)
            rho = float(weights @ [fit.rho for fit in fits] * agreement)
            unseen, scores = (
                likelihood_ratios((z - cavity.mean()) / deviation, ones, rho, eta)[0]
                for z in (cavity, linear)
            )
            called, aimed = unseen, unseen
        else:
            (unseen, called), (aimed, scores) = (
                self.judge(weights, fits, none),
                self.judge(weights, fits, answers),
            )
        claim, spread = (
            weights @ [fit.ratios.std() for fit in fits],
            weights @ [basis.share_spread for basis in bases],
        )
        trust = USUAL_TRUST if self.is_usual else LOW_TRUST
        accuracy, works = estimate(unseen, called, answers, trust, float(claim), eta, float(spread))
        doubt = min((1 - works) / IN_DOUBT, 1) if self.is_usual else 1
        aim = -(REFINING_AIM + doubt * (TESTING_AIM - REFINING_AIM)) * eta
        return Prediction(scores[layout.item], accuracy, abs(aimed - aim))

    def judge(self, weights: Array, fits: Sequence[Fit], answers: Places) -> tuple[Array, Array]:
        """Each item's log likelihood ratio, and its score: within a choice, against its best rival."""
        layout, least = self.layout, 2e-22
        p = weights @ [layout.posterior(fit.ratios, fit.eta, answers)[1] for fit in fits]
        against = np.where(
            (layout.choice < 0) & (answers < 0), weights @ [expit(-f.ratios - f.eta) for f in fits], 1 - p
        )
        against = np.where(answers < 0, against, 1 - answers)
        ratios = np.log(p.clip(least) / against.clip(least)) - weights @ [fit.eta for fit in fits]
        scores = ratios.copy()
        for choice in range(layout.choice.max() + 1):
            at = np.flatnonzero(layout.choice == choice)
            scores[at] = np.log(
                p[at].clip(least) / [np.delete(p[at], k).max(initial=least) for k in range(len(at))]
            )
        return ratios, scores
