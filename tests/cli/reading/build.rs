//! One small recording, and writers that put it into each format.
//!
//! It lasts 40 s. There are 30 stimuli, from 2 s on and 1.2 s apart. Every fifth is a target, with
//! the code 2 and a bump of 20 µV at 0.3 s on the third channel. The others have the code 1.

use oddball_pool::{Label, Pool};
use rand::{RngExt, SeedableRng};
use serde_json::Value;

use crate::common::{Lab, Output};

pub const NAMES: [&str; 4] = ["Fz", "Cz", "Pz", "Oz"];
pub const MUSE: [&str; 4] = ["AF7", "AF8", "TP9", "TP10"];
pub const BIDS_STEM: &str = "ds/sub-01/eeg/sub-01_task-oddball";

/// Each stimulus's time and code.
pub fn stimuli() -> impl Iterator<Item = (f64, u32)> {
    (0..30).map(|k| (2.0 + 1.2 * f64::from(k), if k % 5 == 4 { 2 } else { 1 }))
}

pub fn class(code: u32) -> &'static str {
    if code == 2 { "target" } else { "nontarget" }
}

/// Events of a BIDS table: the onset, a duration of 0, and what `rest` makes of the number and the code.
pub fn event_rows(rest: impl Fn(usize, u32) -> String) -> Vec<String> {
    let row = |(k, (onset_s, code))| format!("{onset_s:.3}\t0\t{}", rest(k, code));
    stimuli().enumerate().map(row).collect()
}

pub struct Signal {
    pub names: Vec<String>,
    pub rate: usize,
    pub channels: Vec<Vec<f64>>,
}

impl Signal {
    pub fn new(names: &[impl ToString], rate: usize) -> Self {
        let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        let mut value = |channel: usize, sample: usize| {
            let time_s = sample as f64 / rate as f64;
            let targets = stimuli().filter(|&(_, code)| code == 2 && channel == 2);
            let bump: f64 = targets
                .map(|(onset_s, _)| (-((time_s - onset_s - 0.3) / 0.05).powi(2)).exp())
                .sum();
            20.0 * bump + 2.0 * (61.0 * time_s).sin() + rng.random_range(-3.0..3.0)
        };
        Self {
            names: names.iter().map(ToString::to_string).collect(),
            rate,
            channels: (0..names.len())
                .map(|c| (0..40 * rate).map(|sample| value(c, sample)).collect())
                .collect(),
        }
    }

    pub fn usual() -> Self {
        Self::new(&NAMES, 250)
    }

    pub fn change(mut self, new_value: impl Fn(usize, usize, f64) -> f64) -> Self {
        for (channel, values) in self.channels.iter_mut().enumerate() {
            values
                .iter_mut()
                .enumerate()
                .for_each(|(sample, value)| *value = new_value(channel, sample, *value));
        }
        self
    }

    /// As if another run, with other offsets, began at this sample.
    pub fn joined_at(self, first: usize) -> Self {
        self.change(|channel, sample, value| {
            value
                + if sample < first {
                    0.0
                } else {
                    [1500.0, -900.0, 2000.0, 400.0][channel]
                }
        })
    }

    /// The code of the stimulus at a sample, or 0.
    pub fn code(&self, sample: usize) -> u32 {
        let found =
            stimuli().find(|(onset_s, _)| (onset_s * self.rate as f64).round() as usize == sample);
        found.map_or(0, |(_, code)| code)
    }

    /// A table under `header`. `row` gets each sample's number and its values between commas.
    pub fn table(&self, header: &str, row: impl Fn(usize, &str) -> String) -> String {
        let line = |sample: usize| {
            let values: Vec<String> = self
                .channels
                .iter()
                .map(|channel| format!("{:.2}", channel[sample]))
                .collect();
            row(sample, &values.join(",")) + "\n"
        };
        let header = header.replace("NAMES", &self.names.join(","));
        format!(
            "{header}\n{}",
            (0..40 * self.rate).map(line).collect::<String>()
        )
        .trim_start()
        .into()
    }

    /// The stimuli as BrainVision's markers.
    pub fn markers(&self) -> Vec<String> {
        let marker = |(onset_s, code): (f64, u32)| {
            format!(
                "Stimulus,S{code:3},{},1,0",
                (onset_s * self.rate as f64).round() + 1.0
            )
        };
        stimuli().map(marker).collect()
    }

    /// Writes BrainVision's three files, with 32-bit floats.
    pub fn write_brainvision(&self, lab: &Lab, stem: &str, markers: &[String]) {
        let name = stem.rsplit('/').next().unwrap();
        let numbered = |key: &str, items: &[String], tail: &str| -> String {
            items
                .iter()
                .zip(1..)
                .map(|(item, number)| format!("{key}{number}={item}{tail}\n"))
                .collect()
        };
        let header = format!(
            "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile={name}.eeg\nMarkerFile={name}.vmrk\n\
             DataFormat=BINARY\nDataOrientation=MULTIPLEXED\nNumberOfChannels={}\nSamplingInterval={}\n\
             [Binary Infos]\nBinaryFormat=IEEE_FLOAT_32\n[Channel Infos]\n{}",
            self.names.len(),
            1e6 / self.rate as f64,
            numbered("Ch", &self.names, ",,1,µV")
        );
        lab.write(&format!("{stem}.vhdr"), header);
        lab.write(
            &format!("{stem}.vmrk"),
            format!("[Marker Infos]\n{}", numbered("Mk", markers, "")),
        );
        let frames = (0..40 * self.rate).flat_map(|sample| {
            self.channels
                .iter()
                .map(move |channel| channel[sample] as f32)
        });
        lab.write(
            &format!("{stem}.eeg"),
            frames.flat_map(f32::to_le_bytes).collect::<Vec<u8>>(),
        );
    }

    /// EDF+ with a step of 0.1 µV, which is `top` / 32767 in `unit`. A note is an onset, a duration and a text.
    pub fn edf(&self, unit: &str, top: f64, notes: &[(f64, f64, String)]) -> Vec<u8> {
        let (count, rate) = (self.names.len(), self.rate.to_string());
        let mut text = format!(
            "{:168}01.01.8500.00.00{:<8}{:44}{:<8}{:<8}{:<4}",
            "0",
            256 * (count + 2),
            "EDF+C",
            40,
            1,
            count + 1
        );
        self.names
            .iter()
            .for_each(|name| text += &format!("{name:16}"));
        text += "EDF Annotations ";
        let (low, high) = ((-top).to_string(), top.to_string());
        let fields = [
            ("", "", 80),
            (unit, "", 8),
            (&low, "-1", 8),
            (&high, "1", 8),
            ("-32767", "-32768", 8),
            ("32767", "32767", 8),
            ("", "", 80),
            (&rate, "60", 8),
            ("", "", 32),
        ];
        for (of_signals, of_notes, width) in fields {
            text += &(format!("{of_signals:width$}").repeat(count) + &format!("{of_notes:width$}"));
        }
        let mut bytes = text.into_bytes();
        for second in 0..40 {
            let values = self
                .channels
                .iter()
                .flat_map(|channel| &channel[second * self.rate..][..self.rate]);
            bytes.extend(values.flat_map(|value| ((10.0 * value).round() as i16).to_le_bytes()));
            let own = notes.iter().filter(|note| note.0 as usize == second);
            let lists: String = own
                .map(|(onset_s, duration_s, note)| {
                    format!("+{onset_s:.3}\x15{duration_s}\x14{note}\x14\0")
                })
                .collect();
            bytes.extend(format!("{:\0<120}", format!("+{second}\x14\x14\0{lists}")).bytes());
        }
        bytes
    }
}

impl Lab {
    /// Writes a BIDS data set's description, and its events under `onset`, `duration` and these columns.
    pub fn write_bids_events(&self, columns: &str, rows: &[String]) {
        self.write("ds/dataset_description.json", "{}");
        self.write(
            &format!("{BIDS_STEM}_events.tsv"),
            format!("onset\tduration\t{columns}\n{}\n", rows.join("\n")),
        );
    }

    pub fn bids_pool(&self) -> (Pool, Output) {
        let output = self.ok("preprocess ds --target target --nontarget nontarget --out out");
        (self.pool("out/pools/sub-01.h5"), output)
    }

    /// Writes a study of one recording without a reference. `classes` are the target and the non-target.
    pub fn write_study(&self, recording: &str, channels: &[&str], [target, nontarget]: [&str; 2]) {
        let study = format!(
            "channels = {channels:?}\n[events]\ntarget = {target:?}\nnontarget = {nontarget:?}\n\
             [preprocess]\nreference = 'none'\n[[subjects]]\nid = 's01'\nrecordings = {recording:?}\n"
        );
        self.write("study.toml", study);
    }

    pub fn study_pool(&self) -> (Pool, Output) {
        let output = self.ok("preprocess study.toml --out out");
        (self.pool("out/pools/s01.h5"), output)
    }

    /// The pool of a recording with the usual channels and codes.
    pub fn usual_pool(&self, recording: &str) -> (Pool, Output) {
        self.write_study(recording, &NAMES, ["2", "1"]);
        self.study_pool()
    }

    pub fn inspect(&self, recording: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("inspect --json {recording}")).stdout).unwrap()
    }
}

/// Checks the counts, and that the bump is where it was put. Returns its height.
#[track_caller]
pub fn assert_epochs(pool: &Pool, epochs: usize, targets: usize) -> f32 {
    let count = |class| {
        pool.labels()
            .iter()
            .filter(|label| **label == Some(class))
            .count()
    };
    assert_eq!(
        (pool.labels().len(), count(Label::Target)),
        (epochs, targets)
    );
    let times_s = pool.epochs().times_s();
    let mut difference = vec![0.0; times_s.len()];
    let values = pool.epochs().values_uv();
    for (epoch, label) in values.chunks(values.len() / epochs).zip(pool.labels()) {
        let weight = if *label == Some(Label::Target) {
            1.0 / targets as f32
        } else {
            -1.0 / (epochs - targets) as f32
        };
        difference
            .iter_mut()
            .zip(&epoch[2 * times_s.len()..])
            .for_each(|(sum, value)| *sum += weight * value);
    }
    let (peak_s, height) = times_s
        .iter()
        .zip(difference)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .unwrap();
    assert!(
        (peak_s - 0.3).abs() < 0.03 && height > 8.0,
        "{height} µV at {peak_s} s"
    );
    let largest = values
        .iter()
        .fold(0.0, |largest, value| value.abs().max(largest));
    assert!(largest < 40.0, "a value of {largest} µV");
    height
}

#[track_caller]
pub fn assert_has(text: &str, words: &str) {
    assert!(text.contains(words), "no {words:?} in: {text}");
}
