//! Finds epochs that two pools have in common.
//!
//! Similarity alone proves nothing, as hum, blinks and test pulses look alike in everyone. A match
//! counts only if it is far closer than the epoch's nearest neighbours in its own pool, and the
//! less exact the matches are, the more of them it takes.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::fingerprint::{Fingerprints, distance};
use crate::data::{Cohort, Signals};

/// Enough channels to tell any two epochs apart.
const MOST_CHANNELS: usize = 7;
/// Shorter shapes can be equal by chance.
const FEWEST_VALUES: usize = 8;
/// The neighbour that a match is compared with. It is not the first, as a pool may hold one
/// recording twice.
const NEIGHBOUR: usize = 4;
/// The most matches of one kind that are compared with their neighbours.
const MOST_TRIED: usize = 12;
/// Two recordings' onsets count as equally far apart within this time.
const OFFSET_STEP_S: f64 = 0.05;

/// What it takes for matches to show shared data.
struct Evidence {
    /// The largest distance of a match.
    distance: f64,
    /// The smallest distance of the neighbour. Below it, the pool's epochs are stereotyped.
    neighbour: f64,
    /// The largest ratio of the match's distance to the neighbour's.
    ratio: f64,
    /// How many such matches.
    count: usize,
}

/// Equal but for rounding, as after a change of unit.
const EXACT: Evidence = Evidence {
    distance: 1e-6,
    neighbour: 1e-6,
    ratio: 1e-5,
    count: 1,
};
/// Equal but for quantisation, as after a change of file format.
const CLOSE: Evidence = Evidence {
    distance: 0.02,
    neighbour: 0.1,
    ratio: 0.1,
    count: 3,
};
/// Similar, and the same time apart in both recordings, as after cropping or other filtering.
const IN_STEP: Evidence = Evidence {
    distance: 0.25,
    neighbour: 0.1,
    ratio: 0.4,
    count: 5,
};

#[derive(Clone, Copy)]
struct Match {
    epochs: [usize; 2],
    distance: f64,
}

/// Each subject's fingerprints, by the channels that they are made from.
#[derive(Default)]
struct Known(Mutex<HashMap<SubjectAndChannels, Arc<Fingerprints>>>);

type SubjectAndChannels = (usize, Vec<usize>);

/// An epoch of the subject at place `new` and its copy at place `source`, if they share data.
pub(super) fn shared(cohort: &Cohort, new: usize, source: usize) -> Option<[usize; 2]> {
    let (own, other) = (&cohort.signals[new], &cohort.signals[source]);
    let [own_channels, other_channels] = common_channels(own, other)?;
    let (ours, theirs) = (
        fingerprints(cohort, new, own_channels),
        fingerprints(cohort, source, other_channels),
    );
    let values = ours.shape(own.epochs, 0).len();
    if values < FEWEST_VALUES {
        return None;
    }
    let measure = |epochs @ [a, b]: [usize; 2]| Match {
        epochs,
        distance: distance(&ours.shape(own.epochs, a), &theirs.shape(other.epochs, b)),
    };
    let mut matches: Vec<Match> = ours.candidates(&theirs).into_iter().map(measure).collect();
    matches.retain(|found| found.distance <= IN_STEP.distance);
    matches.sort_by(|a, b| a.distance.total_cmp(&b.distance));

    let neighbour = |epoch: usize| {
        let shape = ours.shape(own.epochs, epoch);
        let mut distances: Vec<f64> = (0..own.epochs.len())
            .map(|other| distance(&shape, &ours.shape(own.epochs, other)))
            .collect();
        distances.sort_unstable_by(f64::total_cmp);
        distances.get(NEIGHBOUR).copied().unwrap_or(1.0)
    };
    let shows = |matches: &[Match], evidence: Evidence| {
        let close = &matches[..matches.partition_point(|m| m.distance <= evidence.distance)];
        if close.len() < evidence.count {
            return None;
        }
        let distinct = close.iter().take(MOST_TRIED).filter(|found| {
            let neighbour = neighbour(found.epochs[0]);
            neighbour >= evidence.neighbour && found.distance <= evidence.ratio * neighbour
        });
        let found: Vec<&Match> = distinct.take(evidence.count).collect();
        (found.len() == evidence.count).then(|| found[0].epochs)
    };
    // The fewer values a shape has, the closer unrelated epochs come by chance.
    let ratio = CLOSE.ratio.min(0.1_f64.powf(80.0 / values as f64));
    shows(&matches, EXACT)
        .or_else(|| shows(&matches, Evidence { ratio, ..CLOSE }))
        .or_else(|| shows(&most_in_step(&matches, own, other), IN_STEP))
}

/// Each one's rows for a few of the electrodes that both have, in one order.
fn common_channels(own: &Signals, other: &Signals) -> Option<[Vec<usize>; 2]> {
    let row = |name: &String| other.electrodes.iter().position(|known| known == name);
    let mut common: Vec<(&String, usize, usize)> = (own.electrodes.iter().enumerate())
        .filter_map(|(a, name)| Some((name, a, row(name)?)))
        .collect();
    common.sort_unstable();
    let count = common.len().min(MOST_CHANNELS);
    let spread = (0..count).map(|at| common[at * common.len() / count]);
    let (ours, theirs) = spread.map(|(_, a, b)| (a, b)).unzip();
    (count > 0).then_some([ours, theirs])
}

fn fingerprints(cohort: &Cohort, subject: usize, channels: Vec<usize>) -> Arc<Fingerprints> {
    let known = cohort.cache.get::<Known>();
    let mut known = known.0.lock().unwrap_or_else(PoisonError::into_inner);
    let epochs = cohort.signals[subject].epochs;
    let entry = (known.entry((subject, channels.clone())))
        .or_insert_with(|| Arc::new(Fingerprints::new(epochs, channels)));
    Arc::clone(entry)
}

/// The largest set of matches that pair the same two recordings at the same offset in time.
fn most_in_step(matches: &[Match], own: &Signals, other: &Signals) -> Vec<Match> {
    let step = |found: &Match| {
        let (a, b) = (own.places[found.epochs[0]], other.places[found.epochs[1]]);
        (a.0, b.0, ((a.1 - b.1) / OFFSET_STEP_S).round() as i64)
    };
    let mut sorted = matches.to_vec();
    sorted.sort_by_key(step);
    let largest = sorted
        .chunk_by(|a, b| step(a) == step(b))
        .max_by_key(|set| set.len());
    largest.unwrap_or_default().to_vec()
}
