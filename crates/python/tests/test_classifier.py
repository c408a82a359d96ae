"""The estimator, within scikit-learn."""

import pickle
from pathlib import Path
from typing import Any

import numpy as np
import pytest
from mne.decoding import Vectorizer
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer
from sklearn.utils.estimator_checks import check_classifiers_classes, check_estimator

import oddball_eeg as ob


@pytest.mark.filterwarnings("ignore")
def test_scikit_learns_checks_pass() -> None:
    # With channels it takes flattened epochs, without which scikit-learn would skip nearly every check.
    classifier = ob.Classifier(sfreq=64, channels=["Cz"])
    results = check_estimator(classifier, on_fail=None)
    failed = {result["check_name"]: result["exception"] for result in results if result["status"] == "failed"}
    # This one ends with the classes -1 and 1.
    assert set(failed) == {"check_classifiers_classes"}, failed
    check_classifiers_classes("Classifier", classifier.set_params(unknown=None))
    assert sum(result["status"] == "passed" for result in results) >= 50


def test_searches_and_pipelines_work_in_parallel(pools: list[ob.Pool]) -> None:
    new, *sources = pools
    pipeline = make_pipeline(FunctionTransformer(), ob.Classifier(64, sources))
    grid = {"classifier__algorithm": ["astl-plus", "war"]}
    searches = [
        GridSearchCV(pipeline, grid, scoring="roc_auc", cv=2, n_jobs=n, error_score="raise") for n in (1, 2)
    ]
    serial, parallel = (search.fit(new.X, new.y).cv_results_["mean_test_score"] for search in searches)
    np.testing.assert_array_equal(serial, parallel)
    assert serial[0] > 0.65 and serial[0] != serial[1]


def test_every_form_of_x_gives_the_same_scores(speller: ob.Pool) -> None:
    def scores(X: Any, classifier: Any) -> Any:
        return cross_val_score(classifier, X, speller.y, cv=2, scoring="roc_auc", error_score="raise")

    named = ob.Classifier(64, channels=speller.channels)
    expected = scores(speller.X, named)
    assert expected.min() > 0.8
    np.testing.assert_array_equal(scores(np.asfortranarray(speller.X, float) * 1e-6, named), expected)
    np.testing.assert_array_equal(scores(speller.X, make_pipeline(Vectorizer(), named)), expected)
    for X in (speller, speller.to_mne()):
        np.testing.assert_array_equal(scores(X, ob.Classifier(ignore_items=True)), expected)


@pytest.mark.parametrize("algorithm", ["astl-plus", "astl"])
def test_volts_meet_sources_in_microvolts(pools: list[ob.Pool], algorithm: str) -> None:
    new, *sources = pools
    y = np.where(np.arange(len(new)) < 40, new.y, -1)
    microvolts, volts = (ob.Classifier(None, sources, algorithm).fit(X, y) for X in (new.X, new.X * 1e-6))
    np.testing.assert_allclose(
        volts.decision_function(new.X), microvolts.decision_function(new.X * 1e-6), atol=1e-3
    )
    assert volts.channels_ == new.channels
    assert hasattr(volts, "predict_proba") == (algorithm == "astl-plus")


@pytest.mark.parametrize(
    ("target", "other"), [("oddball", "standard"), ("rare", "frequent"), (1, 2), (True, False)]
)
def test_any_two_labels_follow_the_order_of_classes(speller: ob.Pool, target: Any, other: Any) -> None:
    X, y = speller.X, np.where(speller.y == 1, target, other)
    plain, named = ob.Classifier(64).fit(X, speller.y), ob.Classifier(64, target=target).fit(X, y)
    assert named.classes_.tolist() == sorted([target, other])
    np.testing.assert_array_equal(named.predict(X) == target, plain.predict(X))
    column = named.classes_.tolist().index(target)
    np.testing.assert_array_equal(named.predict_proba(X)[:, column], plain.predict_proba(X)[:, 1])
    assert roc_auc_score(y, named.decision_function(X)) == pytest.approx(
        roc_auc_score(speller.y, plain.decision_function(X))
    )


def test_words_may_be_unknown_and_the_target_is_never_guessed_in_silence(speller: ob.Pool) -> None:
    words = np.where(speller.y == 1, "oddball", "standard")
    with pytest.warns(ob.OddballWarning, match="the rarer, 'oddball', is taken"):
        assert ob.Classifier(64).fit(speller.X, words).target_ == "oddball"
    partly = [word if at < 60 else -1 for at, word in enumerate(words)]
    with pytest.raises(ValueError, match="Name it with target="):
        ob.Classifier(64).fit(speller.X, partly)
    for y in (partly, np.array(partly)):
        classifier = ob.Classifier(64, target="oddball").fit(speller.X, y)
        assert classifier.query(500).min() == 60
        assert classifier.transduction_[:60].tolist() == partly[:60]


def test_minus_one_as_a_class_is_explained(speller: ob.Pool) -> None:
    signs = 2 * speller.y - 1
    with pytest.raises(ValueError, match="-1 means unknown here.*give y == 1"):
        ob.Classifier(64).fit(speller.X, signs)
    with pytest.warns(ob.OddballWarning, match="-1 means unknown here"):
        ob.Classifier(64).fit(speller.X, np.where(np.arange(240) < 12, signs, -1))
    assert ob.Classifier(64, unknown=None).fit(speller.X, signs).classes_.tolist() == [-1, 1]


def test_items_pool_their_evidence_and_each_choice_has_one_winner(speller: ob.Pool) -> None:
    X, items, choices = speller.X, speller.items, speller.choices
    y = np.where(np.arange(240) < 60, speller.y, -1)
    classifier = ob.Classifier(64).fit(X, y, items, choices)
    np.testing.assert_array_equal(classifier.predict(X, items, choices), speller.y)
    np.testing.assert_allclose(classifier.predict_proba(X, items, choices)[:, 1].reshape(8, 30).sum(1), 5)
    asked: Any = speller[classifier.query(1000)]
    assert len(asked) == len(set(zip(asked.items, asked.choices, strict=True))) == 36


def test_copies_give_the_same_scores_and_queries(pools: list[ob.Pool], tmp_path: Path) -> None:
    new, *sources = pools
    y = np.where(np.arange(len(new)) < 20, new.y, -1)
    classifier = ob.Classifier(sources=sources).fit(new.X, y)
    scores = classifier.decision_function(new.X)
    for copy in (
        pickle.loads(pickle.dumps(classifier)),
        clone(classifier).set_params(n_jobs=1).fit(new.X, y),
    ):
        np.testing.assert_array_equal(copy.decision_function(new.X), scores)
        np.testing.assert_array_equal(copy.query(7), classifier.query(7))
    classifier.save(tmp_path / "model.json")
    np.testing.assert_array_equal(
        ob.Classifier.load(tmp_path / "model.json").decision_function(new.X), scores
    )


def test_a_pools_predicted_labels_are_not_learnt_from(speller: ob.Pool) -> None:
    origins = np.where(np.arange(240) < 60, "answered", "predicted")
    pool = ob.Pool(speller.X, speller.y, sfreq=64, origins=origins)
    assert sorted(ob.Classifier().fit(pool).query(500)) == list(range(60, 240))


def test_bad_input_is_named(pools: list[ob.Pool], speller: ob.Pool) -> None:
    new, source, _ = pools
    X: Any
    for classifier, X, y, message in [
        (ob.Classifier(), new.X, new.y, "sampling rate"),
        (ob.Classifier(64), new.X.reshape(len(new), -1), new.y, r"must be \[epochs, channels, samples\]"),
        (ob.Classifier(64), new.X, 0 * new.y, "only one class"),
        (ob.Classifier(128), new, new.y, "X is at 64 Hz"),
        (ob.Classifier(64, [source]), new.X[:, :4], new.y, "X has 4 channels, and the sources have 14"),
        (ob.Classifier(128, [source]), new.X, new.y, "harmonize"),
        (ob.Classifier(64, [source], "astl"), speller, None, "it has the channels AF3"),
        (ob.Classifier(64, [new]), new.X[:200], new.y[:200], "hold the same epochs"),
        (ob.Classifier(64, [new.X]), new.X, new.y, "a pool or its path"),  # type: ignore[list-item]
        (ob.Classifier(64, algorithm="astl"), new.X, new.y, "needs a source"),
        (ob.Classifier(64, algorithm="svm"), new.X, new.y, "Choose from"),
        (ob.Classifier(64, settings={"learning": {"war": {"sigma": -1}}}), new.X, new.y, "sigma = -1"),
        (ob.Classifier(64, n_jobs=0), new.X, new.y, "n_jobs = 0"),
    ]:
        with pytest.raises(ValueError, match=message):
            classifier.fit(X, y)
    with pytest.raises(NotFittedError):
        ob.Classifier(64).query()
    fitted = ob.Classifier().fit(new)
    for X, message in [
        (new.X[:, 1:], "13 channels of 45 samples"),
        (speller, "it has the channels Fz Cz Pz Oz"),
    ]:
        with pytest.raises(ValueError, match=message):
            fitted.predict(X)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("shape", [(1, 1, 2), (2, 1, 2), (3, 40, 3), (5, 2, 90), (40, 3, 45)])
@pytest.mark.parametrize("sfreq", [0.5, 64, 1e5])
def test_degenerate_epochs_give_numbers_or_a_value_error(shape: tuple[int, int, int], sfreq: float) -> None:
    noise = np.random.default_rng(0).normal(size=shape)
    for X in (
        noise,
        0 * noise,
        np.ones(shape),
        1e37 * noise,
        1e-44 * noise,
        np.broadcast_to(noise[0], shape),
    ):
        for y in (None, np.arange(shape[0]) % 2):
            try:
                assert np.isfinite(ob.Classifier(sfreq).fit(X, y).predict_proba(X)).all()
            except ValueError:
                pass
