//! The posterior of one subject's response, from its answers and its unanswered epochs.
//!
//! This is approximate message passing. Each step turns the epochs into one Gaussian measurement of
//! the response, which the prior then denoises. An answer pulls by how much it surprises, as in
//! logistic regression. An unanswered epoch pulls by the part of its expected label that is not
//! linear in its score, as in FastICA: rare targets skew the scores along the true response alone.
//! Each epoch is judged without its own pull, or the model would confirm its own guesses.

use oddball_pool::Label;

use super::algebra::{Matrix, mean_and_spread};
use super::align::Aligned;
use super::mixture::{Mixture, MixturePrior};
use super::prior::Prior;
use super::sources::Response;
use crate::settings::PlusSettings;
use crate::vector::dot;

/// What an unanswered epoch counts for, since epochs overlap and their noise is not quite Gaussian.
const UNANSWERED_WEIGHT: f64 = 0.5;
/// The part of each step that is taken. Whole steps oscillate.
const STEP: f64 = 0.7;

pub(super) struct Belief {
    /// The expected response, which is also the classifier's weights.
    pub response: Matrix,
    /// Each epoch's score without its own pull.
    held_out: Vec<f64>,
    /// The standardised score that each answered epoch had just before its answer came.
    before_answer: Vec<Option<f64>>,
    expected: Mixture,
    mixture_prior: MixturePrior,
}

/// How scores map to classes at one moment.
pub(super) struct Reading {
    pub mean: f64,
    pub spread: f64,
    pub mixture: Mixture,
}

impl Reading {
    fn standardised(&self, scores: &[f64]) -> Vec<f64> {
        scores
            .iter()
            .map(|score| (score - self.mean) / self.spread)
            .collect()
    }
}

impl Belief {
    /// The belief before any step. `share` is the sources' share of targets.
    pub fn new(prior: &Prior, subject: &Aligned, share: f64) -> Self {
        let response = prior.mean();
        let expected = Mixture::with_correlation(response.norm().clamp(0.05, 0.8), share);
        let held_out = subject.features.scores(response.as_slice());
        Self {
            response,
            before_answer: vec![None; held_out.len()],
            held_out,
            expected,
            mixture_prior: MixturePrior::around(expected),
        }
    }

    /// Notes the scores of epochs whose answers have just come, before learning from them.
    pub fn note_asked(&mut self, epochs: &[usize]) {
        let (mean, spread) = mean_and_spread(&self.held_out);
        for &epoch in epochs {
            self.before_answer[epoch] = Some((self.held_out[epoch] - mean) / spread);
        }
    }

    pub fn read(&self, answers: &[Option<Label>], settings: &PlusSettings) -> Reading {
        let (mean, spread) = mean_and_spread(&self.held_out);
        let mut reading = Reading {
            mean,
            spread,
            mixture: self.expected,
        };
        if settings.fit_mixture {
            let scores = reading.standardised(&self.held_out);
            // An answer steered the later queries, which biases its held-out score against it. Its
            // score before the answer has no such bias, but grows stale. The two count equally.
            let answered = answers.iter().enumerate().filter_map(|(epoch, answer)| {
                let (label, now) = ((*answer)?, scores[epoch]);
                Some((
                    (now + self.before_answer[epoch].unwrap_or(now)) / 2.0,
                    label,
                ))
            });
            reading.mixture = self.mixture_prior.fit(&scores, answered);
        }
        reading
    }

    /// Takes one step, and returns what the subject's epochs alone said of the response.
    pub fn step(
        &mut self,
        prior: &Prior,
        subject: &Aligned,
        answers: &[Option<Label>],
        settings: &PlusSettings,
    ) -> Response {
        let reading = self.read(answers, settings);
        let weight = if settings.unlabelled_epochs {
            UNANSWERED_WEIGHT
        } else {
            0.0
        };
        let pulls = Pulls::new(
            &reading.standardised(&self.held_out),
            reading.mixture,
            answers,
            weight,
        );
        let (channels, bands) = self.response.shape();
        let pull = Matrix::from_vec(channels, bands, subject.features.weighted_sum(&pulls.each))
            + &self.response * (pulls.stiffness / reading.spread);
        let (response, uncertainty) = prior.posterior(&pull, pulls.precision);

        // An epoch's pull moves its own score by the posterior's total variance.
        let leverage = if settings.leave_one_out {
            uncertainty
        } else {
            0.0
        };
        let scores = subject.features.scores(response.as_slice());
        for ((held_out, score), pull) in self.held_out.iter_mut().zip(scores).zip(&pulls.each) {
            *held_out += STEP * (score - leverage * pull - *held_out);
        }
        self.response = response * STEP + &self.response * (1.0 - STEP);
        let Pulls { precision, .. } = pulls;
        Response {
            values: pull / precision,
            precision,
            rank: subject.live.trace(),
        }
    }
}

/// The log likelihood's derivatives with respect to the response.
struct Pulls {
    /// The gradient is the sum of the epochs, each times its entry here.
    each: Vec<f64>,
    /// The Fisher information.
    precision: f64,
    /// How fast the pulls fall as the scores rise, summed. Adding it back undoes their dependence
    /// on the current response.
    stiffness: f64,
}

impl Pulls {
    fn new(scores: &[f64], mixture: Mixture, answers: &[Option<Label>], weight: f64) -> Self {
        let probabilities = mixture.probabilities(&mixture.evidence(scores));
        let (count, slope) = (scores.len() as f64, mixture.slope());
        let mean = probabilities.iter().sum::<f64>() / count;
        let trend = dot(&probabilities, scores) / count;
        let unit = (mixture.share * (1.0 - mixture.share)).sqrt() * mixture.width().powi(2);
        let (mut each, mut precision, mut stiffness) =
            (Vec::with_capacity(scores.len()), 1e-9, 0.0);
        for ((&p, score), answer) in probabilities.iter().zip(scores).zip(answers) {
            let (bend, doubt) = (p - mean - trend * score, p * (1.0 - p));
            let mut pull = weight * bend;
            precision += weight * bend * bend;
            stiffness -= weight * (doubt * slope - trend);
            if let Some(label) = answer {
                pull += f64::from(*label == Label::Target) - p;
                precision += doubt;
                stiffness += doubt * slope;
            }
            each.push(pull / unit);
        }
        Self {
            each,
            precision: precision / unit.powi(2),
            stiffness: stiffness / unit,
        }
    }
}
