//! What the names on the page mean.

use std::collections::BTreeSet;

use oddball_learn::Algorithm;

use super::blocks::Block;
use crate::study::Study;
use crate::style::name;

/// A few words that can stand in brackets, and a whole explanation.
fn meaning(algorithm: Algorithm) -> (&'static str, &'static str) {
    match algorithm {
        Algorithm::Bl1 => (
            "a baseline trained only on other subjects",
            "Baseline 1: a support vector machine trained on other subjects. It takes no labels from the new subject.",
        ),
        Algorithm::Bl2 => (
            "a baseline trained only on the new subject",
            "Baseline 2: a support vector machine trained on the new subject's labels alone.",
        ),
        Algorithm::War => (
            "weighted adaptation regularisation",
            "Weighted adaptation regularisation: adapts labelled subjects' data to the new one, and asks for labels at random.",
        ),
        Algorithm::Astl => (
            "active semi-supervised transfer learning",
            "Active semi-supervised transfer learning (Wu, 2017a): also adapts unlabelled subjects' data, and chooses what to ask.",
        ),
        Algorithm::AstlPlus => (
            "oddball's own learner",
            "oddball's own successor to active semi-supervised transfer learning (ASTL): a Bayesian linear discriminant.",
        ),
        _ => ("see oddball's manual", "See oddball's manual."),
    }
}

/// An algorithm's name where it first appears.
pub(super) fn introduced(algorithm: Algorithm) -> String {
    format!("{} ({})", name(algorithm), meaning(algorithm).0)
}

/// The algorithms and scores of these studies, unless none was evaluated.
pub(super) fn list(studies: &[&Study]) -> Option<Block> {
    let summaries = || studies.iter().filter_map(|study| study.summary());
    let used = BTreeSet::from_iter(summaries().flat_map(|summary| summary.aupc.keys().copied()));
    used.first()?;
    let mut terms = Vec::from_iter(
        used.into_iter()
            .map(|algorithm| (name(algorithm), meaning(algorithm).1)),
    );
    terms.extend([
        ("New subject", "The person being calibrated. Each subject takes that role in turn."),
        ("BCA", "Balanced classification accuracy: the mean of the accuracies on targets and on non-targets. Chance is 50%."),
        ("AUPC", "The area under the performance curve: BCA averaged over the label counts, from 0 to 1."),
        ("AUC", "The area under the ROC curve: how often a target scores above a non-target. Chance is 50%."),
    ]);
    if summaries().any(|summary| summary.held_out.is_some()) {
        terms.push((
            "Held out",
            "Epochs that no algorithm may ask about, so that all are scored on the same ones.",
        ));
    }
    Some(Block::Terms(terms))
}
