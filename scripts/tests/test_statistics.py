"""The numbers in summary.json against NumPy, SciPy and scikit-posthocs, from curves.csv alone."""

import json
import math
import shutil

import numpy as np
import pandas as pd
import pytest
import scikit_posthocs as posthocs
from scipy import stats

RUNS = 3
OPTIONS = ["--algorithms", "bl1,bl2,war,astl,astl-plus", "--runs", RUNS, "--max-labels", 10]


def close(expected):
    return pytest.approx(expected, abs=1e-9, rel=0)


@pytest.fixture(scope="module")
def evaluated(oddball, tmp_path_factory):
    folder = tmp_path_factory.mktemp("evaluated")
    oddball("simulate", "--headset", "emotiv", "--subjects", 6, "--stimuli", 80, "--out", folder / "raw")
    oddball("run", folder / "raw" / "study.toml", "--out", folder / "out", *OPTIONS)
    return folder / "out"


@pytest.fixture(scope="module", params=["measured", "tied", "shortened"])
def results(request, oddball, evaluated, tmp_path_factory):
    """Real curves, or made-up ones that are planted in the shares which --merge joins."""
    folder = tmp_path_factory.mktemp(request.param) / "out"
    shutil.copytree(evaluated, folder)
    random = np.random.default_rng(0)
    for path in sorted((folder / "cache").glob("curves-*.json")) if request.param != "measured" else []:
        share = json.loads(path.read_text())
        for curve in share["curves"]:
            level, scored = 0.5 + random.integers(2) / 8, random.integers(1, 4)
            for at, point in enumerate(curve["points"]):
                shortened = random.uniform(0.4, 0.9) if at < scored else None
                point["bca"] = level if request.param == "tied" else shortened
        path.write_text(json.dumps(share))
    oddball("evaluate", folder / "pools", "--out", folder, "--merge", *OPTIONS)
    curves = pd.read_csv(folder / "curves.csv", converters={"bca": lambda cell: float(cell or "nan")})
    means = areas(curves).groupby(["subject", "algorithm"]).mean().unstack().drop(columns="bl1")
    assert (means.nunique(axis=1) < 4).any() == (request.param == "tied")
    assert curves.bca.isna().any() == (request.param == "shortened")
    assert ("BCA ends early" in (folder / "report.html").read_text("utf-8")) == (request.param == "shortened")
    return json.loads((folder / "summary.json").read_text()), curves, means


def areas(curves):
    def area(run):
        return np.trapezoid(run.bca, run.labels) / run.labels.max() if len(run) > 1 else run.bca.iloc[0]

    return curves.dropna(subset="bca").groupby(["subject", "algorithm", "run"])[["labels", "bca"]].apply(area)


def check_estimate(found, values):
    assert (found["mean"], found["n"]) == (close(np.mean(values)), len(values))
    half = stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)
    assert found["ci95"] == close([np.mean(values) - half, np.mean(values) + half])


def test_mean_curves_and_areas(results):
    summary, curves, _ = results
    by_subject = curves.groupby(["algorithm", "labels", "subject"])[["bca", "bca_pool", "auc"]].mean()
    aupc = areas(curves).groupby(["algorithm", "subject"]).mean()
    assert len(summary["curves"]) == 5
    for algorithm, points in summary["curves"].items():
        for point in points:
            for score in by_subject:
                check_estimate(point[score], by_subject[score][algorithm][point["labels"]].dropna())
        assert summary["aupc"][algorithm]["by_subject"] == close(list(aupc[algorithm][summary["subjects"]]))
        check_estimate(summary["aupc"][algorithm], aupc[algorithm])


def test_friedman_on_subject_means(results):
    summary, _, means = results
    expected, found = stats.friedmanchisquare(*means.to_numpy().T), summary["friedman"]
    assert (found["chi_square"], found["p"]) == close((expected.statistic, expected.pvalue))
    assert found["kendall_w"] == close(expected.statistic / (6 * 3))


def test_friedman_with_runs_as_replicates(results):
    """The textbook route: the columns' sum of squares, over a variance with a term for the ties."""
    summary, curves, _ = results
    blocks = areas(curves[curves.algorithm != "bl1"]).to_numpy().reshape(6, 4 * RUNS)
    size = blocks.shape[1]
    ranks = stats.rankdata(blocks, axis=1).reshape(6, 4, RUNS)
    squares = 6 * RUNS * ((ranks.mean(axis=(0, 2)) - ranks.mean()) ** 2).sum()
    ties = sum(t**3 - t for block in blocks for t in np.unique(block, return_counts=True)[1])
    statistic = squares / (size * (size + 1) / 12 - ties / (12 * 6 * (size - 1)))
    found = summary["friedman_replicated"]
    assert (found["chi_square"], found["p"]) == close((statistic, stats.chi2.sf(statistic, 3)))


@pytest.mark.parametrize(("key", "adjust"), [("p", None), ("p_adjusted", "fdr_bh")])
def test_dunn_in_both_forms(results, key, adjust):
    summary, _, means = results
    blocked = posthocs.posthoc_siegel_friedman(means, p_adjust=adjust)
    pooled = posthocs.posthoc_dunn(means.melt(), val_col="value", group_col="algorithm", p_adjust=adjust)
    assert len(summary["pairs"]) == 6
    for pair in summary["pairs"]:
        assert pair["dunn"][key] == close(blocked.loc[pair["first"], pair["second"]])
        assert pair["dunn_unblocked"][key] == close(pooled.loc[pair["first"], pair["second"]])


def test_effect_sizes(results):
    summary, _, means = results
    for pair in summary["pairs"]:
        gains = means[pair["first"]] - means[pair["second"]]
        check_estimate(pair["difference"], gains)
        assert pair["wins"] == (gains > 0).sum()
        # The made-up ties recur among the gains only to rounding, so rank the very same numbers.
        gains = np.subtract(*(summary["aupc"][pair[side]]["by_subject"] for side in ("first", "second")))
        better, worse = (stats.wilcoxon(g, alternative="greater").statistic for g in (gains, -gains))
        assert pair["rank_biserial"] == close((better - worse) / (better + worse))


def exact_p(gains):
    """SciPy's exact method assumes no ties, so with ties it goes through every way to sign the ranks."""
    gains = gains[gains != 0]
    if len(gains) < 2:
        return 1.0
    has_ties = len(np.unique(np.abs(gains))) < len(gains)
    method = stats.PermutationMethod(n_resamples=np.inf) if has_ties else "exact"
    return stats.wilcoxon(gains, method=method).pvalue


def check_paired_tests(summary, scores):
    """`scores` has each subject's mean AUPC in a column for each algorithm."""
    tests = summary["paired_tests"]
    assert len(tests) == math.comb(len(scores.columns), 2)
    best = scores.mean().nlargest(2)
    assert scores[[tests[0]["first"], tests[0]["second"]]].mean().tolist() == close(best.tolist())
    expected = []
    for test in tests:
        check_estimate(test["difference"], scores[test["first"]] - scores[test["second"]])
        # As above, rank the very same numbers.
        gains = np.subtract(*(summary["aupc"][test[side]]["by_subject"] for side in ("first", "second")))
        assert test["wins"] == (gains > 0).sum()
        expected.append(exact_p(gains))
    assert [test["p"] for test in tests] == pytest.approx(expected, rel=1e-9)
    corrected = stats.false_discovery_control(expected)
    assert [test["p_adjusted"] for test in tests] == pytest.approx(corrected, rel=1e-9)


def test_paired_tests(results):
    summary, curves, _ = results
    check_paired_tests(summary, areas(curves).groupby(["subject", "algorithm"]).mean().unstack())


def test_paired_tests_on_held_out_epochs(oddball, tmp_path):
    oddball("simulate", "--headset", "abm", "--subjects", 12, "--stimuli", 80, "--out", tmp_path)
    options = ["--algorithms", "bl2,war,astl", "--runs", 1, "--max-labels", 5, "--held-out", 0.5]
    oddball("run", tmp_path / "study.toml", "--out", tmp_path, *options)
    curves = pd.read_csv(tmp_path / "curves.csv").assign(bca=lambda table: table.bca_held_out)
    summary = json.loads((tmp_path / "summary.json").read_text())["held_out"]
    check_paired_tests(summary, areas(curves).groupby(["subject", "algorithm"]).mean().unstack())
