//! The tables of recording programs, opened without a headset file.

use oddball_ingest::{Kind, Recording};

use crate::support::{Folder, assert_refused, assert_warns, channel, events};

const SAMPLES: usize = 1500;

/// `row` gets each sample's number, the values of its four channels, and its code: 2 at sample 700.
fn open(header: &str, row: impl Fn(usize, &str, u8) -> String) -> Recording {
    let line = |at: usize| {
        let values = [1, 2, 3, 4].map(|channel| format!("{:.2}", value(channel, at)));
        row(at, &values.join(","), if at == 700 { 2 } else { 0 }) + "\n"
    };
    let table = format!("{header}\n{}", (0..SAMPLES).map(line).collect::<String>());
    let folder = Folder::new();
    let recording = folder.open("a.csv", table);
    let eeg: Vec<usize> = (0..recording.channels.len())
        .filter(|&at| recording.channels[at].kind == Kind::Eeg)
        .collect();
    let written = [1, 2, 3, 4].map(|c| (0..SAMPLES).map(|at| value(c, at)).collect::<Vec<_>>());
    assert_eq!(recording.read(&eeg).unwrap(), written, "{header}");
    assert_eq!(recording.boundaries, [0; 0], "{header}");
    recording
}

fn value(channel: usize, sample: usize) -> f64 {
    (sample * 37 * channel % 101) as f64 - 50.25
}

fn stamp_s(sample: usize, rate_hz: f64) -> String {
    format!("{:.6}", 1.6e9 + sample as f64 / rate_hz)
}

#[track_caller]
fn assert_read(recording: &Recording, rate_hz: f64) {
    assert_eq!(
        (recording.rate_hz, events(recording)),
        (rate_hz, vec![(700, "2")])
    );
    let warnings = recording.warnings.join("\n");
    assert!(!warnings.contains("no unit"), "{warnings}");
}

#[test]
fn openbci_gui() {
    let header = "%OpenBCI Raw EXG Data\n%Number of channels = 4\n%Sample Rate = 125 Hz\n%Board = OpenBCI_GUI$BoardCytonSerialDaisy\n\
        Sample Index, EXG Channel 0, EXG Channel 1, EXG Channel 2, EXG Channel 3, Accel Channel 0, Other, Other, \
        Analog Channel 0, Timestamp, Marker Channel, Timestamp (Formatted)";
    let recording = open(header, |at, values, code| {
        let stamp = 1.6e9 + (at / 60) as f64 * 0.48 + (at % 60) as f64 * 1e-5;
        format!(
            "{}.0, {values}, 0.02, 192.0, 7.0, 0.0, {stamp:E}, {code}.0, 2020-09-13 12:26:40.000",
            2 * at % 256
        )
    });
    assert_read(&recording, 125.0);
}

#[test]
fn muse_lsl() {
    let recording = open(
        "timestamps,TP9,AF7,AF8,TP10,Right AUX,Marker0",
        |at, values, code| format!("{},{values},{},{code}", stamp_s(at, 256.0), value(5, at)),
    );
    assert_read(&recording, 256.0);
}

#[test]
fn muse_lsl_may_add_its_marker_column_without_a_name() {
    for first in [0, 12, 700] {
        let recording = open("timestamps,TP9,AF7,AF8,TP10", |at, values, code| {
            let marker = if at < first {
                String::new()
            } else {
                format!(",{code}")
            };
            format!("{},{values}{marker}", stamp_s(at, 256.0))
        });
        assert_read(&recording, 256.0);
        assert_warns(&recording, "taken as muse-lsl's markers");
    }
    let stray_comma =
        "timestamps,TP9,AF7,AF8,TP10\n0.000,1,2,3,4\n0.004,1,2,3,5,4\n0.008,1,2,3,4\n";
    assert_refused(
        Folder::new().try_open("a.csv", stray_comma),
        "line 3: the row has 6 cells",
    );
}

#[test]
fn mind_monitors_lost_packets_are_bad_spans() {
    let row = |at: usize| {
        let values = if (600..612).contains(&at) {
            "NaN,NaN"
        } else {
            "801.5,799.5"
        };
        format!(
            "2020-01-01 12:00:{:06.3},-Infinity,{values}\n",
            at as f64 / 256.0
        )
    };
    let rows: String = (0..SAMPLES).map(row).collect();
    let table = format!("TimeStamp,Delta_TP9,RAW_TP9,RAW_TP10,Elements\n{rows}");
    let folder = Folder::new();
    let recording = folder.open("a.csv", table);
    assert_eq!(recording.bad_spans[0].samples, 600..612);
    assert_warns(&recording, "12 of 1500 samples were lost");
    assert_eq!(channel(&recording, "TP9")[611..613], [0.0, 801.5]);
}

#[test]
fn muse_direct_gives_each_sensor_its_own_rows() {
    let header =
        "timestamps,eeg_1,eeg_2,eeg_3,eeg_4,eeg_5,acc_1,acc_2,acc_3,alpha_absolute_1,blink,markers";
    let recording = open(header, |at, values, code| {
        let stamp = stamp_s(at, 256.0);
        let other = match (code, at % 5) {
            (2, _) => format!("{stamp},,,,,,,,,,,2\n"),
            (_, 0) => format!("{stamp},,,,,,0.1,0.2,0.9,,,\n"),
            (_, 3) => format!("{stamp},,,,,,,,,0.4,1,\n"),
            _ => String::new(),
        };
        format!("{other}{stamp},{values},700.5,,,,,,")
    });
    assert_read(&recording, 256.0);
}

#[test]
fn the_unicorn_recorder_flags_the_samples_that_it_filled_in() {
    for others in [
        "Accelerometer X,Gyroscope X,Counter,Battery Level,Validation Indicator,DT,Trigger",
        "ACC X,GYR X,CNT,BAT,VALID,DT,TRIG",
    ] {
        let recording = open(
            &format!("EEG 1,EEG 2,EEG 3,EEG 4,{others}"),
            |at, values, code| {
                let valid = u8::from(!(300..310).contains(&at));
                format!(
                    "{values},0.87,1.37,{}.0,66.667,{valid}.0,4.01,{code}",
                    308_202 + at
                )
            },
        );
        assert_read(&recording, 250.0);
        assert_eq!(recording.interpolated, vec![300..310; 1]);
        assert_warns(&recording, "interpolated 10 of 1500 samples");
    }
}

#[test]
fn openvibe_in_both_of_its_layouts() {
    let header = "Time:512Hz,Epoch,a,b,c,d,Attention,Low Alpha,Event Id,Event Date,Event Duration";
    let recording = open(header, |at, values, code| {
        let time_s = at as f64 / 512.0;
        let event = if code == 0 {
            ",,".into()
        } else {
            format!("{code},{time_s:.10},0.0")
        };
        format!(
            "{time_s:.10},{},{values},{},{},{event}",
            at / 32,
            value(5, at),
            value(6, at)
        )
    });
    assert_eq!(
        (recording.rate_hz, events(&recording)),
        (512.0, vec![(700, "2")])
    );

    let header = "Time (s);Channel 1;Channel 2;Channel 3;Channel 4;Sampling Rate";
    let recording = open(header, |at, values, _| {
        let rate = if at == 0 { "512" } else { "" };
        format!(
            "{:.6e};{};{rate}",
            at as f64 / 512.0,
            values.replace(',', ";")
        )
    });
    assert_eq!(recording.rate_hz, 512.0);
}
