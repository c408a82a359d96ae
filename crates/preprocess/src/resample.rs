//! A finished pool at other times: another rate, a shorter window, or both.

use nalgebra::{DMatrix, DMatrixView};
use oddball_pool::{Epochs, Pool};

use crate::error::{Error, Result};
use crate::filter::{HALF_SPAN, low_pass};
use crate::settings::{Baseline, Settings};

/// Two times that differ by less than this share of a step are the same.
const SLACK: f64 = 1e-6;

/// The pool with its epochs sampled at `times_s`, which rise in steps of `1 / rate_hz` and lie
/// within the pool's own window.
///
/// It interpolates with the low-pass that preprocessing resamples with, so nothing aliases. Beyond
/// its ends, an epoch is continued by its mirror image. At the pool's own rate and times the samples
/// are copied. A pool that was made with `baseline = "epoch"` gets a mean of 0 again.
pub fn resample(pool: &Pool, times_s: Vec<f64>, rate_hz: f64) -> Result<Pool> {
    let old = pool.epochs();
    let failure = |cause| Error::Epochs(format!("subject {}: {cause}", pool.subject));
    let (start_s, samples) = (old.times_s()[0], old.times_s().len());
    let places: Vec<f64> = (times_s.iter())
        .map(|time_s| (time_s - start_s) * old.rate_hz())
        .collect();
    if places.is_empty() || !(places.iter()).all(|p| (-SLACK..samples as f64).contains(p)) {
        return Err(failure(format!(
            "its epochs run from {start_s:.3} to {:.3} s, and cannot be extended. Choose a window \
             within that, or preprocess it again with a longer epoch_s.",
            start_s + samples as f64 / old.rate_hz()
        )));
    }
    // It checks the rate and the times.
    let empty = Epochs::new(Vec::new(), old.channels().to_vec(), times_s, rate_hz)
        .map_err(|cause| failure(cause.to_string()))?;
    let times_s = empty.times_s();
    if times_s == old.times_s() {
        return Ok(pool.clone());
    }

    let mut weights = interpolation(&places, samples, (rate_hz / old.rate_hz()).min(1.0));
    let mut provenance = pool.provenance.clone();
    if let Some(recorded) = provenance.settings.get_mut("preprocess")
        && let Ok(mut settings) = serde_json::from_value::<Settings>(recorded.clone())
    {
        if settings.baseline == Baseline::Epoch {
            let mean = weights.column_mean();
            weights.column_iter_mut().for_each(|mut c| c -= &mean);
        }
        settings.rate_hz = rate_hz;
        // An end that stands for the same sample stays as it was written.
        let ends_s = [times_s[0], times_s[times_s.len() - 1] + 1.0 / rate_hz];
        for (written_s, end_s) in settings.epoch_s.iter_mut().zip(ends_s) {
            if ((*written_s - end_s) * rate_hz).abs() >= 0.5 {
                *written_s = end_s;
            }
        }
        *recorded = serde_json::to_value(settings).unwrap_or_default();
    }

    let weights: DMatrix<f32> = weights.transpose().map(|weight| weight as f32);
    // Each column is one channel of one epoch.
    let apply = |values: &[f32]| -> Vec<f32> {
        let signals = DMatrixView::<f32>::from_slice(values, samples, values.len() / samples);
        (&weights * signals).data.into()
    };
    let channels = old.channels().to_vec();
    let mut new = Epochs::new(apply(old.values_uv()), channels, times_s.to_vec(), rate_hz)
        .and_then(|epochs| match old.reference_uv() {
            Some(reference_uv) => epochs.with_reference(apply(reference_uv)),
            None => Ok(epochs),
        })
        .and_then(|epochs| pool.with_epochs(epochs))
        .map_err(|cause| failure(cause.to_string()))?;
    new.provenance = provenance;
    Ok(new)
}

/// The weights `[old samples, new samples]` that give the signal at `places`, which count old
/// samples. `cutoff` is 1 at the old Nyquist frequency.
fn interpolation(places: &[f64], samples: usize, cutoff: f64) -> DMatrix<f64> {
    let mut weights = DMatrix::<f64>::zeros(samples, places.len());
    let (reach, period) = (HALF_SPAN as f64 / cutoff, 2 * samples as i64);
    for (mut column, &place) in weights.column_iter_mut().zip(places) {
        if cutoff > 1.0 - SLACK && (place - place.round()).abs() < SLACK {
            column[(place.round() as usize).min(samples - 1)] = 1.0;
            continue;
        }
        for sample in (place - reach).ceil() as i64..=(place + reach).floor() as i64 {
            let folded = sample.rem_euclid(period);
            let mirrored = folded.min(period - 1 - folded) as usize;
            column[mirrored] += low_pass((sample as f64 - place) * cutoff);
        }
        let gain = column.sum();
        column /= gain;
    }
    weights
}
