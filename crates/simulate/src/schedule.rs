//! The order and timing of the stimuli, and the subject's button presses.

use rand::seq::SliceRandom;
use rand::{Rng, RngExt};

use crate::simulation::Simulation;

/// Quiet time before the first stimulus.
const LEAD_S: f64 = 2.0;
/// Onsets vary by this share of the interval, so that no rhythm locks to them.
const JITTER: f64 = 0.1;

pub(crate) struct Trial {
    pub onset_s: f64,
    pub is_target: bool,
    /// Its item, counted from 0 within its choice.
    pub item: usize,
    /// Its choice, counted from 0. Without choices, it is always 0.
    pub choice: usize,
    /// When a button was pressed, and whether it was the one for targets.
    pub press: Option<(f64, bool)>,
}

/// The trials, and the whole seconds that they take.
pub(crate) fn draw(simulation: &Simulation, rng: &mut impl Rng) -> (Vec<Trial>, usize) {
    let showings = order(simulation, rng);
    let count = showings.len();
    let interval_s = simulation.interval_s;
    // As in the paper's Table 1, most slips are targets answered with the habitual button.
    let carelessness = rng.random_range(0.3..1.7);
    let trial = |(at, (choice, item, is_target)): (usize, Showing)| {
        let onset_s = LEAD_S + interval_s * (at as f64 + rng.random_range(0.0..JITTER));
        let slips = rng.random_bool(carelessness * if is_target { 0.13 } else { 0.015 });
        let reaction_s = rng.random_range(0.3..0.6_f64).min(0.8 * interval_s);
        let press = (!rng.random_bool(0.004)).then_some((onset_s + reaction_s, is_target != slips));
        Trial {
            onset_s,
            is_target,
            item,
            choice,
            press,
        }
    };
    let trials = showings.into_iter().enumerate().map(trial).collect();
    (
        trials,
        (2.0 * LEAD_S + interval_s * count as f64).ceil() as usize,
    )
}

/// A choice, an item within it, and whether that is a target.
type Showing = (usize, usize, bool);

/// Each choice in turn, in rounds that show each of its items once.
fn order(simulation: &Simulation, rng: &mut impl Rng) -> Vec<Showing> {
    let Simulation {
        stimuli, targets, ..
    } = *simulation;
    let (choices, targets_each) = if simulation.choices {
        (targets, 1)
    } else {
        (1, targets)
    };
    let mut showings = Vec::new();
    for choice in 0..choices {
        let size = (choice + 1) * stimuli / choices - choice * stimuli / choices;
        let mut classes: Vec<bool> = (0..size).map(|item| item < targets_each).collect();
        classes.shuffle(rng);
        let mut round: Vec<Showing> = (0..size)
            .map(|item| (choice, item, classes[item]))
            .collect();
        for _ in 0..simulation.repeats {
            if simulation.has_items() {
                round.shuffle(rng);
            }
            showings.extend(&round);
        }
    }
    showings
}
