//! One simulated recording, and writers of it in each format.

use std::f64::consts::TAU;

use super::edf::{Edf, Signal, signal};
use super::matlab::{Array, Set};
use super::xdf::Xdf;

pub const CHANNELS: [&str; 3] = ["O1", "P7", "T8"];
pub const RATE_HZ: usize = 128;
pub const START_S: f64 = 1_700_000_000.25;

pub struct Session {
    pub seconds: usize,
    /// On an offset like Emotiv's.
    pub microvolts: Vec<Vec<f64>>,
    pub events: Vec<(usize, i32)>,
    /// The rate by the timestamps.
    pub true_rate_hz: f64,
}

impl Session {
    pub fn new(seconds: usize) -> Self {
        let samples = seconds * RATE_HZ;
        let wave = |channel: usize, sample: usize| {
            let turns = TAU * sample as f64 / RATE_HZ as f64;
            4200.0
                + 40.0 * (turns * (9.3 + channel as f64)).sin()
                + 600.0 * (turns * 0.37 + channel as f64).cos()
        };
        Self {
            seconds,
            microvolts: (0..CHANNELS.len())
                .map(|c| (0..samples).map(|sample| wave(c, sample)).collect())
                .collect(),
            events: (17..samples - 4)
                .step_by(53)
                .map(|sample| (sample, 1 + i32::from(sample % 5 == 0)))
                .collect(),
            true_rate_hz: RATE_HZ as f64,
        }
    }

    fn samples(&self) -> std::ops::Range<usize> {
        0..self.seconds * RATE_HZ
    }

    fn time_s(&self, sample: usize) -> f64 {
        sample as f64 / self.true_rate_hz
    }

    /// Each sample's code, held for `width` samples.
    fn codes(&self, width: usize) -> Vec<i32> {
        let mut codes = vec![0; self.samples().len()];
        self.events
            .iter()
            .for_each(|&(sample, code)| codes[sample..sample + width].fill(code));
        codes
    }

    fn eeg(&self, ranges: [&'static str; 4], store: impl Fn(f64) -> f64) -> Vec<Signal> {
        let channel = |(name, values): (&&str, &Vec<f64>)| {
            signal(name, values.iter().map(|&uv| store(uv).round() as i32)).ranges(ranges)
        };
        CHANNELS.iter().zip(&self.microvolts).map(channel).collect()
    }

    pub fn biosemi(&self) -> Vec<u8> {
        let mut signals = self.eeg(["-262144", "262144", "-8388608", "8388608"], |uv| uv * 32.0);
        signals.push(signal(
            "Status",
            self.codes(3).iter().map(|code| code | 0x90_0000),
        ));
        Edf::bdf(self.seconds, signals).bytes()
    }

    /// With steps of 0.25 microvolts and no events.
    pub fn plain_edf(&self) -> Edf {
        Edf::new(
            self.seconds,
            self.eeg(["-8000", "8000", "-32000", "32000"], |uv| uv * 4.0),
        )
    }

    fn annotations(&self) -> Vec<String> {
        let mut records: Vec<String> = (0..self.seconds)
            .map(|second| format!("+{second}||\0"))
            .collect();
        for &(sample, code) in &self.events {
            records[sample / RATE_HZ] += &format!("+{}|{code}|\0", self.time_s(sample));
        }
        records
    }

    pub fn edf_plus(&self, reserved: &'static str) -> Vec<u8> {
        let edf = Edf {
            recording: "Startdate 01-FEB-2024 X X X",
            ..self.plain_edf()
        };
        edf.annotated(reserved, &self.annotations()).bytes()
    }

    pub fn abm(&self) -> Vec<u8> {
        let mut edf = self.plain_edf();
        let samples = self.samples().len();
        edf.signals.insert(
            0,
            signal("ESUTimestamp", (0..2 * samples).map(|n| n as i32)),
        );
        edf.signals.push(signal("Tilt X", vec![90; samples / 2]));
        edf.bytes()
    }

    pub fn abm_events_edf(&self) -> Edf {
        Edf {
            record_s: "0",
            ..Edf::new(1, Vec::new())
        }
        .annotated("EDF+C", &[self.annotations().concat()])
    }

    pub fn abm_events_csv(&self) -> String {
        let row = |&(sample, code): &(usize, i32)| {
            format!(
                "{},{},0,0,0,{code},0,0,0\n",
                sample / RATE_HZ,
                sample % RATE_HZ
            )
        };
        "Second,Sample,a,b,c,UserEvent,d,e,f\n".to_owned()
            + &self.events.iter().map(row).collect::<String>()
    }

    /// Every channel overflows, as every second one does in a real file.
    pub fn testbench_edf(&self) -> Edf {
        let on_steps = |uv: f64| (uv * 1.95).round() / 1.95 * 95.0;
        let mut signals = self.eeg(["0", "16000", "0", "1520000"], on_steps);
        signals.push(signal("MARKER", self.codes(1)));
        Edf {
            reserved: "Emotiv v1.0",
            padding: 0,
            ..Edf::new(self.seconds, signals)
        }
    }

    pub fn emotivpro_edf(&self, with_markers: bool) -> Edf {
        let ticks = |sample: usize| (self.time_s(sample) * 1e4).round() as i32;
        let mut signals = vec![
            signal(
                "TIME_STAMP_s",
                self.samples().map(|sample| ticks(sample) / 10_000),
            ),
            signal(
                "TIME_STAMP_ms",
                self.samples().map(|sample| ticks(sample) % 10_000),
            )
            .ranges(["0", "999", "0", "9990"]),
            signal("INTERPOLATED", self.samples().map(|_| 0)),
        ];
        signals.extend(self.eeg(["0", "16000", "0", "31200"], |uv| uv * 1.95));
        signals.push(signal(
            "MarkerValueInt",
            self.codes(usize::from(with_markers)),
        ));
        Edf {
            reserved: "2023-11-14T22:13:20.250000+00:00",
            ..Edf::new(self.seconds, signals)
        }
    }

    /// Rows of `before`, the EEG and `after`, which get the sample and its code.
    fn rows(&self, before: impl Fn(usize) -> String, after: impl Fn(i32) -> String) -> String {
        let codes = self.codes(1);
        let row = |sample: usize| {
            let eeg: Vec<String> = self
                .microvolts
                .iter()
                .map(|channel| format!("{:.3}", channel[sample]))
                .collect();
            format!(
                "{},{},{}\n",
                before(sample),
                eeg.join(","),
                after(codes[sample])
            )
        };
        self.samples().map(row).collect()
    }

    pub fn testbench_csv(&self) -> String {
        "title:a, recorded:01.02.24 10.20.30, sampling:128, subject:Private-Name, labels:COUNTER INTERPOLATED O1 P7 T8 MARKER, chan:6, units:emotiv\n"
            .to_owned()
            + &self.rows(|sample| format!("{},0", sample % 129), |code| code.to_string())
    }

    pub fn emotivpro_csv(&self, with_markers: bool) -> String {
        let marker = |code: i32| {
            if code != 0 && with_markers {
                format!("{code}.000000,4.000000")
            } else {
                ",4.000000".into()
            }
        };
        "title:a, start timestamp:1700000000.25, headset type:EPOCX, sampling rate:eeg_128;mot_32, samples:9   , version:2.1, \n\
         Timestamp,EEG.Interpolated,EEG.O1,EEG.P7,EEG.T8,MarkerValueInt,CQ.O1\n"
            .to_owned()
            + &self.rows(|sample| format!("{:.6},0.000000", START_S + self.time_s(sample)), marker)
    }

    pub fn interval_markers(&self) -> String {
        let row = |&(sample, code): &(usize, i32)| {
            let latency_s = self.time_s(sample);
            format!(
                "{latency_s:.6},0,picture_{code},{code},-1,{:.6},{sample}\n",
                START_S + latency_s
            )
        };
        "latency,duration,type,marker_value,key,timestamp,marker_id\n".to_owned()
            + &self.events.iter().map(row).collect::<String>()
    }

    pub fn csv(&self) -> String {
        let rows = self.rows(
            |sample| format!("{:.3}", START_S + self.time_s(sample)),
            |code| code.to_string(),
        );
        format!("timestamps,O1,P7,T8,Marker\n{rows}")
    }

    pub fn events_table(&self, separator: char) -> String {
        let row = |&(sample, code): &(usize, i32)| format!("{:.4},0,{code}\n", self.time_s(sample));
        ("onset,duration,trial_type\n".to_owned()
            + &self.events.iter().map(row).collect::<String>())
            .replace(',', &separator.to_string())
    }

    /// The channels of each sample together.
    pub fn frames(&self) -> Vec<Vec<f64>> {
        let frame = |sample: usize| {
            self.microvolts
                .iter()
                .map(|channel| channel[sample])
                .collect()
        };
        self.samples().map(frame).collect()
    }

    pub fn eeglab(&self) -> Set {
        let event = |&(sample, code): &(usize, i32)| {
            vec![f64::from(code).into(), (sample as f64 + 1.0).into()]
        };
        Set::new(&CHANNELS, RATE_HZ as f64, &self.frames()).with(
            "event",
            Array::records(&["type", "latency"], self.events.iter().map(event)),
        )
    }

    /// The markers come from a computer whose clock is 300 s behind.
    pub fn xdf(&self) -> Xdf {
        let mut xdf = Xdf::new();
        xdf.eeg_header(1, "Amplifier", RATE_HZ as f64, &CHANNELS);
        xdf.header(2, "Stimuli", "Markers", 0.0, "string", 1, "");
        for (second, frames) in self.frames().chunks(RATE_HZ).enumerate() {
            let first = second * RATE_HZ;
            let stamp = |at: usize| {
                at.is_multiple_of(32)
                    .then(|| 1000.0 + self.time_s(first + at))
            };
            xdf.floats(
                1,
                frames
                    .iter()
                    .enumerate()
                    .map(|(at, frame)| (stamp(at), frame.clone())),
            );
            for (sample, code) in self
                .events
                .iter()
                .filter(|event| event.0 / RATE_HZ == second)
            {
                xdf.marker(2, 700.0 + self.time_s(*sample), &code.to_string());
            }
            xdf.offset(1, 1000.0 + second as f64, 0.0);
            xdf.offset(2, 700.0 + second as f64, 300.0);
            xdf.boundary();
        }
        xdf
    }

    /// The header, marker and data files of a recording named `rec`, with steps of 0.25 microvolts.
    pub fn brainvision(&self, format: &str, orientation: &str) -> [Vec<u8>; 3] {
        let kind = if format == "ASCII" { format } else { "BINARY" };
        let header = format!(
            "Brain Vision Data Exchange Header File Version 1.0\n[Common Infos]\nDataFile=rec.eeg\nMarkerFile=rec.vmrk\n\
             DataFormat={kind}\nDataOrientation={orientation}\nNumberOfChannels=3\nSamplingInterval=7812.5\n\
             [Binary Infos]\nBinaryFormat={format}\n[Channel Infos]\nCh1=O1,,0.25,µV\nCh2=P7,,0.25\nCh3=T8,,0.00025,mV\n"
        );
        let mut markers = "Brain Vision Data Exchange Marker File, Version 1.0\n[Marker Infos]\nMk1=New Segment,,1,1,0,20240201102030000000\n".to_owned();
        for (nth, (sample, code)) in self.events.iter().enumerate() {
            markers += &format!("Mk{}=Stimulus,S{code:3},{},1,0\n", nth + 2, sample + 1);
        }
        let samples = self.samples().len();
        let stored = |at: usize| {
            let (channel, sample) = if orientation == "VECTORIZED" {
                (at / samples, at % samples)
            } else {
                (at % 3, at / 3)
            };
            let counts = (self.microvolts[channel][sample] * 4.0).round();
            match format {
                "INT_16" | "UINT_16" => (counts as i16).to_le_bytes().to_vec(),
                "INT_32" => (counts as i32).to_le_bytes().to_vec(),
                "IEEE_FLOAT_32" => (counts as f32).to_le_bytes().to_vec(),
                _ => format!("{counts}{}", if channel == 2 { '\n' } else { ' ' }).into_bytes(),
            }
        };
        [
            header.into(),
            markers.into(),
            (0..3 * samples).flat_map(stored).collect(),
        ]
    }
}
