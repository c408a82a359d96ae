//! Equation 10: coordinates in which the prior is a standard normal and the epochs are uncorrelated.

use serde::{Deserialize, Serialize};

use super::algebra::{Eigen, logit, weighted_sum};
use super::align::Aligned;
use super::layout::Layout;
use super::prior::Prior;
use super::ridge::Coordinates;
use super::rows::{Rows, gram, single};

/// The basis keeps one of the prior's axes for every so many epochs, the largest first. The pool
/// could not move the response along the others.
const EPOCHS_PER_AXIS: usize = 4;
const FEWEST_AXES: usize = 96;
const MOST_AXES: usize = 384;

/// The response is `mean + root' rotation theta`, and the scores are `offset + u' theta`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Basis {
    /// The epochs' coordinates.
    pub u: Coordinates,
    /// Their variance along each axis.
    pub variances: Vec<f64>,
    /// The scores that the prior's mean gives.
    pub offset: Vec<f64>,
    /// The prior of the log odds of a target.
    pub log_odds: f64,
    pub share_spread: f64,
    mean: Vec<f64>,
    /// A square root of the prior's covariance, shaped `[axes, features]`.
    root: Rows,
    rotation: Rows,
}

impl Basis {
    pub fn new(subject: &Aligned, prior: &Prior, layout: &Layout) -> Self {
        let (x, axes) = (&subject.x, &prior.axes);
        let mut order: Vec<usize> = (0..axes.variances.len()).collect();
        order.sort_by(|&a, &b| axes.variances[b].total_cmp(&axes.variances[a]));
        order.truncate((x.len() / EPOCHS_PER_AXIS).clamp(FEWEST_AXES, MOST_AXES));
        let (channels, mut root) = (subject.shape().0, Rows::zeros(0, x.width));
        for at in order {
            let deviation = (prior.energy * axes.variances[at]).sqrt();
            let pattern = single(axes.spatial.column(at % channels).as_slice());
            for wave in axes.temporal.column(at / channels).iter() {
                root.values.extend(
                    pattern
                        .iter()
                        .map(|value| value * (wave * deviation) as f32),
                );
            }
        }
        for direction in &prior.directions {
            root.values.extend(single(direction.as_slice()));
        }
        let projected = Rows::product(x.view(), root.view().t());
        let eigen = Eigen::of(gram(projected.view()) / x.len() as f64);
        let rotation = Rows::of(&eigen.vectors);
        Self {
            u: Coordinates::new(&Rows::product(rotation.view().t(), projected.view().t())),
            variances: eigen.values,
            offset: x.times(prior.mean.as_slice()),
            log_odds: logit(layout.expected_share(prior.share)),
            share_spread: prior.share_spread,
            mean: prior.mean.as_slice().to_vec(),
            root,
            rotation,
        }
    }

    /// The response with these coordinates. It is also the discriminant's weights.
    pub fn response(&self, theta: &[f64]) -> Vec<f64> {
        let departure = self.root.weighted_sum(&self.rotation.times(theta));
        weighted_sum([(1.0, &*self.mean), (1.0, &*departure)])
    }
}
