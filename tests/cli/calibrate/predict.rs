//! A model applied to a later pool.

use oddball_pool::{Label, Origin};
use serde_json::Value;

use super::{column, edit_pool, started};

#[test]
fn predict_repeats_the_scores_and_refuses_other_settings() {
    let lab = started();
    lab.ok("predict session/model.json out/pools/s01.h5 --out later.csv");
    let (live, later) = (
        column(&lab, "session/predictions.csv", 4),
        column(&lab, "later.csv", 4),
    );
    assert!(live.iter().zip(&later).all(|(a, b)| (a - b).abs() < 1e-3));
    assert!(
        lab.ok("predict session out/pools/s02.h5 --out later.h5")
            .stderr
            .contains("calibrated for s01")
    );
    assert!(
        lab.pool("later.h5")
            .true_labels()
            .iter()
            .all(Option::is_none)
    );
    lab.fails(
        "predict session later.h5 --out later.h5",
        &["one of the inputs"],
    );

    lab.append("study.toml", "[preprocess]\nband_hz = [1, 20]");
    lab.ok("preprocess study.toml --out other");
    lab.fails(
        "predict session other/pools/s01.h5 --out refused.csv",
        &["s01.h5", "band_hz = [1.0,20.0]"],
    );
    assert!(!lab.path("refused.csv").exists());
    lab.edit(
        "session/model.json",
        "\"format_version\":2",
        "\"format_version\":3",
    );
    lab.fails(
        "predict session out/pools/s01.h5 --out refused.csv",
        &["model.json", "Upgrade"],
    );
}

#[test]
fn predict_prints_the_accuracy_on_true_labels_and_says_when_it_learnt_from_them() {
    let lab = started();
    let predict = || {
        lab.ok("predict session out/pools/s01.h5 --out p.csv")
            .stdout
    };
    let (printed, scores) = (predict(), column(&lab, "p.csv", 4));
    let truth = lab.pool("out/pools/s01.h5").true_labels();
    let of_class = |class| {
        let own = scores
            .iter()
            .zip(&truth)
            .filter(move |(_, label)| **label == Some(class));
        own.map(|(&score, _)| score).collect::<Vec<f64>>()
    };
    let (targets, others) = (of_class(Label::Target), of_class(Label::NonTarget));
    let above = |scores: &[f64], limit: f64| {
        scores.iter().filter(|&&score| score > limit).count() as f64 / scores.len() as f64
    };
    let bca = 50.0 * (above(&targets, 0.0) + 1.0 - above(&others, 0.0));
    let auc = others
        .iter()
        .map(|&other| above(&targets, other))
        .sum::<f64>()
        / others.len() as f64;
    assert!(
        printed.contains(&format!("{bca:.1}% (AUC {auc:.3})")),
        "{printed}"
    );
    assert!(!printed.contains("this very pool"));
    lab.ok("calibrate set session 3 n");
    assert!(predict().contains("this very pool"));

    edit_pool(&lab, "out/pools/s01.h5", |pool| {
        (truth.iter().enumerate())
            .for_each(|(epoch, &label)| pool.set_label(epoch, label, Origin::Predicted));
    });
    assert!(!predict().contains("ccuracy"));
}

#[test]
fn each_ending_gets_its_own_format_or_is_refused() {
    let lab = started();
    let predict = |out: &str| lab.run(&format!("predict session out/pools/s01.h5 --out {out}"));
    assert_eq!([predict("p.csv").code, predict("p.TSV").code], [Some(0); 2]);
    assert_eq!(lab.read("p.TSV"), lab.read("p.csv").replace(',', "\t"));
    let refused = predict("p.xlsx");
    assert!(refused.code == Some(2) && refused.stderr.contains(".csv or .tsv"));
    assert!(!lab.path("p.xlsx").exists());
}

#[test]
fn no_output_replaces_a_pool_that_holds_someones_labels() {
    let lab = started();
    let predict = |out: &str| lab.ok(&format!("predict session out/pools/s01.h5 --out {out}"));
    assert_eq!(predict("p.h5").stderr + &predict("p.h5").stderr, "");
    let other = lab.bytes("out/pools/s03.h5");
    lab.write("other.h5", &other);
    assert!(predict("other.h5").stderr.contains("other.h5.replaced"));
    assert!(lab.bytes("other.h5.replaced") == other);

    edit_pool(&lab, "session/labelled.h5", |pool| {
        pool.set_label(7, Some(Label::Target), Origin::Answered);
    });
    let edited = lab.bytes("session/labelled.h5");
    assert!(
        lab.ok("calibrate set session 3 n")
            .stderr
            .contains("was edited")
    );
    assert!(lab.bytes("session/labelled.h5.edited") == edited);
    assert_eq!(lab.ok("calibrate set session 4 n").stderr, "");
}

#[test]
fn a_model_with_a_value_out_of_range_is_refused_by_name() {
    let lab = started();
    lab.copy_in("tests/stored/calibration-1", "1");
    for (model, pool) in [
        ("session/model.json", "out/pools/s01.h5"),
        ("1/astl-plus/model.json", "1/pools/s01.h5"),
        ("1/astl/model.json", "1/pools/s01.h5"),
    ] {
        let sound: Value = serde_json::from_str(&lab.read(model)).unwrap();
        let mut places = Vec::new();
        add_places("/model".into(), &sound["model"], &mut places);
        let mut refused = 0;
        for (place, value) in places.iter().flat_map(|p| [(p, -1e308), (p, 0.0)]) {
            let mut damaged = sound.clone();
            *damaged.pointer_mut(place).unwrap() = value.into();
            lab.write("damaged.json", damaged.to_string());
            let output = lab.run(&format!("predict damaged.json {pool} --out p.csv"));
            if output.code == Some(0) {
                let scores = column(&lab, "p.csv", 4);
                assert!(scores.iter().all(|score| score.is_finite()), "{place}");
                assert!(!lab.read("p.csv").contains("NaN"), "{place}");
            } else {
                let is_named = output.code == Some(1) && output.stderr.contains("damaged.json");
                assert!(is_named, "{place}: {}", output.stderr);
                refused += 1;
            }
        }
        assert!(refused > 0, "{model}");
    }
}

/// The JSON pointer of each number that is a field, and of the first in each list.
fn add_places(place: String, value: &Value, places: &mut Vec<String>) {
    match value {
        Value::Number(_) => places.push(place),
        Value::Array(list) if !list.is_empty() => add_places(place + "/0", &list[0], places),
        Value::Object(fields) => {
            for (key, inner) in fields {
                add_places(format!("{place}/{key}"), inner, places);
            }
        }
        _ => {}
    }
}
