use nalgebra::DMatrix;
use serde::{Deserialize, Serialize};

use crate::rbf;
use crate::vector::combine;

/// A function from features to scores.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Decision {
    /// `weights . x`
    Linear { weights: Vec<f64> },
    /// `bias + sum coefficients[i] exp(-gamma |x - points[i]|²)`
    Rbf {
        gamma: f64,
        bias: f64,
        points: Vec<Vec<f64>>,
        coefficients: Vec<f64>,
    },
}

impl Decision {
    /// An RBF expansion over the rows of `features`, without those whose coefficient is 0.
    pub fn rbf(gamma: f64, bias: f64, features: &DMatrix<f64>, coefficients: &[f64]) -> Self {
        let (points, width) = (features.transpose(), features.ncols());
        let used = coefficients.iter().enumerate().filter(|&(_, &c)| c != 0.0);
        let (points, coefficients) = used
            .map(|(row, &c)| (points.as_slice()[row * width..][..width].to_vec(), c))
            .unzip();
        Self::Rbf {
            gamma,
            bias,
            points,
            coefficients,
        }
    }

    /// The weighted sum of decisions that share one kernel.
    pub fn sum(parts: impl IntoIterator<Item = (f64, Self)>) -> Option<Self> {
        let scaled = parts.into_iter().map(|(weight, mut part)| {
            let (Self::Linear { weights: values }
            | Self::Rbf {
                coefficients: values,
                ..
            }) = &mut part;
            values.iter_mut().for_each(|value| *value *= weight);
            if let Self::Rbf { bias, .. } = &mut part {
                *bias *= weight;
            }
            part
        });
        scaled.reduce(|mut sum, part| {
            match (&mut sum, part) {
                (Self::Linear { weights }, Self::Linear { weights: more }) => {
                    weights
                        .iter_mut()
                        .zip(more)
                        .for_each(|(weight, more)| *weight += more);
                }
                (
                    Self::Rbf {
                        bias,
                        points,
                        coefficients,
                        ..
                    },
                    Self::Rbf {
                        bias: b,
                        points: p,
                        coefficients: c,
                        ..
                    },
                ) => {
                    *bias += b;
                    points.extend(p);
                    coefficients.extend(c);
                }
                _ => unreachable!("one learner has one kernel"),
            }
            sum
        })
    }

    /// Whether its values are in range.
    pub fn is_sound(&self) -> bool {
        let in_range = |value: &f64| value.abs() < 1e100;
        match self {
            Self::Linear { weights } => weights.iter().all(in_range),
            Self::Rbf {
                gamma,
                bias,
                points,
                coefficients,
            } => {
                let values = points.iter().flatten().chain(coefficients);
                *gamma > 0.0 && values.chain([gamma, bias]).all(in_range)
            }
        }
    }

    /// Whether it is a function of so many features.
    pub fn fits(&self, features: usize) -> bool {
        match self {
            Self::Linear { weights } => weights.len() == features,
            Self::Rbf {
                points,
                coefficients,
                ..
            } => points.len() == coefficients.len() && points.iter().all(|p| p.len() == features),
        }
    }

    /// The score of each row of `features`.
    pub fn scores(&self, features: &DMatrix<f64>) -> Vec<f64> {
        match self {
            Self::Linear { weights } => combine(features, weights),
            Self::Rbf {
                gamma,
                bias,
                points,
                coefficients,
            } => {
                let sums = rbf::expansion(features, points, coefficients, *gamma);
                sums.iter().map(|sum| sum + bias).collect()
            }
        }
    }
}
