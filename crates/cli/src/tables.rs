//! The tables that several commands print.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::once;
use std::path::Path;

use oddball_calibrate::Winner;
use oddball_learn::Summary;
use oddball_pool::{Label, Pool};
use oddball_study::Written;

use crate::console::{self, counted, say};

/// The mean learning curves and the choices right, if there are new ones, and the report's path.
pub(crate) fn results(written: &Written) {
    if let Some(summary) = &written.summary {
        curves(summary);
        choices(summary);
    }
    console::announce(&written.page);
}

fn curves(summary: &Summary) {
    let scored = if summary.held_out.is_some() {
        "held-out"
    } else {
        "still unlabelled"
    };
    let summary = summary.leading();
    let header = once("labels".into()).chain(summary.labels.iter().map(usize::to_string));
    let rows = summary.curves.iter().map(|(algorithm, points)| {
        let cells = points.iter().map(|point| match point.bca.mean {
            Some(bca) if point.runs_without_bca > 0 => format!("*{:.1}", 100.0 * bca),
            Some(bca) => format!("{:.1}", 100.0 * bca),
            None => "-".into(),
        });
        once(algorithm.to_string()).chain(cells).collect()
    });
    say!("Mean BCA (%) on the {scored} epochs");
    console::table(&Vec::from_iter(once(header.collect()).chain(rows)), 1);
    if summary.aupc.values().any(|aupc| aupc.shortened_runs > 0) {
        say!("Some (*) or all (-) runs have no score where those epochs hold one class.");
    }
}

/// One table for each label count at which choices were scored.
fn choices(summary: &Summary) {
    let points = || summary.choices.values().flatten();
    let repeats: BTreeSet<usize> = points().map(|point| point.repeats).collect();
    for labels in BTreeSet::from_iter(points().map(|point| point.labels)) {
        let header = once("repeats".into()).chain(repeats.iter().map(usize::to_string));
        let rows = summary.choices.iter().map(|(algorithm, points)| {
            let cells = repeats.iter().map(|&repeats| {
                let point = points
                    .iter()
                    .find(|p| (p.labels, p.repeats) == (labels, repeats));
                let right = point.and_then(|point| point.right.mean);
                right.map_or("-".into(), |right| format!("{:.1}", 100.0 * right))
            });
            once(algorithm.to_string()).chain(cells).collect()
        });
        match labels {
            0 => say!("\nChoices right (%) with no labels"),
            _ => say!(
                "\nHeld-out choices right (%) after {}",
                counted(labels, "label")
            ),
        }
        console::table(&Vec::from_iter(once(header.collect()).chain(rows)), 1);
    }
}

/// The paper's Table 1, with a column for each reason that a stimulus was dropped.
pub(crate) fn pools(pools: &[Pool]) {
    if pools.is_empty() {
        return;
    }
    let mut drops: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (at, pool) in pools.iter().enumerate() {
        for dropped in &pool.dropped {
            drops
                .entry(&dropped.reason)
                .or_insert_with(|| vec![0; pools.len()])[at] += 1;
        }
    }
    let header = [
        "subject",
        "stimuli",
        "epochs",
        "targets",
        "unlabelled",
        "dropped",
    ];
    let mut rows = vec![
        header
            .into_iter()
            .chain(drops.keys().copied())
            .map(String::from)
            .collect(),
    ];
    for (at, pool) in pools.iter().enumerate() {
        let count = |label| {
            pool.labels()
                .iter()
                .filter(|&&found| found == label)
                .count()
        };
        let (epochs, dropped) = (pool.epochs().len(), pool.dropped.len());
        let counts = [
            epochs + dropped,
            epochs,
            count(Some(Label::Target)),
            count(None),
            dropped,
        ];
        let counts = counts
            .into_iter()
            .chain(drops.values().map(|counts| counts[at]))
            .map(|n| n.to_string());
        rows.push(
            std::iter::once(pool.subject.clone())
                .chain(counts)
                .collect(),
        );
    }
    console::table(&rows, 1);
}

/// The winners of the first choices. `table` is the file that has them all.
pub(crate) fn winners(winners: &[Winner], table: &Path) {
    const MOST: usize = 40;
    if !winners.is_empty() {
        say!("The target of each choice:");
    }
    winners
        .iter()
        .take(MOST)
        .for_each(|winner| say!("  {winner}"));
    if winners.len() > MOST {
        say!(
            "  and {} more, in {}",
            winners.len() - MOST,
            table.display()
        );
    }
}
