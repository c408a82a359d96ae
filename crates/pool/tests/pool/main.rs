//! The pool file: round trips, stored versions and damage.

use std::path::Path;

use oddball_pool::{
    Dropped, Epochs, Error, Input, Label, Origin, Pool, Spectrum, Stimulus, Warning,
};

fn sample(count: usize) -> Pool {
    let values = (0..count * 6).map(|i| i as f32 * 0.5 - 7.0).collect();
    let channels = vec!["Cz".into(), "Pž".into()];
    let epochs = Epochs::new(values, channels, vec![0.0, 0.25, 0.5], 4.0).unwrap();
    let mut stimuli: Vec<_> = (0..count)
        .map(|i| Stimulus::new("rép.bdf", i as f64 * 2.0, i.to_string()))
        .collect();
    stimuli[1].stim_file = Some("faces/a.png".into());
    let labels = [Some(Label::Target), Some(Label::NonTarget), None]
        .into_iter()
        .cycle();
    let mut pool = Pool::new("s01", "two", epochs, stimuli, labels.take(count).collect()).unwrap();
    pool.set_label(0, Some(Label::Target), Origin::Answered);
    pool.set_label(1, Some(Label::NonTarget), Origin::Predicted);
    pool.dropped.push(Dropped::new(
        Stimulus::new("rép.bdf", 9.5, "2"),
        "wrong response",
    ));
    pool.provenance.version = "0.1.0".into();
    pool.provenance.inputs.push(Input::new("rép.bdf", "00ff"));
    pool.quality
        .warnings
        .push(Warning::on_channel("Cz", "flat"));
    pool.quality.raw_spectrum = Some(Spectrum::new(vec![1.0, 2.0], vec![4.0, 3.0, 2.0, 1.0]));
    pool
}

/// The sample with what version 2 added: a reference signal, items and choices.
fn sample_with_items(count: usize) -> Pool {
    let plain = sample(count);
    let reference_uv = (0..count * 3).map(|i| 1.0 - i as f32 * 0.25).collect();
    let epochs = plain.epochs().clone().with_reference(reference_uv).unwrap();
    let (stimuli, labels) = (plain.stimuli().to_vec(), plain.labels().to_vec());
    let mut pool = Pool::new("s01", "two", epochs, stimuli, labels).unwrap();
    pool.set_label(1, Some(Label::NonTarget), Origin::Predicted);
    pool.set_item(0, Some("é"), Some("first"));
    pool.set_item(1, Some("7"), Some(""));
    (pool.dropped, pool.provenance, pool.quality) =
        (plain.dropped, plain.provenance, plain.quality);
    pool.dropped[0].stimulus.item = Some("8".into());
    pool
}

#[test]
fn a_pool_reads_back_whole_and_leaves_no_other_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s01.h5");
    for count in [2, 64, 65, 1000] {
        for pool in [sample(count), sample_with_items(count)] {
            pool.write(&path).unwrap();
            assert_eq!(Pool::read(&path).unwrap(), pool);
        }
    }
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_file_of_version_1_opens_whole() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pool/version1.h5");
    assert_eq!(Pool::read(&path).unwrap(), sample(4));
}

#[test]
fn a_file_of_version_2_opens_whole() {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/pool/version2.h5");
    assert_eq!(Pool::read(&path).unwrap(), sample_with_items(4));
}

#[test]
fn a_selection_keeps_each_epoch_with_all_that_describes_it() {
    let pool = sample_with_items(4);
    let cut = pool.select(&[3, 1]).unwrap();
    assert_eq!(cut.epochs().epoch(0), pool.epochs().epoch(3));
    let reference_uv = [-1.25, -1.5, -1.75, 0.25, 0.0, -0.25];
    assert_eq!(cut.epochs().reference_uv(), Some(&reference_uv[..]));
    assert_eq!(cut.stimuli()[1], pool.stimuli()[1]);
    assert_eq!(cut.labels(), [Some(Label::Target), Some(Label::NonTarget)]);
    assert_eq!(cut.origins(), [Origin::Marker, Origin::Predicted]);
    assert_eq!(pool.select(&[0, 1, 2, 3]).unwrap(), pool);
    assert!(pool.select(&[4]).is_err());
}

#[test]
fn predicted_labels_are_not_true_labels() {
    let truth = sample(4).true_labels();
    assert_eq!(
        truth,
        [Some(Label::Target), None, None, Some(Label::Target)]
    );
}

#[test]
fn a_newer_version_is_named_as_such() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("future.h5");
    let mut file = hdf5_pure::FileBuilder::new();
    file.set_attr("format_version", hdf5_pure::AttrValue::I64(3));
    file.write(&path).unwrap();
    assert!(matches!(
        Pool::read(&path),
        Err(Error::Newer { found: 3, .. })
    ));
}

#[test]
fn damage_gives_an_error_or_the_same_signal() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("s01.h5");
    let pool = sample_with_items(70);
    pool.write(&path).unwrap();
    let whole = std::fs::read(&path).unwrap();
    for at in (0..whole.len()).step_by(41) {
        std::fs::write(&path, &whole[..at]).unwrap();
        if let Ok(read) = Pool::read(&path) {
            assert_eq!(read, pool, "cut at {at}");
        }
        let mut flipped = whole.clone();
        flipped[at] ^= 0x41;
        std::fs::write(&path, flipped).unwrap();
        match Pool::read(&path) {
            Ok(read) => assert_eq!(read.epochs().values_uv(), pool.epochs().values_uv()),
            Err(error) => assert!(error.to_string().contains("s01.h5")),
        }
    }
}

#[test]
fn a_non_finite_sample_names_its_epoch_and_channel() {
    let values = vec![0.0, 0.0, 0.0, f32::NAN];
    let error = Epochs::new(values, vec!["Cz".into(), "Pz".into()], vec![0.0], 64.0).unwrap_err();
    assert_eq!(
        error.to_string(),
        "epoch 1 has a non-finite sample (NaN) on channel Pz"
    );
}
