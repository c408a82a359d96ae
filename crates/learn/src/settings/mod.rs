mod plus;

use serde::{Deserialize, Serialize};

pub use self::plus::PlusSettings;
use crate::error::{Result, require};

/// The learners' settings: a study's `[learning]` table.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Settings {
    /// For wAR and ASTL.
    pub war: WarSettings,
    /// For BL1 and BL2.
    pub svm: SvmSettings,
    /// For `astl-plus`.
    pub plus: PlusSettings,
}

impl Settings {
    /// Checks the values.
    pub fn check(&self) -> Result<()> {
        self.war.check()?;
        self.plus.check()?;
        self.svm.check()
    }
}

/// wAR's settings. The defaults are the paper's.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct WarSettings {
    /// The weight of the new subject's labelled epochs against the source's.
    pub w_t: f64,
    /// The weight of the classifier's norm.
    pub sigma: f64,
    /// The weight of the distance between the two subjects' distributions.
    pub lambda: f64,
    /// The kernel.
    pub kernel: Kernel,
    /// The RBF kernel is `exp(-gamma |x - y|²)`.
    pub gamma: f64,
    /// Where the first pseudo labels come from.
    pub first_labels: FirstLabels,
}

impl Default for WarSettings {
    fn default() -> Self {
        Self {
            w_t: 2.0,
            sigma: 0.1,
            lambda: 10.0,
            kernel: Kernel::Linear,
            gamma: 0.5,
            first_labels: FirstLabels::War,
        }
    }
}

impl WarSettings {
    fn check(&self) -> Result<()> {
        for (key, value) in [
            ("w_t", self.w_t),
            ("sigma", self.sigma),
            ("gamma", self.gamma),
        ] {
            require(is_positive(value), || {
                format!("{key} = {value}. Give a number above 0.")
            })?;
        }
        require(self.lambda == 0.0 || is_positive(self.lambda), || {
            format!("lambda = {}. Give 0 or more.", self.lambda)
        })
    }
}

/// wAR's kernel.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Kernel {
    /// The dot product, without an intercept, as in the author's code.
    Linear,
    /// The Gaussian kernel. Its memory grows with the square of a pool's size.
    Rbf,
}

/// The classifier that gives wAR its first pseudo labels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum FirstLabels {
    /// wAR itself, solved with no pseudo labels yet.
    War,
    /// An SVM trained on the source, which is the paper's example.
    Svm,
}

/// The baselines' settings.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct SvmSettings {
    /// How much of the search is done.
    pub search: Search,
    /// The values of C to try, instead of the search's own.
    pub c: Option<Vec<f64>>,
    /// The values of gamma to try, instead of the search's own.
    pub gamma: Option<Vec<f64>>,
    /// The folds of the cross-validation.
    pub folds: usize,
    /// The coarse search cross-validates on at most this many epochs.
    pub tuning_epochs: usize,
    /// After the coarse search, the SVM trains on at most this many epochs.
    pub training_epochs: usize,
}

impl Default for SvmSettings {
    fn default() -> Self {
        Self {
            search: Search::Coarse,
            c: None,
            gamma: None,
            folds: 5,
            tuning_epochs: 500,
            training_epochs: 2000,
        }
    }
}

/// How C and gamma are searched for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Search {
    /// Every third value of the author's grid, on stratified subsamples.
    Coarse,
    /// The author's grid, C = 2^-1..2^5 and gamma = 2^-4..2^2, on all epochs.
    Full,
}

impl SvmSettings {
    fn check(&self) -> Result<()> {
        for (key, values) in [("c", self.c_grid()), ("gamma", self.gamma_grid())] {
            require(
                !values.is_empty() && values.iter().all(|&v| (1e-9..=1e6).contains(&v)),
                || format!("{key} = {values:?}. Give one or more numbers from 1e-9 to 1e6."),
            )?;
        }
        require(self.folds >= 2, || {
            format!("folds = {}. Give 2 or more.", self.folds)
        })?;
        require(self.tuning_epochs.min(self.training_epochs) >= 10, || {
            "tuning_epochs and training_epochs must each be 10 or more.".into()
        })
    }

    /// The values of C that are tried, rising.
    pub fn c_grid(&self) -> Vec<f64> {
        self.grid(self.c.as_deref(), -1)
    }

    /// The values of gamma that are tried, rising.
    pub fn gamma_grid(&self) -> Vec<f64> {
        self.grid(self.gamma.as_deref(), -4)
    }

    fn grid(&self, given: Option<&[f64]>, first_power: i32) -> Vec<f64> {
        let step = if self.search == Search::Full { 1 } else { 3 };
        let powers = (first_power..=first_power + 6).step_by(step);
        let mut values =
            given.map_or_else(|| powers.map(|p| 2_f64.powi(p)).collect(), <[f64]>::to_vec);
        values.sort_by(f64::total_cmp);
        values
    }

    /// The most epochs to tune on and to train on.
    pub(crate) fn caps(&self) -> (usize, usize) {
        match self.search {
            Search::Coarse => (self.tuning_epochs, self.training_epochs),
            Search::Full => (usize::MAX, usize::MAX),
        }
    }
}

fn is_positive(value: f64) -> bool {
    value > 0.0 && value.is_finite()
}
