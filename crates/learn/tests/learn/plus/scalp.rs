//! Pools on a line of electrodes with coloured, correlated noise, and a calibration to run on them.

use oddball_learn::{
    Algorithm, Answers, Cohort, Learner, Model, Prediction, Result, Settings, Signals, Source,
};
use oddball_pool::{Epochs, Label, Pool, Stimulus};
use oddball_preprocess::FeatureSettings;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

#[derive(Clone)]
pub struct Recipe {
    /// The electrodes' places on the line.
    pub electrodes: Vec<usize>,
    pub epochs: usize,
    pub share: f64,
    pub response_uv: f64,
    pub times_s: Vec<f64>,
    pub average_reference: bool,
}

impl Default for Recipe {
    fn default() -> Self {
        Self {
            electrodes: (0..6).collect(),
            epochs: 400,
            share: 0.15,
            response_uv: 10.0,
            times_s: (0..20).map(|t| f64::from(t) / 32.0).collect(),
            average_reference: true,
        }
    }
}

impl Recipe {
    pub fn pool(&self, subject: u64) -> Pool {
        self.edited_pool(subject, |_, _, value| value)
    }

    /// `edit` gets each value with its epoch and channel.
    pub fn edited_pool(&self, subject: u64, edit: impl Fn(usize, usize, f64) -> f64) -> Pool {
        let mut rng = ChaCha8Rng::seed_from_u64(subject);
        let (latency_s, centre) = (rng.random_range(0.3..0.36), rng.random_range(3.0..4.5));
        let step_s = self.times_s[1] - self.times_s[0];
        let (channels, samples) = (self.electrodes.len(), self.times_s.len());
        let (memory, mut values, mut labels) = ((-step_s / 0.05).exp(), Vec::new(), Vec::new());
        for epoch in 0..self.epochs {
            let is_target = rng.random_bool(self.share);
            let mut noise = || {
                let mut level: f64 = rng.sample(StandardNormal);
                let next = |_| {
                    let fresh =
                        rng.sample::<f64, _>(StandardNormal) * (1.0 - memory * memory).sqrt();
                    level = memory * level + fresh;
                    3.0 * level
                };
                (0..samples).map(next).collect::<Vec<f64>>()
            };
            let (common, mut traces) = (noise(), Vec::new());
            for &electrode in &self.electrodes {
                let gain = (-((electrode as f64 - centre) / 1.5).powi(2)).exp();
                let size_uv = f64::from(is_target) * self.response_uv * gain;
                for ((own, common), time_s) in noise().iter().zip(&common).zip(&self.times_s) {
                    let response = size_uv * (-((time_s - latency_s) / 0.08).powi(2)).exp();
                    traces.push(own + common * (2.0 + (electrode as f64).cos()) + response);
                }
            }
            let mean = |t| traces[t..].iter().step_by(samples).sum::<f64>() / channels as f64;
            let means: Vec<f64> = (0..samples)
                .map(|t| f64::from(self.average_reference) * mean(t))
                .collect();
            let referenced = traces
                .iter()
                .zip(means.iter().cycle())
                .map(|(value, mean)| value - mean);
            values.extend(
                referenced
                    .enumerate()
                    .map(|(at, v)| edit(epoch, at / samples, v) as f32),
            );
            labels.push(Some(if is_target {
                Label::Target
            } else {
                Label::NonTarget
            }));
        }
        let names = self
            .electrodes
            .iter()
            .map(|electrode| format!("E{electrode}"))
            .collect();
        let epochs = Epochs::new(values, names, self.times_s.clone(), 1.0 / step_s).unwrap();
        let stimuli = (0..self.epochs)
            .map(|k| Stimulus::new("run", 2.0 * k as f64, "1"))
            .collect();
        Pool::new(format!("s{subject}"), "line", epochs, stimuli, labels).unwrap()
    }

    pub fn sources(&self) -> Vec<Pool> {
        (1..4).map(|subject| self.pool(subject)).collect()
    }
}

/// Makes items of so many showings, and choices of so many items, from the pool's epochs by class.
/// What is left over is dropped. Without `choices`, the same items stand alone.
pub fn with_items(pool: &Pool, repeats: usize, size: usize, choices: bool) -> Pool {
    let of_class =
        |class| (0..pool.labels().len()).filter(move |&e| pool.labels()[e] == Some(class));
    let (targets, others) = (
        Vec::from_iter(of_class(Label::Target)),
        Vec::from_iter(of_class(Label::NonTarget)),
    );
    let groups = targets
        .chunks_exact(repeats)
        .zip(others.chunks_exact(repeats * (size - 1)));
    let (mut named, mut kept) = (pool.clone(), Vec::new());
    for (group, (target, others)) in groups.enumerate() {
        for (at, &epoch) in target.iter().chain(others).enumerate() {
            let (item, choice) = (
                format!("{group}-{}", (at / repeats + group) % size),
                group.to_string(),
            );
            named.set_item(epoch, Some(&item), choices.then_some(&choice));
            kept.push(epoch);
        }
    }
    kept.sort_unstable();
    named.select(&kept).unwrap()
}

/// Runs `work` on a learner with these labelled sources.
pub fn with_learner<T>(
    new: &Pool,
    sources: &[Pool],
    work: impl FnOnce(&mut dyn Learner) -> T,
) -> T {
    let signals = sources.iter().chain([new]).map(Signals::of).collect();
    let cohort = Cohort::new(signals, &FeatureSettings::default(), &Settings::default()).unwrap();
    let task = cohort.task(sources.len());
    let source = |at: usize| task.source(at, sources[at].true_labels()).unwrap();
    let sources: Vec<Source> = (0..sources.len()).map(source).collect();
    work(
        Algorithm::AstlPlus
            .start(&task, &Vec::from_iter(&sources), &[], 0)
            .unwrap()
            .as_mut(),
    )
}

/// The true labels of these epochs.
pub fn answers_of(pool: &Pool, epochs: impl IntoIterator<Item = usize>) -> Answers {
    let mut answers = Answers::none(pool.labels().len());
    epochs
        .into_iter()
        .for_each(|epoch| answers.set(epoch, pool.labels()[epoch].unwrap()));
    answers
}

pub struct Outcome {
    pub prediction: Prediction,
    pub model: Model,
    pub answers: Answers,
    /// On the unanswered epochs.
    pub bca: f64,
}

/// Asks for `labels` answers. Sources without both classes serve as unlabelled ones.
pub fn try_calibrate(
    new: &Pool,
    sources: &[Pool],
    labels: usize,
    settings: &Settings,
) -> Result<Outcome> {
    let signals = sources.iter().chain([new]).map(Signals::of).collect();
    let cohort = Cohort::new(signals, &FeatureSettings::default(), settings)?;
    let task = cohort.task(sources.len());
    let (labelled, unlabelled): (Vec<usize>, Vec<usize>) =
        (0..sources.len()).partition(|&source| Source::can_use(sources[source].labels()));
    let source = |&source: &usize| task.source(source, sources[source].true_labels());
    let labelled: Vec<Source> = labelled.iter().map(source).collect::<Result<_>>()?;
    let mut learner =
        Algorithm::AstlPlus.start(&task, &Vec::from_iter(&labelled), &unlabelled, 0)?;
    let truth = new.labels();
    let (mut answers, mut open) = (Answers::none(truth.len()), Vec::from_iter(0..truth.len()));
    let mut prediction = learner.update(&answers)?;
    for _ in 0..labels / 5 {
        for epoch in learner.choose(&open, 5) {
            answers.set(epoch, truth[epoch].unwrap());
        }
        open.retain(|&epoch| answers.labels()[epoch].is_none());
        prediction = learner.update(&answers)?;
    }
    let bca = balanced_accuracy(new, &prediction, &open);
    Ok(Outcome {
        prediction,
        model: learner.model()?,
        answers,
        bca,
    })
}

pub fn calibrate(new: &Pool, sources: &[Pool], labels: usize) -> Outcome {
    try_calibrate(new, sources, labels, &Settings::default()).unwrap()
}

pub fn balanced_accuracy(pool: &Pool, prediction: &Prediction, epochs: &[usize]) -> f64 {
    let recall = |class| {
        let members = epochs
            .iter()
            .filter(|&&epoch| pool.labels()[epoch] == Some(class));
        let right = members
            .clone()
            .filter(|&&epoch| Label::of_score(prediction.scores[epoch]) == class);
        right.count() as f64 / members.count() as f64
    };
    (recall(Label::Target) + recall(Label::NonTarget)) / 2.0
}
