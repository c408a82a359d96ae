//! The ways in which a learner can get worse with labels, or stay confident when it is wrong.

use oddball_learn::{Finding, Prediction};
use oddball_pool::Pool;

use super::scalp::{Recipe, answers_of, balanced_accuracy, calibrate, with_learner};

/// The accuracy on the last third of the pool, with the first so many epochs answered.
fn held_out<const N: usize>(new: &Pool, sources: &[Pool], counts: [usize; N]) -> [f64; N] {
    let epochs = new.labels().len();
    let held = Vec::from_iter(epochs * 2 / 3..epochs);
    with_learner(new, sources, |learner| {
        counts.map(|count| {
            balanced_accuracy(
                new,
                &learner.update(&answers_of(new, 0..count)).unwrap(),
                &held,
            )
        })
    })
}

#[test]
fn many_true_labels_do_no_harm_even_among_blinks() {
    let recipe = Recipe {
        epochs: 2400,
        ..Recipe::default()
    };
    let plain = recipe.pool(0);
    // Every eighth epoch has a large deflection on two channels, which skews scores as targets do.
    let sample = std::cell::Cell::new(0);
    let blinking = recipe.edited_pool(0, |epoch, channel, uv| {
        let t = (sample.replace(sample.get() + 1) % 20) as f64;
        let blink = 150.0 * (-((t - (epoch % 19) as f64) / 3.0).powi(2)).exp();
        uv + f64::from(epoch % 8 == 0) * blink * [1.0, 0.6, 0.0, 0.0, 0.0, 0.0][channel]
    });
    let sources = Recipe::default().sources();
    let [clean] = held_out(&plain, &sources, [1600]);
    let [none, few, all] = held_out(&blinking, &sources, [0, 50, 1600]);
    assert!(
        few > none - 0.02 && all > few - 0.02 && all > clean - 0.04,
        "{none}, {few}, {all}; {clean}"
    );
}

#[test]
fn a_short_pool_with_many_channels_is_not_over_whitened() {
    let recipe = Recipe {
        electrodes: (0..60).collect(),
        epochs: 30,
        share: 0.35,
        ..Recipe::default()
    };
    let sources: Vec<Pool> = (1..8).map(|subject| recipe.pool(subject)).collect();
    let accuracies = (10..22).map(|subject| calibrate(&recipe.pool(subject), &sources, 10).bca);
    let known: Vec<f64> = accuracies.filter(|bca| bca.is_finite()).collect();
    let mean = known.iter().sum::<f64>() / known.len() as f64;
    assert!(mean > 0.7, "{mean}");
}

#[test]
fn the_order_and_batching_of_answers_change_nothing() {
    let (new, sources) = (Recipe::default().pool(0), Recipe::default().sources());
    let last = |batches: &[std::ops::Range<usize>]| -> Prediction {
        with_learner(&new, &sources, |learner| {
            let updates = batches
                .iter()
                .map(|batch| learner.update(&answers_of(&new, batch.clone())));
            Vec::from_iter(updates).pop().unwrap().unwrap()
        })
    };
    assert_eq!(last(&[0..0, 0..60]), last(&[55..60, 30..60, 0..60]));
}

#[test]
fn the_interval_is_wide_at_first_and_covers_the_truth_with_good_and_bad_sources() {
    let sources = Recipe::default().sources();
    for labels in [0, 50] {
        let (mut covered, mut width) = (0, 0.0);
        for subject in 0..15 {
            let response_uv = [10.0, 6.0, 14.0, 0.0, 10.0][subject % 5];
            let new = Recipe {
                response_uv,
                ..Recipe::default()
            }
            .pool(10 + subject as u64);
            let outcome = calibrate(&new, &sources, labels);
            let [low, high] = outcome.prediction.estimated_bca_interval.unwrap();
            covered += usize::from((low..high).contains(&outcome.bca));
            width += (high - low) / 15.0;
            assert!(labels > 0 || low < 0.6, "{low} without answers");
        }
        assert!(
            covered >= 12 && (labels == 0 || width < 0.3),
            "{labels}: {covered}, {width}"
        );
    }
}

#[test]
fn misleading_sources_are_named_and_end_about_as_well_as_none() {
    let misleading = Recipe {
        response_uv: -10.0,
        ..Recipe::default()
    }
    .sources();
    let (mut named, mut loss) = (0, 0.0);
    for subject in 10..16 {
        let new = Recipe {
            epochs: 600,
            ..Recipe::default()
        }
        .pool(subject);
        let outcome = calibrate(&new, &misleading, 80);
        named += usize::from(
            outcome
                .prediction
                .findings
                .contains(&Finding::SourcesContradicted),
        );
        loss += (calibrate(&new, &[], 80).bca - outcome.bca) / 6.0;
    }
    assert!(named >= 5 && loss < 0.03, "{named} named, {loss} lost");
}

#[test]
fn sound_sources_draw_no_finding_and_those_of_another_headset_do() {
    let new = Recipe::default().pool(0);
    assert_eq!(
        calibrate(&new, &Recipe::default().sources(), 50)
            .prediction
            .findings,
        []
    );
    let other = Recipe {
        electrodes: (2..10).collect(),
        ..Recipe::default()
    }
    .sources();
    assert!(
        calibrate(&new, &other, 0)
            .prediction
            .findings
            .contains(&Finding::OtherSetUp)
    );
}
