//! Real EEG, which is not part of the repository.

use oddball_pool::{Label, Origin};
use serde_json::Value;

use crate::common::{Lab, data};

/// The mean of a column of `curves.csv` for one algorithm, in percent.
fn mean_bca(lab: &Lab, algorithm: &str) -> f64 {
    let rows = lab.rows("out/curves.csv");
    let scores: Vec<f64> = rows
        .iter()
        .filter(|row| row[2] == algorithm)
        .map(|row| row[4].parse().unwrap())
        .collect();
    100.0 * scores.iter().sum::<f64>() / scores.len() as f64
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn war_and_astl_match_the_reference() {
    // From scripts/reference/paper.py, with 30 runs. scripts/tests/test_results.py guards astl-plus.
    for (study, war, astl) in [
        ("speller/study", 59.8, 60.1),
        ("speller/study-with-faults", 57.5, 57.4),
        ("unicorn/study", 61.9, 61.6),
    ] {
        let lab = Lab::empty();
        lab.ok(&format!(
            "run $DATA/{study}.toml --out out --algorithms war,astl"
        ));
        let found = ["war", "astl"].map(|algorithm| mean_bca(&lab, algorithm));
        assert!(
            (found[0] - war).abs() < 1.5 && (found[1] - astl).abs() < 1.5,
            "{study}: {found:?}"
        );
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn astl_plus_copes_with_faulty_channels() {
    // A simple whitened discriminant reaches 68.4.
    let lab = Lab::empty();
    lab.ok("run $DATA/speller/study-with-faults.toml --out out --algorithms astl-plus --runs 2");
    let found = mean_bca(&lab, "astl-plus");
    assert!(found > 68.4, "{found}");
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn just_the_faulty_channels_are_warned_of() {
    let lab = Lab::empty();
    let warnings = lab
        .ok("preprocess $DATA/speller/study-with-faults.toml --out out")
        .stderr;
    assert!(
        warnings.contains("s04: channel Oz: oddly scaled")
            && warnings.contains("s05: channel P4: looks broken")
    );
    assert!(
        warnings
            .lines()
            .all(|line| line.contains(" s04: ") || line.contains(" s05: channel P4")),
        "{warnings}"
    );
    assert_eq!(
        lab.ok("preprocess $DATA/speller/study.toml --out clean")
            .stderr,
        ""
    );
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn the_muse_runs_become_a_pool_with_a_headset_file_alone() {
    let lab = Lab::empty();
    lab.write(
        "muse.toml",
        include_str!("../../configs/headsets/muse.toml"),
    );
    let runs = toml::Value::from(data().join("muse/run*.csv").to_str().unwrap());
    lab.write("study.toml", format!("headset = 'muse.toml'\n[events]\ntarget = [2]\nnontarget = [1]\n[[subjects]]\nid = 'm'\nrecordings = [{runs}]"));
    lab.ok("preprocess study.toml --out out");
    let marked = |name: &str| {
        let text = std::fs::read_to_string(data().join("muse").join(name)).unwrap();
        text.lines()
            .filter(|line| line.ends_with(",1") || line.ends_with(",2"))
            .count()
    };
    let pool = lab.pool("out/pools/m.h5");
    assert_eq!(pool.epochs().channels(), ["TP9", "AF7", "AF8", "TP10"]);
    assert_eq!(pool.epochs().len(), marked("run1.csv") + marked("run2.csv"));
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn inspect_says_of_each_faulty_file_what_it_must() {
    let expected: Value =
        serde_json::from_slice(&std::fs::read(data().join("cases/expected.json")).unwrap())
            .unwrap();
    for (name, case) in expected.as_object().unwrap() {
        let found: Value = serde_json::from_str(
            &Lab::empty()
                .ok(&format!("inspect $DATA/cases/{name} --json"))
                .stdout,
        )
        .unwrap();
        let events = found["events"]
            .as_array()
            .unwrap()
            .iter()
            .map(|e| Value::from([e["sample"].clone(), e["label"].clone()]));
        assert_eq!(events.collect::<Value>(), case["events"], "{name}");
        assert_eq!(
            (&found["sampling_rate"], &found["samples"]),
            (&case["sampling_rate"], &case["samples"]),
            "{name}"
        );
        assert_eq!(
            found["channels"][0]["mean_uv"].as_f64(),
            case["cz_mean_uv"].as_f64(),
            "{name}"
        );
        assert_eq!(
            &found["boundaries"],
            case.get("boundaries").unwrap_or(&Value::Array(Vec::new())),
            "{name}"
        );
        assert!(
            case["warns"] != true || found["warnings"][0].is_string(),
            "{name}"
        );
    }
}

#[test]
#[ignore = "needs ODDBALL_TEST_DATA"]
fn ten_round_trips_label_a_real_subject() {
    let lab = Lab::empty();
    lab.ok("preprocess $DATA/unicorn/study.toml --out out");
    let (truth, mut hidden) = (lab.pool("out/pools/s01.h5"), lab.pool("out/pools/s01.h5"));
    (0..truth.labels().len()).for_each(|epoch| hidden.set_label(epoch, None, Origin::Marker));
    hidden.write(&lab.path("new.h5")).unwrap();
    lab.ok("calibrate start session --target new.h5 --sources out/pools/s0[2-5].h5");
    (0..10).for_each(|_| crate::calibrate::answer_queries(&lab, &truth, 5));
    let labelled = lab.pool("session/labelled.h5");
    let accuracy = |class| {
        let given = truth
            .labels()
            .iter()
            .zip(labelled.labels())
            .filter(|(truth, _)| **truth == Some(class));
        given
            .clone()
            .filter(|(truth, given)| truth == given)
            .count() as f64
            / given.count() as f64
    };
    let bca = (accuracy(Label::Target) + accuracy(Label::NonTarget)) / 2.0;
    println!("whole-pool BCA {bca}");
    assert!(bca >= 0.8);
}
