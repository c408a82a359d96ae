//! No algorithm may profit from a label that it has not asked for. Each test covers all of them.

use oddball_learn::{Algorithm, Answers, Cohort, Settings, Signals};
use oddball_pool::{Label, Origin, Pool, Stimulus};
use oddball_preprocess::FeatureSettings;
use rand::SeedableRng;
use rand::seq::SliceRandom;

use crate::synthetic::{evaluate, mean_bca, pool_of_choices, protocol, study};

#[test]
fn shuffled_labels_score_at_chance_and_true_ones_do_not() {
    let mut pools = study(6, 300);
    let (settings, protocol) = (Settings::default(), protocol(Algorithm::ALL, 2));
    let honest = evaluate(&pools, &settings, &protocol);
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
    for pool in &mut pools {
        let mut labels = pool.labels().to_vec();
        labels.shuffle(&mut rng);
        labels
            .into_iter()
            .enumerate()
            .for_each(|(epoch, l)| pool.set_label(epoch, l, Origin::Marker));
    }
    let shuffled = evaluate(&pools, &settings, &protocol);
    for &algorithm in Algorithm::ALL {
        let (honest, shuffled) = (mean_bca(&honest, algorithm), mean_bca(&shuffled, algorithm));
        assert!(honest > 0.6, "{algorithm} scores {honest} on true labels");
        assert!(
            (shuffled - 0.5).abs() < 0.035,
            "{algorithm} scores {shuffled} on shuffled ones"
        );
    }
}

/// Six rounds for pool 0, with 1 and 2 as labelled sources and 3 as an unlabelled one.
/// Returns the epochs that were asked about, and every round's scores.
fn calibrate(pools: &[Pool], algorithm: Algorithm) -> (Vec<usize>, Vec<Vec<f64>>) {
    let signals = pools.iter().map(Signals::of).collect();
    let cohort = Cohort::new(signals, &FeatureSettings::default(), &Settings::default()).unwrap();
    let task = cohort.task(0);
    let sources = [1, 2].map(|subject| task.source(subject, pools[subject].true_labels()).unwrap());
    let mut learner = algorithm
        .start(&task, &sources.each_ref(), &[3], 9)
        .unwrap();
    let mut answers = Answers::none(pools[0].epochs().len());
    let (mut asked, mut scores) = (Vec::new(), Vec::new());
    for _ in 0..6 {
        scores.push(learner.update(&answers).unwrap().scores);
        let open: Vec<usize> = (0..answers.labels().len())
            .filter(|e| !asked.contains(e))
            .collect();
        for epoch in learner.choose(&open, 5) {
            answers.set(epoch, pools[0].labels()[epoch].unwrap());
            asked.push(epoch);
        }
    }
    (asked, scores)
}

fn flip(pool: &mut Pool, epoch: usize) {
    let is_target = pool.labels()[epoch] == Some(Label::Target);
    pool.set_label(
        epoch,
        Some(if is_target {
            Label::NonTarget
        } else {
            Label::Target
        }),
        Origin::Marker,
    );
}

#[test]
fn a_label_that_was_never_queried_changes_no_prediction() {
    for &algorithm in Algorithm::ALL {
        let mut pools = study(4, 120);
        let (asked, scores) = calibrate(&pools, algorithm);
        for epoch in 0..120 {
            flip(&mut pools[3], epoch);
            if !asked.contains(&epoch) {
                flip(&mut pools[0], epoch);
            }
        }
        assert_eq!(
            calibrate(&pools, algorithm),
            (asked.clone(), scores.clone()),
            "{algorithm}"
        );
        if algorithm.is_iterative() {
            flip(&mut pools[0], asked[0]);
            assert_ne!(
                calibrate(&pools, algorithm).1,
                scores,
                "{algorithm} ignores an answer"
            );
        }
    }
}

#[test]
fn unasked_labels_markers_and_the_names_of_items_change_no_score() {
    for &algorithm in Algorithm::ALL {
        let mut pools: Vec<Pool> = (0..4)
            .map(|subject| pool_of_choices(subject, 10, 2))
            .collect();
        let before = calibrate(&pools, algorithm);
        // The new markers and names spell out the true class, and sort in another order.
        let own = &pools[0];
        let renamed = std::iter::zip(own.stimuli(), own.labels()).map(|(old, label)| {
            let class = label.unwrap().name();
            let mut new = Stimulus::new(&old.recording, old.onset_s, class);
            new.item = old.item.as_ref().map(|name| format!("{class} {name}"));
            new.choice = old
                .choice
                .as_ref()
                .map(|name| format!("{}", 99 - name.parse::<i32>().unwrap()));
            new
        });
        let (epochs, labels) = (own.epochs().clone(), own.labels().to_vec());
        pools[0] = Pool::new("s0", "four", epochs, renamed.collect(), labels).unwrap();
        for epoch in (0..120).filter(|epoch| !before.0.contains(epoch)) {
            flip(&mut pools[0], epoch);
        }
        assert_eq!(calibrate(&pools, algorithm), before, "{algorithm}");
    }
}

#[test]
fn the_new_subject_cannot_be_its_own_source() {
    let pools = study(2, 60);
    let signals = pools.iter().map(Signals::of).collect();
    let cohort = Cohort::new(signals, &FeatureSettings::default(), &Settings::default()).unwrap();
    assert!(cohort.task(0).source(0, pools[0].true_labels()).is_err());
    let smuggled = cohort.task(1).source(0, pools[0].true_labels()).unwrap();
    assert!(
        Algorithm::Astl
            .start(&cohort.task(0), &[&smuggled], &[], 0)
            .is_err()
    );
}
