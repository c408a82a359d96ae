//! The tables that several commands print.

use std::collections::BTreeMap;
use std::iter::once;

use oddball_learn::Summary;
use oddball_pool::{Label, Pool};
use oddball_study::Written;

use crate::console::{self, say};

/// The mean learning curves, if there are new ones, and the report's path.
pub(crate) fn results(written: &Written) {
    written.summary.iter().for_each(curves);
    console::announce(&written.page);
}

fn curves(summary: &Summary) {
    let header = once("labels".into()).chain(summary.labels.iter().map(usize::to_string));
    let rows = summary.curves.iter().map(|(algorithm, points)| {
        let cells = points.iter().map(|point| match point.bca.mean {
            Some(bca) if point.runs_without_bca > 0 => format!("*{:.1}", 100.0 * bca),
            Some(bca) => format!("{:.1}", 100.0 * bca),
            None => "-".into(),
        });
        once(algorithm.to_string()).chain(cells).collect()
    });
    say!("Mean BCA (%) on the still unlabelled epochs");
    console::table(&Vec::from_iter(once(header.collect()).chain(rows)), 1);
    if summary.aupc.values().any(|aupc| aupc.shortened_runs > 0) {
        say!("Some (*) or all (-) runs have no score where those epochs hold one class.");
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
