//! Pools in which a target adds a bump, of a latency and a spread that differ by subject, to noise.

use oddball_learn::{Algorithm, Curve, Evaluation, Protocol, Settings};
use oddball_pool::{Epochs, Label, Pool, Stimulus};
use oddball_preprocess::FeatureSettings;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

const CHANNELS: [&str; 4] = ["Fz", "Cz", "Pz", "Oz"];
const SAMPLES: usize = 32;

pub fn pool(subject: u64, count: usize) -> Pool {
    drawn(subject, count, |rng, _| rng.random_bool(0.2))
}

/// A task of `choices` among six items, each shown `repeats` times in turn.
pub fn pool_of_choices(subject: u64, choices: usize, repeats: usize) -> Pool {
    let names = |epoch: usize| (epoch % 6, epoch / (6 * repeats));
    let mut pool = drawn(subject, choices * 6 * repeats, |_, epoch| {
        let (item, choice) = names(epoch);
        item == (5 * choice + subject as usize) % 6
    });
    for epoch in 0..pool.epochs().len() {
        let (item, choice) = names(epoch);
        pool.set_item(epoch, Some(&item.to_string()), Some(&choice.to_string()));
    }
    pool
}

fn drawn(subject: u64, count: usize, is_target: impl Fn(&mut ChaCha8Rng, usize) -> bool) -> Pool {
    let mut rng = ChaCha8Rng::seed_from_u64(subject);
    let latency = rng.random_range(17.0..21.0);
    let gains = [0.2, 0.7, 1.0, -0.4].map(|gain: f32| gain * rng.random_range(0.7..1.3));
    let is_target: Vec<bool> = (0..count).map(|epoch| is_target(&mut rng, epoch)).collect();
    let mut values = Vec::new();
    for &is_target in &is_target {
        for gain in gains {
            let mut noise = 0.0;
            for t in 0..SAMPLES {
                noise = 0.6 * noise + 3.0 * rng.sample::<f32, _>(StandardNormal);
                let bump = (-((t as f32 - latency) / 4.0).powi(2)).exp();
                values.push(noise + if is_target { 6.0 * gain * bump } else { 0.0 });
            }
        }
    }
    let times_s = (0..SAMPLES).map(|t| t as f64 / 64.0).collect();
    let epochs = Epochs::new(values, CHANNELS.map(String::from).into(), times_s, 64.0).unwrap();
    let stimuli = (0..count)
        .map(|i| Stimulus::new("run", 2.0 * i as f64, "1"))
        .collect();
    let labels = is_target
        .iter()
        .map(|&t| Some(if t { Label::Target } else { Label::NonTarget }));
    Pool::new(
        format!("s{subject}"),
        "four",
        epochs,
        stimuli,
        labels.collect(),
    )
    .unwrap()
}

pub fn study(subjects: u64, count: usize) -> Vec<Pool> {
    (0..subjects).map(|subject| pool(subject, count)).collect()
}

pub fn protocol(algorithms: &[Algorithm], runs: usize) -> Protocol {
    let mut protocol = Protocol::default();
    (protocol.algorithms, protocol.runs) = (algorithms.to_vec(), runs);
    protocol
}

pub fn evaluate(pools: &[Pool], settings: &Settings, protocol: &Protocol) -> Vec<Curve> {
    let evaluation =
        Evaluation::new(pools, &FeatureSettings::default(), settings, protocol).unwrap();
    let curves = |&new: &usize| evaluation.run_subject(new, &|_| ()).unwrap();
    evaluation.new_subjects().iter().flat_map(curves).collect()
}

pub fn mean_bca(curves: &[Curve], algorithm: Algorithm) -> f64 {
    let own = curves.iter().filter(|curve| curve.algorithm == algorithm);
    let scores: Vec<f64> = own
        .flat_map(|curve| &curve.points)
        .filter_map(|point| point.bca)
        .collect();
    scores.iter().sum::<f64>() / scores.len() as f64
}
