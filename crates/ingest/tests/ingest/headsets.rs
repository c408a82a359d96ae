//! Headset files.

use std::path::Path;

use oddball_ingest::Headset;

use crate::support::edf::{Edf, signal};
use crate::support::{Folder, assert_refused};

#[test]
fn the_built_in_headsets_are_valid_headset_files() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let configs = root.join("../../configs/headsets");
    for (name, channels) in Headset::BUILTIN.iter().zip([21, 9, 14]) {
        let built_in = Headset::builtin(&name.to_uppercase()).unwrap();
        assert_eq!(
            (built_in.name.as_str(), built_in.channels.len()),
            (*name, channels)
        );
        assert_eq!(
            Headset::load(&root.join(format!("headsets/{name}.toml"))).unwrap(),
            built_in
        );
    }
    assert_eq!(
        Headset::load(&configs.join("muse.toml")).unwrap().rate_hz,
        Some(256.0)
    );
    assert_eq!(Headset::builtin("muse"), None);
}

#[test]
fn a_larger_cap_is_not_taken_for_a_headset_that_it_contains() {
    let folder = Folder::new();
    let abm = Headset::builtin("abm").unwrap();
    let detect = |extra: &[&str]| {
        let labels = abm
            .channels
            .iter()
            .map(String::as_str)
            .chain(extra.iter().copied());
        Headset::detect(&folder.open(
            "a.edf",
            Edf::new(1, labels.map(|label| signal(label, [0])).collect()).bytes(),
        ))
    };
    assert_eq!(detect(&["ECG"]).as_ref(), Some(&abm));
    assert_eq!(detect(&["O1", "ESUTimestamp"]).as_ref(), Some(&abm));
    assert_eq!(detect(&["O1"]), None);
}

#[test]
fn mistakes_are_named_with_their_line_and_remedy() {
    let folder = Folder::new();
    let mistakes = [
        (
            "chanels = ['Cz']",
            "line 2: unknown key `chanels`. Did you mean `channels`?",
        ),
        (
            "channels = ['Cz']\n[csv]\ntime = 't'",
            "line 4: unknown key `time`. Did you mean `time_column`?",
        ),
        ("", "the key `channels` is missing"),
        ("channels = []", "must list 1 to"),
        ("channels = 'Cz'", "square brackets"),
        ("channels = [Cz]", "straight quotes"),
        ("channels = ['Cz' 'Pz']", "commas between"),
        ("channels = ['T3', 'T7']", "one electrode twice"),
        ("channels = ['Cz']\nChannels = ['Pz']", "line 3: duplicate"),
        ("channels = ['Cz']\nunit = 'ohm'", "no voltage"),
        (
            "channels = ['Cz']\nrate_hz = 127,5",
            "decimals with a point",
        ),
        ("channels = ['Cz']\nrate_hz = nan", "rate_hz = NaN"),
        (
            "channels = ['Cz']\n[aliases]\nCz = 'x'\nPz = 'X'",
            "alias of both",
        ),
    ];
    for (lines, words) in mistakes {
        assert_refused(
            Headset::load(&folder.write("h.toml", format!("name = 'a'\n{lines}"))),
            words,
        );
    }
}
