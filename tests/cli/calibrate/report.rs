//! `oddball report SESSION`.

use oddball_pool::Label;

use super::{START, answer_queries, edit_pool, form_choices, queries, started, status};
use crate::common::Lab;

#[test]
fn a_report_agrees_with_the_status_and_the_predictions() {
    let lab = started();
    lab.ok("report session");
    assert!(lab.read("session/report.html").contains("no answers yet"));

    let truth = lab.pool("out/pools/s01.h5");
    (0..3).for_each(|_| answer_queries(&lab, &truth, 5));
    let predictions = lab.read("session/predictions.csv");
    assert!(
        lab.ok("report session")
            .stdout
            .trim_end()
            .ends_with("report.html")
    );
    let (page, status) = (lab.read("session/report.html"), status(&lab));
    let percent = |share: &serde_json::Value| format!("{:.0}%", 100.0 * share.as_f64().unwrap());
    let mut phrases = vec![
        format!("cover 15 of {} epochs", status["epochs"]),
        format!("predicts {} target", status["predicted_targets"]),
        format!("predictions at {}", percent(&status["estimated_bca"])),
    ];
    if let Some(ends) = status["estimated_bca_interval"].as_array() {
        phrases.push(format!(
            "(90% interval: {} to {})",
            percent(&ends[0]),
            percent(&ends[1])
        ));
    }
    let rows = lab.rows("session/predictions.csv");
    let open = rows.iter().filter(|row| row[6] == "predicted");
    let score = |row: &&Vec<String>| row[4].parse::<f64>().unwrap();
    let highest = open.max_by(|a, b| score(a).total_cmp(&score(b))).unwrap();
    phrases.push(format!(">epoch {}, at", highest[0]));
    for phrase in phrases {
        assert!(page.contains(&phrase), "no {phrase:?}");
    }
    for figure in [
        "scores",
        "estimate",
        "responses",
        "all-channels",
        "activation-pattern",
    ] {
        assert!(lab.path(&format!("session/figures/{figure}.svg")).exists());
    }
    assert_eq!(lab.read("session/predictions.csv"), predictions);

    lab.ok("report session --out page.html");
    assert!(lab.read("page.html") == page);
    lab.fails("report session --out out", &["would replace"]);
    lab.fails("report out session", &["session", "on its own"]);
}

#[test]
fn the_report_of_a_practice_session_does_not_depend_on_the_pools_own_labels() {
    let lab = started();
    lab.ok("report session --out before.html");
    std::fs::remove_dir_all(lab.path("session")).unwrap();
    edit_pool(&lab, "out/pools/s01.h5", |pool| {
        let labels =
            (0..pool.labels().len()).map(|epoch| Some(Label::of_score((epoch % 3) as f64)));
        let (epochs, stimuli) = (pool.epochs().clone(), pool.stimuli().to_vec());
        let mut other =
            oddball_pool::Pool::new("s01", &pool.headset, epochs, stimuli, labels.collect())
                .unwrap();
        (other.provenance, other.quality) = (pool.provenance.clone(), pool.quality.clone());
        *pool = other;
    });
    lab.ok(START);
    lab.ok("report session --out after.html");
    assert!(lab.read("before.html") == lab.read("after.html"));
}

#[test]
fn each_choices_winner_is_listed_even_by_an_algorithm_with_no_estimate() {
    let lab = Lab::preprocessed(3);
    edit_pool(&lab, "out/pools/s01.h5", form_choices);
    lab.ok(&format!("{START} --algorithm astl"));
    let truth = lab.pool("out/pools/s01.h5");
    for &epoch in &queries(&lab)[..2] {
        let label = truth.labels()[epoch].unwrap().name();
        lab.ok(&format!("calibrate set session {epoch} {label}"));
    }
    lab.ok("report session");
    let (page, status) = (lab.read("session/report.html"), status(&lab));
    assert_eq!(status["winners"].as_array().unwrap().len(), 4);
    for winner in status["winners"].as_array().unwrap() {
        let [choice, item] = ["choice", "item"].map(|key| winner[key].as_str().unwrap());
        assert!(page.contains(&format!(">{choice}: {item}<")), "{winner}");
    }
    assert!(page.contains("cover 2 of 20 items") && page.contains("Changes over the answers"));
}

#[test]
fn a_calibration_of_release_1_has_a_report() {
    let lab = Lab::empty();
    lab.copy_in("tests/stored/calibration-1", "old");
    for folder in ["old/astl", "old/astl-plus"] {
        lab.ok(&format!("report {folder}"));
        assert!(
            lab.read(&format!("{folder}/report.html"))
                .contains("The answers cover")
        );
    }
}
