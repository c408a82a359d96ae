//! The three headsets of the paper: their signals, and how each stores its markers.

use std::str::FromStr;

use nalgebra::DMatrix;

use crate::edf::{Signal, put};

const BIOSEMI_CAP: &str = "Fp1 AF7 AF3 F1 F3 F5 F7 FT7 FC5 FC3 FC1 C1 C3 C5 T7 TP7 CP5 CP3 CP1 P1 P3 \
    P5 P7 P9 PO7 PO3 O1 Iz Oz POz Pz CPz Fpz Fp2 AF8 AF4 AFz Fz F2 F4 F6 F8 FT8 FC6 FC4 FC2 FCz Cz C2 \
    C4 C6 T8 TP8 CP6 CP4 CP2 P2 P4 P6 P8 P10 PO8 PO4 O2 EXG1 EXG2 EXG3 EXG4 EXG5 EXG6 EXG7 EXG8";
const BIOSEMI_USED: &str = "P1 P3 P5 P7 P9 PO7 PO3 O1 Oz POz Pz Fz Cz P2 P4 P6 P8 P10 PO8 PO4 O2";
const ABM: &str = "POz Fz Cz C3 C4 F3 F4 P3 P4";
const EMOTIV: &str = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4";

/// A Mk2 amplifier whose CMS is in range.
const RESTING_STATUS: i32 = 0x90_0000;
const PULSE_SAMPLES: usize = 5;
/// Room in a record for the annotations of the fastest task.
const ANNOTATION_BYTES: usize = 400;

/// Whose file format and headset to imitate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Vendor {
    /// ActiveTwo: BDF at 512 Hz, with markers on the Status channel.
    Biosemi,
    /// B-Alert X10: EDF+ at 256 Hz, with markers as annotations.
    Abm,
    /// EPOC: TestBench's EDF at 128 Hz, with a marker channel.
    Emotiv,
}

/// What a headset adds to the brain's signal.
pub(crate) struct Amplifier {
    pub rate_hz: usize,
    pub offset_uv: std::ops::Range<f64>,
    pub noise_uv: f64,
}

/// A marker at a sample, as an index into [`Vendor::markers`].
pub(crate) type Mark = (usize, usize);

impl Vendor {
    /// All three, in the paper's order.
    pub const ALL: &[Self] = &[Self::Biosemi, Self::Abm, Self::Emotiv];

    /// The name of its built-in headset.
    pub fn name(self) -> &'static str {
        match self {
            Self::Biosemi => "biosemi",
            Self::Abm => "abm",
            Self::Emotiv => "emotiv",
        }
    }

    pub(crate) fn extension(self) -> &'static str {
        if self == Self::Biosemi { "bdf" } else { "edf" }
    }

    /// The bytes in a sample, and the header's reserved field.
    pub(crate) fn flavour(self) -> (usize, &'static str) {
        match self {
            Self::Biosemi => (3, "24BIT"),
            Self::Abm => (2, "EDF+C"),
            Self::Emotiv => (2, "Emotiv v1.0"),
        }
    }

    /// The markers of a non-target, a target, and the button for each.
    pub(crate) fn markers(self) -> [&'static str; 4] {
        match self {
            Self::Biosemi => ["1", "2", "256", "512"],
            Self::Abm => ["nontarget", "target", "left", "right"],
            Self::Emotiv => ["1", "2", "11", "12"],
        }
    }

    pub(crate) fn electrodes(self, whole_cap: bool) -> Vec<&'static str> {
        let names = match self {
            Self::Biosemi if whole_cap => BIOSEMI_CAP,
            Self::Biosemi => BIOSEMI_USED,
            Self::Abm => ABM,
            Self::Emotiv => EMOTIV,
        };
        names.split_whitespace().collect()
    }

    pub(crate) fn amplifier(self) -> Amplifier {
        match self {
            Self::Biosemi => Amplifier {
                rate_hz: 512,
                offset_uv: -15_000.0..15_000.0,
                noise_uv: 4.0,
            },
            Self::Abm => Amplifier {
                rate_hz: 256,
                offset_uv: -40.0..40.0,
                noise_uv: 4.0,
            },
            Self::Emotiv => Amplifier {
                rate_hz: 128,
                offset_uv: 3700.0..4800.0,
                noise_uv: 4.0,
            },
        }
    }

    /// The header of an EEG signal.
    fn eeg(self) -> Signal {
        let (transducer, physical, digital) = match self {
            Self::Biosemi => (
                "Active Electrode",
                [-262_144, 262_143],
                [-8_388_608, 8_388_607],
            ),
            Self::Abm => ("", [-1000, 1000], [-32_768, 32_767]),
            Self::Emotiv => ("emotiv electrode", [0, 16_000], [0, 31_200]),
        };
        let rate_hz = self.amplifier().rate_hz;
        Signal {
            label: String::new(),
            transducer,
            unit: "uV",
            physical,
            digital,
            rate_hz,
        }
    }

    /// All signals, in the order in which [`record`](Self::record) writes them.
    pub(crate) fn signals(self, electrodes: &[&str]) -> Vec<Signal> {
        let eeg = self.eeg();
        let plain = Signal {
            physical: eeg.digital,
            ..eeg.clone()
        };
        let channels = electrodes.iter().map(|&name| eeg.named(name));
        match self {
            Self::Biosemi => {
                let status = Signal {
                    transducer: "Triggers and Status",
                    unit: "Boolean",
                    ..plain
                };
                channels.chain([status.named("Status")]).collect()
            }
            Self::Abm => {
                let text = Signal {
                    unit: "",
                    physical: [-1, 1],
                    rate_hz: ANNOTATION_BYTES / 2,
                    ..plain
                };
                channels.chain([text.named("EDF Annotations")]).collect()
            }
            Self::Emotiv => (["COUNTER", "INTERPOLATED"]
                .map(|name| plain.named(name))
                .into_iter())
            .chain(channels)
            .chain(
                electrodes
                    .iter()
                    .map(|name| plain.named(format!("CQ_{name}"))),
            )
            .chain([plain.named("MARKER")])
            .collect(),
        }
    }

    /// Appends one second. `scalp` is shaped `[samples, channels]`; `marks` are in time order.
    pub(crate) fn record(
        self,
        bytes: &mut Vec<u8>,
        second: usize,
        scalp: &DMatrix<f64>,
        marks: &[Mark],
    ) {
        let (rate_hz, signal) = (scalp.nrows(), self.eeg());
        let eeg = scalp.as_slice().iter().copied().map(signal.quantiser());
        let samples = second * rate_hz..(second + 1) * rate_hz;
        let between = |from: usize, to: usize| {
            &marks[marks.partition_point(|mark| mark.0 < from)
                ..marks.partition_point(|mark| mark.0 < to)]
        };
        // The lines that are high at a sample, if each marker holds its own for `pulse` samples.
        let lines = |sample: usize, pulse: usize| {
            let held = between((sample + 1).saturating_sub(pulse), sample + 1).iter();
            held.fold(0, |word, mark| {
                word | self.markers()[mark.1].parse::<i32>().unwrap_or(0)
            })
        };
        match self {
            Self::Biosemi => {
                put::<3>(bytes, eeg);
                put::<3>(
                    bytes,
                    samples.map(|sample| RESTING_STATUS | lines(sample, PULSE_SAMPLES)),
                );
            }
            Self::Abm => {
                put::<2>(bytes, eeg);
                let mut text = format!("+{second}\x14\x14\0");
                for &(sample, marker) in between(samples.start, samples.end) {
                    text += &format!(
                        "+{}\x14{}\x14\0",
                        sample as f64 / rate_hz as f64,
                        self.markers()[marker]
                    );
                }
                bytes.extend(format!("{text:\0<ANNOTATION_BYTES$}").bytes());
            }
            Self::Emotiv => {
                // TestBench counts 0 to 128, and a contact quality of 4 is the best.
                put::<2>(bytes, samples.clone().map(|sample| (sample % 129) as i32));
                put::<2>(bytes, samples.clone().map(|_| 0));
                put::<2>(bytes, eeg);
                put::<2>(bytes, std::iter::repeat_n(4, scalp.len()));
                put::<2>(bytes, samples.map(|sample| lines(sample, 1)));
            }
        }
    }
}

impl FromStr for Vendor {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL
            .iter()
            .find(|vendor| vendor.name().eq_ignore_ascii_case(text));
        found
            .copied()
            .ok_or_else(|| format!("{text:?} is not biosemi, abm or emotiv"))
    }
}
