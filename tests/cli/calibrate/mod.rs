//! Calibration folders and models.

mod alone;
mod caches;
mod durability;
mod files;
mod items;
mod learning;
mod page;
mod predict;
mod report;
mod versions;

use std::collections::BTreeMap;

use oddball_pool::{Label, Pool};

use crate::common::Lab;

const START: &str = "calibrate start session --target out/pools/s01.h5 --ignore-labels --sources out/pools/s0[2-4].h5";

/// A calibration of s01 in `session`, with its labels set aside.
fn started() -> Lab {
    let lab = Lab::preprocessed(3);
    lab.ok(START);
    lab
}

fn queries(lab: &Lab) -> Vec<usize> {
    lab.rows("session/queries.csv")
        .iter()
        .map(|row| row[0].parse().unwrap())
        .collect()
}

fn column(lab: &Lab, file: &str, column: usize) -> Vec<f64> {
    lab.rows(file)
        .iter()
        .map(|row| row[column].parse().unwrap())
        .collect()
}

fn status(lab: &Lab) -> serde_json::Value {
    serde_json::from_str(&lab.ok("calibrate status session --json").stdout).unwrap()
}

/// Changes a pool's file.
fn edit_pool(lab: &Lab, name: &str, change: impl FnOnce(&mut Pool)) {
    let mut pool = lab.pool(name);
    change(&mut pool);
    pool.write(&lab.path(name)).unwrap();
}

/// Deals a labelled pool's epochs into four choices of five items. The target of `c2` is `i2`.
fn form_choices(pool: &mut Pool) {
    let mut dealt = [0, 0];
    for (epoch, label) in pool.true_labels().into_iter().enumerate() {
        let is_target = label == Some(Label::Target);
        let count = &mut dealt[usize::from(is_target)];
        let choice = *count % 4;
        let item = if is_target {
            choice
        } else {
            (choice + 1 + *count / 4 % 4) % 5
        };
        *count += 1;
        pool.set_item(
            epoch,
            Some(&format!("i{item}")),
            Some(&format!("c{choice}")),
        );
    }
}

/// The answered epochs and their labels, as `predictions.csv` has them.
fn answers(lab: &Lab) -> BTreeMap<usize, String> {
    let rows = lab
        .rows("session/predictions.csv")
        .into_iter()
        .filter(|row| row[6] == "answered");
    rows.map(|row| (row[0].parse().unwrap(), row[3].clone()))
        .collect()
}

/// Fills in the first `count` rows of `queries.csv` where it lies, and sends it.
pub fn answer_queries(lab: &Lab, truth: &Pool, count: usize) {
    let mut lines: Vec<String> = lab
        .read("session/queries.csv")
        .lines()
        .map(String::from)
        .collect();
    for (line, epoch) in lines[1..].iter_mut().zip(queries(lab)).take(count) {
        *line += truth.labels()[epoch].unwrap().name();
    }
    lab.write("session/queries.csv", lines.join("\n"));
    assert_eq!(
        lab.ok("calibrate answer session session/queries.csv")
            .stderr,
        ""
    );
}
