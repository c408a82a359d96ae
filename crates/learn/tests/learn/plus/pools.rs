use oddball_learn::Settings;
use oddball_pool::{Origin, Pool};

use super::scalp::{Recipe, calibrate, try_calibrate};

#[track_caller]
fn learns(new: &Pool, sources: &[Pool], labels: usize, least_bca: f64) {
    let outcome = calibrate(new, sources, labels);
    assert!(outcome.bca > least_bca, "{}", outcome.bca);
    assert!(
        outcome
            .prediction
            .probabilities
            .unwrap()
            .iter()
            .all(|p| (0.0..=1.0).contains(p))
    );
}

fn on(electrodes: impl IntoIterator<Item = usize>) -> Recipe {
    Recipe {
        electrodes: electrodes.into_iter().collect(),
        ..Recipe::default()
    }
}

#[test]
fn one_source_is_enough() {
    learns(
        &Recipe::default().pool(0),
        &[Recipe::default().pool(1)],
        20,
        0.7,
    );
}

#[test]
fn three_channels_and_sixty_four() {
    for recipe in [on([0, 2, 4]), on(0..64)] {
        learns(&recipe.pool(0), &recipe.sources(), 20, 0.7);
    }
}

#[test]
fn sixty_epochs_and_twenty_thousand() {
    let (sized, sources) = (
        |epochs| Recipe {
            epochs,
            ..Recipe::default()
        },
        Recipe::default().sources(),
    );
    learns(&sized(20_000).pool(0), &sources, 10, 0.75);
    // One short pool has too few targets to measure an accuracy.
    let sum: f64 = (10..20)
        .map(|subject| calibrate(&sized(60).pool(subject), &sources, 10).bca)
        .sum();
    assert!(sum / 10.0 > 0.7, "{sum}");
}

#[test]
fn a_flat_channel_with_and_without_the_average_reference() {
    for average_reference in [true, false] {
        let recipe = Recipe {
            average_reference,
            ..Recipe::default()
        };
        let new = recipe.edited_pool(0, |_, channel, uv| if channel == 1 { 0.0 } else { uv });
        learns(&new, &recipe.sources(), 20, 0.75);
    }
}

#[test]
fn a_loud_channel_and_huge_artefacts() {
    let gain = |epoch: usize, channel| match (epoch % 20, channel) {
        (0, 2) => 1e4,
        (_, 0) => 300.0,
        _ => 1.0,
    };
    let new = Recipe::default().edited_pool(0, |epoch, channel, uv| uv * gain(epoch, channel));
    learns(&new, &Recipe::default().sources(), 20, 0.75);
}

#[test]
fn a_response_far_above_the_noise_is_found_without_error() {
    let recipe = Recipe {
        response_uv: 60.0,
        ..Recipe::default()
    };
    for labels in [0, 50] {
        learns(&recipe.pool(0), &recipe.sources(), labels, 0.99);
    }
}

#[test]
fn the_share_moves_from_the_sources_towards_the_new_subjects() {
    // Fifty answers leave a large share uncertain by about 0.06, so it is averaged. A small one is
    // found for some subjects only, which docs/astl-plus.md states as a limit.
    for (share, range, subjects) in [
        (0.04, 0.02..0.1, &[0][..]),
        (0.45, 0.38..0.52, &[0, 10, 11, 12]),
    ] {
        let (recipe, sources) = (
            Recipe {
                share,
                epochs: 1000,
                ..Recipe::default()
            },
            Recipe::default().sources(),
        );
        let (mut found, mut bca) = (0.0, 0.0);
        let count = subjects.len() as f64;
        for &subject in subjects {
            let outcome = calibrate(&recipe.pool(subject), &sources, 50);
            found += outcome
                .prediction
                .probabilities
                .unwrap()
                .iter()
                .sum::<f64>()
                / 1000.0
                / count;
            bca += outcome.bca / count;
        }
        assert!(range.contains(&found) && bca > 0.75, "{found}, {bca}");
    }
}

#[test]
fn other_rates_and_epochs_that_start_before_the_stimulus() {
    for (rate_hz, first, last) in [(250.0, -50, 200), (16.0, -3, 12)] {
        let times_s = (first..last).map(|t| f64::from(t) / rate_hz).collect();
        let recipe = Recipe {
            times_s,
            epochs: 200,
            ..Recipe::default()
        };
        learns(&recipe.pool(0), &recipe.sources(), 20, 0.72);
    }
}

#[test]
fn partly_labelled_and_unlabelled_sources() {
    let mut sources = Recipe::default().sources();
    for (source, known) in sources.iter_mut().zip([120, 20, 0]) {
        (known..400).for_each(|epoch| source.set_label(epoch, None, Origin::Marker));
    }
    learns(&Recipe::default().pool(0), &sources, 0, 0.72);
}

#[test]
fn sources_of_other_headsets_transfer_with_no_answers() {
    let mut sources = [
        on([9, 4, 3, 1, 0]).pool(1),
        on(0..12).pool(2),
        on(2..8).pool(3),
    ];
    (0..400).for_each(|epoch| sources[2].set_label(epoch, None, Origin::Marker));
    // The unanswered epochs must not make up for a wrong transfer.
    let mut settings = Settings::default();
    settings.plus.unlabelled_epochs = false;
    let new = Recipe::default().pool(0);
    for source in sources[..2].chunks(1) {
        let bca = try_calibrate(&new, source, 0, &settings).unwrap().bca;
        assert!(bca > 0.7, "{bca}");
    }
    learns(&new, &sources, 0, 0.75);
}

#[test]
fn useless_pools_are_refused_by_name() {
    let refusal = |source: Pool| {
        let outcome = try_calibrate(
            &Recipe::default().pool(0),
            &[source],
            0,
            &Settings::default(),
        );
        outcome.err().unwrap().to_string()
    };
    assert!(
        refusal(on(5..9).pool(1)).starts_with("subject s1: it shares 1 of its channels with s0")
    );
    let flat = Recipe::default().edited_pool(2, |_, _, _| 7.0);
    assert!(refusal(flat).starts_with("subject s2: its epochs are flat"));
}
