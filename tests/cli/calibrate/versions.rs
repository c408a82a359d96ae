//! Folders and models as each release stored them.

use super::{answers, column, edit_pool, form_choices, started, status};
use crate::common::Lab;

#[test]
fn folders_and_models_of_version_1_open_whole() {
    let lab = Lab::empty();
    lab.copy_in("tests/stored/calibration-1", ".");
    for algorithm in ["astl-plus", "astl"] {
        lab.ok(&format!(
            "predict {algorithm}/model.json pools/s01.h5 --out scores.csv"
        ));
        let (then, now) = (
            column(&lab, &format!("{algorithm}/scores.csv"), 4),
            column(&lab, "scores.csv", 4),
        );
        assert!(then.len() == now.len() && then.iter().zip(now).all(|(a, b)| (a - b).abs() < 1e-4));

        std::fs::rename(lab.path(algorithm), lab.path("session")).unwrap();
        assert!(
            lab.ok("calibrate status session")
                .stdout
                .contains("and 1 skipped")
        );
        assert_eq!(
            answers(&lab),
            [(3, "target".into()), (8, "nontarget".into())].into()
        );
        lab.ok("calibrate undo session");
        assert_eq!(answers(&lab)[&3], "nontarget");
        std::fs::remove_dir_all(lab.path("session")).unwrap();
    }
}

#[test]
fn a_folder_and_a_model_of_version_2_open_whole() {
    let lab = Lab::empty();
    lab.copy_in("tests/stored/calibration-2", ".");
    lab.ok("predict session/model.json s01.h5 --out now.csv");
    for score_or_probability in [4, 5] {
        let [then, now] = ["scores.csv", "now.csv"].map(|f| column(&lab, f, score_or_probability));
        assert!(then.len() == now.len() && then.iter().zip(now).all(|(a, b)| (a - b).abs() < 1e-4));
    }

    let answered = || {
        let mut rows = lab.rows("session/items.csv");
        rows.retain(|row| row[6] == "answered");
        rows.sort();
        Vec::from_iter(rows.into_iter().map(|row| row[3].clone()))
    };
    assert_eq!(lab.ok("calibrate status session").stderr, "");
    assert_eq!(status(&lab)["skipped_items"], 1);
    assert_eq!(answered(), ["target", "nontarget"]);
    lab.ok("calibrate undo session");
    assert_eq!(answered(), ["nontarget", "nontarget"]);
}

#[test]
fn a_folder_of_release_1_says_once_that_it_predicts_anew_and_goes_on_without_items() {
    let lab = Lab::empty();
    lab.copy_in("tests/stored/calibration-1", ".");
    std::fs::rename(lab.path("astl-plus"), lab.path("session")).unwrap();
    edit_pool(&lab, "pools/s01.h5", form_choices);
    let stored = ["session.json", "model.json"].map(|name| lab.bytes(&format!("session/{name}")));

    let first = lab.ok("calibrate status session");
    assert!(
        first.stderr.contains("made anew")
            && first.stdout.contains("does not use the pool's items")
    );
    assert_eq!(
        stored,
        ["session.json", "model-release-1.json"].map(|name| lab.bytes(&format!("session/{name}")))
    );
    assert_eq!(lab.ok("calibrate set session 0 n").stderr, "");
    assert!(answers(&lab).into_keys().eq([0, 3, 8]) && status(&lab)["items"].is_null());

    lab.ok("predict session/model-release-1.json pools/s01.h5 --out scores.csv");
    let (then, now) = (
        column(&lab, "session/scores.csv", 4),
        column(&lab, "scores.csv", 4),
    );
    assert!(then.iter().zip(now).all(|(a, b)| (a - b).abs() < 1e-4));
}

#[test]
fn a_folder_whose_source_shares_its_epochs_still_opens_and_warns_each_time() {
    let lab = started();
    let part = lab
        .pool("out/pools/s01.h5")
        .select(&Vec::from_iter(20..80))
        .unwrap();
    part.write(&lab.path("part.h5")).unwrap();
    // Release 1 would have taken it as a source. Another folder supplies its entry.
    lab.ok("calibrate start other --target part.h5 --sources out/pools/s02.h5");
    let read = |name| serde_json::from_str::<serde_json::Value>(&lab.read(name)).unwrap();
    let mut session = read("session/session.json");
    session["sources"][1] = read("other/session.json")["target"].take();
    lab.write("session/session.json", session.to_string());
    for command in ["status session", "status session", "set session 3 t"] {
        let warning = lab.ok(&format!("calibrate {command}")).stderr;
        assert!(
            warning.contains("part.h5") && warning.contains("own labels"),
            "{warning}"
        );
    }
}
