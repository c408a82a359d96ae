//! Weighted adaptation regularisation from one source (Wu 2017, Algorithm 1).
//!
//! The paper solves `alpha = [(E + lambda M0 + lambda M) K + sigma I]^-1 E y` over all epochs of
//! the source and the new subject. `M0 + M` is a sum of three rank-one terms, each the gap between
//! a group's mean in the source and in the new subject. Both kernels use that to solve a far
//! smaller system with the same solution; the literal equation is their test.

mod linear;
mod rbf;
#[cfg(test)]
mod tests;

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use nalgebra::DMatrix;
use oddball_pool::Label;

use crate::class_weight::target_weight;
use crate::decision::Decision;
use crate::error::Result;
use crate::settings::{FirstLabels, Kernel, Settings, WarSettings};
use crate::svm;
use crate::vector::{combine, combine_each, vectorised};

/// The groups whose means wAR draws together: all epochs (`M0`), and each class (`M`).
const GROUPS: usize = 3;

/// Each epoch's share of its group's mean, for each group that has epochs. An epoch's class is the
/// sign of its `y`, which is 0 where it has none.
fn group_shares(y: &[f64]) -> [Option<Vec<f64>>; GROUPS] {
    let of_class = |class: f64| {
        vectorised(
            #[inline(always)]
            || {
                let members: usize = y.iter().map(|&y| usize::from(y == class)).sum();
                let (mut shares, share) = (y.to_vec(), 1.0 / members as f64);
                for y in &mut shares {
                    *y = if *y == class { share } else { 0.0 };
                }
                (members > 0).then_some(shares)
            },
        )
    };
    let all = vec![1.0 / y.len() as f64; y.len()];
    [Some(all), of_class(-1.0), of_class(1.0)]
}

/// Labelled epochs as `y` (+1 for a target) and the diagonal of `E`.
struct Weighted {
    y: Vec<f64>,
    e: Vec<f64>,
}

impl Weighted {
    fn new(labels: &[Label], overall: f64) -> Self {
        let weight = overall * target_weight(labels.iter().copied());
        let pair = |&label| {
            if label == Label::Target {
                (1.0, weight)
            } else {
                (-1.0, overall)
            }
        };
        let (y, e) = labels.iter().map(pair).unzip();
        Self { y, e }
    }

    /// The weight of the epochs that `scores` gets right, and that of all.
    fn hits(&self, scores: impl Iterator<Item = f64>) -> (f64, f64) {
        (scores.zip(&self.y).zip(&self.e)).fold((0.0, 0.0), |(right, all), ((score, &y), e)| {
            (
                right + e * f64::from(u8::from((score > 0.0) == (y > 0.0))),
                all + e,
            )
        })
    }
}

/// A labelled source, with all that can be prepared before the new subject is known.
pub(crate) struct Domain {
    features: Arc<DMatrix<f64>>,
    labelled: Weighted,
    prepared: Prepared,
    first_labeller: Option<Decision>,
    /// The linear kernel's first weights for each recipient without answers, by its place. They do
    /// not depend on the other sources, so all runs of an evaluation share them.
    unanswered: Mutex<BTreeMap<usize, Vec<f64>>>,
}

enum Prepared {
    Linear(linear::Moments),
    Rbf(rbf::Factorised),
}

impl Domain {
    /// `features` is shaped `[epochs, components]`.
    pub fn new(
        features: Arc<DMatrix<f64>>,
        labels: Vec<Label>,
        settings: &Settings,
    ) -> Result<Self> {
        let labelled = Weighted::new(&labels, 1.0);
        let shares = group_shares(&labelled.y);
        let prepared = match settings.war.kernel {
            Kernel::Linear => Prepared::Linear(linear::Moments::new(
                &features, &labelled, &features, &shares,
            )),
            Kernel::Rbf => Prepared::Rbf(rbf::Factorised::new(
                &features,
                &labelled,
                shares,
                &settings.war,
            )?),
        };
        let first_labeller = match settings.war.first_labels {
            FirstLabels::War => None,
            FirstLabels::Svm => svm::tune_and_train(&features, &labels, &settings.svm)?,
        };
        Ok(Self {
            features,
            labelled,
            prepared,
            first_labeller,
            unanswered: Mutex::default(),
        })
    }

    fn unanswered(&self) -> MutexGuard<'_, BTreeMap<usize, Vec<f64>>> {
        self.unanswered
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    /// The scores of this source's own SVM, where that is to give the first pseudo labels.
    fn first_scores(&self, features: &DMatrix<f64>) -> Option<Vec<f64>> {
        self.first_labeller.as_ref().map(|svm| svm.scores(features))
    }
}

/// The subject that is adapted to.
pub(crate) struct Recipient {
    /// Its place in the cohort.
    place: usize,
    pub features: Arc<DMatrix<f64>>,
    kernel: OnceCell<DMatrix<f64>>,
}

impl Recipient {
    pub fn new(place: usize, features: Arc<DMatrix<f64>>) -> Self {
        Self {
            place,
            features,
            kernel: OnceCell::new(),
        }
    }
}

/// What is known of the recipient in one round. All sources can share it.
pub(crate) struct Round<'a> {
    recipient: &'a Recipient,
    settings: &'a WarSettings,
    answered: Vec<usize>,
    labelled: Weighted,
    shares: [Option<Vec<f64>>; GROUPS],
    moments: OnceCell<linear::Moments>,
}

impl<'a> Round<'a> {
    /// `M` counts the answered epochs and, where there are `guesses`, the others by their sign.
    pub fn new(
        recipient: &'a Recipient,
        answers: &[Option<Label>],
        guesses: Option<&[f64]>,
        settings: &'a WarSettings,
    ) -> Self {
        let given = answers
            .iter()
            .enumerate()
            .filter_map(|(epoch, label)| Some((epoch, (*label)?)));
        let (answered, labels): (Vec<usize>, Vec<Label>) = given.unzip();
        let labelled = Weighted::new(&labels, settings.w_t);
        let mut y = match guesses {
            Some(scores) => {
                Vec::from_iter(scores.iter().map(|&s| if s > 0.0 { 1.0 } else { -1.0 }))
            }
            None => vec![0.0; answers.len()],
        };
        for (&epoch, &answer) in answered.iter().zip(&labelled.y) {
            y[epoch] = answer;
        }
        let shares = group_shares(&y);
        Self {
            recipient,
            settings,
            answered,
            labelled,
            shares,
            moments: OnceCell::new(),
        }
    }
}

/// One source, joined to one recipient.
pub(crate) struct Adaptation {
    source: Arc<Domain>,
    cross: OnceCell<rbf::Cross>,
}

/// One source's classifier.
pub(crate) struct Fit {
    /// Its scores on the recipient's epochs.
    pub scores: Vec<f64>,
    solution: Solution,
}

impl Fit {
    fn of_weights(weights: Vec<Vec<f64>>, recipient: &Recipient) -> Vec<Self> {
        let scores = combine_each(&recipient.features, &weights);
        let solutions = weights.into_iter().map(Solution::Linear);
        let fits = scores.into_iter().zip(solutions);
        fits.map(|(scores, solution)| Self { scores, solution })
            .collect()
    }
}

enum Solution {
    Linear(Vec<f64>),
    Rbf(rbf::Alphas),
}

impl Adaptation {
    pub fn new(source: Arc<Domain>) -> Self {
        Self {
            source,
            cross: OnceCell::new(),
        }
    }

    /// Solves wAR for each source in its round. All must always meet one and the same recipient.
    pub fn fit_all<'a>(jobs: impl Iterator<Item = (&'a Self, &'a Round<'a>)>) -> Result<Vec<Fit>> {
        // All sources have the same kernel, so only one of these is used.
        let (mut fits, mut linear) = (Vec::new(), Vec::new());
        for (adaptation, round) in jobs {
            match &adaptation.source.prepared {
                Prepared::Linear(source) => linear.push((source, round)),
                Prepared::Rbf(source) => {
                    let cross = (adaptation.cross)
                        .get_or_init(|| rbf::Cross::new(&adaptation.source.features, round));
                    let (scores, alphas) = rbf::solve(source, cross, round)?;
                    let solution = Solution::Rbf(alphas);
                    fits.push(Fit { scores, solution });
                }
            }
        }
        if let Some((_, round)) = linear.first() {
            fits = Fit::of_weights(linear::solve_all(&linear)?, round.recipient);
        }
        Ok(fits)
    }

    /// The first fits of a learner, for which each source makes its own pseudo labels. `round` must
    /// have these `answers` and no guesses.
    pub fn first_fits(all: &[Self], round: &Round, answers: &[Option<Label>]) -> Result<Vec<Fit>> {
        let recipient = round.recipient;
        let fit = |some: &[&Self]| {
            let with_guesses = |(adaptation, unguided): (&&Self, Fit)| {
                let guesses = adaptation.source.first_scores(&recipient.features);
                let guesses = guesses.unwrap_or(unguided.scores);
                Round::new(recipient, answers, Some(&guesses), round.settings)
            };
            let unguided = Self::fit_all(some.iter().map(|&adaptation| (adaptation, round)))?;
            let rounds = Vec::from_iter(some.iter().zip(unguided).map(with_guesses));
            Self::fit_all(some.iter().copied().zip(&rounds))
        };
        if !round.answered.is_empty() || round.settings.kernel != Kernel::Linear {
            return fit(&Vec::from_iter(all));
        }
        let stored = |adaptation: &Self| {
            adaptation
                .source
                .unanswered()
                .get(&recipient.place)
                .cloned()
        };
        let missing = Vec::from_iter(
            all.iter()
                .filter(|&adaptation| stored(adaptation).is_none()),
        );
        for (adaptation, fit) in missing.iter().zip(fit(&missing)?) {
            if let Solution::Linear(weights) = fit.solution {
                (adaptation.source.unanswered()).insert(recipient.place, weights);
            }
        }
        let weights = all.iter().filter_map(stored).collect();
        Ok(Fit::of_weights(weights, recipient))
    }

    /// The fit's accuracy on the labelled epochs of both subjects, weighted by `E`.
    pub fn training_accuracy(&self, fit: &Fit, round: &Round) -> f64 {
        let labelled = &self.source.labelled;
        let source = match &fit.solution {
            Solution::Linear(weights) => {
                labelled.hits(combine(&self.source.features, weights).into_iter())
            }
            Solution::Rbf(alphas) => labelled.hits(alphas.source_scores.iter().copied()),
        };
        let new = round
            .labelled
            .hits(round.answered.iter().map(|&epoch| fit.scores[epoch]));
        (source.0 + new.0) / (source.1 + new.1)
    }

    /// The fit as a function of any features.
    pub fn decision(&self, fit: &Fit, recipient: &Recipient, gamma: f64) -> Vec<Decision> {
        match &fit.solution {
            Solution::Linear(weights) => vec![Decision::Linear {
                weights: weights.clone(),
            }],
            Solution::Rbf(alphas) => vec![
                Decision::rbf(gamma, 0.0, &self.source.features, alphas.source.as_slice()),
                Decision::rbf(gamma, 0.0, &recipient.features, alphas.recipient.as_slice()),
            ],
        }
    }
}
