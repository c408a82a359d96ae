//! How often the winner of a choice was its target.

use std::collections::BTreeSet;
use std::iter::once;

use oddball_learn::{Algorithm, MeanChoices, Summary};

use super::blocks::{Block, Layout};
use super::table::Table;
use crate::error::Result;
use crate::figures;
use crate::plot::Card;
use crate::style::name;
use crate::text::{counted, or_missing, percent};

/// The label counts at which choices were scored.
fn label_counts(summary: &Summary) -> BTreeSet<usize> {
    summary
        .choices
        .values()
        .flatten()
        .map(|point| point.labels)
        .collect()
}

/// Each algorithm's results with this many labels, at the repeats that all scored subjects reach.
fn comparable(summary: &Summary, labels: usize) -> Vec<(Algorithm, Vec<&MeanChoices>)> {
    (summary.choices.iter())
        .filter_map(|(&algorithm, points)| {
            let points = || points.iter().filter(|point| point.labels == labels);
            let subjects = points().map(|point| point.right.n).max()?;
            Some((
                algorithm,
                points().filter(|point| point.right.n == subjects).collect(),
            ))
        })
        .collect()
}

fn with_labels(labels: usize) -> String {
    match labels {
        0 => "with no labels".into(),
        _ => format!("held out, with {}", counted(labels, "label")),
    }
}

/// A sentence for the first screen.
pub(super) fn headline(summary: &Summary, algorithm: Algorithm) -> Option<String> {
    let labels = *label_counts(summary).first()?;
    let (_, points) = comparable(summary, labels)
        .into_iter()
        .find(|(own, _)| *own == algorithm)?;
    let result = |point: &MeanChoices| {
        format!(
            "{}% from {}",
            or_missing(point.right.mean, percent),
            counted(point.repeats, "repeat")
        )
    };
    let ends = match points[..] {
        [first, .., last] => format!("{}, and {}", result(first), result(last)),
        _ => result(points.first()?),
    };
    Some(format!(
        "The pools have choices, which are sets of items with exactly one target. The share that {} \
         got right ({}) was {ends}.",
        name(algorithm),
        with_labels(labels)
    ))
}

pub(super) fn of(summary: &Summary, simulated: bool, suffix: &str) -> Result<Vec<Block>> {
    let panels = label_counts(summary).into_iter().map(|labels| {
        let card = Card::large(format!("Choices, {}", with_labels(labels)), simulated);
        figures::learning::choices(card, &comparable(summary, labels))
    });
    let panels = panels.collect::<Result<Vec<_>>>()?;
    if panels.is_empty() {
        return Ok(Vec::new());
    }
    let mut caption = String::from(
        "The share of choices whose winner was the target, from only the first repeats of each \
         item. An item is what a stimulus showed, such as a row of a speller, and a choice is a set \
         of items of which exactly one is the target.",
    );
    if summary.subjects.len() > 1 {
        caption += " Lines are means over subjects, and bands are their 95% confidence intervals.";
    }
    let mut blocks = vec![Block::figure(
        &format!("choices{suffix}"),
        Layout::Pair,
        panels,
        &caption,
    )];
    blocks.extend(
        label_counts(summary)
            .into_iter()
            .map(|labels| Block::Table(table(summary, labels))),
    );
    Ok(blocks)
}

fn table(summary: &Summary, labels: usize) -> Table {
    let all = || {
        summary
            .choices
            .values()
            .flatten()
            .filter(|point| point.labels == labels)
    };
    let repeats = BTreeSet::from_iter(all().map(|point| point.repeats));
    let subjects = all().map(|point| point.right.n).max().unwrap_or(0);
    let mut caption = format!(
        "Choices right (%) by the number of repeats, {}.",
        with_labels(labels)
    );
    if all().any(|point| point.right.n < subjects) {
        caption += " An asterisk marks a mean of only some subjects, which the figure leaves out.";
    }
    let rows = summary.choices.iter().map(|(&algorithm, points)| {
        let cells = repeats.iter().map(|&repeats| {
            let point = points
                .iter()
                .find(|point| (point.labels, point.repeats) == (labels, repeats));
            let mark = if point.is_some_and(|point| point.right.n < subjects) {
                "*"
            } else {
                ""
            };
            or_missing(point.and_then(|point| point.right.mean), |right| {
                percent(right) + mark
            })
        });
        once(name(algorithm).into()).chain(cells).collect()
    });
    Table::new(
        caption,
        once("Repeats".into()).chain(repeats.iter().map(usize::to_string)),
        rows,
    )
}
