//! The epochs: their counts, and each subject's figures.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::blocks::{Block, Layout, Table};
use crate::data::Subject;
use crate::error::Result;
use crate::study::Study;
use crate::text::{fixed, or_missing};
use crate::{doubts, figures};

pub(super) fn overview(study: &Study, suffix: &str) -> Result<Vec<Block>> {
    let mut blocks = vec![Block::Table(counts(study))];
    let panels = figures::responses::overview(study)?;
    if !panels.is_empty() {
        let caption = "The mean response over subjects, with bands of one standard error, and each \
                       subject's difference between the classes. A subject who is off the scale is \
                       named and left out of both. The channel is the one where the classes differ \
                       most, so this is a check of the data and no test of an effect.";
        let name = format!("responses{suffix}");
        blocks.push(Block::figure(&name, Layout::Row, panels, caption));
    }
    Ok(blocks)
}

/// The paper's Table 1, with a column for each reason that a stimulus was dropped.
fn counts(study: &Study) -> Table {
    let subjects = &study.subjects;
    let reasons: BTreeSet<&String> = subjects.iter().flat_map(|s| s.drops.keys()).collect();
    let has_unlabelled = subjects.iter().any(|subject| subject.unlabelled > 0);
    let header = (["Subject", "Stimuli", "Epochs", "Targets"].into_iter())
        .chain(has_unlabelled.then_some("Unlabelled"))
        .chain(reasons.is_empty().then_some("Dropped"))
        .map(String::from)
        .chain(reasons.iter().map(|reason| format!("Dropped: {reason}")))
        .chain(["Amplitude (µV)", "Likeness (r)", "Warnings"].map(String::from));
    let row = |subject: &Subject| {
        let counts = [
            subject.epochs() + subject.dropped(),
            subject.epochs(),
            subject.targets as usize,
        ];
        let drops =
            (reasons.iter()).map(|&reason| subject.drops.get(reason).map_or(0, |&n| n as usize));
        let counts = (counts.into_iter())
            .chain(has_unlabelled.then_some(subject.unlabelled as usize))
            .chain(reasons.is_empty().then_some(0))
            .chain(drops);
        std::iter::once(subject.id.clone())
            .chain(counts.map(|count| count.to_string()))
            .chain([
                doubts::amplitude(subject.usual_uv()),
                or_missing(subject.likeness, |r| fixed(r.into(), 2)),
                doubts::of_subject(&study.subjects, subject)
                    .len()
                    .to_string(),
            ])
            .collect()
    };
    let caption = "Epochs after preprocessing. Amplitude is peak to peak, the median over epochs and \
                   channels. Likeness is the correlation of a subject's target-minus-non-target \
                   response with the mean of the others'; swapped labels make it negative.";
    Table::new(caption, header, subjects.iter().map(row))
}

pub(super) fn subjects(study: &Study) -> Result<Vec<Block>> {
    let guide = "Each subject has scales of its own, so read the axes. The ERP's bands are one \
                 standard error over epochs. In the map, a channel far larger than the rest \
                 saturates the colours. The amplitudes are each channel's RMS before the reference, \
                 where a dead channel sits far left, and its peak-to-peak (p-p) span from the median epoch \
                 to the largest, where artefacts show; “!” marks a channel with a warning. The \
                 spectrum is that of the median channel, within the range of all channels.";
    let of_subject = |subject: &Subject| {
        let (name, panels) = (
            format!("subject-{}", subject.id),
            figures::of_subject(subject)?,
        );
        let mut blocks = vec![Block::Heading(subject.id.clone())];
        blocks.extend(Block::warnings(doubts::of_subject(
            &study.subjects,
            subject,
        )));
        blocks.push(Block::figure(&name, Layout::Grid, panels, ""));
        Ok(blocks)
    };
    let each = study
        .subjects
        .par_iter()
        .map(of_subject)
        .collect::<Result<Vec<_>>>()?;
    Ok(std::iter::once(Block::text(guide))
        .chain(each.into_iter().flatten())
        .collect())
}
