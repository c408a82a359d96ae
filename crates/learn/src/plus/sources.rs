//! What the sources say about the response, carried into the new subject's space.

use oddball_pool::Label;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::algebra::{Matrix, logistic, standardised};
use super::basis::Basis;
use super::inference::{Fit, Problem, State};
use super::prior::{Prior, Response};
use super::search::{CLEAR_EVIDENCE, FIRST_STEPS, is_clear, is_locked};
use super::subject::{Memo, Montage, Subject};
use crate::data::{Signals, Source, Task};
use crate::error::{Error, Result};

/// The chance that the sources apply to the new subject. It is less if they disagree, are all
/// unlabelled, or are from another headset.
const SOURCES_APPLY: f64 = 0.95;
const OTHER_SOURCES_APPLY: f64 = 0.5;
/// Two pools are from one headset if they share this part of all their electrodes.
const SAME_HEADSET: f64 = 0.8;

/// The hypothesis that the new subject is like the sources.
#[derive(Serialize, Deserialize)]
pub(super) struct Transfer {
    pub basis: Basis,
    /// The fit without answers.
    pub first: Fit,
    /// Whether that fit shows a clear response, which is locked to the stimulus.
    pub is_evident: bool,
    /// Whether the sources agree with each other, and a labelled one is from the same headset.
    pub is_usual: bool,
    /// Whether all are from another headset.
    pub is_other_headset: bool,
}

impl Transfer {
    /// The hypothesis's prior probability.
    pub fn probability(&self) -> f64 {
        if self.is_usual {
            SOURCES_APPLY
        } else {
            OTHER_SOURCES_APPLY
        }
    }

    /// It is `None` where no source shows a response.
    pub fn new(task: &Task, labelled: &[&Source], unlabelled: &[usize]) -> Result<Option<Self>> {
        let (cohort, settings) = (task.cohort, &task.cohort.settings.plus);
        let unlabelled = unlabelled.iter().filter(|_| settings.unlabelled_sources);
        let sources: Vec<(usize, Option<&Source>)> = (labelled.iter())
            .map(|&source| (source.subject, Some(source)))
            .chain(unlabelled.map(|&place| (place, None)))
            .collect();
        // Each task starts at another source, so that threads do not all wait for the same one.
        let first = task.new * sources.len() / cohort.signals.len();
        let in_turn = sources[first..].par_iter().chain(&sources[..first]);
        let (subject, mut responses): (_, Vec<_>) = rayon::join(
            || Subject::of(cohort, task.new, &None),
            || {
                in_turn
                    .map(|&(at, labels)| response(task, at, labels))
                    .collect()
            },
        );
        responses.rotate_right(first);
        let (subject, mut used) = (subject?, Vec::new());
        let (mut has_same_headset, mut has_its_labels) = (false, false);
        for (&(place, labels), response) in sources.iter().zip(responses) {
            if let Some(response) = response?.filter(|response| response.precision >= 1.0) {
                let is_same = is_same_headset(&cohort.signals[place], task.signals());
                has_same_headset |= is_same;
                has_its_labels |= is_same && labels.is_some();
                used.push(response);
            }
        }
        if used.is_empty() {
            return Ok(None);
        }
        let Subject {
            aligned, layout, ..
        } = &*subject;
        let (prior, agree) = Prior::of_sources(aligned, subject.general_prior(), &used, settings);
        let (basis, none) = (
            Basis::new(aligned, &prior, layout),
            vec![None; layout.len()],
        );
        let first =
            Problem::new(&basis, layout, &none, settings).solve(State::prior(&basis), FIRST_STEPS);
        Ok(Some(Self {
            is_evident: is_clear(&first) && is_locked(aligned, &basis, &first),
            basis,
            first,
            is_usual: has_its_labels && agree,
            is_other_headset: !has_same_headset,
        }))
    }
}

fn shared_electrodes(a: &Signals, b: &Signals) -> Vec<String> {
    let mut shared = a.electrodes.clone();
    shared.retain(|name| b.electrodes.contains(name));
    shared.sort();
    shared
}

fn is_same_headset(a: &Signals, b: &Signals) -> bool {
    let shared = shared_electrodes(a, b).len();
    shared as f64 >= SAME_HEADSET * (a.electrodes.len() + b.electrodes.len() - shared) as f64
}

fn montage(source: &Signals, new: &Signals) -> Result<Montage> {
    let shared = shared_electrodes(source, new);
    let form = |s: &Signals| (s.electrodes.len(), s.epochs.reference_uv().is_some());
    if form(source) == form(new) && shared.len() == new.electrodes.len() {
        return Ok(None);
    }
    if shared.len() < 2 {
        let cause = format!(
            "it shares {} of its channels with {}, and transfer needs 2 or more. Check the \
             channels' names, or leave it out.",
            shared.len(),
            new.subject
        );
        return Err(Error::subject(source.subject, cause));
    }
    Ok(Some(shared))
}

/// The response of the source at `place`, in the new subject's space.
fn response(task: &Task, place: usize, labels: Option<&Source>) -> Result<Option<Response>> {
    let montage = montage(&task.cohort.signals[place], task.signals())?;
    let source = Subject::of(task.cohort, place, &montage)?;
    let measured = match labels {
        Some(labelled) => {
            let memo = labelled.cache.get::<Memo<(), Response>>();
            Some(memo.get((), || from_labels(&source, &labelled.labels)))
        }
        None => {
            let memo = task
                .cohort
                .cache
                .get::<Memo<(usize, Montage), Option<Response>>>();
            memo.get((place, montage.clone()), || from_search(&source))
        }
    };
    let Some(mut response) = measured else {
        return Ok(None);
    };
    if montage.is_some() {
        let whole = Subject::of(task.cohort, task.new, &None)?;
        let part = Subject::of(task.cohort, task.new, &montage)?;
        let bands = part
            .bridge(&whole.aligned)
            .iter()
            .zip(response.values.column_iter());
        let carried: Vec<_> = bands.map(|(regression, band)| regression * band).collect();
        response.values = Matrix::from_columns(&carried);
    }
    Ok(Some(response))
}

/// Equation 7.
fn from_labels(source: &Subject, labels: &[Option<Label>]) -> Response {
    let known = labels.iter().flatten().count() as f64;
    let share = labels
        .iter()
        .filter(|&&label| label == Some(Label::Target))
        .count() as f64
        / known;
    let code =
        |label: Label| (f64::from(label == Label::Target) - share) / (share * (1.0 - share)).sqrt();
    let weights: Vec<f64> = labels
        .iter()
        .map(|label| label.map_or(0.0, code) / known)
        .collect();
    Response {
        values: source
            .aligned
            .matrix(source.aligned.x.weighted_sum(&weights)),
        precision: known,
        rank: source.aligned.rank,
        share,
    }
}

/// The same for an unlabelled source, with the working labels of its best fit.
fn from_search(source: &Subject) -> Option<Response> {
    let fit = source.searched().first()?;
    let slope = fit.mixture.correlation / fit.gradient.len() as f64;
    let scores = standardised(&fit.state.scores);
    let working = fit.gradient.iter().zip(&*scores);
    let weights: Vec<f64> = working
        .map(|(g, s)| g / fit.information + slope * s)
        .collect();
    Some(Response {
        values: source
            .aligned
            .matrix(source.aligned.x.weighted_sum(&weights)),
        precision: fit.information * logistic(fit.evidence.of_response() - CLEAR_EVIDENCE),
        rank: source.aligned.rank,
        share: fit.mixture.share(),
    })
}
