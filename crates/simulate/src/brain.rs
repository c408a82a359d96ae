//! One subject's EEG: a few dozen sources, each with a time course and a spread over the scalp.

use std::f64::consts::TAU;

use nalgebra::DMatrix;
use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::schedule::Trial;
use crate::vendor::Amplifier;

const BACKGROUND_SOURCES: usize = 24;
/// Corner frequencies of the first-order noises whose sum falls as 1/f.
const CORNERS_HZ: [f64; 4] = [0.3, 1.5, 7.0, 35.0];
const MAINS_HZ: f64 = 60.0;

/// A place on a flat map of the scalp: x to the right, y to the nose, 1 at the ring through Oz.
type Place = (f64, f64);

/// A wave of the evoked response in the average subject.
struct Wave {
    latency_s: f64,
    width_s: f64,
    /// Its peak after a non-target and after a target.
    peak_uv: [f64; 2],
    centre: Place,
    radius: f64,
}

/// P1, the two sides of N1, N2, P3a and P3b.
const WAVES: [Wave; 6] = [
    Wave {
        latency_s: 0.10,
        width_s: 0.020,
        peak_uv: [3.0, 3.0],
        centre: (0.0, -1.0),
        radius: 0.5,
    },
    Wave {
        latency_s: 0.17,
        width_s: 0.025,
        peak_uv: [-3.5, -5.5],
        centre: (-0.6, -0.8),
        radius: 0.4,
    },
    Wave {
        latency_s: 0.17,
        width_s: 0.025,
        peak_uv: [-3.5, -5.5],
        centre: (0.6, -0.8),
        radius: 0.4,
    },
    Wave {
        latency_s: 0.26,
        width_s: 0.035,
        peak_uv: [-0.5, -5.0],
        centre: (0.0, -0.8),
        radius: 0.7,
    },
    Wave {
        latency_s: 0.33,
        width_s: 0.045,
        peak_uv: [1.0, 6.0],
        centre: (0.0, 0.3),
        radius: 0.6,
    },
    Wave {
        latency_s: 0.44,
        width_s: 0.075,
        peak_uv: [2.0, 12.0],
        centre: (0.0, -0.45),
        radius: 0.6,
    },
];

/// A Gaussian bump in time.
struct Bump {
    time_s: f64,
    width_s: f64,
    peak_uv: f64,
}

enum Course {
    Pink {
        states: [f64; CORNERS_HZ.len()],
    },
    /// A damped oscillator driven by noise, which waxes and wanes as alpha does.
    Rhythm {
        hz: f64,
        state: (f64, f64),
    },
    /// In time order, and all of one width.
    Bumps(Vec<Bump>),
    Hum,
}

pub(crate) struct Brain {
    rate_hz: usize,
    courses: Vec<Course>,
    /// `[sources, channels]`, in microvolts.
    mixing: DMatrix<f64>,
    offsets_uv: Vec<f64>,
    sensor_noise_uv: f64,
}

fn normal(rng: &mut impl Rng) -> f64 {
    rng.sample(StandardNormal)
}

impl Brain {
    /// `person` draws what belongs to the subject whatever the headset; `session` draws the rest.
    pub fn new(
        electrodes: &[&str],
        amplifier: &Amplifier,
        (trials, seconds): (&[Trial], usize),
        person: &mut impl Rng,
        session: &mut impl Rng,
    ) -> Self {
        let places: Vec<Place> = electrodes.iter().map(|name| place_of(name)).collect();
        let (mut courses, mut spreads) = (Vec::new(), Vec::<Vec<f64>>::new());
        let mut add = |course, (x, y): Place, radius: f64, gain: f64| {
            let at = |&(px, py): &Place| {
                gain * (-((px - x).powi(2) + (py - y).powi(2)) / (2.0 * radius * radius)).exp()
            };
            courses.push(course);
            spreads.push(places.iter().map(at).collect());
        };

        let (delay_s, size) = (0.03 * normal(person), (0.25 * normal(person)).exp());
        for wave in &WAVES {
            // Later waves vary more, between subjects and between trials.
            let lateness = wave.latency_s / 0.4;
            let latency_s = wave.latency_s + lateness * (delay_s + 0.015 * normal(person));
            let centre = (
                wave.centre.0 + 0.15 * normal(person),
                wave.centre.1 + 0.15 * normal(person),
            );
            let bump = |trial: &Trial| Bump {
                time_s: trial.onset_s
                    + latency_s
                    + 0.03 * lateness * normal(session).clamp(-2.5, 2.5),
                width_s: wave.width_s,
                peak_uv: wave.peak_uv[usize::from(trial.is_target)]
                    * (1.0 + 0.35 * normal(session)),
            };
            let gain = size * (0.3 * normal(person)).exp();
            add(
                Course::Bumps(trials.iter().map(bump).collect()),
                centre,
                wave.radius,
                gain,
            );
        }
        let background_uv = 5.5 * (0.15 * normal(person)).exp();
        for _ in 0..BACKGROUND_SOURCES {
            let centre = (
                person.random_range(-1.1..1.1),
                person.random_range(-1.1..1.1),
            );
            let pink = Course::Pink {
                states: [0.0; CORNERS_HZ.len()],
            };
            add(pink, centre, person.random_range(0.25..0.7), background_uv);
        }
        let (hz, alpha_uv) = (
            person.random_range(8.5..11.5),
            person.random_range(2.0..8.0),
        );
        for x in [-0.35, 0.35] {
            add(
                Course::Rhythm {
                    hz,
                    state: (0.0, 0.0),
                },
                (x, -0.85),
                0.5,
                alpha_uv,
            );
        }
        let (blink_every_s, mut time_s, mut blinks) =
            (person.random_range(4.0..12.0), 0.0, Vec::new());
        while time_s < seconds as f64 {
            time_s += blink_every_s * session.random_range(0.2..1.8);
            blinks.push(Bump {
                time_s,
                width_s: 0.06,
                peak_uv: session.random_range(80.0..160.0),
            });
        }
        add(Course::Bumps(blinks), (0.0, 1.25), 0.45, 1.0);
        courses.push(Course::Hum);
        spreads.push(
            places
                .iter()
                .map(|_| session.random_range(2.0..12.0))
                .collect(),
        );

        Self {
            rate_hz: amplifier.rate_hz,
            mixing: DMatrix::from_fn(courses.len(), places.len(), |source, channel| {
                spreads[source][channel]
            }),
            courses,
            offsets_uv: places
                .iter()
                .map(|_| session.random_range(amplifier.offset_uv.clone()))
                .collect(),
            sensor_noise_uv: amplifier.noise_uv,
        }
    }

    /// One second of microvolts, shaped `[samples, channels]`. Seconds must come in order.
    pub fn second(&mut self, second: usize, rng: &mut impl Rng) -> DMatrix<f64> {
        let mut sources = DMatrix::zeros(self.rate_hz, self.courses.len());
        for (course, samples) in self
            .courses
            .iter_mut()
            .zip(sources.as_mut_slice().chunks_mut(self.rate_hz))
        {
            course.fill(samples, second as f64, rng);
        }
        let mut scalp = sources * &self.mixing;
        // Uniform, which is quick to draw; the band-pass makes it Gaussian.
        let span_uv = self.sensor_noise_uv * 12_f64.sqrt();
        for (samples, offset_uv) in scalp
            .as_mut_slice()
            .chunks_mut(self.rate_hz)
            .zip(&self.offsets_uv)
        {
            samples
                .iter_mut()
                .for_each(|x| *x += offset_uv + span_uv * f64::from(rng.random::<f32>() - 0.5));
        }
        scalp
    }
}

impl Course {
    /// Fills one second.
    fn fill(&mut self, samples: &mut [f64], start_s: f64, rng: &mut impl Rng) {
        let step_s = 1.0 / samples.len() as f64;
        let timed = samples
            .iter_mut()
            .enumerate()
            .map(|(at, x)| (start_s + at as f64 * step_s, x));
        match self {
            Self::Pink { states } => {
                let memories = CORNERS_HZ.map(|hz| (-TAU * hz * step_s).exp());
                let drives =
                    memories.map(|memory| ((1.0 - memory * memory) / states.len() as f64).sqrt());
                for (_, sample) in timed {
                    for (k, state) in states.iter_mut().enumerate() {
                        *state = memories[k] * *state + drives[k] * normal(rng);
                    }
                    *sample = states.iter().sum();
                }
            }
            Self::Rhythm { hz, state } => {
                let memory = (-3.0 * step_s).exp();
                let (sine, cosine) = (TAU * *hz * step_s).sin_cos();
                for (_, sample) in timed {
                    let drive = (2.0 * (1.0 - memory * memory)).sqrt() * normal(rng);
                    let (x, y) = *state;
                    *state = (
                        memory * (cosine * x - sine * y) + drive,
                        memory * (sine * x + cosine * y),
                    );
                    *sample = state.0;
                }
            }
            Self::Bumps(bumps) => {
                let first = bumps.partition_point(|bump| bump.time_s < start_s - 0.5);
                let near = &bumps[first..bumps.partition_point(|bump| bump.time_s < start_s + 1.5)];
                for (time_s, sample) in timed {
                    let height = |b: &Bump| {
                        b.peak_uv * (-0.5 * ((time_s - b.time_s) / b.width_s).powi(2)).exp()
                    };
                    *sample = near.iter().map(height).sum();
                }
            }
            Self::Hum => {
                timed.for_each(|(time_s, sample)| *sample = (TAU * MAINS_HZ * time_s).sin())
            }
        }
    }
}

/// A rough place for a 10-10 name. Any other electrode sits below the ear.
fn place_of(name: &str) -> Place {
    const ROWS: [&[&str]; 10] = [
        &["Fp"],
        &["AF"],
        &["F"],
        &["FC", "FT"],
        &["C", "T"],
        &["CP", "TP"],
        &["P"],
        &["PO"],
        &["O"],
        &["I"],
    ];
    let prefix = name.trim_end_matches(|c: char| c == 'z' || c.is_ascii_digit());
    let number: u32 = name[prefix.len()..].parse().unwrap_or(0);
    let side = if number % 2 == 1 { -1.0 } else { 1.0 };
    let Some(row) = ROWS.iter().position(|prefixes| prefixes.contains(&prefix)) else {
        return (1.3 * side, -0.3);
    };
    let y = 1.0 - row as f64 / 4.0;
    let half_width = (1.0 - 0.85 * y * y).max(0.0).sqrt();
    let outwards = f64::from(number.div_ceil(2)) / if y.abs() == 1.0 { 1.25 } else { 4.0 };
    (side * half_width * outwards, y)
}
