//! All that should make a reader trust the result less.

use oddball_learn::{Algorithm, Summary};

use crate::data::{HUGE, Subject, median};
use crate::style::name;
use crate::text::{counted, fixed, listed, short, some_of};

/// Below this correlation with the others, a response is upside down rather than just unusual.
const INVERTED: f32 = -0.3;
/// People and rigs differ by less than this factor in amplitude.
const ODD_SCALE: f32 = 5.0;
/// With fewer subjects, the chi-square and normal approximations of the tests are rough.
const FEW_SUBJECTS: usize = 6;

pub(crate) fn is_inverted(subject: &Subject) -> bool {
    subject.likeness.is_some_and(|r| r < INVERTED)
}

/// One line for each subject's channels, as the details are with its figures.
pub(crate) fn of_subjects(all: &[Subject]) -> Vec<String> {
    let mut doubts = Vec::new();
    for subject in all {
        let flagged = (subject.channels.iter().map(|channel| &channel.name))
            .filter(|name| subject.is_flagged(name));
        let flagged = Vec::from_iter(flagged);
        let channels = (!flagged.is_empty()).then(|| {
            let count = counted(flagged.len(), "channel");
            format!("{count} may be faulty: {}", some_of(flagged))
        });
        let is_shown = |name: &String| subject.channels.iter().any(|c| c.name == *name);
        let others = (subject.warnings.iter())
            .filter(|warning| !warning.channel.as_ref().is_some_and(is_shown))
            .map(ToString::to_string);
        let own = of_signal(all, subject)
            .into_iter()
            .chain(channels)
            .chain(others);
        doubts.extend(own.map(|doubt| format!("{}: {doubt}", subject.id)));
    }
    doubts
}

/// The pool's own warnings, and what shows only beside the other subjects.
pub(crate) fn of_subject(all: &[Subject], subject: &Subject) -> Vec<String> {
    let own = subject.warnings.iter().map(ToString::to_string);
    of_signal(all, subject).into_iter().chain(own).collect()
}

fn of_signal(all: &[Subject], subject: &Subject) -> Vec<String> {
    let mut doubts = Vec::new();
    if let Some(r) = subject.likeness.filter(|_| is_inverted(subject)) {
        doubts.push(format!(
            "the response is the inverse of the other subjects' (r = {}). Check that target and \
             nontarget are not swapped, and the polarity",
            fixed(r.into(), 2)
        ));
    }
    let peers = all.iter().filter(|other| other.headset == subject.headset);
    let mut amplitudes: Vec<f32> = peers.map(Subject::usual_uv).collect();
    let (own, usual) = (subject.usual_uv(), median(&mut amplitudes));
    if amplitudes.len() >= 3 && (own > ODD_SCALE * usual || own < usual / ODD_SCALE) {
        let [own, usual] = [own, usual].map(amplitude);
        doubts.push(format!(
            "a usual epoch spans {own} µV, against {usual} µV in the study. Check the unit and gain"
        ));
    }
    if subject.artefacts > 0 {
        doubts.push(format!(
            "huge artefacts, over {HUGE} times the usual amplitude, in {} of {}. To drop them, set \
             reject_uv",
            subject.artefacts,
            counted(subject.epochs(), "epoch")
        ));
    }
    doubts
}

/// To three significant digits.
pub(crate) fn amplitude(uv: f32) -> String {
    short(format!("{uv:.2e}").parse().unwrap_or_default())
}

pub(crate) fn of_summary(summary: &Summary) -> Vec<String> {
    let mut doubts = Vec::new();
    let best = summary.ranking()[0];
    let interval = summary.aupc[&best].over_subjects.ci95;
    if interval.is_some_and(|[low, _]| low <= 0.5) {
        doubts.push(format!(
            "Even {} is not clearly above chance: the 95% interval of its AUPC reaches down to 0.5",
            name(best)
        ));
    }
    let bl2 = summary
        .curves
        .get(&Algorithm::Bl2)
        .and_then(|points| points.last()?.bca.ci95);
    if best != Algorithm::Bl2 && bl2.is_some_and(|[low, _]| low <= 0.5) {
        doubts
            .push("BL2 ends not clearly above chance, so the label savings are easily won".into());
    }
    if summary.subjects.len() < FEW_SUBJECTS {
        doubts.push(format!(
            "With only {}, intervals and any p-values are rough",
            counted(summary.subjects.len(), "subject")
        ));
    }
    let shortened = (summary.aupc.iter())
        .filter(|(_, aupc)| aupc.shortened_runs > 0)
        .map(|(&a, aupc)| format!("{} of {}", counted(aupc.shortened_runs, "run"), name(a)));
    let shortened = listed(shortened);
    if !shortened.is_empty() {
        doubts.push(format!(
            "BCA ends early in {shortened}, as the unlabelled epochs came to hold one class. Later \
             means leave those runs out, and their AUPC covers fewer labels. Lower max_labels to \
             compare like with like"
        ));
    }
    doubts
}
