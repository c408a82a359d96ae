//! The first screen: the result in plain words.

use oddball_learn::{Algorithm, MeanPoint, PairedTest, Summary};

use super::blocks::Block;
use super::learning::{labels_to_match, scored_epochs};
use super::table::Table;
use super::{choices, terms};
use crate::data::Subject;
use crate::study::Study;
use crate::style::name;
use crate::text::{MISSING, counted, listed, or_missing, p_is, p_value, percent, with_interval};

const ALPHA: f64 = 0.05;
pub(super) const ALL_SIMULATED: &str =
    "These results show how the program works, and say nothing about real EEG.";

pub(super) fn simulated(studies: &[&Study]) -> Option<String> {
    let subjects = || studies.iter().flat_map(|study| &study.subjects);
    let names = studies
        .iter()
        .filter(|study| study.is_simulated())
        .map(|study| &study.name);
    if subjects().all(|subject| subject.simulated) {
        Some(ALL_SIMULATED.into())
    } else if subjects().any(|subject| subject.simulated) {
        Some(format!(
            "Some or all of the recordings of {} are not real EEG.",
            listed(names)
        ))
    } else {
        None
    }
}

pub(super) fn verdict(study: &Study) -> Vec<Block> {
    let total = |count: fn(&Subject) -> usize| study.subjects.iter().map(count).sum::<usize>();
    let data = format!(
        "The study has {}, {} and {}; {}.",
        counted(study.subjects.len(), "subject"),
        counted(total(Subject::epochs), "epoch"),
        counted(total(|subject| subject.targets as usize), "target"),
        match total(Subject::dropped) {
            0 => "no stimulus was dropped".into(),
            1 => "1 stimulus was dropped".into(),
            count => format!("{count} stimuli were dropped"),
        }
    );
    let Some(whole) = study.summary() else {
        let next = "Nothing has been evaluated yet. For learning curves, use oddball evaluate.";
        return vec![Block::Lead(data), Block::text(next)];
    };
    let summary = whole.leading();
    let (best, epochs) = (summary.ranking()[0], scored_epochs(study));
    let [first, last] = ends(summary, best);
    let auc = (last.auc.mean).map(|auc| {
        format!(
            ", when the area under its ROC curve (AUC) was {}%",
            percent(auc)
        )
    });
    let scores = format!(
        "balanced accuracy on the {epochs} was {}% with no labels from the new subject, and {}% with {}{}.",
        bca(first),
        bca(last),
        last.labels,
        auc.unwrap_or_default()
    );
    let (lead, opening) = match summary.paired_tests.first() {
        None => (
            format!(
                "{} was the only algorithm evaluated. Its {scores}",
                terms::introduced(best)
            ),
            None,
        ),
        Some(test) => (
            difference(summary, test, epochs),
            Some(format!("For {}, {scores}", name(best))),
        ),
    };
    let has_sources = study
        .setup
        .as_ref()
        .is_some_and(|setup| !setup.protocol.no_sources);
    let sentences = [
        opening,
        saving(summary, best, has_sources),
        choices::headline(whole, best),
        (!has_sources).then(|| "No algorithm had other subjects' data.".into()),
        Some(data),
    ];
    let mut blocks = vec![Block::Lead(lead)];
    blocks.extend(unequal_use_of_items(study, summary).map(Block::text));
    blocks.extend(rank_tests(summary).map(Block::Text));
    blocks.push(Block::Text(
        Vec::from_iter(sentences.into_iter().flatten()).join(" "),
    ));
    blocks
}

/// The lead of the best algorithm over the runner-up, and whether it could be luck.
fn difference(summary: &Summary, test: &PairedTest, epochs: &str) -> String {
    let [best, next] = [test.first, test.second].map(terms::introduced);
    let measure = format!(
        "balanced accuracy on the {epochs}, averaged over 0 to {}",
        counted(summary.labels[summary.labels.len() - 1], "label")
    );
    let Some(lead) = test.difference.mean.filter(|&lead| lead > 0.0) else {
        return format!("{best} and {next} tied for best in {measure}.");
    };
    let opening = format!(
        "{best} did best. It led the runner-up, {next}, by {} points",
        percent(lead)
    );
    let (Some([low, high]), Some(p)) = (test.difference.ci95, test.p_adjusted) else {
        return format!("{opening} of {measure}. One subject allows no interval and no test.");
    };
    let (subjects, comparisons) = (summary.subjects.len(), summary.paired_tests.len());
    let verdict = match test.rank_biserial {
        // One outlying subject can put the best mean on the worse side of the ranks.
        Some(..=0.0) if p < ALPHA => "But by ranks, the runner-up did significantly better",
        _ if p < ALPHA => "That lead is significant",
        _ if test.wins == subjects => "There are too few subjects for even that to be significant",
        _ => "That lead could be chance",
    };
    let correction = match comparisons {
        1 => String::new(),
        _ => format!(", corrected for {comparisons} comparisons"),
    };
    format!(
        "{opening} (95% confidence interval {} to {}) of {measure}, and won on {} of {subjects} \
         subjects. {verdict} (exact Wilcoxon signed-rank test, {}{correction}).",
        percent(low),
        percent(high),
        test.wins,
        p_is(p)
    )
}

/// Where only one of the compared algorithms pools the repeats, its lead is partly theirs.
fn unequal_use_of_items(study: &Study, summary: &Summary) -> Option<&'static str> {
    let uses_items = !study.setup.as_ref()?.protocol.ignore_items
        && study.subjects.iter().any(|subject| subject.has_items);
    (uses_items && summary.paired_tests.first()?.first == Algorithm::AstlPlus).then_some(
        "Part of that lead comes from the items. ASTL-plus pools all showings of an item, while the \
         other algorithms score each epoch alone. To compare them on single epochs, use --ignore-items.",
    )
}

/// What the paper's tests say of the same two, where they apply.
fn rank_tests(summary: &Summary) -> Option<String> {
    let (p, test) = summary.friedman.p.zip(summary.paired_tests.first())?;
    let two = [[test.first, test.second], [test.second, test.first]];
    let pair = (summary.pairs.iter()).find(|pair| two.contains(&[pair.first, pair.second]));
    let dunn = match pair.and_then(|pair| pair.dunn) {
        Some(dunn) => format!(
            "Dunn's test of these two gives a corrected {}; it sees only the algorithms' order, and \
             not the size of a lead.",
            p_is(dunn.p_adjusted)
        ),
        None => {
            "Dunn's test does not cover these two, because BL1 learns nothing from labels.".into()
        }
    };
    Some(format!(
        "The paper behind this protocol (Wu, 2017a) uses two other tests. Friedman's test of whether \
         the algorithms that learn from labels differ at all gives {}. {dunn}",
        p_is(p)
    ))
}

/// The first point, and the last that has a score.
fn ends(summary: &Summary, algorithm: Algorithm) -> [&MeanPoint; 2] {
    let points = &summary.curves[&algorithm];
    let last = points.iter().rfind(|point| point.bca.mean.is_some());
    [&points[0], last.unwrap_or(&points[0])]
}

fn bca(point: &MeanPoint) -> String {
    or_missing(point.bca.mean, percent)
}

fn saving(summary: &Summary, best: Algorithm, has_sources: bool) -> Option<String> {
    let savings = summary
        .label_savings
        .as_ref()
        .filter(|all| !all.algorithms.is_empty())?;
    let bl2 = format!(
        "the {}% that the baseline trained on the new subject alone (BL2) reached with {}",
        percent(savings.bl2_bca),
        savings.bl2_labels
    );
    let Some(saving) = savings.algorithms.get(&best) else {
        return has_sources
            .then(|| "Transfer from other subjects therefore saved no labels overall.".into());
    };
    Some(match saving.labels.zip(saving.saved) {
        None => format!("It never matched {bl2}."),
        Some((0, _)) => format!("It needed no labels to match {bl2}."),
        Some((labels, saved)) => format!(
            "It needed {} to match {bl2}, which saves {:.0}% of the labelling.",
            counted(labels, "label"),
            100.0 * saved
        ),
    })
}

/// Several studies' headlines, a row each.
pub(super) fn table(studies: &[&Study]) -> Block {
    const SCORED_ON: &str = "Scored on";
    const LABELS: &str = "Labels at the end";
    let header = [
        "Study",
        "Subjects",
        SCORED_ON,
        "Best",
        "Runner-up",
        "Lead in points (95% CI)",
        "Exact p, corrected",
        "Friedman p",
        "BCA with no labels (%)",
        "BCA at the end (%)",
        LABELS,
        "Labels to match BL2",
    ];
    let row = |study: &&Study| {
        let mut row = vec![study.name.clone(), study.subjects.len().to_string()];
        if let Some(summary) = study.leading() {
            let (best, test) = (summary.ranking()[0], summary.paired_tests.first());
            let [first, last] = ends(summary, best);
            let saving = (summary.label_savings.as_ref()).and_then(|all| all.algorithms.get(&best));
            row.extend([
                scored_epochs(study).into(),
                name(best).into(),
                or_missing(test, |test| name(test.second).into()),
                or_missing(test, |test| with_interval(&test.difference, percent)),
                or_missing(test.and_then(|test| test.p_adjusted), p_value),
                or_missing(summary.friedman.p, p_value),
                bca(first),
                bca(last),
                last.labels.to_string(),
                labels_to_match(saving),
            ]);
        }
        row.resize(header.len(), MISSING.into());
        row
    };
    let mut table = Table::new("The studies.", header, studies.iter().map(row));
    if studies.iter().any(|study| study.summary().is_some()) {
        table.caption =
            "The best algorithm of each study, and its lead over the runner-up in balanced \
                         accuracy (BCA) averaged over the label counts, with a confidence interval \
                         (CI). The names are explained below."
                .into();
    }
    if let Some(epochs) = table.drop_if_constant(SCORED_ON) {
        table.caption += &format!(" All scores are on the {epochs}.");
    }
    if let Some(labels) = table.drop_if_constant(LABELS) {
        table.caption += &format!(" All curves end at {labels} labels.");
    }
    Block::Table(table)
}
