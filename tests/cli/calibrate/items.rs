//! Stimuli that repeat, and choices among them.

use std::collections::BTreeSet;
use std::io::Write;
use std::process::Stdio;

use oddball_pool::{Label, Origin, Pool};

use super::{START, answers, column, edit_pool, form_choices, queries, status};
use crate::common::Lab;

const POOL: &str = "out/pools/s01.h5";

fn with_choices() -> (Lab, Pool) {
    let lab = Lab::preprocessed(3);
    edit_pool(&lab, POOL, form_choices);
    let pool = lab.pool(POOL);
    (lab, pool)
}

fn showings(pool: &Pool, choice: &str, item: &str) -> Vec<usize> {
    let is_own = |&epoch: &usize| {
        let stimulus = &pool.stimuli()[epoch];
        (stimulus.choice.as_deref(), stimulus.item.as_deref()) == (Some(choice), Some(item))
    };
    (0..pool.stimuli().len()).filter(is_own).collect()
}

#[test]
fn no_item_is_asked_twice_and_every_output_agrees_on_each_choices_one_target() {
    let (lab, pool) = with_choices();
    for algorithm in ["astl-plus", "astl"] {
        lab.ok(&format!("{START} --algorithm {algorithm} --batch 3"));
        assert!(
            lab.read("session/items.csv")
                .starts_with("choice,item,showings,label,score,probability,origin\n")
        );
        assert!(
            lab.read("session/queries.csv")
                .starts_with("epoch,recording,onset,marker,label,choice,item\n")
        );
        let (mut asked, mut answered) = (BTreeSet::new(), BTreeSet::new());
        loop {
            let (ranked, predictions) = (
                lab.rows("session/items.csv"),
                lab.rows("session/predictions.csv"),
            );
            assert_eq!(ranked.len(), 20);
            for (choice, winner) in ranked
                .chunks(5)
                .zip(status(&lab)["winners"].as_array().unwrap())
            {
                assert!(
                    choice
                        .iter()
                        .map(|row| row[3] == "target")
                        .eq([true, false, false, false, false])
                );
                assert!(winner["choice"] == choice[0][0] && winner["item"] == choice[0][1]);
                if algorithm == "astl-plus" {
                    let probabilities: Vec<f64> =
                        choice.iter().map(|row| row[5].parse().unwrap()).collect();
                    assert!((probabilities.iter().sum::<f64>() - 1.0).abs() < 1e-9);
                    assert!(probabilities.is_sorted_by(|a, b| a >= b));
                }
            }
            for row in &ranked {
                let epochs = showings(&pool, &row[0], &row[1]);
                assert_eq!(row[2], epochs.len().to_string());
                for shown in epochs.into_iter().map(|epoch| &predictions[epoch]) {
                    assert_eq!(
                        [3, 5, 6, 7, 8].map(|at| &shown[at]),
                        [3, 5, 6, 0, 1].map(|at| &row[at])
                    );
                }
            }
            assert!(answers(&lab).keys().eq(&answered));

            let mut file = String::from("epoch,label\n");
            for row in lab.rows("session/queries.csv") {
                assert!(
                    asked.insert((row[5].clone(), row[6].clone())),
                    "{row:?} again"
                );
                answered.extend(showings(&pool, &row[5], &row[6]));
                file += &format!("{},{}\n", row[0], row[5][1..] == row[6][1..]);
            }
            if queries(&lab).is_empty() {
                break;
            }
            lab.write("filled.csv", file);
            lab.ok("calibrate answer session filled.csv");
        }
        // Answers settle the rest of their choices, so every label is right with items left unasked.
        assert!(asked.len() < 20 && status(&lab)["answered_items"] == asked.len());
        assert_eq!(lab.pool("session/labelled.h5").labels(), pool.labels());
        std::fs::remove_dir_all(lab.path("session")).unwrap();
    }
}

#[test]
fn answers_that_contradict_each_other_or_a_choice_are_named() {
    let (lab, pool) = with_choices();
    lab.ok(START);
    let epoch = |item: &str, showing: usize| showings(&pool, "c1", item)[showing];
    let set =
        |item, showing, label| format!("calibrate set session {} {label}", epoch(item, showing));
    let named = r#"item "i0" of choice "c1""#;
    lab.write(
        "filled.csv",
        format!("epoch,label\n{},t\n{},n\n", epoch("i0", 0), epoch("i0", 1)),
    );
    lab.fails(
        "calibrate answer session filled.csv",
        &["line 3", named, "on line 2"],
    );

    lab.ok(&set("i0", 0, "t"));
    let before = lab.read("session/session.json");
    lab.fails(
        &set("i1", 0, "t"),
        &[
            r#"choice "c1" has 2 targets"#,
            "i0",
            "i1",
            "nothing was saved",
        ],
    );
    assert_eq!(lab.read("session/session.json"), before);

    let corrected = lab.ok(&set("i0", 2, "n")).stdout;
    assert!(corrected.contains(&format!("Corrected {named} from target to nontarget")));
    for item in ["i1", "i2", "i3"] {
        assert_eq!(lab.ok(&set(item, 0, "n")).stderr, "");
    }
    assert!(
        lab.ok(&set("i4", 0, "n"))
            .stderr
            .contains(r#"every item of choice "c1""#)
    );
    assert_eq!(status(&lab)["winners"].as_array().unwrap().len(), 3);
}

#[test]
fn an_answer_that_settles_a_choice_withdraws_its_other_queries() {
    let (lab, _) = with_choices();
    // Twelve queries from four choices: some choice has several.
    lab.ok(&format!("{START} --batch 12 --algorithm astl"));
    let asked = lab.rows("session/queries.csv");
    let is_repeated = |row: &&Vec<String>| asked.iter().filter(|r| r[5] == row[5]).count() > 1;
    let query = asked.iter().find(is_repeated).unwrap();
    lab.ok(&format!("calibrate set session {} t", query[0]));
    let others = asked.iter().filter(|row| row[5] != query[5]);
    assert!(lab.rows("session/queries.csv").iter().eq(others));
}

#[test]
fn one_labelled_showing_labels_its_item_unless_items_are_ignored() {
    let (lab, pool) = with_choices();
    let shown = showings(&pool, "c2", "i2");
    edit_pool(&lab, POOL, |pool| {
        (0..pool.labels().len()).for_each(|epoch| pool.set_label(epoch, None, Origin::Marker));
        pool.set_label(shown[1], Some(Label::Target), Origin::Marker);
    });
    let start = START.replace("--ignore-labels", "");
    lab.ok(&start);
    assert!(answers(&lab).keys().eq(&shown));
    let printed = lab
        .ok(&format!("predict session {POOL} --out p.csv"))
        .stdout;
    assert!(
        printed.contains("c3: i") && printed.contains("Choices right: "),
        "{printed}"
    );
    let alone = lab.ok(&format!(
        "predict session {POOL} --out alone.csv --ignore-items"
    ));
    assert!(!alone.stdout.contains("hoice"), "{}", alone.stdout);
    assert_eq!(
        [lab.rows("p.csv")[0].len(), lab.rows("alone.csv")[0].len()],
        [9, 7]
    );

    std::fs::remove_dir_all(lab.path("session")).unwrap();
    lab.ok(&format!("{start} --ignore-items"));
    assert!(answers(&lab).into_keys().eq([shown[1]]) && !lab.path("session/items.csv").exists());
}

#[test]
fn unasked_labels_markers_and_names_change_no_score_but_items_may_not_spell_labels() {
    let (lab, pool) = with_choices();
    let scores = |folder: &str| {
        lab.ok(&START.replace("session", folder));
        lab.ok(&format!(
            "calibrate set {folder} {} t",
            showings(&pool, "c0", "i0")[0]
        ));
        column(&lab, &format!("{folder}/predictions.csv"), 4)
    };
    let before = scores("before");
    let mut stimuli = pool.stimuli().to_vec();
    for stimulus in &mut stimuli {
        stimulus.marker = "x".into();
        stimulus.item = stimulus
            .item
            .as_ref()
            .map(|name| format!("{}", 255 - name.as_bytes()[1]));
    }
    let reversed = pool.labels().iter().rev().copied().collect();
    let changed = Pool::new(
        "s01",
        &pool.headset,
        pool.epochs().clone(),
        stimuli,
        reversed,
    )
    .unwrap();
    changed.write(&lab.path(POOL)).unwrap();
    assert_eq!(scores("after"), before);
    lab.fails(
        &START.replace("--ignore-labels", ""),
        &["s01.h5", "contradict", "--ignore-items"],
    );

    edit_pool(&lab, POOL, |pool| {
        for (epoch, label) in pool.true_labels().into_iter().enumerate() {
            pool.set_item(epoch, label.map(Label::name), None);
        }
    });
    lab.fails(START, &["s01.h5", "spell the labels"]);
}

#[test]
fn the_prompt_asks_about_the_item_and_hides_the_marker_in_practice() {
    let (lab, _) = with_choices();
    lab.ok(START);
    let query = lab.rows("session/queries.csv").remove(0);
    let mut command = lab.command("calibrate ask session");
    let mut ask = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    ask.stdin.take().unwrap().write_all(b"n\n").unwrap();
    let screen = String::from_utf8(ask.wait_with_output().unwrap().stdout).unwrap();
    let named = format!("item {:?} of choice {:?}", query[6], query[5]);
    assert!(
        screen.contains(&format!("Was {named} a target?")),
        "{screen}"
    );
    assert!(
        screen.contains(&format!("Saved {named} as nontarget")) && !screen.contains(", marker")
    );
}
