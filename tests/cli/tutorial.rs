//! Runs the tutorial's commands from its page, and checks the results against the simulated truth.

use std::collections::HashSet;
use std::path::Path;
use std::process::Command;

use crate::common::Lab;

fn follow_the_page() -> (Lab, String) {
    let page = include_str!("../../docs/tutorial.md");
    let blocks = page.split("```sh\n").skip(1);
    let script: String = blocks.filter_map(|rest| rest.split("```").next()).collect();
    let binaries = Path::new(env!("CARGO_BIN_EXE_oddball")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let lab = Lab::empty();
    let output = Command::new("sh")
        .args(["-euc", &script])
        .env("PATH", path)
        .current_dir(lab.path(""))
        .output()
        .unwrap();
    let messages = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{messages}");
    (lab, String::from_utf8(output.stdout).unwrap())
}

/// The rows of a tab-separated file below its header.
fn tsv(lab: &Lab, name: &str) -> Vec<Vec<String>> {
    let cells = |line: &str| line.split('\t').map(String::from).collect();
    lab.read(name).lines().skip(1).map(cells).collect()
}

#[test]
fn the_tutorial_does_its_three_jobs() {
    let (lab, printed) = follow_the_page();
    assert!(printed.contains("# item = \"item\"") && printed.contains("Choices right"));

    let labels = tsv(&lab, "labels/s04_events.tsv");
    assert_eq!(labels.iter().filter(|row| row[3] == "answered").count(), 20);
    let recall = |marker: &str, class: &str| {
        let own = || labels.iter().filter(|row| row[4] == marker);
        own().filter(|row| row[2] == class).count() as f64 / own().count() as f64
    };
    let balanced = (recall("2", "target") + recall("1", "nontarget")) / 2.0;
    assert!(balanced > 0.7, "{balanced}");

    let targets = |events: &str| {
        tsv(&lab, events)
            .into_iter()
            .filter(|row| row[2] == "target")
    };
    let sought: HashSet<String> = targets("pictures/s01_events.tsv")
        .map(|row| row[3].clone())
        .collect();
    let ranking = lab.rows("ranking/items.csv");
    let found = ranking[..8]
        .iter()
        .filter(|row| sought.contains(&row[1]))
        .count();
    assert!(
        ranking.len() == 60 && found >= 6,
        "{found} of the top 8 are targets"
    );

    let attended: HashSet<[String; 2]> = targets("menu/s01_events.tsv")
        .map(|row| [row[4].clone(), row[3].clone()])
        .collect();
    let items = lab.rows("attended/items.csv");
    let winners = items
        .iter()
        .step_by(6)
        .map(|row| [row[0].clone(), row[1].clone()]);
    let right = winners.filter(|winner| attended.contains(winner)).count();
    assert!(
        items.len() == 144 && right >= 20,
        "{right} of 24 choices are right"
    );
}
