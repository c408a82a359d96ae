//! What the sources say about the response, carried into another subject's space.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use nalgebra::{DVector, DVectorView};
use oddball_pool::Label;

use super::algebra::Matrix;
use super::align::{Aligned, Picked};
use crate::data::{Cohort, Signals, Source};
use crate::error::{Error, Result};

/// A noisy measurement of one subject's response: the covariance of the aligned epochs with the
/// standardised label. Its length is the correlation of the best score with the label.
#[derive(Clone)]
pub(super) struct Response {
    /// Shaped `[channels, bands]`.
    pub values: Matrix,
    /// The inverse variance of each value's noise: as many labels would tell as much.
    pub precision: f64,
    /// How many channel directions were measured.
    pub rank: f64,
}

impl Response {
    /// The response with each band taken into the space of `to`.
    fn mapped(&self, to: &Aligned, map: impl Fn(usize, DVectorView<f64>) -> DVector<f64>) -> Self {
        let bands = self.values.column_iter().enumerate();
        let columns: Vec<_> = bands.map(|(k, band)| map(k, band)).collect();
        Self {
            values: Matrix::from_columns(&columns),
            precision: self.precision,
            rank: self.rank.min(to.live.trace()),
        }
    }
}

/// Values that are computed once for each key, by whichever thread asks first.
struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K: Eq + std::hash::Hash, V: Clone> Memo<K, V> {
    fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let cell = self
            .0
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .entry(key)
            .or_default()
            .clone();
        cell.get_or_init(compute).clone()
    }
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

/// A subject, and the electrodes that it shares with another headset, or `None` for all its own.
type View = (usize, Option<Vec<String>>);

/// The work that needs no labels, and so serves every task of a cohort.
#[derive(Default)]
struct Shared {
    aligned: Memo<View, Result<Arc<Aligned>>>,
    bridges: Memo<View, Arc<Vec<Matrix>>>,
}

/// A subject's electrodes in an order that does not depend on its file.
pub(super) fn sorted_electrodes(signals: &Signals) -> Vec<String> {
    let mut electrodes = signals.electrodes.clone();
    electrodes.sort();
    electrodes
}

/// The space in which a source is compared with a subject.
pub(super) struct Common<'a> {
    cohort: &'a Cohort<'a>,
    /// `None` where the two have the same electrodes.
    shared: Option<Vec<String>>,
}

impl<'a> Common<'a> {
    /// Each subject's own space.
    pub fn own(cohort: &'a Cohort<'a>) -> Self {
        Self {
            cohort,
            shared: None,
        }
    }

    pub fn between(cohort: &'a Cohort<'a>, source: usize, subject: usize) -> Result<Self> {
        let (source, subject) = (&cohort.signals[source], &cohort.signals[subject]);
        let mut shared = sorted_electrodes(source);
        if shared == sorted_electrodes(subject) {
            return Ok(Self::own(cohort));
        }
        shared.retain(|name| subject.electrodes.contains(name));
        if shared.len() < 2 {
            let cause = format!(
                "it shares {} of its channels with {}, and transfer needs 2 or more. Check the \
                 channels' names, or leave it out.",
                shared.len(),
                subject.subject
            );
            return Err(Error::subject(source.subject, cause));
        }
        Ok(Self {
            cohort,
            shared: Some(shared),
        })
    }

    pub fn is_own(&self) -> bool {
        self.shared.is_none()
    }

    pub fn aligned(&self, subject: usize) -> Result<Arc<Aligned>> {
        self.cohort
            .cache
            .get::<Shared>()
            .aligned
            .get((subject, self.shared.clone()), || {
                let signals = &self.cohort.signals[subject];
                let electrodes = self
                    .shared
                    .clone()
                    .unwrap_or_else(|| sorted_electrodes(signals));
                let picked = Picked::new(signals, &electrodes, !self.is_own());
                Aligned::fit(&picked, &self.cohort.settings.plus).map(Arc::new)
            })
    }

    /// A labelled source's response in this space.
    pub fn measure(&self, source: &Source) -> Result<Response> {
        let aligned = self.aligned(source.subject)?;
        let (targets, count) = label_counts(source);
        let share = targets / count;
        let unit = count * (share * (1.0 - share)).sqrt();
        let weight = |label: &Option<Label>| {
            label.map_or(0.0, |label| {
                (f64::from(label == Label::Target) - share) / unit
            })
        };
        let weights: Vec<f64> = source.labels.iter().map(weight).collect();
        let (channels, bands) = aligned.average.shape();
        let values = Matrix::from_vec(channels, bands, aligned.features.weighted_sum(&weights));
        Ok(Response {
            values,
            precision: count,
            rank: aligned.live.trace(),
        })
    }

    /// Carries a response from this space into a subject's own.
    pub fn carry(&self, response: &Response, subject: usize) -> Result<Response> {
        let own = Self::own(self.cohort).aligned(subject)?;
        if self.is_own() {
            return Ok(response.mapped(&own, |_, band| &own.live * band));
        }
        let bridge = self.bridge(subject)?;
        Ok(response.mapped(&own, |k, band| &bridge[k] * band))
    }

    /// Carries a response from a subject's own space into this one.
    pub fn narrow(&self, response: &Response, subject: usize) -> Result<Response> {
        let (part, bridge) = (self.aligned(subject)?, self.bridge(subject)?);
        Ok(response.mapped(&part, |k, band| bridge[k].tr_mul(&band)))
    }

    fn bridge(&self, subject: usize) -> Result<Arc<Vec<Matrix>>> {
        let (own, part) = (
            Self::own(self.cohort).aligned(subject)?,
            self.aligned(subject)?,
        );
        let key = (subject, self.shared.clone());
        Ok(self
            .cohort
            .cache
            .get::<Shared>()
            .bridges
            .get(key, || Arc::new(bridge(&part, &own))))
    }
}

/// For each band, the covariance of one subject's `own` features with those of a `part` of its
/// channels. Both are white, so this turns a classifier on either into the nearest on the other.
fn bridge(part: &Aligned, own: &Aligned) -> Vec<Matrix> {
    let band = |aligned: &Aligned, band| aligned.features.band(band, aligned.live.nrows());
    let covariance = |k| band(own, k) * band(part, k).transpose() / own.features.len() as f64;
    (0..own.average.ncols()).map(covariance).collect()
}

/// How many of a source's epochs are known targets, and how many are known at all.
pub(super) fn label_counts(source: &Source) -> (f64, f64) {
    let known = source.labels.iter().flatten();
    (
        known
            .clone()
            .filter(|&&label| label == Label::Target)
            .count() as f64,
        known.count() as f64,
    )
}
