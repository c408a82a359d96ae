//! The evaluation protocol, and the learners' common contract.

use oddball_learn::{
    Algorithm, Answers, Cohort, Evaluation, FirstLabels, Kernel, Model, Protocol, Settings,
    Signals, replay,
};
use oddball_pool::{Label, Origin, Pool};
use oddball_preprocess::FeatureSettings;

use crate::synthetic::{evaluate, mean_bca, pool, protocol, study};

#[test]
fn results_depend_on_the_seed_but_not_on_threads_or_other_algorithms() {
    let (pools, settings) = (study(5, 90), Settings::default());
    let all = protocol(Algorithm::ALL, 3);
    let on_threads = |count| {
        let threads = rayon::ThreadPoolBuilder::new()
            .num_threads(count)
            .build()
            .unwrap();
        threads.install(|| evaluate(&pools, &settings, &all))
    };
    let mut curves = on_threads(1);
    assert_eq!(curves, on_threads(3));
    assert_eq!(curves.len(), 5 * 3 * Algorithm::ALL.len());
    assert!(
        curves
            .iter()
            .all(|c| c.points.iter().map(|p| p.labels).eq((0..=50).step_by(5)))
    );

    curves.retain(|curve| curve.algorithm == Algorithm::War);
    let mut alone = protocol(&[Algorithm::War], 3);
    assert_eq!(evaluate(&pools, &settings, &alone), curves);
    alone.seed = 1;
    assert_ne!(evaluate(&pools, &settings, &alone), curves);
}

#[test]
fn bl1_never_moves_and_bl2_starts_at_chance() {
    let both = protocol(&[Algorithm::Bl1, Algorithm::Bl2], 1);
    for curve in evaluate(&study(3, 90), &Settings::default(), &both) {
        let (first, last) = (curve.points[0], curve.points[10]);
        if curve.algorithm == Algorithm::Bl1 {
            assert_eq!((first.bca, first.bca_pool), (last.bca, last.bca_pool));
        } else {
            assert_eq!((first.bca, first.auc), (Some(0.5), Some(0.5)));
            assert!(last.bca_pool > last.bca);
        }
    }
}

#[test]
fn the_options_of_war_learn_too() {
    let (pools, both) = (
        study(4, 120),
        protocol(&[Algorithm::War, Algorithm::Astl], 1),
    );
    let usual = evaluate(&pools, &Settings::default(), &both);
    let (mut rbf, mut svm) = (Settings::default(), Settings::default());
    (rbf.war.kernel, svm.war.first_labels) = (Kernel::Rbf, FirstLabels::Svm);
    for settings in [rbf, svm] {
        let curves = evaluate(&pools, &settings, &both);
        assert_ne!(curves, usual);
        assert!(
            both.algorithms
                .iter()
                .all(|&algorithm| mean_bca(&curves, algorithm) > 0.6)
        );
    }
}

#[test]
fn a_replay_and_a_stored_model_give_the_live_scores() {
    let pools = study(4, 90);
    let signals = pools.iter().map(Signals::of).collect();
    let cohort = Cohort::new(signals, &FeatureSettings::default(), &Settings::default()).unwrap();
    let task = cohort.task(0);
    let sources = [1, 2].map(|subject| task.source(subject, pools[subject].true_labels()).unwrap());
    for &algorithm in Algorithm::ALL {
        let start = || {
            algorithm
                .start(&task, &sources.each_ref(), &[3], 0)
                .unwrap()
        };
        let history: Vec<_> = (0..20)
            .map(|epoch| (epoch, pools[0].labels()[epoch].unwrap()))
            .collect();
        let (mut learner, mut answers) = (start(), Answers::none(90));
        let mut live = learner.update(&answers).unwrap();
        for batch in history.chunks(5) {
            batch
                .iter()
                .for_each(|&(epoch, label)| answers.set(epoch, label));
            live = learner.update(&answers).unwrap();
        }
        assert_eq!(
            replay(start().as_mut(), Answers::none(90), &history, 5)
                .unwrap()
                .1,
            live
        );

        let stored = serde_json::to_string(&learner.model().unwrap()).unwrap();
        let model: Model = serde_json::from_str(&stored).unwrap();
        let again = model.predict(&Signals::of(&pools[0])).unwrap().scores;
        let worst = again
            .iter()
            .zip(&live.scores)
            .skip(20)
            .map(|(a, b)| (a - b).abs())
            .fold(0.0, f64::max);
        assert!(worst < 1e-3, "{algorithm}: {worst}");
    }
}

fn refusal(pools: &[Pool]) -> String {
    let protocol = protocol(Algorithm::ALL, 1);
    let evaluation = Evaluation::new(
        pools,
        &FeatureSettings::default(),
        &Settings::default(),
        &protocol,
    );
    evaluation.err().expect("a refusal").to_string()
}

#[test]
fn too_few_subjects_or_epochs_are_refused() {
    assert!(refusal(&study(1, 90)).contains("too few subjects"));
    assert!(refusal(&study(2, 40)).contains("subject s0: 40 epochs are too few"));
}

fn notes_and_subjects(pools: &[Pool], protocol: &Protocol) -> (String, Vec<usize>) {
    let (features, settings) = (FeatureSettings::default(), Settings::default());
    let evaluation = Evaluation::new(pools, &features, &settings, protocol).unwrap();
    (
        evaluation.notes().join("\n"),
        evaluation.new_subjects().to_vec(),
    )
}

#[test]
fn a_short_pool_is_left_out_with_a_note_and_does_not_stop_the_rest() {
    let (settings, protocol) = (Settings::default(), protocol(Algorithm::ALL, 1));
    let pools = [pool(7, 0), pool(0, 90), pool(8, 3), pool(1, 90)];
    let (notes, subjects) = notes_and_subjects(&pools, &protocol);
    assert!(
        notes.contains("s7 is left out:") && notes.contains("s8 is left out:"),
        "{notes}"
    );
    assert_eq!(subjects, [1, 3]);
    let without = evaluate(&study(2, 90), &settings, &protocol);
    assert_eq!(evaluate(&pools, &settings, &protocol), without);

    let (notes, subjects) = notes_and_subjects(&[pool(0, 90), pool(1, 40)], &protocol);
    assert!(
        notes.contains("serves only as a source: 40 epochs are too few"),
        "{notes}"
    );
    assert_eq!(subjects, [0]);
}

#[test]
fn very_few_targets_get_a_note() {
    let (mut pools, protocol) = (study(2, 90), protocol(&[Algorithm::Bl2], 1));
    assert_eq!(notes_and_subjects(&pools, &protocol).0, "");
    for epoch in 0..90 {
        let label = if epoch < 4 {
            Label::Target
        } else {
            Label::NonTarget
        };
        pools[1].set_label(epoch, Some(label), Origin::Marker);
    }
    assert!(
        notes_and_subjects(&pools, &protocol)
            .0
            .starts_with("s1 has very few targets (4)")
    );
}

#[test]
fn without_sources_the_default_is_the_algorithms_that_need_none() {
    let (features, settings) = (FeatureSettings::default(), Settings::default());
    let (pools, mut alone) = (study(2, 120), protocol(Algorithm::ALL, 1));
    alone.no_sources = true;
    let evaluation = Evaluation::new(&pools[..1], &features, &settings, &alone).unwrap();
    assert_eq!(
        evaluation.protocol().algorithms,
        [Algorithm::Bl2, Algorithm::AstlPlus]
    );
    assert_eq!(evaluation.protocol().held_out, Some(1.0 / 3.0));

    // Another pool beside it changes nothing.
    alone.held_out = Some(1.0 / 3.0);
    let beside = evaluate(&pools, &settings, &alone);
    assert_eq!(evaluation.run_subject(0, &|_| ()).unwrap(), beside[..2]);

    alone.algorithms = vec![Algorithm::Astl];
    let refusal = Evaluation::new(&pools, &features, &settings, &alone)
        .err()
        .unwrap();
    assert!(refusal.to_string().starts_with("astl needs sources"));
}

#[test]
fn predicted_labels_count_as_unknown() {
    let (mut predicted, mut unlabelled) = (study(4, 90), study(4, 90));
    for epoch in 0..90 {
        let label = predicted[3].labels()[epoch];
        predicted[3].set_label(epoch, label, Origin::Predicted);
        unlabelled[3].set_label(epoch, None, Origin::Marker);
    }
    let (settings, protocol) = (Settings::default(), protocol(Algorithm::ALL, 1));
    let curves = evaluate(&predicted, &settings, &protocol);
    assert_eq!(curves, evaluate(&unlabelled, &settings, &protocol));
    assert!(curves.iter().all(|curve| curve.subject != "s3"));
}
