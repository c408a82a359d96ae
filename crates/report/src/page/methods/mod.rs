//! The methods, in words made from the settings that were used.

mod algorithms;
mod preprocessing;
mod recorded;

use oddball_learn::Summary;

use super::blocks::Block;
use super::provenance;
use crate::calibration::Calibration;
use crate::data::Subject;
use crate::scalp::Scalp;
use crate::study::{Setup, Study};
use crate::text::counted;

/// Each reference, after the words by which the text cites it.
const REFERENCES: [(&str, &str); 9] = [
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
        "Haufe et al., 2014",
        "Haufe, S., Meinecke, F., Görgen, K., Dähne, S., Haynes, J.-D., Blankertz, B. and Bießmann, \
         F. (2014). On the interpretation of weight vectors of linear models in multivariate \
         neuroimaging. NeuroImage, 87, 96–110.",
    ),
    (
        "Praamstra, 2001",
        "Oostenveld, R. and Praamstra, P. (2001). The five percent electrode system for \
         high-resolution EEG and ERP measurements. Clinical Neurophysiology, 112(4), 713–719.",
    ),
    (
        "Parisi et al., 2014",
        "Parisi, F., Strino, F., Nadler, B. and Kluger, Y. (2014). Ranking and combining multiple \
         predictors without labeled data. Proceedings of the National Academy of Sciences, 111(4), \
         1253–1258.",
    ),
    (
        "Wilcoxon, 1945",
        "Wilcoxon, F. (1945). Individual comparisons by ranking methods. Biometrics Bulletin, 1(6), \
         80–83.",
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
    let mut paragraphs = vec![preprocessing::paragraph(&study.subjects)];
    if let Some((setup, summary)) = study.setup.as_ref().zip(study.summary()) {
        paragraphs.extend([
            protocol(study, setup, summary),
            algorithms::paragraph(&setup.protocol.algorithms, &recorded::Learning::of(setup)),
            statistics(summary.leading()),
        ]);
    }
    paragraphs.push(figures(&study.subjects, study.patterns().is_some()));
    with_references(paragraphs)
        .chain(provenance::tables(study))
        .collect()
}

/// `subjects` holds the new subject alone.
pub(super) fn of_calibration(calibration: &Calibration, subjects: &[Subject]) -> Vec<Block> {
    let (features, settings) = calibration.settings;
    let learning = recorded::Learning {
        features: Some(features.clone()),
        settings: Some(settings.clone()),
        is_of_release_1: false,
    };
    let mut setup = format!(
        "The calibration used oddball {} and {}.",
        env!("CARGO_PKG_VERSION"),
        match calibration.sources {
            0 => "no other subject's data".into(),
            count => format!("the pools of {}", counted(count, "other subject")),
        }
    );
    if calibration.items.is_some() {
        setup += " An answer labelled every showing of an item.";
    }
    let paragraphs = vec![
        preprocessing::paragraph(subjects),
        format!(
            "{setup} {}",
            algorithms::paragraph(&[calibration.algorithm], &learning)
        ),
        figures(subjects, true),
    ];
    with_references(paragraphs).collect()
}

fn with_references(mut paragraphs: Vec<String>) -> impl Iterator<Item = Block> {
    paragraphs.retain(|text| !text.is_empty());
    let cited: Vec<&str> = (REFERENCES.into_iter())
        .filter(|(citation, _)| paragraphs.iter().any(|text| text.contains(citation)))
        .map(|(_, reference)| reference)
        .collect();
    (paragraphs.into_iter().map(Block::Text))
        .chain((!cited.is_empty()).then_some(Block::References(cited)))
}

fn protocol(study: &Study, setup: &Setup, summary: &Summary) -> String {
    let protocol = &setup.protocol;
    let mut sentences = vec![format!(
        "Offline calibration was evaluated after Wu (2017a), with oddball {} and seed {}.",
        study.oddball_version, protocol.seed
    )];
    sentences.push(match &summary.subjects[..] {
        [only] => format!(
            "The new subject was {only}, in {}.",
            counted(protocol.runs, "run")
        ),
        all => format!(
            "Each of {} subjects in turn was the new subject, in {}.",
            all.len(),
            counted(protocol.runs, "run")
        ),
    });
    let labelled = (study.subjects.iter())
        .filter(|s| s.targets > 0 && s.nontargets > 0)
        .count();
    let sources = (protocol.labelled_sources).unwrap_or(labelled.saturating_sub(1).div_ceil(2));
    sentences.push(match (study.subjects.len() - 1, sources) {
        (others, _) if protocol.no_sources || others == 0 => {
            "No other subject's data were used.".into()
        }
        (_, 0) => "The other subjects served as sources without labels.".into(),
        (others, _) => format!(
            "In each run, {sources} of the other {others}, drawn at random, kept their labels; all \
             algorithms saw the same draws."
        ),
    });
    sentences.push(format!(
        "The new subject's labels were revealed {} at a time, up to {}.",
        protocol.batch.min(protocol.max_labels),
        protocol.max_labels
    ));
    let has_items = study.subjects.iter().any(|subject| subject.has_items);
    if has_items {
        sentences.push(String::from(if protocol.ignore_items {
            "The pools' items were ignored."
        } else {
            "An answer labelled every showing of an item, and counted as one label."
        }));
    }
    if summary.held_out.is_some() {
        sentences.push(format!(
            "Each run held out {:.0}% of the new subject's {}, which the learners saw but could not ask about.",
            100.0 * protocol.held_out_share(),
            if has_items && !protocol.ignore_items { "choices, or else of its items" } else { "epochs of each class" }
        ));
    }
    sentences.push(format!(
        "The score was the balanced classification accuracy (BCA), the mean of the two classes' \
         accuracies, on the {}.",
        if summary.held_out.is_some() {
            "held-out epochs"
        } else {
            "epochs that were still unlabelled"
        }
    ));
    sentences.join(" ")
}

fn statistics(summary: &Summary) -> String {
    let mut text = String::from(
        "The area under the performance curve (AUPC) was the trapezoid area under a run's BCA, \
         divided by the last label count with a score.",
    );
    if summary.subjects.len() == 1 {
        return text;
    }
    text +=
        " Runs were averaged within each subject, and confidence intervals are from Student's t.";
    if !summary.paired_tests.is_empty() {
        text += " The subjects' mean AUPCs were compared between every two algorithms by the exact \
                 two-sided signed-rank test (Wilcoxon, 1945), leaving out zero differences.";
    }
    if summary.friedman.p.is_some() {
        text += " The algorithms that learn from labels were also compared by Friedman's test \
                 (Friedman, 1937) with subjects as blocks, then in pairs by two-sided z tests on \
                 their mean ranks within subjects (after Dunn, 1964).";
    }
    if summary.paired_tests.len() > 1 {
        text += " The false discovery rate was controlled over all pairs of a test (Benjamini and \
                 Hochberg, 1995).";
    }
    text
}

fn figures(subjects: &[Subject], has_patterns: bool) -> String {
    let has_maps = |subject: &Subject| {
        subject.difference_uv.is_some() && Scalp::new(&subject.channel_names()).is_ok()
    };
    let sentences = [
        subjects.iter().any(has_maps).then_some(
            "Scalp maps place the electrodes by their names in the 10-5 system (Oostenveld and \
             Praamstra, 2001) on a spherical head, and interpolate by multiquadric radial basis \
             functions.",
        ),
        has_patterns.then_some(
            "Activation patterns (Haufe et al., 2014) are the covariance of the epochs with the \
             standardised scores, leaving out epochs with huge artefacts.",
        ),
    ];
    Vec::from_iter(sentences.into_iter().flatten()).join(" ")
}
