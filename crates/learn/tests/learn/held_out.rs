//! Held-out scores and choices, against the same learner driven by hand.

use oddball_learn::{Algorithm, Answers, Cohort, Items, Settings, Signals};
use oddball_pool::{Label, Pool};
use oddball_preprocess::FeatureSettings;

use crate::synthetic::{evaluate, pool_of_choices, protocol, study};

#[test]
fn a_frozen_classifier_gains_nothing_and_three_thirds_make_the_whole_pool() {
    // Both classes divide into equal thirds: 18 targets and 90 non-targets.
    let pools = [pool_of_choices(0, 18, 1), pool_of_choices(1, 18, 1)];
    let mut protocol = protocol(&[Algorithm::Bl1], 3);
    (protocol.held_out, protocol.ignore_items) = (Some(1.0 / 3.0), true);
    let curves = evaluate(&pools, &Settings::default(), &protocol);
    let thirds: Vec<f64> = curves[..3]
        .iter()
        .map(|c| c.points[0].bca_held_out.unwrap())
        .collect();
    let whole = curves[0].points[0].bca.unwrap();
    assert!((thirds.iter().sum::<f64>() / 3.0 - whole).abs() < 1e-12);
    assert!(thirds.iter().any(|&third| third != whole));
    assert_eq!(curves[0].points[10].bca_held_out, Some(thirds[0]));
    assert!(curves.iter().all(|curve| curve.choices.is_empty()));
}

#[test]
fn once_all_else_is_answered_just_the_held_out_epochs_are_left() {
    let plain = [pool_of_choices(0, 18, 1), pool_of_choices(1, 18, 1)];
    let repeated = [pool_of_choices(0, 9, 3), pool_of_choices(1, 9, 3)];
    // Two thirds of the 108 epochs, or of the 54 items.
    for (pools, ignore_items, answers) in [(plain, true, 72), (repeated, false, 36)] {
        let mut protocol = protocol(&[Algorithm::Bl2, Algorithm::Astl, Algorithm::AstlPlus], 1);
        (protocol.held_out, protocol.ignore_items) = (Some(1.0 / 3.0), ignore_items);
        (protocol.max_labels, protocol.batch) = (answers, answers / 2);
        for curve in evaluate(&pools, &Settings::default(), &protocol) {
            let last = curve.points[2];
            assert_eq!((last.bca, last.auc), (last.bca_held_out, last.auc_held_out));
            let counted_right = (2.0 + last.bca.unwrap()) / 3.0;
            assert!((last.bca_pool.unwrap() - counted_right).abs() < 1e-12);
        }
    }
}

#[test]
fn nothing_is_held_out_by_default() {
    let curves = evaluate(
        &study(2, 90),
        &Settings::default(),
        &protocol(&[Algorithm::War], 1),
    );
    let mut points = curves.iter().flat_map(|curve| &curve.points);
    assert!(points.all(|point| (point.bca_held_out, point.auc_held_out) == (None, None)));
}

/// The share of choices that an algorithm gets right with no answers, and one labelled source.
fn choices_right(algorithm: Algorithm, new: &Pool, source: &Pool) -> f64 {
    let signals = vec![Signals::of(new), Signals::of(source)];
    let cohort = Cohort::new(signals, &FeatureSettings::default(), &Settings::default()).unwrap();
    let task = cohort.task(0);
    let source = task.source(1, source.true_labels()).unwrap();
    let mut learner = algorithm.start(&task, &[&source], &[], 0).unwrap();
    let scores = learner
        .update(&Answers::none(new.epochs().len()))
        .unwrap()
        .scores;
    let items = Items::of(new).unwrap();
    let total = |item: usize| items.showings(item).iter().map(|&e| scores[e]).sum::<f64>();
    let right = items.choices().iter().filter(|choice| {
        let winner = choice
            .iter()
            .max_by(|&&a, &&b| total(a).total_cmp(&total(b)))
            .unwrap();
        new.labels()[items.showings(*winner)[0]] == Some(Label::Target)
    });
    right.count() as f64 / items.choices().len() as f64
}

#[test]
fn choices_are_scored_on_pools_that_hold_only_the_first_showings() {
    let pools = [pool_of_choices(0, 20, 3), pool_of_choices(1, 20, 3)];
    let mut protocol = protocol(&[Algorithm::Bl2, Algorithm::War, Algorithm::AstlPlus], 1);
    (protocol.held_out, protocol.max_labels) = (Some(0.25), 5);
    for curve in &evaluate(&pools, &Settings::default(), &protocol)[..3] {
        let measured: Vec<_> = curve
            .choices
            .iter()
            .map(|p| (p.labels, p.repeats, p.choices))
            .collect();
        assert_eq!(
            measured,
            [
                (0, 1, 20),
                (0, 2, 20),
                (0, 3, 20),
                (5, 1, 5),
                (5, 2, 5),
                (5, 3, 5)
            ]
        );
        for point in &curve.choices[..3] {
            let first: Vec<usize> = (0..360)
                .filter(|epoch| epoch % 18 < 6 * point.repeats)
                .collect();
            let expected = match curve.algorithm {
                // With no answers all its scores tie.
                Algorithm::Bl2 => 1.0 / 6.0,
                algorithm => choices_right(algorithm, &pools[0].select(&first).unwrap(), &pools[1]),
            };
            assert!(
                (point.right - expected).abs() < 1e-12,
                "{}",
                curve.algorithm
            );
        }
    }
}
