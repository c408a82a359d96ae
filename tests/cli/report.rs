//! The results folder, and `oddball report`.

use serde_json::Value;

use crate::common::Lab;

const QUICK: &str = "--algorithms bl2,war,astl --runs 2 --max-labels 10";
const VERSION_1: &str = "tests/stored/results-1";

fn exists(lab: &Lab, name: &str) -> bool {
    lab.path(name).exists()
}

#[test]
fn results_are_the_same_bytes_however_and_wherever_they_are_made() {
    let lab = Lab::simulated(3);
    let printed = lab
        .ok(&format!("run study.toml --out a --threads 1 {QUICK}"))
        .stdout;
    assert!(printed.contains("Mean BCA") && printed.trim_end().ends_with("report.html"));
    let summary: Value = serde_json::from_str(&lab.read("a/summary.json")).unwrap();
    assert!(summary["friedman"]["p"].is_f64() && summary["simulated"] == true);

    let evaluate = ["evaluate a/pools --out b/c --threads 3", QUICK, "--name"].join(" ");
    let status = lab
        .command(&evaluate)
        .arg(summary["name"].as_str().unwrap())
        .output()
        .unwrap()
        .status;
    assert!(status.success());
    for name in [
        "curves.csv",
        "summary.json",
        "report.html",
        "figures/subject-s01.svg",
    ] {
        assert!(
            lab.bytes(&format!("a/{name}")) == lab.bytes(&format!("b/c/{name}")),
            "{name}"
        );
    }
}

#[test]
fn a_report_is_rebuilt_without_the_pools() {
    let lab = Lab::preprocessed(3);
    lab.ok(&format!("evaluate out/pools --out evaluated {QUICK}"));
    std::fs::remove_dir_all(lab.path("out/pools")).unwrap();
    for folder in ["out", "evaluated"] {
        let page = format!("{folder}/report.html");
        let before = lab.read(&page);
        std::fs::remove_file(lab.path(&page)).unwrap();
        lab.ok(&format!("report {folder}"));
        lab.ok(&format!("report {folder} --out page.html"));
        assert!(lab.read(&page) == before && lab.read("page.html") == before);
    }
    lab.ok("report out evaluated");
    assert!(exists(&lab, "oddball-report/figures/learning-curves.svg"));
    lab.fails(
        "report out evaluated --out out",
        &["would replace", "--out"],
    );
}

#[test]
fn too_few_subjects_or_algorithms_give_a_reason_and_no_p_value() {
    let lab = Lab::preprocessed(3);
    for (arguments, reason) in [
        (
            "out/pools/s0[12].h5 --algorithms bl2,war,astl",
            "3 subjects",
        ),
        (
            "out/pools --algorithms bl1,war,astl",
            "3 iterative algorithms",
        ),
    ] {
        lab.ok(&format!(
            "evaluate {arguments} --out e --runs 1 --max-labels 5"
        ));
        let summary: Value = serde_json::from_str(&lab.read("e/summary.json")).unwrap();
        assert_eq!(summary["friedman"].get("p"), Some(&Value::Null));
        assert!(
            summary["friedman"]["reason"]
                .as_str()
                .unwrap()
                .contains(reason)
        );
        assert!(lab.read("e/report.html").contains(reason));
    }
}

#[test]
fn an_evaluation_stays_only_while_its_pools_do() {
    let lab = Lab::simulated(3);
    lab.ok(&format!("run study.toml --out out {QUICK}"));
    let (page, curves) = (lab.read("out/report.html"), lab.read("out/curves.csv"));
    lab.ok("preprocess study.toml --out out");
    assert!(lab.read("out/report.html") == page);

    lab.write("out/figures/mine.svg", lab.read("out/figures/aupc.svg"));
    lab.append("out/figures/aupc.svg", "<!-- retouched -->");
    lab.edit("study.toml", "\"s03\"", "\"s04\"");
    let warnings = lab.ok("preprocess study.toml --out out").stderr;
    assert!(warnings.contains(".stale") && warnings.contains("aupc.svg"));
    assert!(
        lab.read("out/report.html")
            .contains("Nothing has been evaluated")
    );
    assert_eq!(lab.read("out/curves.csv.stale"), curves);
    for gone in [
        "curves.csv",
        "summary.json",
        "figures/learning-curves.svg",
        "figures/subject-s03.svg",
    ] {
        assert!(!exists(&lab, &format!("out/{gone}")), "{gone}");
    }
    assert!(exists(&lab, "out/figures/mine.svg") && exists(&lab, "out/figures/aupc.svg"));
}

#[test]
fn a_failed_subject_is_in_the_report_but_its_folder_is_not() {
    let lab = Lab::simulated(2);
    lab.write("s02.edf", "no recording");
    let mut command = lab.command("preprocess --out out");
    let output = command.arg(lab.path("study.toml")).output().unwrap();
    assert_eq!(output.status.code(), Some(1));
    let page = lab.read("out/report.html");
    assert!(page.contains("No pool for subject s02") && page.contains("s02.edf"));
    let folder = lab.path("");
    assert!(!page.contains(folder.file_name().unwrap().to_str().unwrap()));
}

#[test]
fn a_folder_of_version_1_is_read_whatever_its_line_ends() {
    let lab = Lab::empty();
    lab.copy_in(VERSION_1, "old");
    lab.write(
        "old/curves.csv",
        Vec::from_iter(lab.read("old/curves.csv").lines()).join("\r\n"),
    );
    lab.ok("report old");
    let page = lab.read("old/report.html");
    assert!(page.contains("did best") && page.contains("s02: spectrum"));
}

#[test]
fn a_folder_of_version_2_keeps_its_held_out_scores_choices_and_patterns() {
    let lab = Lab::empty();
    lab.copy_in("tests/stored/results-2", "old");
    lab.ok("report old");
    let page = lab.read("old/report.html");
    for words in [
        "Held-out BCA",
        "Choices right",
        "s02: activation pattern",
        "s02: ERP at P8",
    ] {
        assert!(page.contains(words), "no {words:?}");
    }
}

#[test]
fn the_study_file_names_the_channels_that_are_drawn() {
    let lab = Lab::simulated(2);
    lab.append("study.toml", "[report]\nchannels = \"f3\"");
    lab.ok("preprocess study.toml --out out");
    lab.ok("evaluate out --study study.toml --out e --algorithms bl2 --runs 1 --max-labels 5");
    for page in ["out/report.html", "e/report.html"] {
        assert!(lab.read(page).contains("grand average at F3"));
    }
    lab.edit("study.toml", "channels = \"f3\"", "channel = \"f3\"");
    lab.fails(
        "preprocess study.toml --out out",
        &["study.toml", "channels"],
    );
}

#[test]
fn damaged_newer_and_missing_results_are_refused() {
    let lab = Lab::empty();
    lab.fails("report nowhere", &["nowhere", "no results folder"]);
    for (file, old, new, cause) in [
        (
            "report-data.json",
            "\"format_version\":1",
            "\"format_version\":99",
            "Upgrade",
        ),
        (
            "report-data.json",
            "\"subjects\":[",
            "\"subjects\":",
            "damaged",
        ),
        (
            "report-data.json",
            "\"times_s\":[",
            "\"times_s\":[0,",
            "do not fit",
        ),
        ("report-data.json", "\"runs\":1", "\"runs\":2", "damaged"),
        ("curves.csv", ",0.5,", ",0.9,", "has changed"),
        ("curves.csv", ",0.5,", ",half,", "line 2"),
        ("curves.csv", "subject,", "", "header"),
    ] {
        lab.copy_in(VERSION_1, "old");
        lab.edit(&format!("old/{file}"), old, new);
        lab.fails("report old", &[file, cause]);
        assert!(!exists(&lab, "old/report.html"));
    }
}
