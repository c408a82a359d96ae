//! What the mutation tests and the fuzz targets share: valid inputs for each parser, and the
//! promises that must hold whatever is made of them.

use std::fs;
use std::path::Path;

use oddball_ingest::{Headset, OpenOptions, Recording, text};

use super::edf::{Edf, PATIENT, signal};
use super::matlab::{self, Version};
use super::session::{START_S, Session};
use super::xdf;

#[derive(Debug, Clone, Copy)]
pub enum Parser {
    Edf,
    Csv,
    Events,
    BrainVision,
    Toml,
    Mat5,
    Mat73,
    Xdf,
}

/// Divides the three files of a BrainVision recording within one input.
const DIVIDER: u8 = 0x0C;

/// Two ramps and two events, written by eeglabio and compressed by h5py. Like MATLAB's files it has
/// HDF5's oldest layout, in which no checksum stops damage before it reaches the parser.
const OLD_HDF5: &[u8] = include_bytes!("h5py.set");

const HEADSET: &str = "# A cap\nname = \"cap\"\nchannels = [\"O1\", 'P7']\nunit = \"0.5 uV\"\nrate_hz = 8\n\
    trigger_mask = 0xFF\nresponse_mask = 0xFF00\ntrigger_inverted = false\nmarker_channel = \"Marker\"\n\
    [aliases]\nO1 = [\"A1\", \"data\\new\"]\nP7 = \"B2\"\n[csv]\ntime_column = \"timestamps\"\ncolumns = []\n";

impl Parser {
    pub const ALL: [Self; 8] = [
        Self::Edf,
        Self::Csv,
        Self::Events,
        Self::BrainVision,
        Self::Toml,
        Self::Mat5,
        Self::Mat73,
        Self::Xdf,
    ];

    /// Small inputs that are read without error.
    pub fn seeds(self) -> Vec<Vec<u8>> {
        let session = Session::new(1);
        let texts = |texts: &[String]| texts.iter().map(|text| text.clone().into_bytes()).collect();
        let shortened = |text: String| text.split_inclusive('\n').take(24).collect::<String>();
        let sets = |versions: &[Version]| {
            let in_version = |&version: &Version| matlab::varied().map(|set| set.bytes(version));
            versions.iter().flat_map(in_version).collect()
        };
        match self {
            Self::Edf => vec![
                session.biosemi(),
                session.abm(),
                session.abm_events_edf().bytes(),
                session.testbench_edf().bytes(),
                session.emotivpro_edf(true).bytes(),
                Edf::new(
                    3,
                    vec![
                        signal("O1", 0..30),
                        signal("Trigger", (0..30).map(|n| n / 9)),
                    ],
                )
                .annotated(
                    "EDF+D",
                    &["+0.5||\0+1|a|b|", "+9||+9.5|c|", "+10||\0+10.2\x151|d|"],
                )
                .bytes(),
            ],
            Self::Csv => texts(
                &[
                    session.csv(),
                    session.csv().replace(',', ";").replace('.', ","),
                    session.testbench_csv(),
                    session.emotivpro_csv(true),
                ]
                .map(shortened),
            ),
            Self::Events => texts(&[
                session.events_table('\t'),
                session.interval_markers(),
                "Second,Sample,a,b,c,Code,d,e,f\n0,3,0,0,0,1,0,0,0\n1,2,0,0,0,2,0,0,0\n".into(),
                "Title\n\nsample;label;value;stim_file\n3;\"a;\nb\";1,0;x\\y.png\n".into(),
                "timestamp,marker\n1700000000.5,a\n2023-11-14 22:13:20.6,b\n".into(),
            ]),
            Self::BrainVision => [
                ("INT_16", "MULTIPLEXED"),
                ("IEEE_FLOAT_32", "VECTORIZED"),
                ("ASCII", "MULTIPLEXED"),
            ]
            .map(|(format, orientation)| session.brainvision(format, orientation).join(&DIVIDER))
            .into(),
            Self::Mat5 => sets(&[Version::Plain, Version::BigEndian, Version::Compressed]),
            Self::Mat73 => {
                let mut seeds: Vec<Vec<u8>> = sets(&[Version::Hdf5, Version::Hdf5Compressed]);
                seeds.push(OLD_HDF5.into());
                seeds
            }
            Self::Xdf => vec![session.xdf().bytes, xdf::varied().bytes],
            Self::Toml => texts(&[
                HEADSET.into(),
                HEADSET
                    .replace("name = \"cap\"", "Name = “cap”")
                    .replace("[csv]", "[CSV]"),
            ]),
        }
    }

    /// Reads `input` from a file in `folder`, and says whether it was accepted.
    ///
    /// # Panics
    /// If the library does, or breaks one of its promises.
    pub fn exercise(self, input: &[u8], folder: &Path) -> bool {
        let write = |name: &str, bytes: &[u8]| {
            fs::write(folder.join(name), bytes).unwrap();
            folder.join(name)
        };
        let recording = || {
            let path = folder.join("fixed.csv");
            if path.exists() {
                path
            } else {
                let row = |n: u32| format!("{},1,2,{}\n", START_S + f64::from(n) / 8.0, n / 9);
                let rows: String = (0..12).map(row).collect();
                write(
                    "fixed.csv",
                    format!("timestamps,O1,P7,Marker\n{rows}").as_bytes(),
                )
            }
        };
        let mut options = OpenOptions::default();
        if input.len() % 3 == 1 {
            (options.response_mask, options.trigger_inverted) = (Some(0xFF00), Some(true));
        }
        let path = match self {
            Self::Edf => write("input.edf", input),
            Self::Csv => write("input.csv", input),
            Self::Events => {
                let path = write("input_events.csv", input);
                if let Ok(table) = text::Table::read(&path, &[]) {
                    assert!(
                        table
                            .rows()
                            .filter_map(|row| row.number(0).ok()?)
                            .all(f64::is_finite)
                    );
                }
                options.events_file = Some(path);
                recording()
            }
            Self::BrainVision => {
                let mut parts = input.splitn(3, |&byte| byte == DIVIDER);
                let [header, ..] = ["rec.vhdr", "rec.vmrk", "rec.eeg"]
                    .map(|name| write(name, parts.next().unwrap_or_default()));
                header
            }
            Self::Mat5 | Self::Mat73 => {
                if !folder.join("input.fdt").exists() {
                    write("input.fdt", &matlab::varied()[0].clone().apart("").1);
                }
                write("input.set", input)
            }
            Self::Xdf => write("input.xdf", input),
            Self::Toml => {
                let Ok(headset) = Headset::load(&write("input.toml", input)) else {
                    return false;
                };
                options.headset = Some(headset);
                recording()
            }
        };
        match Recording::open(&path, &options) {
            Ok(recording) => check(&recording),
            Err(error) => {
                assert!(
                    !matches!(self, Self::Edf)
                        || is_text(input)
                        || !leaks(input, &error.to_string()),
                    "{error}"
                );
                return false;
            }
        }
        true
    }
}

fn is_text(input: &[u8]) -> bool {
    input.iter().take(256).any(|byte| b"\r\n".contains(byte))
}

/// Whether a message has the patient's name, which the input has in its patient field alone.
fn leaks(input: &[u8], message: &str) -> bool {
    let has_name = |bytes: &[u8]| {
        bytes
            .windows(PATIENT.len())
            .any(|window| window == PATIENT.as_bytes())
    };
    message.contains(PATIENT) && !input.get(88..).is_some_and(has_name)
}

fn check(recording: &Recording) {
    let samples = recording.samples;
    assert!(samples == 0 || (recording.rate_hz.is_finite() && recording.rate_hz > 0.0));
    assert!(recording.events.is_sorted_by_key(|event| event.sample));
    assert!(
        recording
            .events
            .iter()
            .all(|event| event.sample < samples.max(1) && event.onset_s.is_finite())
    );
    assert!(
        recording
            .events
            .iter()
            .take(20)
            .all(|event| event.matches(&event.label))
    );
    assert!(recording.boundaries.is_sorted_by(|a, b| a < b));
    assert!(
        recording
            .boundaries
            .iter()
            .all(|boundary| (1..samples).contains(boundary))
    );
    assert!(
        recording
            .interpolated
            .iter()
            .all(|run| run.start < run.end && run.end <= samples)
    );
    let _ = Headset::detect(recording);
    if let Ok(statistics) = recording.statistics() {
        assert!(
            recording
                .channels
                .iter()
                .zip(statistics)
                .all(|(channel, figures)| channel.is_voltage() == figures.is_some())
        );
    }
    for channel in recording.channels.iter().take(4) {
        let Ok(picks) = recording.pick(std::slice::from_ref(&channel.name)) else {
            continue;
        };
        let mut next = 0;
        let streamed = recording.stream(&picks, |block| {
            assert!(block.start == next && !block.is_empty());
            assert!(block.channel(0).iter().all(|value| value.is_finite()));
            next += block.len();
        });
        assert!(streamed.is_err() || next == samples);
    }
}
