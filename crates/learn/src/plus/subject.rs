//! The work on each subject that needs no labels, done once for all tasks of a cohort.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::algebra::Matrix;
use super::align::{Aligned, Picked, band};
use super::basis::Basis;
use super::inference::Fit;
use super::layout::Layout;
use super::prior::Prior;
use super::rows::Rows;
use super::search::search;
use crate::data::{Cohort, Signals};
use crate::error::Result;
use crate::settings::PlusSettings;

/// The electrodes that two pools are compared on, against their own average. `None` is all of a
/// pool's own, with its reference added back.
pub(super) type Montage = Option<Vec<String>>;

/// Values that are computed once for each key, by whichever thread asks first.
pub(super) struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K: Eq + Hash, V: Clone> Memo<K, V> {
    pub fn get(&self, key: K, compute: impl FnOnce() -> V) -> V {
        let mut cells = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let cell = Arc::clone(cells.entry(key).or_default());
        drop(cells);
        cell.get_or_init(compute).clone()
    }
}

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

/// The places of a subject's channels, in an order that does not depend on its file.
pub(super) fn sorted_places(signals: &Signals) -> Vec<usize> {
    let mut places: Vec<usize> = (0..signals.electrodes.len()).collect();
    places.sort_by_key(|&place| &signals.electrodes[place]);
    places
}

/// One subject on one montage.
pub(super) struct Subject {
    pub aligned: Aligned,
    pub layout: Layout,
    settings: PlusSettings,
    prior: OnceLock<Prior>,
    basis: OnceLock<Basis>,
    searched: OnceLock<Vec<Fit>>,
    bridge: OnceLock<Vec<Matrix>>,
}

impl Subject {
    pub fn of(cohort: &Cohort, place: usize, montage: &Montage) -> Result<Arc<Self>> {
        let memo = cohort
            .cache
            .get::<Memo<(usize, Montage), Result<Arc<Self>>>>();
        memo.get((place, montage.clone()), || {
            let (signals, settings) = (&cohort.signals[place], cohort.settings.plus.clone());
            let mut places = sorted_places(signals);
            if let Some(electrodes) = montage {
                places.retain(|&place| electrodes.contains(&signals.electrodes[place]));
            }
            let picked = Picked {
                signals,
                places,
                rereference: montage.is_some(),
            };
            Ok(Arc::new(Self {
                aligned: Aligned::fit(&picked, &settings)?,
                layout: Layout::of(signals),
                settings,
                prior: OnceLock::new(),
                basis: OnceLock::new(),
                searched: OnceLock::new(),
                bridge: OnceLock::new(),
            }))
        })
    }

    pub fn general_prior(&self) -> &Prior {
        self.prior
            .get_or_init(|| Prior::general(&self.aligned, &self.settings))
    }

    /// The basis of the general prior.
    pub fn basis(&self) -> &Basis {
        let basis = || Basis::new(&self.aligned, self.general_prior(), &self.layout);
        self.basis.get_or_init(basis)
    }

    /// The responses that the epochs suggest without labels, the best first.
    pub fn searched(&self) -> &[Fit] {
        self.searched
            .get_or_init(|| search(&self.aligned, self.basis(), &self.layout, &self.settings))
    }

    /// For each band, the regression of `whole`, the same subject on all its channels, on this one.
    /// Both are white, so that is their cross-covariance.
    pub fn bridge(&self, whole: &Aligned) -> &[Matrix] {
        let (part, (channels, bands)) = (&self.aligned, whole.shape());
        let regression = |b: usize| {
            let products = Rows::product(
                band(&whole.x, b, channels).t(),
                band(&part.x, b, part.shape().0),
            );
            products.to_matrix() / whole.x.len() as f64
        };
        self.bridge
            .get_or_init(|| (0..bands).map(regression).collect())
    }
}
