//! Items and choices, from the events file to the results, and labels back out.

use oddball_pool::{Label, Origin, Pool, Stimulus};

use crate::common::Lab;

/// Subjects who attend to one of five items in each of six choices, with three repeats.
fn with_choices(subjects: usize) -> Lab {
    with_so_many_choices(subjects, 6)
}

fn with_so_many_choices(subjects: usize, choices: usize) -> Lab {
    let (lab, stimuli) = (Lab::empty(), 5 * choices);
    lab.ok(&format!(
        "simulate --headset emotiv --out . --subjects {subjects} --stimuli {stimuli} --choices {choices} --repeats 3 --interval 0.8"
    ));
    lab
}

/// The rows of a tab-separated file below its header.
fn tsv(lab: &Lab, name: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('\t').map(String::from).collect();
    lab.read(name).lines().skip(1).map(cells).collect()
}

#[test]
fn items_come_from_columns_or_from_facts_about_the_stimulus() {
    let lab = with_choices(1);
    lab.ok("preprocess study.toml --out out");
    let (pool, events) = (lab.pool("out/pools/s01.h5"), tsv(&lab, "s01_events.tsv"));
    assert_eq!(pool.stimuli().len(), 90);
    for (stimulus, row) in pool.stimuli().iter().zip(&events) {
        assert_eq!(
            [stimulus.item.as_ref(), stimulus.choice.as_ref()],
            [Some(&row[3]), Some(&row[4])]
        );
    }

    lab.edit("s01_events.tsv", "\titem\t", "\tstim_file\t");
    lab.edit("study.toml", "item = \"item\"", "item = \"stim_file\"");
    lab.edit(
        "study.toml",
        "choice = \"choice\"",
        "choice = [\"recording\", \"choice\"]",
    );
    lab.ok("preprocess study.toml --out out");
    let first = lab.pool("out/pools/s01.h5").stimuli()[0].clone();
    assert_eq!(first.item.as_ref(), Some(&events[0][3]));
    assert_eq!(first.choice.as_deref(), Some("s01.edf/choice1"));
}

#[test]
fn items_that_are_missing_spell_the_label_or_contradict_it_are_refused() {
    let lab = with_choices(1);
    let study = lab.read("study.toml");
    for (old, new, parts) in [
        (
            "item = \"item\"",
            "item = \"picture\"",
            ["s01.edf", "\"picture\"", "trial_type, item"],
        ),
        (
            "item = \"item\"",
            "item = \"stim_file\"",
            ["s01.edf", "stim_file", "empty"],
        ),
        (
            "item = \"item\"",
            "item = \"marker\"",
            ["s01", "spell", "\"target\""],
        ),
        (
            "item = \"item\"",
            "item = [\"choice\", \"trial_type\"]",
            ["s01", "spell", "choice1/target"],
        ),
        (
            "choice = \"choice\"",
            "",
            ["s01", "contradict", "item \"item"],
        ),
    ] {
        lab.write("study.toml", study.replace(old, new));
        lab.fails("preprocess study.toml --out out", &parts);
    }
}

#[test]
fn choice_names_that_recur_in_another_recording_get_a_warning() {
    let lab = with_choices(2);
    let study = "headset = \"emotiv\"\n[events]\nunlabeled = [\"target\", \"nontarget\"]\nitem = \"item\"\n\
                 choice = \"choice\"\n[[subjects]]\nid = \"both\"\nrecordings = \"s0?.edf\"\n";
    lab.write("study.toml", study);
    let warnings = lab.ok("preprocess study.toml --out out").stderr;
    assert!(
        warnings.contains("choice = [\"recording\", \"choice\"]"),
        "{warnings}"
    );
}

#[test]
fn init_points_out_the_columns_that_could_serve_and_no_others() {
    let lab = with_choices(1);
    lab.edit("s01_events.tsv", "item\tchoice", "symbol\tletter");
    let draft = lab.ok("init s01.edf").stdout;
    let is_suggestion =
        |line: &&str| line.starts_with("# item =") || line.starts_with("# choice =");
    let lines: Vec<&str> = draft.lines().filter(is_suggestion).collect();
    assert_eq!(lines.len(), 2, "{draft}");
    assert!(
        lines[0].starts_with("# item = \"symbol\"")
            && lines[1].starts_with("# choice = \"letter\"")
    );
    assert!(
        !Lab::simulated(1)
            .ok("init s01.edf")
            .stdout
            .contains("item =")
    );
}

#[test]
fn choices_are_scored_by_repeats_unless_items_are_ignored() {
    // Six choices hold too few targets to learn from, or to measure a share on.
    let lab = with_so_many_choices(3, 24);
    let options = "--algorithms astl-plus --runs 1 --max-labels 5";
    let printed = lab
        .ok(&format!("run study.toml --out out {options}"))
        .stdout;
    assert!(printed.contains("repeats"), "{printed}");
    let rows = lab.rows("out/choices.csv");
    let repeats: Vec<&str> = rows.iter().map(|row| row[4].as_str()).collect();
    assert_eq!(repeats, ["1", "2", "3"].repeat(3));
    let right = rows
        .iter()
        .filter(|row| row[4] == "3")
        .map(|row| row[6].parse::<f64>().unwrap());
    assert!(right.sum::<f64>() / 3.0 > 0.6, "chance is 0.2");

    lab.ok("report out --out again");
    assert_eq!(lab.read("again/report.html"), lab.read("out/report.html"));
    lab.edit("out/choices.csv", ",24,", ",25,");
    lab.fails("report out --out again", &["choices.csv", "changed"]);

    let (options, caveat) = (
        "--algorithms bl2,astl-plus --runs 1 --max-labels 5",
        "Part of that lead comes from the items",
    );
    lab.ok(&format!("evaluate out --out both {options}"));
    assert!(lab.read("both/report.html").contains(caveat));
    lab.ok(&format!("evaluate out --out out {options} --ignore-items"));
    assert!(!lab.path("out/choices.csv").exists());
    assert!(!lab.read("out/report.html").contains(caveat));
}

#[test]
fn an_export_has_each_epochs_label_and_spares_the_original_events() {
    let lab = with_choices(1);
    lab.ok("preprocess study.toml --out out");
    let mut pool = lab.pool("out/pools/s01.h5");
    pool.set_label(0, None, Origin::Marker);
    pool.set_label(1, Some(Label::Target), Origin::Predicted);
    pool.write(&lab.path("edited.h5")).unwrap();
    for _ in 0..2 {
        lab.ok("export edited.h5 --out labels");
    }
    let (rows, events) = (
        tsv(&lab, "labels/s01_events.tsv"),
        tsv(&lab, "s01_events.tsv"),
    );
    assert_eq!(rows.len(), events.len());
    assert_eq!(rows[0][1..4], ["0", "n/a", "n/a"]);
    assert_eq!(rows[1][2..4], ["target", "predicted"]);
    for (row, event) in rows.iter().zip(&events).skip(2) {
        assert_eq!(row[0].parse::<f64>(), event[0].parse::<f64>());
        assert_eq!(
            [&row[2], &row[6], &row[7]],
            [&event[2], &event[3], &event[4]]
        );
    }
    lab.fails(
        "export edited.h5 --out .",
        &["s01_events.tsv", "would be lost"],
    );
    assert_eq!(tsv(&lab, "s01_events.tsv"), events);
}

#[test]
fn exported_files_have_bids_names_that_differ_and_stay_in_their_folder() {
    let lab = Lab::preprocessed(1);
    let recordings = [
        "sub-1/eeg/sub-1_task-a_eeg.edf",
        "a/run.edf",
        "../b/Run.edf",
        "x.edf",
        "x.bdf",
    ];
    let epochs = lab
        .pool("out/pools/s01.h5")
        .epochs()
        .select(&[0, 1, 2, 3, 4])
        .unwrap();
    let stimuli = recordings.map(|name| Stimulus::new(name, 1.0, "1")).into();
    let pool = Pool::new("s", "emotiv", epochs, stimuli, vec![None; 5]).unwrap();
    pool.write(&lab.path("s.h5")).unwrap();
    lab.ok("export s.h5 --out labels");
    for name in ["sub-1_task-a", "a_run", "b_Run", "s_x_4", "s_x_5"] {
        assert_eq!(tsv(&lab, &format!("labels/{name}_events.tsv")).len(), 1);
    }
}
