//! Simulated files, as the real readers see them.

use std::collections::BTreeSet;

use oddball_ingest::{Headset, OpenOptions, Recording};
use oddball_simulate::{Simulation, Vendor};

fn small(vendor: Vendor) -> Simulation {
    let mut simulation = Simulation::new(vendor);
    (simulation.subjects, simulation.stimuli, simulation.targets) = (2, 24, 5);
    simulation
}

#[test]
fn each_vendors_file_reads_back_with_its_markers_and_says_that_it_is_simulated() {
    for (vendor, file, rate_hz, [target, nontarget]) in [
        (Vendor::Biosemi, "s02.bdf", 512.0, ["2", "1"]),
        (Vendor::Abm, "s02.edf", 256.0, ["target", "nontarget"]),
        (Vendor::Emotiv, "s02.edf", 128.0, ["2", "1"]),
    ] {
        let folder = tempfile::tempdir().unwrap();
        small(vendor).write(folder.path()).unwrap();
        let recording =
            Recording::open(&folder.path().join(file), &OpenOptions::default()).unwrap();
        let count = |marker| {
            recording
                .events
                .iter()
                .filter(|event| event.matches(marker))
                .count()
        };
        assert_eq!(
            (recording.rate_hz, count(target), count(nontarget)),
            (rate_hz, 5, 19)
        );
        assert!(
            recording.simulated && recording.warnings.is_empty(),
            "{:?}",
            recording.warnings
        );
        assert_eq!(Headset::detect(&recording).unwrap().name, vendor.name());
        for channel in recording
            .pick(&Headset::builtin(vendor.name()).unwrap().channels)
            .unwrap()
        {
            let spread_uv = recording.statistics().unwrap()[channel]
                .as_ref()
                .unwrap()
                .std_uv;
            assert!((3.0..50.0).contains(&spread_uv), "{vendor:?}: {spread_uv}");
        }
    }
}

#[test]
fn a_simulation_replaces_its_own_files_but_no_real_recording() {
    let (folder, simulation) = (tempfile::tempdir().unwrap(), small(Vendor::Emotiv));
    simulation.write(folder.path()).unwrap();
    simulation.write(folder.path()).unwrap();
    let real = folder.path().join("s02.edf");
    std::fs::write(&real, "precious").unwrap();
    assert!(
        simulation
            .write(folder.path())
            .unwrap_err()
            .to_string()
            .contains("s02.edf")
    );
    assert_eq!(std::fs::read(real).unwrap(), b"precious");
}

#[test]
fn the_seed_decides_the_bytes() {
    let bytes = |seed| {
        let (folder, mut simulation) = (tempfile::tempdir().unwrap(), small(Vendor::Emotiv));
        simulation.seed = seed;
        simulation.write(folder.path()).unwrap();
        std::fs::read(folder.path().join("s01.edf")).unwrap()
    };
    assert!(bytes(1) == bytes(1) && bytes(1) != bytes(2));
}

#[test]
fn items_repeat_in_rounds_and_each_choice_has_one_target() {
    let (folder, mut simulation) = (tempfile::tempdir().unwrap(), small(Vendor::Abm));
    (simulation.targets, simulation.repeats, simulation.choices) = (4, 3, true);
    simulation.write(folder.path()).unwrap();
    let open = || Recording::open(&folder.path().join("s01.edf"), &OpenOptions::default()).unwrap();
    let events = open().events;
    assert_eq!(events.len(), 72);
    for block in events.chunks(18) {
        assert!(
            block
                .iter()
                .all(|event| event.column("choice") == block[0].column("choice"))
        );
        let rounds: Vec<BTreeSet<_>> = (block.chunks(6))
            .map(|round| {
                round
                    .iter()
                    .map(|e| (e.column("item").unwrap(), e.matches("target")))
                    .collect()
            })
            .collect();
        assert!(
            rounds
                .iter()
                .all(|round| round.len() == 6 && *round == rounds[0])
        );
        assert_eq!(
            rounds[0].iter().filter(|(_, is_target)| *is_target).count(),
            1
        );
    }

    // A later simulation without items must not be read with these events.
    small(Vendor::Abm).write(folder.path()).unwrap();
    assert!(open().event_columns().is_empty());
}
