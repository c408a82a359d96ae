//! Filter, resampler, reference and baseline.

use oddball_preprocess::{Baseline, Filter, Reference};

use crate::rig::{Rig, drops, eeg, peak, tone};

#[test]
fn a_10_hz_tone_keeps_its_size_and_phase_and_a_40_hz_tone_does_not_alias() {
    for filter in [Filter::Fir, Filter::Butterworth] {
        for rate_hz in [128.0, 250.0, 512.0, 1000.0] {
            let mut rig = Rig::bare(rate_hz);
            rig.plan.settings.filter = filter;
            let pool = rig.pool(|_, t| 20_000.0 + 100.0 * tone(10.0, t)).unwrap();
            assert_eq!(pool.epochs().times_s().len(), 45);
            for (&value, &time_s) in pool.epochs().epoch(3).iter().zip(pool.epochs().times_s()) {
                assert!(
                    (f64::from(value) - 100.0 * tone(10.0, time_s)).abs() < 0.5,
                    "{filter:?} at {rate_hz}"
                );
            }
            // The band-pass lets 40 Hz through, and at 64 Hz it would fold to 24 Hz at full size.
            let alias = peak(&rig.pool(|_, t| 100.0 * tone(40.0, t)).unwrap());
            assert!(alias < 0.5, "{filter:?} at {rate_hz}: {alias}");
        }
    }
}

#[test]
fn neither_an_offset_nor_a_huge_neighbour_costs_a_channel_precision() {
    let rig = Rig::bare(256.0);
    let alone = rig.pool(eeg).unwrap();
    let crowded = rig.pool(|channel, t| match channel {
        0 => 250_000.0 + eeg(0, t),
        2 => 250_000.0,
        _ => 1e9 * eeg(channel, t),
    });
    let crowded = crowded.unwrap();
    let (alone, crowded) = (alone.epochs().epoch(9), crowded.epochs().epoch(9));
    let mut errors = alone[..45].iter().zip(crowded).map(|(a, b)| (a - b).abs());
    assert!(errors.all(|error_uv| error_uv < 2e-5));
    assert!(crowded[90..135].iter().all(|flat_uv| flat_uv.abs() < 1e-9));
}

#[test]
fn an_odd_rate_does_not_drift() {
    let mut rig = Rig::bare(128.0735);
    (rig.seconds, rig.events) = (400.0, vec![(5.0, "1"), (395.0, "2")]);
    let bump = |t: f64| 50.0 * (-((t - 0.3125) / 0.04).powi(2)).exp();
    let pool = rig.pool(|_, t| bump(t - 5.0) + bump(t - 395.0)).unwrap();
    for epoch in 0..2 {
        let row = &pool.epochs().epoch(epoch)[..45];
        let highest = (0..45).max_by(|&a, &b| row[a].total_cmp(&row[b])).unwrap();
        assert!(highest.abs_diff(20) <= 1, "{highest}");
    }
}

#[test]
fn nothing_crosses_a_pause() {
    let mut rig = Rig::bare(256.0);
    rig.pauses_s = vec![12.5, 12.52, 20.0];
    let jumps = |t: f64| [12.5, 20.0].iter().filter(|&&pause| t >= pause).count() as f64 * 9000.0;
    let pool = rig.pool(|_, t| jumps(t)).unwrap();
    assert_eq!(drops(&pool), [(12.0, "crosses a pause")]);
    assert!(peak(&pool) < 1e-6, "{}", peak(&pool));
}

#[test]
fn channels_and_epochs_have_zero_mean_by_default() {
    let pool = Rig::new(128.0).pool(eeg).unwrap();
    let epoch = pool.epochs().epoch(7);
    assert!(peak(&pool) > 1.0);
    assert!(
        epoch
            .chunks(45)
            .all(|row| row.iter().sum::<f32>().abs() < 1e-3)
    );
    assert!((0..45).all(|t| epoch[t..].iter().step_by(45).sum::<f32>().abs() < 1e-4));
}

#[test]
fn a_channel_plus_the_kept_reference_is_that_channel_without_re_referencing() {
    let one = Reference::Channels(vec!["Cz".into()]);
    for (reference, baseline) in [(Reference::Average, Baseline::Epoch), (one, Baseline::None)] {
        let mut rig = Rig::new(128.0);
        rig.plan.bad_channels = vec!["P3".into()];
        (rig.plan.settings.reference, rig.plan.settings.baseline) = (reference, baseline);
        let referenced = rig.pool(eeg).unwrap();
        rig.plan.settings.reference = Reference::None;
        let plain = rig.pool(eeg).unwrap();
        assert_eq!(plain.epochs().reference_uv(), None);
        let subtracted = referenced.epochs().reference_uv().unwrap();
        for (epoch, subtracted) in subtracted.chunks(45).enumerate() {
            let restored = (referenced.epochs().epoch(epoch).iter()).zip(subtracted.iter().cycle());
            for ((value, subtracted), expected) in restored.zip(plain.epochs().epoch(epoch)) {
                assert!((value + subtracted - expected).abs() < 1e-4);
            }
        }
    }
}

#[test]
fn an_onset_between_two_samples_goes_to_the_even_one_and_a_delay_moves_it() {
    let epoch_at = |sample: f64, delay_s| {
        let mut rig = Rig::bare(128.0);
        (rig.events, rig.plan.settings.trigger_delay_s) =
            (vec![(sample / 64.0, "1"), (20.0, "2")], delay_s);
        rig.pool(eeg).unwrap().epochs().epoch(0).to_vec()
    };
    assert_eq!(epoch_at(640.5, 0.0), epoch_at(640.0, 0.0));
    assert_eq!(epoch_at(641.5, 0.0), epoch_at(642.0, 0.0));
    assert_eq!(epoch_at(640.0, 2.0 / 64.0), epoch_at(642.0, 0.0));
    assert_ne!(epoch_at(640.0, 0.0), epoch_at(642.0, 0.0));
}

#[test]
fn the_spectra_show_what_the_notch_removed() {
    let mut rig = Rig::bare(256.0);
    (rig.plan.settings.rate_hz, rig.plan.settings.notch_hz) = (128.0, Some(50.0));
    let quality = rig
        .pool(|_, t| 10.0 * tone(10.0, t) + 10.0 * tone(50.0, t))
        .unwrap()
        .quality;
    // A tone's power is half its amplitude squared, and a bin is 0.5 Hz wide.
    let power = |spectrum: &Option<oddball_pool::Spectrum>, hz: usize| {
        spectrum.as_ref().unwrap().density[2 * hz - 3..2 * hz + 2]
            .iter()
            .sum::<f32>()
            * 0.5
    };
    for found in [
        power(&quality.raw_spectrum, 10),
        power(&quality.raw_spectrum, 50),
        power(&quality.filtered_spectrum, 10),
    ] {
        assert!((found - 50.0).abs() < 1.0, "{found}");
    }
    assert!(power(&quality.filtered_spectrum, 50) < 1e-6);
}

#[test]
fn a_band_above_nyquist_is_refused() {
    let error = Rig::new(100.0).pool(eeg).unwrap_err().to_string();
    assert!(
        error.starts_with("run.csv: ") && error.contains("Nyquist") && error.contains("band_hz"),
        "{error}"
    );
}
