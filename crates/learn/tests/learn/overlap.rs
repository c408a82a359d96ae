//! A source that holds the new subject's own data is refused, and no other is.

use oddball_learn::{Algorithm, Cohort, Error, Settings, Signals};
use oddball_pool::{Epochs, Input, Pool, Stimulus};
use oddball_preprocess::FeatureSettings;

use crate::synthetic::pool;

const COUNT: usize = 100;
const SAMPLES: usize = 32;

/// The message with which a learner refuses `source`, if it does.
fn refusal(new: &Pool, source: &Pool) -> Option<String> {
    let signals = vec![Signals::of(new), Signals::of(source)];
    let cohort = Cohort::new(signals, &FeatureSettings::default(), &Settings::default()).unwrap();
    let task = cohort.task(0);
    match Algorithm::Bl2.start(&task, &[], &[1], 0) {
        Ok(_) => None,
        Err(error @ Error::Shared { .. }) => Some(error.to_string()),
        Err(error) => panic!("{error}"),
    }
}

/// A pool of `recording`, whose samples are `value(epoch, channel, sample)`.
fn made(recording: &str, channels: &[usize], value: impl Fn(usize, usize, usize) -> f32) -> Pool {
    let like = pool(0, COUNT);
    let mut values = Vec::new();
    for epoch in 0..COUNT {
        for &channel in channels {
            values.extend((0..SAMPLES).map(|sample| value(epoch, channel, sample)));
        }
    }
    let names = channels
        .iter()
        .map(|&c| like.epochs().channels()[c].clone())
        .collect();
    let epochs = Epochs::new(values, names, like.epochs().times_s().into(), 64.0).unwrap();
    let stimuli = (0..COUNT).map(|epoch| Stimulus::new(recording, 2.0 * epoch as f64, "1"));
    Pool::new(
        recording,
        "four",
        epochs,
        stimuli.collect(),
        like.labels().into(),
    )
    .unwrap()
}

fn samples_of(pool: &Pool) -> impl Fn(usize, usize, usize) -> f32 + Copy {
    |epoch, channel, sample| pool.epochs().epoch(epoch)[channel * SAMPLES + sample]
}

#[test]
fn every_kind_of_copy_is_refused_by_the_name_of_its_recording() {
    let (own, stranger, all) = (pool(0, COUNT), pool(1, COUNT), &[0, 1, 2, 3]);
    let (x, y) = (samples_of(&own), samples_of(&stranger));
    let copies = [
        made("same", all, x),
        made("volts", all, |e, c, t| -1e-6 * x(e, c, t)),
        made("reversed and coarse", all, |e, c, t| {
            (2.0 * x(COUNT - 1 - e, c, t)).round()
        }),
        made("one epoch", all, |e, c, t| {
            if e == 7 { x(40, c, t) } else { y(e, c, t) }
        }),
        made("other channels", &[3, 0, 2], |e, c, t| {
            x(e, c, t) - x(e, 1, t) + 50.0 * c as f32
        }),
        made("one channel", &[2], x),
        made("smoothed", all, |e, c, t| {
            x(e, c, t) + 0.7 * x(e, c, (t + 1).min(SAMPLES - 1))
        }),
        made("subset", all, x).select(&[3, 50, 51, 90]).unwrap(),
    ];
    for copy in copies {
        for message in [refusal(&own, &copy), refusal(&copy, &own)] {
            let message = message.unwrap_or_else(|| panic!("{} passed", copy.subject));
            assert!(
                message.contains(&format!("s of {}", copy.subject)),
                "{message}"
            );
        }
    }
}

#[test]
fn what_looks_alike_in_everyone_is_no_leak() {
    let hum = |e: usize, c: usize, t: usize| (1 + c) as f32 * (2.0 * t as f32 + e as f32).sin();
    let artefacts: [&dyn Fn(usize, usize, usize, f32) -> f32; 5] = [
        &|e, _, _, own| if e < 3 { 0.0 } else { own },
        &|e, c, _, own| if e < 70 { 0.1 * c as f32 } else { own },
        &|e, c, t, own| own + 1000.0 * hum(e, c, t),
        &|e, c, t, own| if e % 10 == 0 { 2.0 * hum(0, c, t) } else { own },
        &|e, c, t, own| if e < 4 { 500.0 * hum(e, c, t) } else { own },
    ];
    let pools = [pool(0, COUNT), pool(1, COUNT)];
    for (kind, artefact) in artefacts.into_iter().enumerate() {
        let [a, b] = (pools.each_ref().map(samples_of)).map(|x| {
            made("run", &[0, 1, 2, 3], |e, c, t| {
                artefact(e, c, t, x(e, c, t))
            })
        });
        assert_eq!(refusal(&a, &b), None, "artefact {kind}");
    }
    let (first, second): (Vec<usize>, Vec<usize>) = (0..COUNT).partition(|epoch| epoch % 2 == 0);
    let [first, second] = [first, second].map(|half| pools[0].select(&half).unwrap());
    assert_eq!(refusal(&first, &second), None);
}

#[test]
fn one_file_of_samples_is_refused_however_it_was_cut_and_a_side_file_is_not() {
    let from = |subject, recording, inputs: &[(&str, &str)]| {
        let mut pool = made(recording, &[0, 1, 2, 3], samples_of(&pool(subject, COUNT)));
        pool.provenance.inputs = inputs
            .iter()
            .map(|&(file, hash)| Input::new(file, hash))
            .collect();
        pool
    };
    let own = [
        ("a.vhdr", "1"),
        ("a.eeg", "2"),
        ("a_events.tsv", "3"),
        ("gone.edf", "4"),
    ];
    let own = from(0, "a.vhdr", &own);
    let copy = from(1, "b.vhdr", &[("b.vhdr", "5"), ("b.eeg", "2")]);
    assert!(refusal(&own, &copy).unwrap().contains("a.eeg and b.eeg"));
    let sides = from(
        1,
        "a.vhdr",
        &[("a.vhdr", "1"), ("a.eeg", "6"), ("a_events.tsv", "3")],
    );
    assert_eq!(refusal(&own, &sides), None);
    let other_run = from(1, "gone.edf", &[("gone.edf", "4")]);
    assert_eq!(refusal(&own, &other_run), None);
    let same_run = from(2, "gone.edf", &[("gone.edf", "4")]);
    assert!(
        refusal(&other_run, &same_run)
            .unwrap()
            .contains("the recording gone.edf")
    );
    let mut other_stream = same_run;
    let reading = serde_json::json!({ "stream": "second person" });
    (other_stream.provenance.settings).insert("reading".into(), reading);
    assert_eq!(refusal(&other_run, &other_stream), None);
}
