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
        points: Points,
        coefficients: Vec<f64>,
    },
}

/// Points of one width, end to end. They are stored as a list of lists.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Vec<Vec<f64>>", into = "Vec<Vec<f64>>")]
pub(crate) struct Points {
    width: usize,
    values: Vec<f64>,
}

impl Points {
    fn new(width: usize, values: Vec<f64>) -> Self {
        let width = if values.is_empty() { 0 } else { width };
        Self { width, values }
    }

    fn iter(&self) -> impl ExactSizeIterator<Item = &[f64]> {
        self.values.chunks(self.width.max(1))
    }
}

impl TryFrom<Vec<Vec<f64>>> for Points {
    type Error = &'static str;

    fn try_from(points: Vec<Vec<f64>>) -> Result<Self, Self::Error> {
        let width = points.first().map_or(0, Vec::len);
        if points.iter().any(|point| point.len() != width) {
            return Err("its points differ in length");
        }
        Ok(Self::new(width, points.concat()))
    }
}

impl From<Points> for Vec<Vec<f64>> {
    fn from(points: Points) -> Self {
        points.iter().map(Vec::from).collect()
    }
}

impl Decision {
    /// An RBF expansion over the rows of `features`, without those whose coefficient is 0.
    pub fn rbf(gamma: f64, bias: f64, features: &DMatrix<f64>, coefficients: &[f64]) -> Self {
        let used = Vec::from_iter((0..coefficients.len()).filter(|&row| coefficients[row] != 0.0));
        let mut values = Vec::with_capacity(used.len() * features.ncols());
        for &row in &used {
            values.extend(features.as_slice()[row..].iter().step_by(features.nrows()));
        }
        let points = Points::new(features.ncols(), values);
        let coefficients = used.iter().map(|&row| coefficients[row]).collect();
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
                    points.width = points.width.max(p.width);
                    points.values.extend(p.values);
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
                let values = points.values.iter().chain(coefficients);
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
            } => {
                points.iter().len() == coefficients.len()
                    && points.iter().all(|p| p.len() == features)
            }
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
                let sums = rbf::expansion(features, &points.values, coefficients, *gamma);
                sums.iter().map(|sum| sum + bias).collect()
            }
        }
    }
}
