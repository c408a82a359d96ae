//! The learning curves, their areas and the label savings.

use std::iter::once;

use oddball_learn::{Algorithm, Aupc, Estimate, Saving, Summary};

use super::blocks::{Block, Layout, MOST_IN_VIEW};
use super::table::Table;
use crate::error::Result;
use crate::figures::learning::{self as draw, Curves, score_axis};
use crate::plot::Card;
use crate::study::Study;
use crate::style::name;
use crate::text::{counted, fitted, fixed, or_missing, percent, with_interval};

const UNLABELLED: &str = "still unlabelled epochs";

/// The epochs that a study's leading scores are of.
pub(super) fn scored_epochs(study: &Study) -> &'static str {
    if study.has_held_out() {
        "held-out epochs"
    } else {
        UNLABELLED
    }
}

fn bca_title(is_held_out: bool) -> &'static str {
    if is_held_out {
        "Held-out BCA (%)"
    } else {
        "Balanced accuracy, BCA (%)"
    }
}

fn about_means(summary: &Summary) -> &'static str {
    match summary.subjects.len() {
        1 => "Lines are means over the runs.",
        _ => {
            "Lines are means over subjects of each subject's mean over its runs, and bands are 95% \
              confidence intervals over subjects."
        }
    }
}

/// The paper's figure: a panel for each evaluated study, on one scale.
pub(super) fn means(studies: &[&Study], layout: Layout) -> Result<Option<Block>> {
    let evaluated = Vec::from_iter(
        studies
            .iter()
            .filter_map(|study| Some((study, study.leading()?))),
    );
    let Some(&(first, summary)) = evaluated.first() else {
        return Ok(None);
    };
    let all = Vec::from_iter(evaluated.iter().map(|(_, summary)| Curves::bca(summary)));
    let panels = evaluated
        .iter()
        .zip(&all)
        .map(|((study, summary), curves)| {
            let title = format!(
                "{}, {}",
                fitted(&study.name, 28),
                counted(summary.subjects.len(), "subject")
            );
            let y = score_axis(bca_title(study.has_held_out()), &all);
            curves.panel(Card::large(title, study.is_simulated()), y)
        });
    let are_alike = evaluated
        .iter()
        .all(|(study, _)| study.has_held_out() == first.has_held_out());
    let has_lone = evaluated
        .iter()
        .any(|(_, summary)| summary.subjects.len() == 1);
    let most = evaluated
        .iter()
        .map(|&(_, own)| own)
        .max_by_key(|own| own.subjects.len());
    let caption = format!(
        "Balanced accuracy on the new subject's {}, against the number of labels. {}{} The grey line is chance.",
        if are_alike {
            scored_epochs(first)
        } else {
            "held-out or else still unlabelled epochs"
        },
        about_means(most.unwrap_or(summary)),
        if has_lone {
            " With one subject, a band holds the middle 80% of the runs."
        } else {
            ""
        }
    );
    Ok(Some(Block::figure(
        "learning-curves",
        layout,
        panels.collect::<Result<_>>()?,
        &caption,
    )))
}

/// Nothing for a lone subject, whose areas are in the table.
pub(super) fn areas(study: &Study, summary: &Summary, suffix: &str) -> Result<Option<Block>> {
    if summary.subjects.len() == 1 {
        return Ok(None);
    }
    let caption = "The area under each learning curve (AUPC), which is its average BCA. Dots are \
                   subjects, in the same order for each algorithm; bars are 95% confidence \
                   intervals of the mean over subjects.";
    let panels = vec![draw::areas(summary, study.is_simulated())?];
    Ok(Some(Block::figure(
        &format!("aupc{suffix}"),
        Layout::Large,
        panels,
        caption,
    )))
}

/// The leading scores, and then the paper's if those were held out.
pub(super) fn scores(study: &Study, whole: &Summary, suffix: &str) -> Result<Vec<Block>> {
    let (summary, epochs) = (whole.leading(), scored_epochs(study));
    let panel = |curves: Curves, title: String, y_title| {
        curves.panel(
            Card::large(title, study.is_simulated()),
            score_axis(y_title, [&curves]),
        )
    };
    let mut blocks = vec![
        Block::Table(overall(summary, epochs)),
        Block::Table(by_labels(summary, epochs)),
    ];
    if summary
        .curves
        .values()
        .flatten()
        .any(|point| point.auc.mean.is_some())
    {
        let caption = format!(
            "AUC on the {epochs}. It judges the order of the scores, while BCA also depends on the \
             threshold. {}",
            about_means(summary)
        );
        let panel = panel(
            Curves::auc(summary),
            "Area under the ROC curve".into(),
            "AUC (%)",
        )?;
        blocks.push(Block::figure(
            &format!("auc{suffix}"),
            Layout::Large,
            vec![panel],
            &caption,
        ));
    }
    if study.has_held_out() {
        let caption = "BCA on the still unlabelled epochs, which is the score of Wu (2017a). Each \
                       algorithm's questions decide which epochs remain, so the held-out scores \
                       are the fairer comparison.";
        let panel = panel(
            Curves::bca(whole),
            "On the still unlabelled epochs".into(),
            bca_title(false),
        )?;
        let name = format!("learning-curves-unlabelled{suffix}");
        blocks.push(Block::figure(&name, Layout::Large, vec![panel], caption));
        blocks.push(Block::Table(overall(whole, UNLABELLED)));
    }
    Ok(blocks)
}

pub(super) fn labels_to_match(saving: Option<&Saving>) -> String {
    or_missing(saving, |found| {
        found.labels.map_or("never".into(), |n| n.to_string())
    })
}

fn overall(summary: &Summary, epochs: &str) -> Table {
    const TO_MATCH: &str = "Labels to match BL2";
    const SAVED: &str = "Saved (%)";
    let last = summary.labels.len() - 1;
    let header = [
        "Algorithm".into(),
        "AUPC".into(),
        "BCA with no labels (%)".into(),
        format!("BCA with {} (%)", summary.labels[last]),
        "AUC with no labels (%)".into(),
        format!("AUC with {} (%)", summary.labels[last]),
        TO_MATCH.into(),
        SAVED.into(),
    ];
    let score =
        |estimate: &Estimate| with_interval(estimate, |share| percent(share.clamp(0.0, 1.0)));
    let row = |(algorithm, aupc): (&Algorithm, &Aupc)| {
        let points = &summary.curves[algorithm];
        let saving = (summary.label_savings.as_ref()).and_then(|all| all.algorithms.get(algorithm));
        vec![
            name(*algorithm).into(),
            with_interval(&aupc.over_subjects, |area| fixed(area.clamp(0.0, 1.0), 3)),
            score(&points[0].bca),
            score(&points[last].bca),
            score(&points[0].auc),
            score(&points[last].auc),
            labels_to_match(saving),
            or_missing(saving.and_then(|found| found.saved), |saved| {
                fixed(100.0 * saved, 0)
            }),
        ]
    };
    let caption = match summary.subjects.len() {
        1 => format!("Scores on the {epochs}: means over the runs."),
        _ => format!("Scores on the {epochs}: means over subjects, with 95% confidence intervals."),
    };
    let mut table = Table::new(caption, header, summary.aupc.iter().map(row));
    if let Some(savings) = summary
        .label_savings
        .as_ref()
        .filter(|all| !all.algorithms.is_empty())
    {
        let mark = format!(
            "the {}% BCA that BL2 has with {} labels",
            percent(savings.bl2_bca),
            savings.bl2_labels
        );
        table.drop_if_constant(SAVED);
        let note = match table.drop_if_constant(TO_MATCH).as_deref() {
            None => format!(" An algorithm matches BL2 when its mean first reaches {mark}."),
            Some("never") => format!(" No other algorithm reaches {mark}."),
            Some("0") => format!(" The other algorithms need no labels to reach {mark}."),
            Some(labels) => format!(" The other algorithms need {labels} labels to reach {mark}."),
        };
        table.caption += &note;
    }
    table
}

fn by_labels(summary: &Summary, epochs: &str) -> Table {
    let mut caption = format!("Mean BCA (%) on the {epochs}, by the number of labels.");
    if summary.aupc.values().any(|aupc| aupc.shortened_runs > 0) {
        caption += " An asterisk marks a mean that leaves out runs with no score.";
    }
    let header = once("Labels".into()).chain(summary.labels.iter().map(usize::to_string));
    let rows = summary.curves.iter().map(|(&algorithm, points)| {
        let cells = points.iter().map(|point| {
            let mark = if point.runs_without_bca > 0 { "*" } else { "" };
            or_missing(point.bca.mean, |bca| percent(bca) + mark)
        });
        once(name(algorithm).into()).chain(cells).collect()
    });
    Table::new(caption, header, rows)
}

/// Nothing for a lone subject, whose curves are the study's.
pub(super) fn by_subject(study: &Study, summary: &Summary) -> Result<Vec<Block>> {
    let count = summary.subjects.len();
    if count == 1 {
        return Ok(Vec::new());
    }
    let caption = "Each subject's learning curves. Bands show the spread of the runs, from the 10th \
                   to the 90th percentile. Runs share the subject's epochs, so the bands are not \
                   confidence intervals, and more runs do not narrow them.";
    let panels = draw::by_subject(
        summary,
        bca_title(study.has_held_out()),
        study.is_simulated(),
    )?;
    let header = once("Subject").chain(summary.aupc.keys().map(|&algorithm| name(algorithm)));
    let rows = summary.subjects.iter().enumerate().map(|(at, id)| {
        let areas = summary
            .aupc
            .values()
            .map(|aupc| fixed(aupc.by_subject[at], 3));
        once(id.clone()).chain(areas).collect()
    });
    let blocks = vec![
        Block::figure("learning-curves-by-subject", Layout::Grid, panels, caption),
        Block::Table(Table::new(
            "Each subject's mean AUPC over its runs.",
            header,
            rows,
        )),
    ];
    Ok(match count {
        ..=MOST_IN_VIEW => blocks,
        _ => Block::fold(
            &format!("The curves and areas of all {count} subjects"),
            "",
            false,
            blocks,
        ),
    })
}
