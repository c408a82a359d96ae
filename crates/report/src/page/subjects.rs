//! The index of the subjects, and each one's figures.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::blocks::{Block, Layout, MOST_IN_VIEW};
use super::table::Table;
use crate::data::Subject;
use crate::doubts::{self, Concern};
use crate::error::Result;
use crate::figures::{self, MOST_ERPS};
use crate::study::Study;
use crate::style::name;
use crate::text::{counted, fixed, or_missing, percent};

/// The figures of at most this many subjects are unfolded at first.
const MOST_OPEN: usize = 4;

/// A subject with what the index says of it.
struct Entry<'a> {
    subject: &'a Subject,
    anchor: String,
    last_bca: Option<f64>,
    doubts: Vec<(Concern, String)>,
}

impl Entry<'_> {
    fn concerns(&self) -> String {
        let concerns = BTreeSet::from_iter(self.doubts.iter().map(|&(concern, _)| concern));
        Vec::from_iter(concerns.into_iter().map(Concern::words)).join(", ")
    }
}

/// Those who need attention come first, by their gravest concern.
struct Index<'a> {
    study: &'a Study,
    entries: Vec<Entry<'a>>,
    needy: usize,
    /// How many are listed without a click.
    in_view: usize,
}

impl<'a> Index<'a> {
    fn of(study: &'a Study) -> Self {
        let last_bca = |subject: &Subject| {
            let summary = study.leading()?;
            let at = summary.subjects.iter().position(|id| *id == subject.id)?;
            let curve = &summary.subject_curves[&summary.ranking()[0]][at];
            curve.iter().rev().find_map(|point| point.mean)
        };
        let mut entries = Vec::from_iter(study.subjects.iter().zip(1..).map(
            |(subject, number)| Entry {
                subject,
                anchor: format!("subject-{number}"),
                last_bca: last_bca(subject),
                doubts: doubts::of_subject(&study.subjects, subject, last_bca(subject)),
            },
        ));
        entries.sort_by_key(|entry| {
            (
                entry.doubts.is_empty(),
                entry.doubts.first().map(|doubt| doubt.0),
            )
        });
        let needy = entries
            .iter()
            .filter(|entry| !entry.doubts.is_empty())
            .count();
        let in_view = if entries.len() <= MOST_IN_VIEW {
            entries.len()
        } else {
            needy.min(MOST_IN_VIEW)
        };
        Self {
            study,
            entries,
            needy,
            in_view,
        }
    }

    /// What to call those who are not in view, if there are any.
    fn the_rest(&self) -> Option<String> {
        let rest = counted(self.entries.len() - self.in_view, "subject");
        (self.in_view < self.entries.len()).then(|| match self.needy.saturating_sub(self.in_view) {
            _ if self.in_view == 0 => format!("all {rest}"),
            0 => format!("the other {rest}"),
            needy => format!("the other {rest}, {needy} of whom need attention"),
        })
    }

    fn blocks(&self, has_links: bool) -> Vec<Block> {
        let total = self.entries.len();
        let mut blocks = vec![Block::Text(match self.needy {
            0 => "The automatic checks find no subject that needs attention.".into(),
            _ if total == 1 => "The subject needs attention.".into(),
            1 => format!("1 of the {total} subjects needs attention, and comes first."),
            needy => format!(
                "{needy} of the {total} subjects need attention. The gravest cases come first."
            ),
        })];
        let mut table = self.table();
        if has_links {
            table.anchors = self
                .entries
                .iter()
                .map(|entry| entry.anchor.clone())
                .collect();
        }
        let rest = Block::Table(table.split_off(self.in_view));
        blocks.push(if table.rows.is_empty() {
            Block::Text(table.caption)
        } else {
            Block::Table(table)
        });
        if let Some(whose) = self.the_rest() {
            blocks.extend(Block::fold(
                &format!("The index of {whose}"),
                "",
                false,
                vec![rest],
            ));
        }
        blocks
    }

    /// It holds the paper's Table 1, with a column for each reason that a stimulus was dropped.
    fn table(&self) -> Table {
        let subjects = &self.study.subjects;
        let reasons: BTreeSet<&String> = subjects.iter().flat_map(|s| s.drops.keys()).collect();
        let has_unlabelled = subjects.iter().any(|subject| subject.unlabelled > 0);
        let header = [
            "Subject",
            "Needs attention for",
            "Last BCA (%)",
            "Stimuli",
            "Epochs",
            "Targets",
            "Unlabelled",
        ]
        .into_iter()
        .map(String::from)
        .chain(reasons.iter().map(|reason| format!("Dropped: {reason}")))
        .chain(["Amplitude (µV)", "Likeness (r)"].map(String::from));
        let row = |entry: &Entry| {
            let subject = entry.subject;
            let counts = [
                (!reasons.is_empty()).then(|| subject.epochs() + subject.dropped()),
                Some(subject.epochs()),
                Some(subject.targets as usize),
                has_unlabelled.then_some(subject.unlabelled as usize),
            ];
            let drops = (reasons.iter())
                .map(|&reason| Some(subject.drops.get(reason).map_or(0, |&n| n as usize)));
            let counts = counts.into_iter().chain(drops);
            [
                subject.id.clone(),
                entry.concerns(),
                or_missing(entry.last_bca, percent),
            ]
            .into_iter()
            .chain(counts.map(|count| or_missing(count, |count| count.to_string())))
            .chain([
                doubts::amplitude(subject.usual_uv()),
                or_missing(subject.likeness, |r| fixed(r.into(), 2)),
            ])
            .collect()
        };
        let mut caption = String::from("The index counts the epochs after preprocessing.");
        if let Some(summary) = self.study.leading() {
            caption += &format!(
                " The last BCA is where the curve of {} ends.",
                name(summary.ranking()[0])
            );
        }
        caption += " Amplitude is peak to peak, the median over epochs and channels.";
        if subjects.iter().any(|subject| subject.likeness.is_some()) {
            caption += " Likeness is the correlation of a subject's target-minus-non-target response \
                        with the mean of the others'; swapped labels make it negative.";
        }
        Table {
            has_words: self.needy > 0,
            ..Table::new(caption, header, self.entries.iter().map(row))
        }
    }
}

/// The index without the figures that it would lead to.
pub(super) fn index(study: &Study) -> Vec<Block> {
    Index::of(study).blocks(false)
}

pub(super) fn of(study: &Study) -> Result<Vec<Block>> {
    let index = Index::of(study);
    let open = if index.entries.len() <= MOST_OPEN {
        MOST_OPEN
    } else {
        index.needy.min(MOST_OPEN)
    };
    let of_entry = |(at, entry): (usize, &Entry)| {
        let subject = entry.subject;
        let panels = figures::of_subject(subject, study.pattern(subject))?;
        let mut blocks = vec![Block::Anchor(entry.anchor.clone())];
        blocks.extend(Block::warnings(
            entry.doubts.iter().map(|(_, text)| text.clone()).collect(),
        ));
        blocks.push(Block::figure(
            &format!("subject-{}", subject.id),
            Layout::Grid,
            panels,
            "",
        ));
        Ok(Block::fold(
            &subject.id,
            &entry.concerns(),
            at < open,
            blocks,
        ))
    };
    let mut each = index
        .entries
        .par_iter()
        .enumerate()
        .map(of_entry)
        .collect::<Result<Vec<_>>>()?;
    let rest = each.split_off(index.in_view);
    let mut blocks = index.blocks(true);
    blocks.extend([
        Block::Heading("Each subject's figures".into()),
        Block::Text(guide(study)),
    ]);
    blocks.extend(each.into_iter().flatten());
    if let Some(whose) = index.the_rest() {
        let rest = rest.into_iter().flatten().collect();
        blocks.extend(Block::fold(
            &format!("The figures of {whose}"),
            "",
            false,
            rest,
        ));
    }
    Ok(blocks)
}

fn guide(study: &Study) -> String {
    let mut text = String::from(
        "Each subject has scales and latencies of its own, so read the axes. The bands of the \
         event-related potential (ERP) are one standard error over epochs. The channels' lines have the \
         same colours as under Responses. In the image of \
         channels against time, a channel far larger than the rest saturates the colours. The \
         amplitudes are each channel's root mean square (RMS) before the reference, where a dead \
         channel sits far left, and its peak-to-peak (p-p) span from the median epoch to the \
         largest, where artefacts show; “!” marks a channel with a warning. The spectrum is that \
         of the median channel, within the range of all channels.",
    );
    if study
        .subjects
        .iter()
        .any(|subject| subject.erps().count() > MOST_ERPS)
    {
        text += &format!(
            " Of the channels that the study names, the first {MOST_ERPS} are drawn here."
        );
    }
    text
}
