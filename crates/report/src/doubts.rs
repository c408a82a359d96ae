//! All that should make a reader trust the result less.

use oddball_learn::{Algorithm, Summary};

use crate::data::{HUGE, Subject, find_channel, median};
use crate::style::name;
use crate::text::{counted, fixed, listed, percent, short, some_of};

/// Below this correlation with the others, a response is upside down rather than just unusual.
const INVERTED: f32 = -0.3;
/// People and rigs differ by less than this factor in amplitude.
const ODD_SCALE: f32 = 5.0;
/// With fewer subjects, even a win on all of them has an exact p-value above 0.05.
const FEW_SUBJECTS: usize = 6;
/// A classifier that ends below this balanced accuracy is of no use to its subject.
const NEAR_CHANCE: f64 = 0.55;

/// Why a subject needs attention, the gravest reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Concern {
    Inverted,
    OddScale,
    NearChance,
    Channels,
    Artefacts,
    Other,
}

impl Concern {
    pub fn words(self) -> &'static str {
        match self {
            Self::Inverted => "inverted response",
            Self::OddScale => "unusual amplitude",
            Self::NearChance => "accuracy near chance",
            Self::Channels => "faulty channels",
            Self::Artefacts => "huge artefacts",
            Self::Other => "a warning from preprocessing",
        }
    }
}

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
        let others = of_pool(subject).filter(|(concern, _)| *concern == Concern::Other);
        let own = (of_signal(all, subject).into_iter().map(|(_, text)| text))
            .chain(channels)
            .chain(others.map(|(_, text)| text));
        doubts.extend(own.map(|doubt| format!("{}: {doubt}", subject.id)));
    }
    doubts
}

/// All doubts about one of the subjects, the gravest first. `last_bca` is where the best
/// algorithm's curve ends for it.
pub(crate) fn of_subject(
    all: &[Subject],
    subject: &Subject,
    last_bca: Option<f64>,
) -> Vec<(Concern, String)> {
    let mut doubts = of_signal(all, subject);
    doubts.extend(of_pool(subject));
    if let Some(bca) = last_bca.filter(|&bca| bca < NEAR_CHANCE) {
        let text = format!(
            "the best algorithm ends at a balanced accuracy of {}%, where 50% is chance. Check \
             that the figures below show a response to targets",
            percent(bca)
        );
        doubts.push((Concern::NearChance, text));
    }
    doubts.sort_by_key(|&(concern, _)| concern);
    doubts
}

fn of_pool(subject: &Subject) -> impl Iterator<Item = (Concern, String)> {
    let is_shown = |name: &String| subject.channels.iter().any(|c| c.name == *name);
    subject.warnings.iter().map(move |warning| {
        if warning.channel.as_ref().is_some_and(is_shown) {
            (Concern::Channels, warning.to_string())
        } else {
            (Concern::Other, warning.to_string())
        }
    })
}

/// What shows in the epochs, or only beside the other subjects.
fn of_signal(all: &[Subject], subject: &Subject) -> Vec<(Concern, String)> {
    let mut doubts = Vec::new();
    if let Some(r) = subject.likeness.filter(|_| is_inverted(subject)) {
        let text = format!(
            "the response is the inverse of the other subjects' (r = {}). Check that target and \
             nontarget are not swapped, and that the polarity is right",
            fixed(r.into(), 2)
        );
        doubts.push((Concern::Inverted, text));
    }
    let peers = all.iter().filter(|other| other.headset == subject.headset);
    let mut amplitudes: Vec<f32> = peers.map(Subject::usual_uv).collect();
    let (own, usual) = (subject.usual_uv(), median(&mut amplitudes));
    if amplitudes.len() >= 3 && (own > ODD_SCALE * usual || own < usual / ODD_SCALE) {
        let [own, usual] = [own, usual].map(amplitude);
        let text = format!(
            "a usual epoch spans {own} µV, against {usual} µV in the study. Check the unit and gain"
        );
        doubts.push((Concern::OddScale, text));
    }
    if subject.artefacts > 0 {
        let text = format!(
            "huge artefacts, over {HUGE} times the usual amplitude, in {} of {}. To drop them, set \
             reject_uv",
            subject.artefacts,
            counted(subject.epochs(), "epoch")
        );
        doubts.push((Concern::Artefacts, text));
    }
    doubts
}

/// To three significant digits.
pub(crate) fn amplitude(uv: f32) -> String {
    short(format!("{uv:.2e}").parse().unwrap_or_default())
}

/// A channel that the study wants drawn, but no pool has.
pub(crate) fn of_named_channels(all: &[Subject], named: &[String]) -> Option<String> {
    let is_absent =
        |name: &&String| (all.iter()).all(|s| find_channel(&s.channel_names(), name).is_none());
    let absent = some_of(named.iter().filter(is_absent));
    (!absent.is_empty()).then(|| {
        format!(
            "The report cannot draw {absent}, which no pool has. Correct channels under [report]"
        )
    })
}

pub(crate) fn of_summary(summary: &Summary) -> Vec<String> {
    let mut doubts = Vec::new();
    let (best, subjects) = (summary.ranking()[0], summary.subjects.len());
    let area = summary.aupc[&best].over_subjects;
    if area.ci95.is_some_and(|[low, _]| low <= 0.5) {
        doubts.push(format!(
            "Even {} is not clearly above chance: the 95% interval of its AUPC reaches down to 0.5",
            name(best)
        ));
    } else if subjects == 1 && area.mean.is_some_and(|mean| mean < NEAR_CHANCE) {
        doubts.push(format!("Even {} is not clearly above chance", name(best)));
    }
    let bl2 = (summary.curves.get(&Algorithm::Bl2)).and_then(|points| points.last()?.bca.ci95);
    if best != Algorithm::Bl2 && bl2.is_some_and(|[low, _]| low <= 0.5) {
        doubts.push("BL2 does not end clearly above chance, so it takes little to match it".into());
    }
    match subjects {
        1 => doubts
            .push("These results are of one subject, and say nothing about other people".into()),
        ..FEW_SUBJECTS if summary.paired_tests.is_empty() => {
            doubts.push(format!(
                "With only {subjects} subjects, the intervals are rough"
            ));
        }
        ..FEW_SUBJECTS => doubts.push(format!(
            "With only {subjects} subjects, the intervals are rough and the exact test cannot \
             reach p < 0.05"
        )),
        _ => {}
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
