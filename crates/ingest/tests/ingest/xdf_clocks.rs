//! XDF's timestamps. Each test knows the sample at which every marker was sent.

use std::ops::Range;

use oddball_ingest::{Recording, Result};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::xdf::Xdf;
use crate::support::{Folder, assert_refused, assert_warns};

/// The amplifier runs a little faster than its nominal 250 Hz.
const TRUE_HZ: f64 = 250.1;

struct Experiment<'a> {
    samples: usize,
    /// Samples that never reached the recorder.
    lost: &'a [Range<usize>],
    /// What the EEG's and the markers' computers read at a time on the recorder's clock.
    clocks: [fn(f64) -> f64; 2],
    with_offsets: bool,
}

const PLAIN: Experiment = Experiment {
    samples: 30_000,
    lost: &[],
    clocks: [|t| t, |t| t],
    with_offsets: true,
};

/// How many seconds after its time a sample is stamped, if it is stamped.
type Delivery = fn(usize, &mut ChaCha8Rng) -> Option<f64>;

const EXACT: Delivery = |_, _| Some(0.0);
/// The ways in which connectors stamp. Each is on time on average, as a constant delay is unknowable.
const JITTERY: [Delivery; 4] = [
    |_, rng| Some((0..4).map(|_| rng.random_range(-0.004..0.004)).sum()),
    |n, rng| (n % 25 == 0).then(|| rng.random_range(-0.006..0.006)),
    |n, _| Some((12.0 - (n % 25) as f64) / TRUE_HZ + ((n / 25) as f64).powi(2).sin() * 0.004),
    |_, rng| Some(-0.005 * (rng.random::<f64>().ln() + 1.0)),
];

fn time_s(sample: usize) -> f64 {
    5000.0 + sample as f64 / TRUE_HZ
}

impl Experiment<'_> {
    fn is_kept(&self, sample: &usize) -> bool {
        !self.lost.iter().any(|lost| lost.contains(sample))
    }

    /// Where a sample is in the file.
    fn stored(&self, sample: usize) -> usize {
        let lost = self.lost.iter().filter(|lost| lost.end <= sample);
        sample - lost.map(Range::len).sum::<usize>()
    }

    fn marked(&self) -> impl Iterator<Item = usize> {
        (113..self.samples).step_by(211)
    }

    fn open(&self, delivery: Delivery) -> Result<Recording> {
        let mut rng = ChaCha8Rng::seed_from_u64(7);
        let mut xdf = Xdf::new();
        xdf.eeg_header(1, "Amplifier", 250.0, &["Cz"]);
        xdf.header(2, "Stimuli", "Markers", 0.0, "string", 1, "");
        let stamped = |n: usize| {
            (
                delivery(n, &mut rng).map(|late_s| self.clocks[0](time_s(n)) + late_s),
                vec![0.0],
            )
        };
        xdf.floats(
            1,
            (0..self.samples).filter(|n| self.is_kept(n)).map(stamped),
        );
        self.marked()
            .for_each(|n| xdf.marker(2, self.clocks[1](time_s(n)), &n.to_string()));
        for (nth, n) in (600..self.samples)
            .step_by(1250)
            .enumerate()
            .filter(|_| self.with_offsets)
        {
            for (id, clock) in (1..).zip(self.clocks) {
                // Now and then the network is busy, and spoils a measurement.
                let error_s = if nth % 7 == 3 {
                    0.2
                } else {
                    rng.random_range(-1e-4..1e-4)
                };
                xdf.offset(
                    id,
                    clock(time_s(n)) - error_s,
                    time_s(n) - clock(time_s(n)) + error_s,
                );
            }
        }
        Folder::new().try_open("a.xdf", xdf.bytes)
    }

    /// Checks that each marker is within `tolerance` of its sample, and returns the recording.
    #[track_caller]
    fn check(&self, delivery: Delivery, boundaries: &[usize], tolerance: usize) -> Recording {
        let recording = self.open(delivery).unwrap();
        let boundaries: Vec<usize> = boundaries
            .iter()
            .map(|&sample| self.stored(sample))
            .collect();
        assert_eq!(recording.boundaries, boundaries);
        assert_eq!(
            recording.events.len(),
            self.marked().filter(|n| self.is_kept(n)).count()
        );
        for event in &recording.events {
            let expected = self.stored(event.label.parse().unwrap());
            assert!(
                event.sample.abs_diff(expected) <= tolerance,
                "{} for {expected}",
                event.sample
            );
        }
        recording
    }
}

#[test]
fn jitter_moves_no_marker_and_makes_no_gap() {
    for delivery in JITTERY {
        assert_eq!(PLAIN.check(delivery, &[], 0).warnings, [""; 0]);
    }
}

#[test]
fn offsets_undo_the_drift_of_two_other_computers() {
    let clocks = [|t| (t - 4000.0) * 1.0002, |t| (t + 1e6) * 0.9997];
    Experiment { clocks, ..PLAIN }.check(JITTERY[0], &[], 0);
}

#[test]
fn gaps_far_shorter_than_pyxdf_sees_are_boundaries() {
    let lost = &[5000..5025, 12_000..12_250, 20_000..25_000];
    for delivery in JITTERY {
        let recording = Experiment { lost, ..PLAIN }.check(delivery, &[5025, 12_250, 25_000], 1);
        assert!(recording.unplaced.len() > 20);
    }
}

#[test]
fn exact_stamps_show_every_loss_however_often_it_happens() {
    let lost: Vec<Range<usize>> = (1..140).map(|n| 211 * n..211 * n + 1 + n % 3).collect();
    let boundaries: Vec<usize> = lost
        .iter()
        .filter(|lost| lost.len() > 1)
        .map(|lost| lost.end)
        .collect();
    let recording = Experiment {
        lost: &lost,
        ..PLAIN
    }
    .check(EXACT, &boundaries, 0);
    assert_warns(&recording, "a single sample is missing at 46 place(s)");
}

#[test]
fn a_stall_that_loses_nothing_and_a_stray_stamp_are_no_gaps() {
    let stalled: Delivery = |n, _| {
        Some(if (9000..9150).contains(&n) {
            (9150 - n) as f64 / TRUE_HZ
        } else {
            0.0
        })
    };
    PLAIN.check(stalled, &[], 1);
    let stray: Delivery = |n, _| {
        Some(
            [-time_s(n), 1e6, f64::NAN]
                .get(n.wrapping_sub(7000))
                .copied()
                .unwrap_or(0.0),
        )
    };
    PLAIN.check(stray, &[], 0);
}

#[test]
fn a_clock_may_be_reset_in_either_direction_on_either_computer() {
    let resets: [fn(f64) -> f64; 3] = [
        |t| if t < time_s(15_000) { t } else { t - 5050.0 },
        |t| if t < time_s(15_000) { t } else { t - 30.0 },
        |t| if t < time_s(15_000) { t } else { t + 900.0 },
    ];
    for reset in resets {
        let recording = Experiment {
            clocks: [reset, reset],
            ..PLAIN
        }
        .check(JITTERY[0], &[15_000], 0);
        assert_warns(&recording, "was reset 1 time(s)");
        Experiment {
            clocks: [|t| t, reset],
            ..PLAIN
        }
        .check(EXACT, &[], 0);
    }
    let unexplained = Experiment {
        clocks: [resets[1]; 2],
        with_offsets: false,
        ..PLAIN
    };
    assert_refused(unexplained.open(EXACT), "jump back by 30.0 s");
}

#[test]
fn a_long_stream_is_fitted_across_its_batches() {
    let lost = &[229_000..229_100, 262_100..262_200];
    Experiment {
        samples: 500_000,
        lost,
        ..PLAIN
    }
    .check(JITTERY[1], &[229_100, 262_200], 1);
}

#[test]
fn stamps_that_wander_or_stand_still_are_reported() {
    let wandering: Delivery = |n, _| Some(0.05 * (n as f64 / 3000.0).sin());
    assert_warns(
        &PLAIN.open(wandering).unwrap(),
        "markers may be off by as much",
    );
    let stopped = Experiment {
        clocks: [|_| 1.0, |t| t],
        ..PLAIN
    };
    assert_refused(stopped.open(EXACT), "do not advance");
}
