//! What a calibration learns, and what can be done with it.

use oddball_learn::{Algorithm, Answers, Cohort, Settings, Signals};
use oddball_pool::{Label, Origin};
use oddball_preprocess::FeatureSettings;

use super::{START, answer_queries, answers, column, queries, started, status};
use crate::common::Lab;

#[test]
fn calibrate_and_evaluate_make_the_same_queries_and_predictions() {
    for algorithm in [Algorithm::AstlPlus, Algorithm::Astl] {
        let lab = Lab::preprocessed(4);
        let mut unlabelled = lab.pool("out/pools/s04.h5");
        (0..unlabelled.labels().len())
            .for_each(|epoch| unlabelled.set_label(epoch, None, Origin::Marker));
        unlabelled.write(&lab.path("out/pools/s04.h5")).unwrap();
        lab.write("both.toml", "[evaluation]\nlabelled_sources = 2");
        lab.ok(&format!("evaluate out --out e --study both.toml --runs 1 --max-labels 20 --algorithms {algorithm}"));
        lab.ok(&format!("{START} --algorithm {algorithm}"));

        // A live learner, as an evaluation drives it.
        let pools = [1, 2, 3, 4].map(|id| lab.pool(&format!("out/pools/s0{id}.h5")));
        let signals = pools.iter().map(Signals::of).collect();
        let cohort =
            Cohort::new(signals, &FeatureSettings::default(), &Settings::default()).unwrap();
        let task = cohort.task(0);
        let sources =
            [1, 2].map(|subject| task.source(subject, pools[subject].true_labels()).unwrap());
        let mut learner = algorithm
            .start(&task, &sources.each_ref(), &[3], 0)
            .unwrap();
        let truth = pools[0].labels();
        let mut given = Answers::none(truth.len());
        for bca_pool in &column(&lab, "e/curves.csv", 5)[..5] {
            assert_eq!(
                column(&lab, "session/predictions.csv", 4),
                learner.update(&given).unwrap().scores
            );
            let open: Vec<usize> = (0..truth.len())
                .filter(|&epoch| given.labels()[epoch].is_none())
                .collect();
            assert_eq!(queries(&lab), learner.choose(&open, 5));

            let rows = lab.rows("session/predictions.csv");
            let accuracy = |class: Label| {
                let own = rows
                    .iter()
                    .zip(truth)
                    .filter(|(_, label)| **label == Some(class));
                own.clone()
                    .filter(|(row, _)| row[3] == class.name())
                    .count() as f64
                    / own.count() as f64
            };
            assert_eq!(
                (accuracy(Label::NonTarget) + accuracy(Label::Target)) / 2.0,
                *bca_pool,
                "{algorithm}"
            );

            queries(&lab)
                .into_iter()
                .for_each(|epoch| given.set(epoch, truth[epoch].unwrap()));
            // A batch that arrives in two parts is still one batch.
            answer_queries(&lab, &pools[0], 2);
            answer_queries(&lab, &pools[0], 3);
        }
    }
}

#[test]
fn the_labelled_pool_tells_answers_from_predictions_and_serves_the_next_calibration() {
    let lab = started();
    let truth = lab.pool("out/pools/s01.h5");
    (0..4).for_each(|_| answer_queries(&lab, &truth, 5));
    let labelled = lab.pool("session/labelled.h5");
    assert!(labelled.labels().iter().all(Option::is_some));
    assert_eq!(labelled.true_labels().iter().flatten().count(), 20);
    let status = status(&lab);
    assert!(
        status["answered"] == 20
            && status["estimated_bca"].is_f64()
            && status["recently_changed"].is_f64()
    );

    // As the new subject, its answers count and its predictions do not.
    lab.ok("calibrate start again --target session/labelled.h5 --sources out/pools");
    assert_eq!(
        lab.pool("again/labelled.h5").true_labels(),
        labelled.true_labels()
    );

    // As a source, its predictions do not count either.
    let mut flipped = labelled.clone();
    for epoch in (0..truth.labels().len()).filter(|epoch| !answers(&lab).contains_key(epoch)) {
        flipped.set_label(epoch, Some(Label::Target), Origin::Predicted);
    }
    flipped.write(&lab.path("flipped.h5")).unwrap();
    for (folder, source) in [("a", "session/labelled.h5"), ("b", "flipped.h5")] {
        lab.ok(&format!("calibrate start {folder} --target out/pools/s02.h5 --ignore-labels --sources out/pools/s03.h5 {source}"));
    }
    assert_eq!(lab.read("a/predictions.csv"), lab.read("b/predictions.csv"));
}

#[test]
fn a_source_with_some_of_the_new_subjects_epochs_is_refused_by_name() {
    let lab = Lab::preprocessed(3);
    // Its id is the new subject's, so only the file's name can tell the two apart.
    let part = lab
        .pool("out/pools/s01.h5")
        .select(&Vec::from_iter(20..80))
        .unwrap();
    part.write(&lab.path("part.h5")).unwrap();
    lab.fails(
        &format!("{START} part.h5"),
        &["out/pools/s01.h5 and part.h5", "own labels"],
    );
    assert!(!lab.path("session").exists());
}

#[test]
fn the_papers_algorithms_say_that_they_need_sources() {
    Lab::preprocessed(1).fails(
        "calibrate start session --target out/pools/s01.h5 --algorithm astl",
        &["astl needs a source", "astl-plus"],
    );
}
