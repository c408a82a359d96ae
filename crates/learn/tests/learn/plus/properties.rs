use oddball_learn::Settings;
use oddball_pool::{Label, Origin};

use super::scalp::{Recipe, calibrate, try_calibrate};

#[test]
fn the_probabilities_and_the_estimated_accuracy_hold_over_several_subjects() {
    let (sources, mut forecasts, mut error) = (Recipe::default().sources(), Vec::new(), 0.0);
    for subject in 10..16 {
        let new = Recipe {
            epochs: 1000,
            ..Recipe::default()
        }
        .pool(subject);
        let outcome = calibrate(&new, &sources, 50);
        error += (outcome.prediction.estimated_bca.unwrap() - outcome.bca).abs() / 6.0;
        let probabilities = outcome.prediction.probabilities.unwrap();
        let open = (0..1000).filter(|&epoch| outcome.answers.labels()[epoch].is_none());
        forecasts.extend(open.map(|e| (probabilities[e], new.labels()[e] == Some(Label::Target))));
    }
    assert!(error < 0.07, "the estimate is off by {error}");
    // High probabilities allow for lapses, which these pools do not have.
    for (range, tolerance) in [(0.0..0.1, 0.03), (0.1..0.5, 0.08), (0.5..1.0, 0.15)] {
        let within = forecasts
            .iter()
            .filter(|(probability, _)| range.contains(probability));
        let surplus = within
            .clone()
            .map(|&(probability, is_target)| f64::from(is_target) - probability);
        let error = surplus.sum::<f64>() / within.count() as f64;
        assert!(error.abs() < tolerance, "{range:?} is off by {error}");
    }
}

#[test]
fn unanswered_epochs_improve_on_the_sources() {
    let (new, sources) = (
        Recipe {
            epochs: 3000,
            ..Recipe::default()
        }
        .pool(0),
        [Recipe {
            epochs: 60,
            ..Recipe::default()
        }
        .pool(1)],
    );
    let mut without = Settings::default();
    without.plus.unlabelled_epochs = false;
    let alone = try_calibrate(&new, &sources, 0, &without).unwrap().bca;
    let helped = calibrate(&new, &sources, 0).bca;
    assert!(helped > alone + 0.02, "{helped} against {alone}");
}

#[test]
fn answers_overrule_sources_of_the_opposite_sign() {
    let new = Recipe {
        response_uv: -10.0,
        ..Recipe::default()
    }
    .pool(0);
    let bca = calibrate(&new, &Recipe::default().sources(), 100).bca;
    assert!(bca > 0.75, "{bca}");
}

#[test]
fn neither_the_unit_nor_the_baseline_matters() {
    let (recipe, sources) = (Recipe::default(), Recipe::default().sources());
    let plain = calibrate(&recipe.pool(0), &sources, 0).prediction.scores;
    let shifted = recipe.edited_pool(0, |epoch, channel, uv| {
        1e-3 * (uv + ((epoch * channel) % 50) as f64)
    });
    for (a, b) in plain
        .iter()
        .zip(calibrate(&shifted, &sources, 0).prediction.scores)
    {
        assert!((a - b).abs() < 0.01, "{a} and {b}");
    }
}

#[test]
fn every_switch_changes_the_scores_and_none_breaks_the_learner() {
    let (new, mut sources) = (Recipe::default().pool(0), Recipe::default().sources());
    // An unlabelled source counts only if its response can be found without labels.
    sources[2] = Recipe {
        epochs: 1500,
        response_uv: 14.0,
        ..Recipe::default()
    }
    .pool(3);
    (0..1500).for_each(|epoch| sources[2].set_label(epoch, None, Origin::Marker));
    let usual = calibrate(&new, &sources, 20).prediction.scores;
    let defaults = serde_json::to_value(Settings::default().plus).unwrap();
    for (key, _) in defaults
        .as_object()
        .unwrap()
        .iter()
        .filter(|(_, value)| value.is_boolean())
    {
        let settings = serde_json::from_value(serde_json::json!({"plus": {key: false}})).unwrap();
        let outcome = try_calibrate(&new, &sources, 20, &settings).unwrap();
        assert!(
            outcome.prediction.scores != usual && outcome.bca > 0.7,
            "{key}: {}",
            outcome.bca
        );
    }
}
