use super::*;
use crate::Algorithm::{Astl, Bl1, Bl2};
use crate::ChoicePoint;

/// Scores at 0, 5 and 8 labels.
fn curve(subject: &str, run: usize, algorithm: Algorithm, bca: &[f64]) -> Curve {
    let point = |(at, labels)| Point {
        labels,
        bca: bca.get(at).copied(),
        ..Point::default()
    };
    let points = [0, 5, 8].into_iter().enumerate().map(point).collect();
    Curve::new(subject, run, algorithm, points)
}

fn protocol(algorithms: &[Algorithm], runs: usize) -> Protocol {
    Protocol {
        algorithms: algorithms.to_vec(),
        runs,
        max_labels: 8,
        ..Protocol::default()
    }
}

#[test]
fn missing_scores_are_left_out_and_counted_while_subjects_weigh_alike() {
    let curves = [
        curve("a", 0, Astl, &[0.5, 1.0, 1.0]),
        curve("a", 1, Astl, &[0.5, 0.75]),
        curve("b", 0, Astl, &[0.5, 0.5, 0.5]),
        curve("b", 1, Astl, &[0.5, 0.5, 0.5]),
    ];
    let summary = Summary::new(&protocol(&[Astl], 2), &curves).unwrap();
    let last = &summary.curves[&Astl][2];
    assert_eq!((last.bca.mean, last.runs_without_bca), (Some(0.75), 1));
    assert_eq!((last.auc.mean, last.auc.n), (None, 0));
    let aupc = &summary.aupc[&Astl];
    let whole = (5.0 * 0.75 + 3.0) / 8.0;
    assert_eq!(aupc.by_subject, [(whole + 0.625) / 2.0, 0.5]);
    assert_eq!(aupc.shortened_runs, 1);
    assert_eq!(summary.label_savings, None);
}

#[test]
fn a_saving_is_the_first_count_that_matches_bl2_at_its_last() {
    let curves = [
        curve("a", 0, Bl1, &[0.6, 0.6, 0.6]),
        curve("a", 0, Bl2, &[0.5, 0.6, 0.7]),
        curve("a", 0, Astl, &[0.6, 0.7, 0.8]),
    ];
    let summary = Summary::new(&protocol(&[Bl1, Bl2, Astl], 1), &curves).unwrap();
    assert_eq!(summary.ranking()[0], Astl);
    let savings = summary.label_savings.unwrap().algorithms;
    assert_eq!(
        (savings[&Astl].labels, savings[&Astl].saved),
        (Some(5), Some(0.375))
    );
    assert_eq!(savings[&Bl1].labels, None);
    assert_eq!(summary.pairs.len(), 1, "BL1 is not tested");
}

#[test]
fn incomplete_curves_are_refused() {
    let whole = curve("a", 0, Astl, &[0.5, 0.5, 0.5]);
    for curves in [
        vec![],
        vec![whole.clone()],
        vec![whole.clone(), whole.clone()],
        vec![whole.clone(), curve("a", 1, Astl, &[])],
        vec![whole.clone(), curve("a", 1, Astl, &[f64::NAN])],
    ] {
        assert!(Summary::new(&protocol(&[Astl], 2), &curves).is_err());
    }
}

#[test]
fn a_subjects_spread_stays_as_the_same_splits_are_repeated() {
    let width = |runs: usize| {
        let of_run = |run| curve("a", run, Astl, &[0.6 + 0.01 * (run % 10) as f64; 3]);
        let curves = Vec::from_iter((0..runs).map(of_run));
        let summary = Summary::new(&protocol(&[Astl], runs), &curves).unwrap();
        let [low, high] = summary.subject_spreads[&Astl][0][0].unwrap();
        high - low
    };
    assert!((width(10) - 0.072).abs() < 1e-12 && (width(300) - 0.072).abs() < 1e-12);
}

#[test]
fn every_pair_is_tested_with_the_best_two_first_and_one_subject_gets_no_p_value() {
    let levels = [(Bl1, 0.7), (Bl2, 0.5), (Astl, 0.6)];
    let curves = Vec::from_iter((0..8).flat_map(|subject: u8| {
        levels.map(|(algorithm, bca)| curve(&subject.to_string(), 0, algorithm, &[bca; 3]))
    }));
    let protocol = protocol(&[Bl1, Bl2, Astl], 1);
    let tests = Summary::new(&protocol, &curves).unwrap().paired_tests;
    let pairs = Vec::from_iter(tests.iter().map(|test| (test.first, test.second)));
    assert_eq!(pairs, [(Bl1, Astl), (Bl1, Bl2), (Astl, Bl2)]);
    assert_eq!((tests[0].wins, tests[0].p), (8, Some(2.0 / 256.0)));
    let alone = &Summary::new(&protocol, &curves[..3]).unwrap().paired_tests[0];
    assert_eq!((alone.p, alone.p_adjusted), (None, None));
}

#[test]
fn held_out_scores_lead_and_have_a_ranking_of_their_own() {
    let mut curves = [
        curve("a", 0, Bl2, &[0.6; 3]),
        curve("a", 0, Astl, &[0.9; 3]),
    ];
    let protocol = protocol(&[Bl2, Astl], 1);
    assert_eq!(Summary::new(&protocol, &curves).unwrap().held_out, None);
    for (curve, bca) in curves.iter_mut().zip([0.75, 0.5]) {
        (curve.points.iter_mut()).for_each(|point| point.bca_held_out = Some(bca));
    }
    let summary = Summary::new(&protocol, &curves).unwrap();
    assert_eq!(
        (summary.ranking()[0], summary.leading().ranking()[0]),
        (Astl, Bl2)
    );
    assert_eq!(summary.leading().aupc[&Bl2].by_subject, [0.75]);
    assert_eq!(summary.curves[&Bl2][2].bca_held_out.mean, Some(0.75));
}

#[test]
fn choices_weigh_alike_within_a_subject_and_subjects_within_the_study() {
    let runs = [
        ("a", 0, 3, 1.0),
        ("a", 1, 1, 0.0),
        ("b", 0, 40, 0.25),
        ("b", 1, 40, 0.25),
    ];
    let curves = runs.map(|(subject, run, choices, right)| Curve {
        choices: vec![ChoicePoint {
            labels: 8,
            repeats: 2,
            choices,
            right,
        }],
        ..curve(subject, run, Astl, &[0.5; 3])
    });
    let found = &Summary::new(&protocol(&[Astl], 2), &curves)
        .unwrap()
        .choices[&Astl][0];
    assert_eq!(
        (found.labels, found.repeats, found.right.mean),
        (8, 2, Some(0.5))
    );
}
