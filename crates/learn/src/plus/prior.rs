//! A Gaussian prior on a subject's response, learnt from the sources' responses.
//!
//! Each response is a part common to all people plus a personal part. Both have the covariance
//! `spatial x temporal`, which is diagonal in the factors' eigenvectors, so no large matrix arises.
//! A few more directions are handled by Woodbury's identity.

use nalgebra::DVector;

use super::algebra::{Eigen, Matrix};
use super::align::Aligned;
use super::shape;
use super::sources::Response;
use crate::settings::PlusSettings;
use crate::vector::{combine, project};

/// About how much the squared lengths of responses differ between people.
const ENERGY_SPREAD: f64 = 0.1;
/// The part of a response's variance that all people share.
const COMMON_PART: f64 = 0.5;
/// The variance along the sources' personal parts, and along the common part, against their own.
const VARIATION: f64 = 0.3;

/// The eigenvectors of the two factors, and their transposes.
#[derive(Clone)]
struct Axes {
    to: [Matrix; 2],
    from: [Matrix; 2],
}

impl Axes {
    fn enter(&self, response: &Matrix) -> DVector<f64> {
        DVector::from_vec((&self.to[0] * response * &self.to[1]).data.into())
    }

    fn leave(&self, values: &DVector<f64>) -> Matrix {
        let shaped =
            Matrix::from_column_slice(self.to[0].nrows(), self.to[1].nrows(), values.as_slice());
        &self.from[0] * shaped * &self.from[1]
    }
}

/// What is known of responses in general. Vectors are along the axes.
pub(super) struct Population {
    axes: Axes,
    /// The variance of the personal part.
    personal: DVector<f64>,
    /// The precision of the common part, and its mean times that.
    precision: DVector<f64>,
    pull: DVector<f64>,
    /// The labelled sources' responses and precisions.
    members: Vec<(DVector<f64>, f64)>,

    variation: bool,
}

impl Population {
    /// `sources` are in the space of `subject`.
    pub fn new(sources: Vec<Response>, subject: &Aligned, settings: &PlusSettings) -> Self {
        let (sources, energy) = levelled(sources);
        let temporal = shape::temporal(&sources, subject);
        let spatial = Eigen::of(shape::spatial(
            &sources,
            &temporal,
            subject,
            settings.own_average,
        ));
        let temporal = Eigen::of(temporal);
        let products = temporal
            .values
            .iter()
            .flat_map(|t| spatial.values.iter().map(move |s| s * t));
        let variance = DVector::from_vec(products.map(|part| energy * part + 1e-12).collect());
        let to = [spatial.vectors.transpose(), temporal.vectors.clone()];
        let axes = Axes {
            to,
            from: [spatial.vectors, temporal.vectors.transpose()],
        };

        let members = sources
            .iter()
            .map(|(_, s)| (axes.enter(&s.values), s.precision))
            .collect();

        let mut population = Self {
            axes,
            personal: &variance * (1.0 - COMMON_PART),
            precision: variance.map(|variance| 1.0 / (COMMON_PART * variance)),
            pull: DVector::zeros(variance.len()),
            members,

            variation: settings.source_variation,
        };
        sources
            .iter()
            .for_each(|(_, source)| population.include(source));
        population
    }

    /// Refines the common part by one more person's response.
    pub fn include(&mut self, source: &Response) {
        let weights = self
            .personal
            .map(|personal| 1.0 / (personal + 1.0 / source.precision));
        self.pull += self.axes.enter(&source.values).component_mul(&weights);
        self.precision += weights;
    }

    /// The prior for one more person.
    pub fn prior(&self) -> Prior {
        let mean = self.pull.component_div(&self.precision);
        let variance = self
            .personal
            .zip_map(&self.precision, |personal, common| personal + 1.0 / common);
        let mut directions = vec![&mean * 0.0];
        if self.variation {
            let size = (VARIATION / self.members.len() as f64).sqrt();
            let personal = self.members.iter().map(|(values, precision)| {
                let signal = self
                    .personal
                    .map(|variance| variance / (variance + 1.0 / precision));
                (values - &mean).component_mul(&signal) * size
            });
            directions = vec![&mean * VARIATION.sqrt()];
            directions.extend(personal);
        }
        Prior {
            axes: self.axes.clone(),
            mean,
            variance,
            directions: Matrix::from_columns(&directions),
        }
    }
}

/// Brings the sources to about one length, so that no strong one rules. Returns them with weights
/// that sum to 1, and the usual squared length without the noise.
fn levelled(sources: Vec<Response>) -> (Vec<(f64, Response)>, f64) {
    let measure = |source: &Response| {
        let values = source.rank * source.values.ncols() as f64;
        let energy = source.values.norm_squared() - values / source.precision;
        (energy, (2.0 * values).sqrt() / source.precision)
    };
    let energies: Vec<(f64, f64)> = sources.iter().map(measure).collect();
    let weight = |error: f64| 1.0 / (error.powi(2) + ENERGY_SPREAD.powi(2));
    let total: f64 = energies.iter().map(|&(_, error)| weight(error)).sum();
    let floored = energies
        .iter()
        .map(|&(energy, error)| weight(error) * energy.max(error.min(1.0)));
    let usual = floored.sum::<f64>() / total;
    let level = |(mut source, (energy, error)): (Response, (f64, f64))| {
        let trust = ENERGY_SPREAD.powi(2) * weight(error);
        let gain = usual / (trust * energy.max(error) + (1.0 - trust) * usual);
        source.values *= gain.sqrt();
        source.precision /= gain;
        (weight(error) / total, source)
    };
    (
        sources.into_iter().zip(energies).map(level).collect(),
        usual,
    )
}

/// A Gaussian with the covariance `diag(variance) + directions directions'` along the axes.
pub(super) struct Prior {
    axes: Axes,
    mean: DVector<f64>,
    variance: DVector<f64>,
    directions: Matrix,
}

impl Prior {
    /// The expected response.
    pub fn mean(&self) -> Matrix {
        self.axes.leave(&self.mean)
    }

    /// The posterior's mean and total variance, given a measurement `pull / precision`.
    pub fn posterior(&self, pull: &Matrix, precision: f64) -> (Matrix, f64) {
        let surprise = self.axes.enter(pull) - &self.mean * precision;
        let kept = self
            .variance
            .map(|variance| 1.0 / (1.0 + precision * variance));
        let variance = self.variance.component_mul(&kept);
        let mut open = self.directions.clone();
        for column in open.as_mut_slice().chunks_exact_mut(kept.len()) {
            column
                .iter_mut()
                .zip(kept.as_slice())
                .for_each(|(value, kept)| *value *= kept);
        }
        let count = open.ncols();
        let across = open.transpose();
        let system = Matrix::identity(count, count) + &across * &self.directions * precision;
        // The identity plus a Gram matrix always has an inverse.
        let inverse = system
            .try_inverse()
            .unwrap_or_else(|| Matrix::zeros(count, count));
        let amounts = &inverse * DVector::from_vec(project(&open, surprise.as_slice()));
        let along = DVector::from_vec(combine(&open, amounts.as_slice()));
        let mean = &self.mean + variance.component_mul(&surprise) + along;
        (
            self.axes.leave(&mean),
            variance.sum() + inverse.dot(&(across * &open)),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_posterior_is_that_of_the_dense_gaussian() {
        let uneven = |rows, columns| {
            Matrix::from_fn(rows, columns, |r, c| ((r * r + 3 * c + r * c) as f64).sin())
        };
        let (spatial, temporal) = (uneven(3, 3).qr().q(), uneven(4, 4).qr().q());
        let prior = Prior {
            axes: Axes {
                to: [spatial.transpose(), temporal.clone()],
                from: [spatial.clone(), temporal.transpose()],
            },
            mean: DVector::from_fn(12, |k, _| 0.1 * k as f64),
            variance: DVector::from_fn(12, |k, _| 0.5 / (1 + k) as f64),
            directions: uneven(12, 2),
        };
        let (pull, precision) = (uneven(3, 4), 7.0);
        let (mean, uncertainty) = prior.posterior(&pull, precision);

        let axes = temporal.kronecker(&spatial);
        let along = Matrix::from_diagonal(&prior.variance)
            + &prior.directions * prior.directions.transpose();
        let before = (&axes * along * axes.transpose()).try_inverse().unwrap();
        let after = (&before + Matrix::identity(12, 12) * precision)
            .try_inverse()
            .unwrap();
        let expected =
            &after * (before * axes * &prior.mean + DVector::from_column_slice(pull.as_slice()));
        assert!((DVector::from_column_slice(mean.as_slice()) - expected).norm() < 1e-10);
        assert!((uncertainty - after.trace()).abs() < 1e-10);
    }
}
