//! Estimates of the memory that the algorithms take, for refusing work before it starts.

use oddball_pool::Epochs;

use crate::algorithm::Algorithm;
use crate::settings::{Kernel, Settings};

impl Algorithm {
    /// Roughly the bytes that one learner needs beyond the pools, where that grows faster than they
    /// do. `epochs` has each pool's size.
    pub fn memory_bytes(self, settings: &Settings, epochs: &[usize]) -> u64 {
        let sizes = || epochs.iter().map(|&count| count as f64);
        let (total, largest) = (sizes().sum::<f64>(), sizes().fold(0.0, f64::max));
        let (most_to_tune, most_to_train) = settings.svm.caps();
        let bytes = match self {
            // Each source's own kernel and its kernel with the new subject, and that one's own.
            Self::War | Self::Astl if settings.war.kernel == Kernel::Rbf => {
                8.0 * sizes().map(|size| size * (size + largest)).sum::<f64>()
            }
            Self::Bl1 => 4.0 * total.min(most_to_tune.max(most_to_train) as f64).powi(2),
            _ => 0.0,
        };
        bytes as u64
    }

    /// Roughly all the bytes beyond the `pools` that so many `learners` at once need.
    #[doc(hidden)]
    pub fn working_bytes(self, settings: &Settings, pools: &[&Epochs], learners: usize) -> u64 {
        let sizes: Vec<usize> = pools.iter().map(|pool| pool.len()).collect();
        let needs = pools.iter().map(|pool| match self {
            Self::AstlPlus => Needs::of_plus(pool, settings),
            _ => Needs::of_pca(pool),
        });
        let most = |part: fn(Needs) -> f64| needs.clone().map(part).fold(0.0, f64::max);
        let each_learner = most(|pool| pool.learner) + self.memory_bytes(settings, &sizes) as f64;
        let bytes = needs.clone().map(|pool| pool.kept).sum::<f64>()
            + most(|pool| pool.preparing) * learners.min(pools.len()) as f64
            + each_learner * learners as f64;
        bytes as u64
    }
}

/// The bytes that one pool takes.
struct Needs {
    /// What is prepared from it once, and kept.
    kept: f64,
    /// What that takes on the way.
    preparing: f64,
    /// What each learner adds when this is the new subject.
    learner: f64,
}

impl Needs {
    /// The PCA holds the centred epochs twice, in double precision. The features are small.
    fn of_pca(pool: &Epochs) -> Self {
        Self {
            kept: 0.0,
            preparing: 16.0 * pool.values_uv().len() as f64,
            learner: 0.0,
        }
    }

    /// astl-plus keeps cosine coefficients and a basis of up to 384 axes, in single precision. Its
    /// priors take some matrices over the bands, in double precision.
    fn of_plus(pool: &Epochs, settings: &Settings) -> Self {
        let [epochs, channels, samples] =
            [pool.len(), pool.channels().len(), pool.times_s().len()].map(|n| n as f64);
        let bands = samples * (2.0 * settings.plus.max_frequency_hz / pool.rate_hz()).min(1.0);
        let features = channels * bands;
        let basis = 4.0 * (epochs / 4.0).clamp(96.0, 384.0).min(features) * (features + epochs);
        Self {
            kept: 4.0 * features * (epochs + channels) + 12.0 * bands * bands + basis,
            preparing: 12.0 * features * (epochs.min(2000.0) + channels) + 12.0 * samples * bands,
            learner: 2.0 * basis + 100.0 * bands * bands,
        }
    }
}
