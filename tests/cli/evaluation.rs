//! Held-out scores, evaluation without sources, and data shared between subjects.

use std::collections::BTreeSet;

use oddball_pool::Provenance;

use crate::common::Lab;

#[test]
fn held_out_scores_get_their_columns_and_come_back_for_a_report() {
    let lab = Lab::preprocessed(2);
    let options = "--algorithms war --runs 2 --max-labels 10";
    lab.ok(&format!("evaluate out --out paper {options}"));
    assert!(
        lab.read("paper/curves.csv")
            .starts_with("subject,run,algorithm,labels,bca,bca_pool,auc\n")
    );
    let printed = lab
        .ok(&format!("evaluate out --out held {options} --held-out 0.3"))
        .stdout;
    assert!(printed.contains("held-out"), "{printed}");
    assert!(
        lab.read("held/curves.csv")
            .contains(",auc,bca_held_out,auc_held_out\n")
    );
    for row in lab.rows("held/curves.csv") {
        assert!(
            row[7..]
                .iter()
                .all(|cell| (0.0..=1.0).contains(&cell.parse::<f64>().unwrap()))
        );
    }
    lab.ok("report held --out again");
    assert_eq!(lab.read("again/report.html"), lab.read("held/report.html"));
    for share in ["1", "-0.1", "33", "nan"] {
        assert_eq!(
            lab.run(&format!("evaluate out --out e --held-out={share}"))
                .code,
            Some(2)
        );
    }
}

#[test]
fn one_labelled_subject_gets_a_held_out_curve() {
    let lab = Lab::simulated(1);
    let notes = lab.ok("run study.toml --out out --runs 2").stderr;
    assert!(notes.contains("bl1, war, astl, which need labelled sources"));
    let rows = lab.rows("out/curves.csv");
    assert!(
        rows.iter()
            .all(|row| ["bl2", "astl-plus"].contains(&row[2].as_str()))
    );
    let last = rows.last().unwrap();
    assert_eq!([&last[2], &last[3]], ["astl-plus", "50"]);
    assert!(last[8].parse::<f64>().unwrap() > 0.6, "{last:?}");
    lab.ok("evaluate out --out alone --runs 2 --no-sources");
    assert_eq!(lab.rows("alone/curves.csv"), rows);
    lab.fails("evaluate out --out e", &["--no-sources"]);
}

#[test]
fn short_pools_and_few_targets_give_warnings_and_stop_nothing() {
    let lab = Lab::preprocessed(4);
    for (name, epochs) in [("out/pools/s03.h5", 18), ("out/pools/s04.h5", 4)] {
        let cut = lab.pool(name).select(&Vec::from_iter(0..epochs)).unwrap();
        cut.write(&lab.path(name)).unwrap();
    }
    let evaluate = "evaluate out --out e --runs 1 --max-labels 5 --algorithms";
    let subjects = || {
        BTreeSet::from_iter(
            lab.rows("e/curves.csv")
                .into_iter()
                .map(|row| row[0].clone()),
        )
    };
    let warnings = lab.ok(&format!("{evaluate} war,astl-plus")).stderr;
    assert!(
        warnings.contains("18 epochs are too few") && warnings.contains("s04 is left out"),
        "{warnings}"
    );
    assert_eq!(Vec::from_iter(subjects()), ["s01", "s02"]);
    let warnings = lab.ok(&format!("{evaluate} astl-plus")).stderr;
    assert!(warnings.contains("s03 has very few targets"), "{warnings}");
    assert_eq!(Vec::from_iter(subjects()), ["s01", "s02", "s03"]);
}

#[test]
fn a_recording_under_two_subjects_is_refused_by_name() {
    let lab = Lab::simulated(3);
    lab.write("copy.edf", lab.bytes("s01.edf"));
    lab.edit("study.toml", "[\"s02.edf\"]", "[\"s02.edf\", \"copy.edf\"]");
    let names = ["s01.h5", "s02.h5", "s01.edf", "copy.edf"];
    lab.fails("run study.toml --out out --algorithms war --runs 1", &names);
    lab.ok("evaluate out --out alone --algorithms bl2 --runs 1 --no-sources");

    // Filtered in another way and stripped of its provenance, it is still found.
    lab.append(
        "study.toml",
        "[preprocess]\nband_hz = [1.5, 25]\nreference = \"none\"",
    );
    lab.ok("preprocess study.toml --out other");
    let mut pool = lab.pool("other/pools/s02.h5");
    pool.provenance = Provenance::default();
    pool.write(&lab.path("s02.h5")).unwrap();
    lab.fails("evaluate out/pools/s01.h5 s02.h5 --out e", &names);
}
