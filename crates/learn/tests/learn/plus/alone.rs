//! Without sources, and with items and choices.

use std::collections::HashSet;

use oddball_learn::{Answers, Items, Prediction, Signals};
use oddball_pool::{Label, Origin, Pool};
use rand::SeedableRng;
use rand::seq::SliceRandom;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use super::scalp::{Recipe, answers_of, calibrate, with_items, with_learner};

fn first_prediction(new: &Pool) -> Prediction {
    calibrate(new, &[], 0).prediction
}

/// Each choice's winning probability, and whether the winner is the target.
fn winners(pool: &Pool, prediction: &Prediction) -> Vec<(f64, bool)> {
    let (items, probabilities) = (
        Items::of(pool).unwrap(),
        prediction.probabilities.as_ref().unwrap(),
    );
    let winner = |choice: &Vec<usize>| {
        let epochs = || choice.iter().map(|&item| items.showings(item)[0]);
        assert!((epochs().map(|epoch| probabilities[epoch]).sum::<f64>() - 1.0).abs() < 1e-9);
        let [winner] = Vec::from_iter(epochs().filter(|&epoch| prediction.scores[epoch] > 0.0))[..]
        else {
            panic!("a choice has one winner");
        };
        (
            probabilities[winner],
            pool.labels()[winner] == Some(Label::Target),
        )
    };
    items.choices().iter().map(winner).collect()
}

#[test]
fn a_strong_response_is_found_with_no_sources_labels_or_items() {
    let outcome = calibrate(
        &Recipe {
            epochs: 1500,
            response_uv: 14.0,
            ..Recipe::default()
        }
        .pool(0),
        &[],
        0,
    );
    assert!(
        outcome.bca > 0.85 && outcome.prediction.response_found == Some(true),
        "{}",
        outcome.bca
    );
}

#[test]
fn unlabelled_sources_help_a_pool_too_short_to_be_searched() {
    let strong = Recipe {
        response_uv: 14.0,
        ..Recipe::default()
    };
    let mut sources = Recipe {
        epochs: 1500,
        ..strong.clone()
    }
    .sources();
    for source in &mut sources {
        (0..1500).for_each(|epoch| source.set_label(epoch, None, Origin::Marker));
    }
    let short = Recipe {
        epochs: 100,
        ..strong
    };
    let gain = |subject| {
        calibrate(&short.pool(subject), &sources, 0).bca
            - calibrate(&short.pool(subject), &[], 0).bca
    };
    let mean = (10..14).map(gain).sum::<f64>() / 4.0;
    assert!(mean > 0.05, "{mean}");
}

#[test]
fn choices_are_found_without_labels_and_sure_ones_are_right() {
    let recipe = Recipe {
        epochs: 700,
        response_uv: 7.0,
        ..Recipe::default()
    };
    let of_subject = |subject| {
        let new = with_items(&recipe.pool(subject), 4, 6, true);
        winners(&new, &first_prediction(&new))
    };
    let all: Vec<(f64, bool)> = (0..8).flat_map(of_subject).collect();
    for (least, share) in [(0.0, 0.75), (0.9, 0.88)] {
        let sure = || {
            all.iter()
                .filter(move |(probability, _)| *probability >= least)
        };
        let right = sure().filter(|(_, is_right)| *is_right).count() as f64 / sure().count() as f64;
        assert!(right > share, "{right} of those at {least}");
    }
}

#[test]
fn nothing_is_found_in_noise_or_with_items_shuffled() {
    let finds = |case: u64, is_shuffled: bool| {
        let response_uv = if is_shuffled { 7.0 } else { 0.0 };
        let epochs = [150, 300, 600][case as usize % 3];
        let pool = Recipe {
            epochs,
            response_uv,
            ..Recipe::default()
        }
        .pool(100 + case);
        let mut new = with_items(&pool, 1 + case as usize % 4, 6, case % 5 > 1);
        if is_shuffled {
            let mut stimuli = new.stimuli().to_vec();
            stimuli.shuffle(&mut ChaCha8Rng::seed_from_u64(case));
            for (epoch, stimulus) in stimuli.iter().enumerate() {
                new.set_item(epoch, stimulus.item.as_deref(), stimulus.choice.as_deref());
            }
        }
        first_prediction(&new).response_found.unwrap()
    };
    for is_shuffled in [false, true] {
        let found = (0..100)
            .into_par_iter()
            .filter(|&case| finds(case, is_shuffled))
            .count();
        assert!(found <= 5, "{found} of 100");
    }
}

#[test]
fn one_answer_labels_all_showings_and_no_item_is_offered_twice() {
    for choices in [false, true] {
        let whole = with_items(&Recipe::default().pool(0), 3, 5, choices);
        // Dropped epochs leave the items with different counts.
        let new = whole
            .select(&Vec::from_iter(
                (0..whole.labels().len()).filter(|e| e % 7 > 0),
            ))
            .unwrap();
        let (items, all) = (
            Items::of(&new).unwrap(),
            Vec::from_iter(0..new.labels().len()),
        );
        with_learner(&new, &[], |learner| {
            let first = learner.update(&answers_of(&new, [])).unwrap();
            let offered = learner.choose(&all, 30);
            assert_eq!(
                HashSet::<usize>::from_iter(offered.iter().map(|&e| items.item_of(e))).len(),
                30
            );

            let unlikeliest = all
                .iter()
                .copied()
                .min_by(|&a, &b| first.scores[a].total_cmp(&first.scores[b]))
                .unwrap();
            let mut answers = Answers::none(all.len());
            answers.set(unlikeliest, Label::Target);
            let prediction = learner.update(&answers).unwrap();
            for &epoch in items.showings(items.item_of(unlikeliest)) {
                let probability = prediction.probabilities.as_ref().unwrap()[epoch];
                assert!(prediction.scores[epoch] > 0.0 && probability > 0.999);
            }
        });
    }
}

#[test]
fn a_model_pools_the_showings_of_a_later_pool() {
    let recipe = Recipe {
        epochs: 1200,
        ..Recipe::default()
    };
    let whole = recipe.pool(0);
    let [first, later] =
        [0..400, 400..1200].map(|epochs| whole.select(&Vec::from_iter(epochs)).unwrap());
    let (model, later) = (
        calibrate(&first, &recipe.sources(), 30).model,
        with_items(&later, 5, 6, true),
    );
    let found = winners(&later, &model.predict(&Signals::of(&later)).unwrap());
    assert!(found.iter().filter(|(_, is_right)| *is_right).count() * 10 >= found.len() * 9);
}
