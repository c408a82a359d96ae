//! Study files, `init`, `inspect` and bad input.

use oddball_pool::Label;
use serde_json::Value;

use crate::common::Lab;

const PREPROCESS: &str = "preprocess study.toml --out out";

#[test]
fn the_commented_study_spells_out_the_defaults() {
    let lab = Lab::empty();
    lab.ok("simulate --headset biosemi --out . --subjects 2 --stimuli 70 --interval 0.8");
    lab.edit("study.toml", "simulated-biosemi", "vep");
    lab.write("paper.toml", include_str!("../../configs/paper.toml"));
    let printed = lab.ok("run study.toml --out a --runs 1").stdout;
    assert!(
        printed.starts_with("subject  stimuli  epochs  targets") && printed.contains("astl-plus"),
        "{printed}"
    );
    lab.ok("run paper.toml --out b --runs 1");
    assert_eq!(lab.read("a/summary.json"), lab.read("b/summary.json"));
    assert!(
        lab.read("a/curves.csv")
            .starts_with("subject,run,algorithm,labels,bca,bca_pool,auc\n")
    );
    let pool = lab.pool("a/pools/s02.h5");
    assert_eq!(
        (
            pool.epochs().channels().len(),
            pool.epochs().len() + pool.dropped.len()
        ),
        (21, 70)
    );
}

#[test]
fn a_mistake_in_a_study_names_the_file_and_the_cure() {
    let lab = Lab::simulated(1);
    let clean = lab.read("study.toml");
    for (old, new, parts) in [
        (
            "[events]",
            "[preprocess]\nband_hx = [1, 30]\n[events]",
            ["study.toml", "band_hz"],
        ),
        (
            "[events]",
            "[preprocess]\nband_hz = [1, 70]\n[events]",
            ["s01.edf", "Nyquist"],
        ),
        (
            "[events]",
            "[preprocess]\nband_hz = [30, 1]\n[events]",
            ["study.toml", "no pass band"],
        ),
        (
            "[events]",
            "[preprocess]\nepoch_s = [0, nan]\n[events]",
            ["study.toml", "epoch_s"],
        ),
        (
            "[events]",
            "[learning.war]\nsigma = 0\n[events]",
            ["study.toml", "sigma"],
        ),
        ("[events]", "channels = [\"Cz\"]\n[events]", ["Cz", "AF3"]),
        (
            "\"emotiv\"",
            "\"emotive\"",
            ["emotive", "biosemi, abm, emotiv"],
        ),
        ("target = [2]", "target = [7]", ["s01.edf", "1 (80 times)"]),
        (
            "target = [2]",
            "target = [2, \"1\"]",
            ["study.toml", "both target and nontarget"],
        ),
        ("s01.edf", "s99.edf", ["s99.edf", "subject s01"]),
        ("s01.edf", "x*.edf", ["x*.edf", "no file matches"]),
        (
            "\"s01.edf\"",
            "\"s01.edf\", \"*.edf\"",
            ["s01.edf", "twice"],
        ),
        (
            "[[subjects]]",
            "[[subjects]]\nid = \"S01\"\nrecordings = \"a\"\n[[subjects]]",
            ["s01", "twice"],
        ),
    ] {
        lab.write("study.toml", &clean);
        lab.edit("study.toml", old, new);
        lab.fails(PREPROCESS, &parts);
    }
}

#[test]
fn bad_usage_exits_with_2() {
    for arguments in [
        "",
        "run",
        "run s --out o --runs 0",
        "evaluate p --out o --algorithms svm",
        "simulate --headset abm --out o --subjects 0",
    ] {
        assert_eq!(Lab::empty().run(arguments).code, Some(2), "{arguments}");
    }
}

#[test]
fn one_bad_recording_stops_no_other_and_leaves_no_stale_pool() {
    let lab = Lab::preprocessed(3);
    lab.write("s02.edf", "Dear diary, no EEG today.");
    lab.fails(
        "run study.toml --out out --runs 1 --algorithms war",
        &["s02.edf", "1 of 3 subjects"],
    );
    assert!(lab.path("out/pools/s03.h5").exists() && !lab.path("out/pools/s02.h5").exists());
    assert_eq!(lab.rows("out/curves.csv").len(), 2 * 11);
}

#[test]
fn a_study_too_small_to_evaluate_still_gets_its_pool_and_report() {
    let lab = Lab::simulated(1);
    lab.fails(
        "run study.toml --out out --algorithms astl",
        &["astl needs sources"],
    );
    assert!(lab.path("out/pools/s01.h5").exists() && lab.path("out/report.html").exists());
}

#[test]
fn a_study_as_people_save_it_gives_the_clean_pool() {
    let lab = Lab::simulated(1);
    lab.write("données/new/s01.edf", lab.bytes("s01.edf"));
    lab.edit("study.toml", "s01.edf", "données/new/s01.edf");
    lab.ok(PREPROCESS);
    let (clean, expected) = (lab.read("study.toml"), lab.pool("out/pools/s01.h5"));
    let utf16 = |order: fn(u16) -> [u8; 2]| {
        format!("\u{FEFF}{clean}")
            .encode_utf16()
            .flat_map(order)
            .collect()
    };
    let forms: [Vec<u8>; 8] = [
        format!("\u{FEFF}\n\n{clean}").into(),
        utf16(u16::to_le_bytes),
        utf16(u16::to_be_bytes),
        clean.chars().map(|latin1| latin1 as u8).collect(),
        clean.replace('\n', "\r\n").into(),
        clean
            .replace("[events]\ntarget", "[Events]\nTarget")
            .replace("\"emotiv\"", "\"Emotiv\"")
            .into(),
        clean.replace('/', "\\").into(),
        clean.replace("/new/s01", "\\\\NEW\\\\S01").into(),
    ];
    for (at, form) in forms.iter().enumerate() {
        lab.write("saved.toml", form);
        lab.ok("preprocess saved.toml --out saved --force");
        let pool = lab.pool("saved/pools/s01.h5");
        assert!(
            pool.epochs() == expected.epochs() && pool.labels() == expected.labels(),
            "form {at}"
        );
    }
    // A decimal comma makes another list, which must not pass as a band.
    lab.write("saved.toml", clean + "[preprocess]\nband_hz = [0,5, 30]");
    lab.fails(
        "preprocess saved.toml --out saved",
        &["saved.toml", "decimal"],
    );
}

#[test]
fn patterns_take_runs_in_order_and_a_subject_can_have_its_own_markers() {
    let lab = Lab::simulated(2);
    lab.write("runs/a_run10.edf", lab.bytes("s01.edf"));
    lab.write("runs/a_run2.edf", lab.bytes("s02.edf"));
    lab.append("study.toml", "[[subjects]]\nid = 7\nrecordings = [\"runs/a_*\"]\n[subjects.events]\nunlabeled = [1, \"2\"]");
    lab.ok(PREPROCESS);
    let pool = lab.pool("out/pools/7.h5");
    let mut runs: Vec<&str> = pool
        .stimuli()
        .iter()
        .map(|stimulus| stimulus.recording.as_str())
        .collect();
    runs.dedup();
    assert_eq!(runs, ["runs/a_run2.edf", "runs/a_run10.edf"]);
    assert!(
        pool.labels().iter().all(Option::is_none)
            && pool.epochs().len() + pool.dropped.len() == 200
    );
}

#[test]
fn init_suggests_a_target_but_leaves_the_decision() {
    let lab = Lab::simulated(2);
    lab.ok("init s01.edf s02.edf --out draft/study.toml");
    let draft = lab.read("draft/study.toml");
    assert!(
        draft.contains("headset = \"emotiv\"") && draft.contains("#   1: 160\n"),
        "{draft}"
    );
    lab.fails("preprocess draft --out out", &["[events] names no marker"]);
    lab.edit(
        "draft/study.toml",
        "# target = [2]\n# nontarget = [1]",
        "target = [2]\nnontarget = [1]",
    );
    lab.ok("preprocess draft --out out");
    assert_eq!(lab.pool("out/pools/s02.h5").epochs().len(), 100);
    lab.fails("init s01.edf --out draft/study.toml", &["exists already"]);
}

#[test]
fn a_bids_folder_is_a_study() {
    let lab = Lab::simulated(2);
    lab.write(
        "bids/dataset_description.json",
        r#"{"Name": "x", "BIDSVersion": "1.9.0"}"#,
    );
    for id in ["01", "02"] {
        let stem = format!("bids/sub-{id}/eeg/sub-{id}_task-vep");
        lab.write(&format!("{stem}_eeg.edf"), lab.bytes(&format!("s{id}.edf")));
        lab.write(
            &format!("{stem}_events.tsv"),
            "onset\tduration\ttrial_type\n3\t0\tface\n5\t0\thouse\n7\t0\thouse\n900\t0\thouse\n",
        );
    }
    lab.write(
        "bids/sub-02/eeg/sub-02_task-vep_channels.tsv",
        "name\ttype\tunits\tstatus\nO1\tEEG\tuV\tbad\nO2\tEEG\tuV\tgood\n",
    );
    lab.fails("preprocess bids --out out", &["house", "--target"]);
    lab.ok("preprocess bids --out out --target face --nontarget house");
    let pool = lab.pool("out/pools/sub-01.h5");
    assert_eq!(
        pool.labels(),
        [Label::Target, Label::NonTarget, Label::NonTarget].map(Some)
    );
    assert_eq!(
        (pool.headset.as_str(), pool.dropped[0].reason.as_str()),
        ("emotiv", "outside the recording")
    );

    lab.write("b.toml", "bids = \"bids\"\n[events]\ntarget = \"face\"\nnontarget = \"house\"\n[preprocess]\nbad_channel_action = \"zero\"");
    lab.ok("preprocess b.toml --out out");
    let is_o1_zero =
        |id| lab.pool(&format!("out/pools/{id}.h5")).epochs().epoch(0)[6 * 45..7 * 45] == [0.0; 45];
    assert!(is_o1_zero("sub-02") && !is_o1_zero("sub-01"));
}

#[test]
fn inspect_shows_channels_and_marker_counts() {
    let lab = Lab::simulated(1);
    let text = lab.ok("inspect s01.edf").stdout;
    assert!(
        text.contains("AF3")
            && text
                .lines()
                .any(|line| line.split_whitespace().eq(["2", "20"])),
        "{text}"
    );
    let json: Value = serde_json::from_str(&lab.ok("inspect s01.edf --json").stdout).unwrap();
    assert_eq!(
        (&json["sampling_rate"], &json["samples"]),
        (&128.into(), &(104 * 128).into())
    );
    assert!(json["channels"][0]["mean_uv"].is_null() && json["channels"][2]["kind"] == "eeg");
}

#[test]
fn every_command_has_an_example_a_man_page_and_completions() {
    let lab = Lab::empty();
    lab.ok("man --out man");
    let pages: Vec<_> = std::fs::read_dir(lab.path("man"))
        .unwrap()
        .map(|e| e.unwrap().file_name())
        .collect();
    assert!(pages.len() >= 20, "{pages:?}");
    for page in pages {
        let command = page
            .to_str()
            .unwrap()
            .trim_start_matches("oddball")
            .trim_end_matches(".1")
            .replace('-', " ");
        assert!(
            lab.ok(&format!("{command} --help"))
                .stdout
                .contains("Example:\n  oddball"),
            "{command}"
        );
    }
    assert!(lab.ok("completions zsh").stdout.contains("--max-labels"));
}
