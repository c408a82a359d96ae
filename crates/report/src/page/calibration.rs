//! The report of a calibration.

use oddball_pool::Label;

use super::blocks::{Block, Layout, Section, Tile};
use super::table::Table;
use super::{methods, responses, terms};
use crate::calibration::{Calibration, Candidate};
use crate::data::{Erp, Subject, activation_pattern, condense};
use crate::doubts;
use crate::error::Result;
use crate::figures::{self, topography::Field};
use crate::plot::Card;
use crate::scalp::Scalp;
use crate::text::{counted, fitted, fixed, or_missing, percent};

pub(super) fn sections(calibration: &Calibration) -> Result<Vec<Section>> {
    let labels = Vec::from_iter(calibration.labels.iter().copied().map(Some));
    let subjects = condense(&[calibration.pool], &[labels], &[]);
    let card = |title: &str| Card::large(title.into(), calibration.pool.provenance.simulated);
    let findings = (calibration.prediction.findings.iter()).map(ToString::to_string);
    let warnings = findings.chain(doubts::of_subjects(&subjects));
    let mut first = headline(calibration);
    first.extend(Block::warnings(warnings.collect()));
    first.extend(progress(calibration, card)?);
    Ok(vec![
        Section::new("Summary", first),
        Section::new("Likeliest targets", candidates(calibration)),
        Section::new("Responses", evoked(calibration, &subjects[0], card)?),
        Section::new("Methods", methods::of_calibration(calibration, &subjects)),
    ])
}

fn headline(calibration: &Calibration) -> Vec<Block> {
    let (answers, prediction) = (calibration.answers.labels(), calibration.prediction);
    let (answered, epochs) = (answers.iter().flatten().count(), answers.len());
    let targets = |is_answered: bool| {
        let epochs = answers.iter().zip(&calibration.labels);
        let found = epochs.filter(|(answer, _)| answer.is_some() == is_answered);
        counted(
            found.filter(|&(_, &label)| label == Label::Target).count(),
            "target",
        )
    };
    let of_epochs = format!("{answered} of {}", counted(epochs, "epoch"));
    let mut lead = match calibration.items {
        _ if answered == 0 => "There are no answers yet.".into(),
        None => format!("The answers cover {of_epochs}, with {}.", targets(true)),
        Some([answered, items]) => format!(
            "The answers cover {answered} of {}. That makes {of_epochs}, with {}.",
            counted(items, "item"),
            targets(true)
        ),
    };
    if answered < epochs {
        lead += &format!(
            " {} predicts {} among the {}.",
            terms::introduced(calibration.algorithm),
            targets(false),
            counted(epochs - answered, "unanswered epoch")
        );
    }
    let mut notes = calibration.advice.clone();
    if let Some(bca) = prediction.estimated_bca {
        let interval = (prediction.estimated_bca_interval).map(|[low, high]| {
            format!(
                " (90% interval: {:.0}% to {:.0}%)",
                100.0 * low,
                100.0 * high
            )
        });
        lead += &format!(
            " It estimates the balanced accuracy of its predictions at {:.0}%{}.",
            100.0 * bca,
            interval.unwrap_or_default()
        );
        notes += " Balanced accuracy is the mean of the accuracy on targets and that on \
                  non-targets, so 50% is chance. The estimate comes from the learner's own model, \
                  and is not a measurement.";
    }
    vec![Block::Lead(lead), Block::text(notes.trim())]
}

fn progress(calibration: &Calibration, card: impl Fn(&str) -> Card) -> Result<Vec<Block>> {
    let Calibration {
        answers,
        prediction,
        course,
        ..
    } = calibration;
    let scores = figures::calibration::scores(
        card("Scores"),
        &calibration.bounded_scores(),
        answers.labels(),
    )?;
    let caption = "The distribution of the scores. The further the answered targets and the \
                   histogram's right tail stand from the bulk, the clearer the response. The \
                   classifier has learnt from the answered epochs, so their dots flatter it. \
                   No dot is drawn further from 0 than the furthest unanswered epoch.";
    let mut blocks = vec![Block::figure(
        "scores",
        Layout::Large,
        vec![scores],
        caption,
    )];
    if let Some(panel) = figures::calibration::estimates(card("Estimate over the answers"), course)
    {
        let caption = "The balanced accuracy that the learner expected on the unanswered epochs, \
                       as the answers came in. The grey line is chance.";
        blocks.push(Block::figure(
            "estimate",
            Layout::Large,
            vec![panel?],
            caption,
        ));
    } else if course.len() > 1 {
        let panel =
            figures::calibration::changes(card("Changes over the answers"), course, prediction)?;
        let caption = "This algorithm does not estimate its accuracy. The curve shows instead how \
                       many of its earlier predictions have changed since. Where it runs flat near \
                       zero, more answers changed little.";
        blocks.push(Block::figure(
            "changes",
            Layout::Large,
            vec![panel],
            caption,
        ));
    }
    Ok(blocks)
}

/// With their pictures if any has one, and otherwise as a table.
fn candidates(calibration: &Calibration) -> Vec<Block> {
    let label = |candidate: &Candidate| match (candidate.is_answered, candidate.label) {
        (true, Label::Target) => "answered target",
        (true, Label::NonTarget) => "answered non-target",
        (false, Label::Target) => "predicted target",
        (false, Label::NonTarget) => "predicted non-target",
    };
    let probability = |candidate: &Candidate| {
        let probability = candidate.probability.filter(|_| !candidate.is_answered)?;
        // No model is sure enough to say 100%.
        Some(match probability {
            0.999.. => "above 99.9".into(),
            _ => percent(probability),
        })
    };
    let caption = match calibration.items {
        Some(_) if calibration.has_choices => {
            "The winner of each choice, as far as there is room. The calibration's items.csv ranks \
             all items."
        }
        Some(_) => {
            "The items with the highest scores, other than answered non-targets. The calibration's items.csv ranks all of them."
        }
        None => {
            "The epochs with the highest scores, other than answered non-targets. The calibration's predictions.csv has all of them."
        }
    };
    let top = &calibration.top;
    if top.iter().any(|candidate| candidate.picture.is_some()) {
        let tile = |candidate: &Candidate| Tile {
            name: candidate.name.clone(),
            note: match probability(candidate) {
                Some(probability) => {
                    format!("{}; target probability {probability}%", label(candidate))
                }
                None => label(candidate).into(),
            },
            data_url: (candidate.picture.as_ref()).map(|picture| picture.data_url.clone()),
        };
        let tiles = top.iter().map(tile).collect();
        return vec![Block::text(caption), Block::Gallery(tiles)];
    }
    let rows = top.iter().map(|candidate| {
        vec![
            candidate.name.clone(),
            label(candidate).into(),
            fixed(candidate.score, 2),
            or_missing(probability(candidate), |text| text),
        ]
    });
    let header = ["Stimulus", "Label", "Score", "Target probability (%)"];
    let table = Table {
        has_words: true,
        ..Table::new(caption, header, rows)
    };
    Vec::from_iter((!top.is_empty()).then_some(Block::Table(table)))
}

fn evoked(
    calibration: &Calibration,
    subject: &Subject,
    card: impl Fn(&str) -> Card + Copy,
) -> Result<Vec<Block>> {
    let (pool, channel) = (calibration.pool, subject.erp.channel);
    let mut answered = Erp::of(pool.epochs(), calibration.answers.labels(), channel);
    answered.unlabelled_wave = None;
    let has_answers = answered.target_wave.is_some() || answered.nontarget_wave.is_some();
    let at = fitted(&subject.channels[channel].name, 10);
    let waves = [
        has_answers.then_some(("Answered epochs", &answered)),
        Some(("All epochs", &subject.erp)),
    ];
    let waves = (waves.into_iter().flatten()).map(|(which, erp)| {
        figures::responses::of_classes(card(&format!("{which} at {at}")), subject, erp)
    });
    let caption = "The event-related potential (ERP) by label, with bands of one standard error, \
                   on the channel where the labels differ most. “All epochs” adds the predicted \
                   labels to the answers. A classifier's own labels differ even in noise, so judge \
                   the difference by its shape and not by its size.";
    let mut blocks = vec![Block::figure(
        "responses",
        Layout::Pair,
        waves.collect::<Result<_>>()?,
        caption,
    )];

    let names = subject.channel_names();
    let scalp = Scalp::new(&names);
    blocks.extend(responses::about_positions(&scalp, &names).map(Block::Text));
    let field = |values_uv| Field {
        values_uv,
        times_s: &subject.times_s,
        scalp: scalp.as_ref().ok(),
    };
    let card = |what: &str| card(&format!("{}: {what}", fitted(&subject.id, 14)));
    if let Some(difference) = &subject.difference_uv {
        let caption =
            responses::difference_caption(", by answered and predicted labels", scalp.is_ok());
        let panels = figures::of_difference(&field(difference), card)?;
        blocks.push(Block::figure(
            "all-channels",
            Layout::Pair,
            panels,
            &caption,
        ));
    }
    let pattern = activation_pattern(pool, &calibration.bounded_scores());
    if let Some(pattern) = &pattern {
        let caption = format!(
            "The classifier's activation pattern. {}",
            responses::ABOUT_PATTERNS
        );
        let panels = figures::of_pattern(&field(pattern), card)?;
        blocks.push(Block::figure(
            "activation-pattern",
            Layout::Pair,
            panels,
            &caption,
        ));
    }
    Ok(blocks)
}
