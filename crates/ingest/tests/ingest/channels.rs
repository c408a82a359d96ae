//! Names, kinds and picking.

use oddball_ingest::{Headset, Kind, Recording, canonical_name};

use crate::support::edf::{Edf, signal};
use crate::support::{Folder, assert_refused, names};

fn labelled<S: AsRef<str>>(labels: &[S]) -> Vec<u8> {
    Edf::bdf(
        1,
        labels
            .iter()
            .map(|label| signal(label.as_ref(), [0; 4]))
            .collect(),
    )
    .bytes()
}

fn pins(banks: &str, size: usize) -> Vec<String> {
    banks
        .chars()
        .flat_map(|bank| (1..=size).map(move |pin| format!("{bank}{pin}")))
        .collect()
}

#[test]
fn names_match_across_case_and_decoration() {
    for label in [
        "cz",
        "Cz..",
        "EEG Cz",
        "EEG CZ-REF",
        "EEG.Cz",
        " Cz-A1 ",
        "Cz (uV)",
        "RAW_Cz",
        "EEGCz",
        "Cz-LE",
    ] {
        assert_eq!(canonical_name(label), "Cz", "{label}");
    }
    assert_eq!(
        ["T3", "t4", "EEG T5-Ref", "T6."].map(canonical_name),
        ["T7", "T8", "P7", "P8"]
    );
    for label in ["Cz-Pz", "CzPOz", "CQ_Cz", "POW.Cz.Alpha", "FCz"] {
        assert_ne!(canonical_name(label), "Cz", "{label}");
    }
}

#[test]
fn kinds_follow_labels_rather_than_units() {
    let labels = [
        "EEG Fp1-Ref",
        "VEOG",
        "EKG",
        "EMG chin",
        "EXG1",
        "GSR1",
        "Tilt X",
        "Status",
    ];
    let recording = Folder::new().open("a.bdf", labelled(&labels));
    let kinds: Vec<String> = recording
        .channels
        .iter()
        .map(|channel| channel.kind.to_string())
        .collect();
    assert_eq!(
        kinds,
        [
            "eeg", "eog", "ecg", "emg", "misc", "misc", "misc", "trigger"
        ]
    );
    assert_eq!(
        recording
            .channels
            .iter()
            .position(|channel| !channel.is_voltage()),
        Some(5)
    );
    assert_eq!(recording.channels[0].name, "Fp1");
}

#[test]
fn picks_keep_the_listed_order_and_refuse_what_is_unclear() {
    let mut file = Edf::new(
        1,
        ["Pz", "EEG T3-Ref", "F1", "F1", "Cz-A1", "Cz-A2", "Status"]
            .map(|l| signal(l, [0; 4]))
            .into(),
    );
    file.signals
        .extend([signal("Oz", [0; 2]), signal("O1", [0; 4]).unit("degC")]);
    let recording = Folder::new().open("a.edf", file.bytes());
    let pick = |wanted: &[&str]| recording.pick(&names(wanted));
    assert_eq!(pick(&["t7", "Cz-A2", "PZ"]).unwrap(), [1, 5, 0]);
    assert_refused(
        pick(&["Pz", "Fz", "P3"]),
        "no channel Fz, P3. It has Pz, EEG T3-Ref",
    );
    assert_refused(pick(&["F1"]), "F1 (channel 3), F1 (channel 4)");
    assert_refused(pick(&["Cz"]), "ambiguous");
    assert_refused(pick(&["T3", "T7"]), "the same channel");
    assert_refused(pick(&["Status"]), "no voltage");
    assert_refused(pick(&["O1"]), "degC");
    assert_refused(pick(&["Oz"]), "sampled at 2 Hz");
    assert_refused(recording.read(&[99]), "index 99");
}

#[test]
fn pins_are_positions_only_on_the_64_channel_cap() {
    let folder = Folder::new();
    let cap = folder.open(
        "a.bdf",
        labelled(&[pins("AB", 32), names(&["EXG1", "M1", "Status"])].concat()),
    );
    assert_eq!(
        cap.pick(&names(&["Cz", "Fp1", "O2", "Pz", "M1"])).unwrap(),
        [47, 0, 63, 30, 65]
    );
    assert_eq!(cap.pick(&names(&["A1", "B16"])).unwrap(), [0, 47]);
    assert_eq!(Headset::detect(&cap).unwrap().name, "biosemi");
    assert_refused(cap.pick(&names(&["Cz", "A1"])), "no channel A1");
    for labels in [pins("A", 32), pins("ABCD", 32), pins("ABCD", 16)] {
        let other = folder.open("a.bdf", labelled(&labels));
        assert_refused(other.pick(&names(&["C3"])), "BioSemi pins");
        assert_eq!(Headset::detect(&other), None);
    }
    let ears = folder.open("a.bdf", labelled(&["A1", "A2", "C3", "C4", "F3", "F4"]));
    assert_eq!(ears.pick(&names(&["C3", "A2"])).unwrap(), [2, 1]);
}

#[test]
fn aliases_win_over_labels() {
    let folder = Folder::new();
    let options =
        folder.headset("channels = ['Cz', 'C3']\n[aliases]\nCz = 'A1'\nC3 = ['D19', 'left']");
    let cap = Recording::open(
        &folder.write("a.bdf", labelled(&pins("ABCD", 32))),
        &options,
    )
    .unwrap();
    assert_eq!(cap.pick(&names(&["Cz", "C3"])).unwrap(), [0, 114]);
    // A headset rewired into a cap keeps its old labels.
    let options = folder.headset("channels = ['O1', 'Pz']\n[aliases]\nO1 = 'AF3'\nPz = 'O1'");
    let rewired =
        Recording::open(&folder.write("a.bdf", labelled(&["O1", "AF3"])), &options).unwrap();
    assert_eq!(rewired.pick(&names(&["O1", "Pz"])).unwrap(), [1, 0]);
}

#[test]
fn numbered_and_bipolar_channels_are_eeg_beside_named_ones() {
    let labels = [pins("E", 40), names(&["Cz", "Fp1-F7", "Ch 3", "Photic"])].concat();
    let recording = Folder::new().open("a.bdf", labelled(&labels));
    assert_eq!(
        recording
            .channels
            .iter()
            .position(|channel| channel.kind != Kind::Eeg),
        Some(43)
    );
    assert_eq!(recording.pick(&names(&["Cz", "e7"])).unwrap(), [40, 6]);
}

#[test]
fn electrodes_with_unusual_names_are_eeg_and_other_inputs_are_not() {
    let eeg = [
        "Cz",
        "CB1",
        "PO11",
        "Fp1a",
        "Temporal L",
        "Left Mastoid",
        "L1",
        "L2",
        "L3",
        "L4",
    ];
    let others = [
        "HEO", "LO1", "Photic", "DC1", "DC2", "DC3", "DC4", "DIN1", "Temp", "Cz_alpha",
    ];
    let recording = Folder::new().open("a.bdf", labelled(&[eeg, others].concat()));
    let found = recording
        .channels
        .iter()
        .filter(|channel| channel.kind == Kind::Eeg);
    assert_eq!(found.map(|channel| &channel.label).collect::<Vec<_>>(), eeg);
    let own_system = [
        "MiPf", "LLPf", "RLPf", "LMPf", "RMPf", "LDFr", "RDFr", "MiCe", "MiPa", "A2",
    ];
    let recording = Folder::new().open("a.bdf", labelled(&own_system));
    assert!(
        recording
            .channels
            .iter()
            .all(|channel| channel.kind == Kind::Eeg)
    );
}

#[test]
fn labels_that_all_end_in_one_reference_are_electrodes() {
    let open = |labels: &[&str]| Folder::new().open("a.bdf", labelled(labels));
    for labels in [
        ["Fz-Pz", "Cz-Pz", "EOG-Pz"],
        ["EEG FZ-G19", "EEG CZ-G19", "Status"],
    ] {
        assert_eq!(
            open(&labels).pick(&names(&["Cz", labels[0]])).unwrap(),
            [1, 0]
        );
    }
    assert_refused(
        open(&["Fz-Pz", "Cz-Pz"]).pick(&names(&["Pz"])),
        "recorded against",
    );
    for bipolar in [
        &["Fz-Cz", "Cz-Pz"][..],
        &["Cz-Pz"],
        &["Fz-Pz", "Cz-Pz", "Oz"],
    ] {
        assert_refused(open(bipolar).pick(&names(&["Cz"])), "no channel Cz");
    }
}
