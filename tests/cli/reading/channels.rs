//! Which channels are EEG, and in which unit.

use super::build::*;
use crate::common::Lab;

fn bids_with_channels(rows: &str) -> Lab {
    let lab = Lab::empty();
    lab.write_bids_events("trial_type", &event_rows(|_, code| class(code).into()));
    lab.write(
        &format!("{BIDS_STEM}_channels.tsv"),
        format!("name\ttype\tunits\n{rows}"),
    );
    lab
}

#[test]
fn bids_types_keep_eog_and_ecg_out_of_the_pool() {
    let lab = bids_with_channels(
        "E1\tEEG\tuV\nE2\tEEG\tuV\nE3\tEEG\tuV\nE4\tEEG\tuV\nE5\tVEOG\tuV\nE6\tECG\tuV\n",
    );
    Signal::new(&["E1", "E2", "E3", "E4", "E5", "E6"], 250).write_brainvision(
        &lab,
        &format!("{BIDS_STEM}_eeg"),
        &[],
    );
    let (pool, output) = lab.bids_pool();
    assert_eq!(pool.epochs().channels(), ["E1", "E2", "E3", "E4"]);
    assert_has(&output.stderr, "E6 (ECG); E5 (EOG)");
    assert_has(&lab.ok("init ds").stdout, "# Left out: E5 (EOG).");
}

#[test]
fn bids_units_stand_in_for_those_that_an_edf_lacks() {
    let lab = bids_with_channels(&NAMES.map(|name| format!("{name}\tEEG\tmV\n")).concat());
    lab.write(
        &format!("{BIDS_STEM}_eeg.edf"),
        Signal::usual().edf("", 3.2767, &[]),
    );
    let (pool, output) = lab.bids_pool();
    assert!((9.0..16.0).contains(&assert_epochs(&pool, 30, 6)));
    assert!(!output.stderr.contains("unit"), "{}", output.stderr);
}

#[test]
fn the_online_reference_is_a_channel_of_zeros() {
    let by_field = Signal::new(&["Fz", "Oz", "Pz"], 250);
    let by_label = Signal::new(&["Fz-Cz", "Oz-Cz", "Pz-Cz"], 250);
    for (signal, field) in [(by_field, ",Cz,1"), (by_label, ",,1")] {
        let lab = Lab::empty();
        signal.write_brainvision(&lab, "a", &signal.markers());
        lab.write("a.vhdr", lab.read("a.vhdr").replace(",,1", field));
        let (pool, output) = lab.usual_pool("a.vhdr");
        assert_epochs(&pool, 30, 6);
        let rows = pool
            .epochs()
            .values_uv()
            .chunks(pool.epochs().times_s().len());
        assert!(
            rows.skip(1)
                .step_by(4)
                .flatten()
                .all(|value| value.abs() < 1e-6)
        );
        assert!(!output.stderr.contains("flat"), "{}", output.stderr);
        lab.edit("study.toml", "reference = 'none'", "");
        assert_epochs(&lab.study_pool().0, 30, 6);
    }
}

#[test]
fn counters_and_digital_columns_are_not_eeg() {
    let lab = Lab::empty();
    let eeg = |header: &str, row: &dyn Fn(usize, &str) -> String| {
        lab.write("a.csv", Signal::usual().table(header, row));
        let found = lab.inspect("a.csv");
        assert_eq!(
            (&found["sampling_rate"], &found["boundaries"]),
            (&250.into(), &serde_json::json!([]))
        );
        let channels = found["channels"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|channel| channel["kind"] == "eeg");
        channels
            .map(|channel| channel["label"].as_str().unwrap().to_owned())
            .collect::<Vec<_>>()
            .join(",")
    };
    let openvibe = "Time:250Hz,Epoch,Channel 1,Channel 2,Channel 3,Channel 4,Event Id,Event Date,Event Duration";
    assert_eq!(
        eeg(openvibe, &|at, values| format!(
            "{:.3},{},{values},,,",
            at as f64 / 250.0,
            at / 32
        )),
        "Channel 1,Channel 2,Channel 3,Channel 4"
    );
    let openbci = "%OpenBCI Raw EXG Data\n%Number of channels = 4\n%Sample Rate = 250 Hz\n%Board = OpenBCI_GUI$BoardCytonSerial\n\
        Sample Index, EXG Channel 0, EXG Channel 1, EXG Channel 2, EXG Channel 3, Accel Channel 0, Not Used, \
        Digital Channel 0 (D11), Other, Analog Channel 0, Timestamp, Marker Channel, Timestamp (Formatted)";
    let row = |at: usize, values: &str| {
        let stamp_s = 1.6e9 + (at / 120) as f64 * 0.48 + (at % 120) as f64 * 1e-5;
        format!(
            "{}.0, {values}, 0.02, 192.0, {}.0, 7.0, 512.0, {stamp_s:.6}, 0.0, 2020-09-13 12:26:40.000",
            at % 256,
            at / 50 % 2
        )
    };
    assert_eq!(
        eeg(openbci, &row),
        "EXG Channel 0,EXG Channel 1,EXG Channel 2,EXG Channel 3"
    );
    assert_eq!(
        eeg(
            "Sample rate: 250\nblock,ant,post,left,right,sensor",
            &|at, values| format!("{},{values},{}", at / 32, at / 50 % 2)
        ),
        "ant,post,left,right"
    );
}

#[test]
fn a_draft_lists_all_128_pins() {
    let lab = Lab::empty();
    let pins: Vec<String> = "ABCD"
        .chars()
        .flat_map(|bank| (1..=32).map(move |pin| format!("{bank}{pin}")))
        .collect();
    lab.write("a.edf", Signal::new(&pins, 16).edf("uV", 3276.7, &[]));
    assert_has(
        &lab.ok("init a.edf").stdout,
        &format!("channels = {pins:?}"),
    );
}

#[test]
fn a_bids_folder_is_inspected_whole_and_a_repeated_warning_comes_once() {
    let lab = Lab::empty();
    lab.write(
        "ds/task-oddball_events.tsv",
        format!(
            "onset\tduration\ttrial_type\n{}",
            event_rows(|_, code| class(code).into()).join("\n")
        ),
    );
    for subject in 1..=3 {
        let signal =
            Signal::usual().change(|_, _, value| value * (1.0 + f64::from(subject) / 10.0));
        lab.write(
            &format!("ds/sub-{subject}/eeg/sub-{subject}_task-oddball_eeg.edf"),
            signal.edf("", 3276.7, &[]),
        );
    }
    for command in ["inspect ds", "init ds", "preprocess ds --out out"] {
        let output = lab.ok(command);
        assert_eq!(
            output.stderr.matches("no unit is stated").count(),
            1,
            "{}",
            output.stderr
        );
        assert_has(&output.stderr, "3 times");
    }
    let listing = lab.ok("inspect ds").stdout;
    assert_has(&listing, "sub-3_task-oddball_eeg.edf  EDF+C");
    assert!(
        listing
            .lines()
            .any(|line| line.starts_with("\"target\"") && line.ends_with(" 18")),
        "{listing}"
    );
    assert_eq!(lab.inspect("ds/sub-2")["recordings"][0]["samples"], 10_000);
}
