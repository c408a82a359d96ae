use oddball_learn::{Model, Signals};
use oddball_pool::{Epochs, Pool, Stimulus};

use super::scalp::{Recipe, answers_of, balanced_accuracy, calibrate, with_items, with_learner};

#[test]
fn a_stored_model_gives_the_same_scores_and_serves_a_later_pool() {
    let recipe = Recipe {
        electrodes: vec![4, 0, 5, 2, 1, 3],
        ..Recipe::default()
    };
    let new = recipe.pool(0);
    let outcome = calibrate(&new, &Recipe::default().sources(), 30);
    let model: Model =
        serde_json::from_str(&serde_json::to_string(&outcome.model).unwrap()).unwrap();
    let again = model.predict(&Signals::of(&new)).unwrap();
    for (a, b) in again.scores.iter().zip(&outcome.prediction.scores) {
        assert!((a - b).abs() < 1e-4, "{a} and {b}");
    }
    // The same person's next 400 epochs.
    let later = Recipe {
        epochs: 800,
        ..recipe
    }
    .pool(0);
    let prediction = model.predict(&Signals::of(&later)).unwrap();
    let bca = balanced_accuracy(&later, &prediction, &Vec::from_iter(400..800));
    assert!(bca > 0.75, "{bca}");
    let fewer = Recipe {
        electrodes: vec![0, 1, 2],
        ..Recipe::default()
    }
    .pool(0);
    assert!(model.predict(&Signals::of(&fewer)).is_err());
}

/// The stored form must stay readable, and keep its meaning.
const STORED: &str = r#"{"plus": {
    "channels": ["Cz", "Pz"], "times_s": [0.0, 0.5],
    "alignment": {
        "spatial": {"components": [[0, 1], [1, 0]], "component_limits": [2, 100],
                    "whitening": [[0, 1], [3, 0]], "sample_limit": 100},
        "spectral": {"temporal": [[1], [-1]], "spatial": [[1, 0], [1, 1]]},
        "centre": [1, 6], "epoch_limit": 6.25, "scale": 2},
    "classifier": {"weights": [1, -0.25], "bias": -1,
                   "mixture": {"separation": 1.5, "share": 0.5}}}}"#;

#[test]
fn a_literal_model_scores_as_its_equations_say_and_a_damaged_one_is_refused() {
    let channels = vec!["Pz".into(), "Cz".into()];
    let epochs = Epochs::new(vec![5.0, -5.0, 4.0, 0.0], channels, vec![0.0, 0.5], 2.0).unwrap();
    let pool = Pool::new(
        "s",
        "two",
        epochs,
        vec![Stimulus::new("run", 0.0, "1")],
        vec![None],
    )
    .unwrap();
    let predict = |text: &str| {
        serde_json::from_str::<Model>(text)
            .unwrap()
            .predict(&Signals::of(&pool))
    };
    // Cz is ±2, and Pz is limited to ±1 and tripled. The band is (4, 6), then (4, 10), centred
    // (3, 4), which is halved to its limit and doubled. The standardised score is 3 - 1 - 1.
    let prediction = predict(STORED).unwrap();
    let evidence = 1.5 * 1.25_f64;
    assert!((prediction.scores[0] - evidence).abs() < 1e-6);
    assert!(
        (prediction.probabilities.unwrap()[0] - (0.9 / (1.0 + (-evidence).exp()) + 0.05)).abs()
            < 1e-6
    );
    for (sound, damaged) in [
        ("[1, 6]", "[1]"),
        ("[[1], [-1]]", "[[1]]"),
        ("[2, 100]", "[]"),
        ("[2, 100]", "[-2, 100]"),
        (r#""share": 0.5"#, r#""share": 1.5"#),
        (r#""scale": 2"#, r#""scale": 1e300"#),
    ] {
        assert!(
            predict(&STORED.replace(sound, damaged))
                .unwrap_err()
                .to_string()
                .contains("damaged")
        );
    }
}

#[test]
fn a_fitted_model_with_a_value_out_of_range_is_refused() {
    let new = Recipe::default().pool(0);
    let sound = serde_json::to_value(calibrate(&new, &[], 20).model).unwrap();
    for (pointer, value) in [
        ("/mixture/correlation", 1.0),
        ("/mixture/log_odds", 1e3),
        ("/platt/share", -0.1),
        ("/weights/0", 1e300),
        ("/alignment/energy_limit", -1.0),
        ("/alignment/spatial/values/0", 1e300),
        ("/alignment/scaling/gains/0", -1.0),
    ] {
        let mut damaged = sound.clone();
        *damaged["discriminant"].pointer_mut(pointer).unwrap() = value.into();
        let model: Model = serde_json::from_value(damaged).unwrap();
        let refusal = model.predict(&Signals::of(&new)).unwrap_err().to_string();
        assert!(refusal.contains("damaged"), "{pointer}");
    }
}

#[test]
fn a_model_fitted_with_the_reference_signal_also_serves_a_pool_without_it() {
    let recipe = Recipe {
        epochs: 800,
        ..Recipe::default()
    };
    let (plain, raw) = (
        recipe.pool(0),
        Recipe {
            average_reference: false,
            ..recipe
        }
        .pool(0),
    );
    let first_channel = |epoch| {
        plain
            .epochs()
            .epoch(epoch)
            .iter()
            .zip(raw.epochs().epoch(epoch))
            .take(20)
    };
    let reference = (0..800)
        .flat_map(first_channel)
        .map(|(plain, raw)| raw - plain)
        .collect();
    let epochs = plain.epochs().clone().with_reference(reference).unwrap();
    let kept = Pool::new(
        "s0",
        "line",
        epochs,
        plain.stimuli().to_vec(),
        plain.labels().to_vec(),
    )
    .unwrap();
    let model = with_learner(&kept, &[], |learner| {
        learner.update(&answers_of(&kept, 0..400)).unwrap();
        learner.model().unwrap()
    });
    let [with, without] = [&kept, &plain].map(|pool| {
        let prediction = model.predict(&Signals::of(pool)).unwrap();
        balanced_accuracy(pool, &prediction, &Vec::from_iter(400..800))
    });
    assert!(
        with != without && with.min(without) > 0.75,
        "{with} and {without}"
    );
}

#[test]
fn a_restored_learner_gives_the_same_predictions_queries_and_model() {
    let new = with_items(&Recipe::default().pool(0), 2, 5, true);
    let (answers, open) = (answers_of(&new, 0..10), Vec::from_iter(50..100));
    with_learner(&new, &Recipe::default().sources(), |learner| {
        let mut restored = oddball_learn::restore(&learner.snapshot().unwrap()).unwrap();
        assert_eq!(
            restored.update(&answers).unwrap(),
            learner.update(&answers).unwrap()
        );
        assert_eq!(restored.choose(&open, 5), learner.choose(&open, 5));
        assert_eq!(restored.model().unwrap(), learner.model().unwrap());
    });
}
