//! The tables of queries, predictions and items.

use oddball_learn::{Items, Prediction};
use oddball_pool::{Pool, Stimulus};
use oddball_study::sheet::{Sheet, number, place_of};

use crate::error::Result;
use crate::verdict::{RankedItem, Verdict};

type Column = (&'static str, fn(&Stimulus) -> &Option<String>);

/// The columns with which a table of epochs ends, each only where some epoch has a value.
struct LastColumns(Vec<Column>);

impl LastColumns {
    fn of(pool: &Pool, uses_items: bool) -> Self {
        let all: [Column; 3] = [
            ("stim_file", |stimulus| &stimulus.stim_file),
            ("choice", |stimulus| &stimulus.choice),
            ("item", |stimulus| &stimulus.item),
        ];
        let wanted = all.into_iter().take(if uses_items { all.len() } else { 1 });
        Self(
            wanted
                .filter(|(_, of)| pool.stimuli().iter().any(|s| of(s).is_some()))
                .collect(),
        )
    }

    fn names(&self) -> impl Iterator<Item = &'static str> {
        self.0.iter().map(|&(name, _)| name)
    }

    fn cells(&self, stimulus: &Stimulus) -> impl Iterator<Item = String> {
        self.0
            .iter()
            .map(|(_, of)| of(stimulus).clone().unwrap_or_default())
    }
}

/// It shows no guess of ours, which would sway the answer.
pub(crate) fn queries(pool: &Pool, uses_items: bool, queries: &[usize]) -> Result<Vec<u8>> {
    let last = LastColumns::of(pool, uses_items);
    let header = ["epoch", "recording", "onset", "marker", "label"];
    let mut sheet = Sheet::new(header.into_iter().chain(last.names()))?;
    for &epoch in queries {
        let stimulus = &pool.stimuli()[epoch];
        let mut row = place_of(epoch, stimulus);
        row.extend([stimulus.marker.clone(), String::new()]);
        row.extend(last.cells(stimulus));
        sheet.row(row)?;
    }
    Ok(sheet.into_bytes()?)
}

/// A pool, and what was found for it.
pub(crate) struct Labelling<'a> {
    pub pool: &'a Pool,
    /// Each epoch is an item of its own unless `uses_items`.
    pub items: &'a Items,
    pub uses_items: bool,
    pub prediction: &'a Prediction,
    pub verdicts: &'a [Verdict],
}

impl Labelling<'_> {
    pub fn verdict(&self, epoch: usize) -> Verdict {
        self.verdicts[self.items.item_of(epoch)]
    }

    /// The table of predictions, with this `delimiter` between its cells.
    pub fn sheet(&self, delimiter: u8) -> Result<Vec<u8>> {
        let last = LastColumns::of(self.pool, self.uses_items);
        let header = [
            "epoch",
            "recording",
            "onset",
            "label",
            "score",
            "probability",
            "origin",
        ];
        let mut sheet = Sheet::delimited(delimiter, header.into_iter().chain(last.names()))?;
        for (epoch, stimulus) in self.pool.stimuli().iter().enumerate() {
            let verdict = self.verdict(epoch);
            let mut row = place_of(epoch, stimulus);
            row.extend([
                verdict.label.name().into(),
                self.prediction.scores[epoch].to_string(),
                number(verdict.probability),
                verdict.origin.name().into(),
            ]);
            row.extend(last.cells(stimulus));
            sheet.row(row)?;
        }
        Ok(sheet.into_bytes()?)
    }

    /// The pool with every epoch labelled, and marked as answered or predicted.
    pub fn labelled_pool(&self) -> Pool {
        let mut labelled = self.pool.clone();
        for epoch in 0..self.pool.stimuli().len() {
            let Verdict { label, origin, .. } = self.verdict(epoch);
            labelled.set_label(epoch, Some(label), origin);
        }
        labelled
    }
}

pub(crate) fn items(ranking: &[RankedItem]) -> Result<Vec<u8>> {
    let mut sheet = Sheet::new([
        "choice",
        "item",
        "showings",
        "label",
        "score",
        "probability",
        "origin",
    ])?;
    for ranked in ranking {
        sheet.row([
            ranked.choice.as_deref().unwrap_or_default(),
            ranked.item.as_deref().unwrap_or_default(),
            &ranked.showings.to_string(),
            ranked.label.name(),
            &ranked.score.to_string(),
            &number(ranked.probability),
            ranked.origin.name(),
        ])?;
    }
    Ok(sheet.into_bytes()?)
}
