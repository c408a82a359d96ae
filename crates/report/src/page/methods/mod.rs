//! The methods, in words made from the settings that were used.

mod algorithms;
mod preprocessing;
mod recorded;

use oddball_learn::Summary;

use super::blocks::Block;
use super::provenance;
use crate::study::{Setup, Study};
use crate::text::counted;

/// Each reference, after the words by which the text cites it.
const REFERENCES: [(&str, &str); 6] = [
    (
        "Hochberg, 1995",
        "Benjamini, Y. and Hochberg, Y. (1995). Controlling the false discovery rate: a practical \
         and powerful approach to multiple testing. Journal of the Royal Statistical Society B, \
         57(1), 289–300.",
    ),
    (
        "Dunn, 1964",
        "Dunn, O. J. (1964). Multiple comparisons using rank sums. Technometrics, 6(3), 241–252.",
    ),
    (
        "Friedman, 1937",
        "Friedman, M. (1937). The use of ranks to avoid the assumption of normality implicit in the \
         analysis of variance. Journal of the American Statistical Association, 32(200), 675–701.",
    ),
    (
        "Parisi et al., 2014",
        "Parisi, F., Strino, F., Nadler, B. and Kluger, Y. (2014). Ranking and combining multiple \
         predictors without labeled data. Proceedings of the National Academy of Sciences, 111(4), \
         1253–1258.",
    ),
    (
        "2017a",
        "Wu, D. (2017a). Active semi-supervised transfer learning (ASTL) for offline BCI \
         calibration. IEEE International Conference on Systems, Man and Cybernetics, Banff.",
    ),
    (
        "2017b",
        "Wu, D. (2017b). Online and offline domain adaptation for reducing BCI calibration effort. \
         IEEE Transactions on Human-Machine Systems, 47(4), 550–563.",
    ),
];

pub(super) fn of(study: &Study) -> Vec<Block> {
    let mut paragraphs = vec![preprocessing::paragraph(study)];
    if let Some((setup, summary)) = study.setup.as_ref().zip(study.summary()) {
        paragraphs.extend([
            protocol(study, setup, summary),
            algorithms::paragraph(&setup.protocol.algorithms, &recorded::Learning::of(setup)),
            statistics(summary),
        ]);
    }
    let cited: Vec<&str> = (REFERENCES.into_iter())
        .filter(|(citation, _)| paragraphs.iter().any(|text| text.contains(citation)))
        .map(|(_, reference)| reference)
        .collect();
    (paragraphs.into_iter().map(Block::Text))
        .chain((!cited.is_empty()).then_some(Block::References(cited)))
        .chain(provenance::tables(study))
        .collect()
}

fn protocol(study: &Study, setup: &Setup, summary: &Summary) -> String {
    let protocol = &setup.protocol;
    let labelled = study
        .subjects
        .iter()
        .filter(|s| s.targets > 0 && s.nontargets > 0)
        .count();
    let sources = (protocol.labelled_sources).unwrap_or(labelled.saturating_sub(1).div_ceil(2));
    format!(
        "Offline calibration was evaluated as by Wu (2017a), with oddball {} and seed {}. Each of \
         {} in turn was the new subject. In each of {}, {sources} of the other {}, drawn at random, \
         kept their labels; all algorithms saw the same draws. The new subject's labels were \
         revealed {} at a time, up to {}. The score was the balanced classification accuracy (BCA), \
         the mean of the two classes' accuracies, on the epochs that were still unlabelled.",
        study.oddball_version,
        protocol.seed,
        counted(summary.subjects.len(), "subject"),
        counted(protocol.runs, "run"),
        study.subjects.len() - 1,
        protocol.batch.min(protocol.max_labels),
        protocol.max_labels
    )
}

fn statistics(summary: &Summary) -> String {
    let mut text = String::from(
        "The area under the performance curve (AUPC) was the trapezoid area under a run's BCA, \
         divided by the last label count with a score. Runs were averaged within each subject, and \
         confidence intervals are from Student's t.",
    );
    if summary.friedman.p.is_some() {
        text += " The iterative algorithms' mean AUPCs were compared by Friedman's test (Friedman, \
                 1937) with subjects as blocks, then in pairs by two-sided z tests on their mean \
                 ranks within subjects (after Dunn, 1964), with the false discovery rate controlled \
                 (Benjamini and Hochberg, 1995).";
    }
    text
}
