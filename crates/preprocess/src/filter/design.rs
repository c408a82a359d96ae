//! The band-pass and the notch, as one symmetric impulse response.

use std::f64::consts::PI;

use biquad::{Biquad, Coefficients, DirectForm2Transposed, ToHertz, Type};

use crate::settings::{Filter, Settings};

/// A notch of this quality is 1.7 Hz wide at 50 Hz, as SciPy's examples have it.
const NOTCH_QUALITY: f64 = 30.0;
/// A recursive filter's response is cut where its slowest pole has decayed to this.
const NEGLIGIBLE: f64 = 1e-9;
/// The longest half of a response, in samples, which bounds the memory of a block.
const LONGEST_HALF: usize = 1 << 20;

/// The zero-phase response for a recording at `rate_hz`, of odd length, or the cause and remedy.
pub(super) fn impulse_response(settings: &Settings, rate_hz: f64) -> Result<Vec<f64>, String> {
    let [low_hz, high_hz] = settings.band_hz;
    let nyquist_hz = rate_hz / 2.0;
    let above = |what: String, key: &str| {
        format!(
            "{what} is not below the Nyquist frequency, {nyquist_hz} Hz at its rate of \
             {rate_hz} Hz. Lower {key} under [preprocess]."
        )
    };
    if high_hz >= nyquist_hz {
        return Err(above(
            format!("the band's upper edge of {high_hz} Hz"),
            "band_hz",
        ));
    }
    let mut sections = Vec::new();
    if let Some(notch_hz) = settings.notch_hz {
        if notch_hz >= nyquist_hz {
            return Err(above(
                format!("the notch at {notch_hz} Hz"),
                "or remove notch_hz",
            ));
        }
        sections.push(notch(notch_hz, rate_hz));
    }
    let mut add = |kind, hz: f64, quality| {
        let section = Coefficients::<f64>::from_params(kind, rate_hz.hz(), hz.hz(), quality);
        section
            .map(|s| sections.push(s))
            .map_err(|_| above(format!("{hz} Hz"), "it"))
    };
    let response = match settings.filter {
        Filter::Fir => hamming_band_pass(low_hz, high_hz, rate_hz)?,
        Filter::Butterworth => {
            let order = settings.butterworth_order;
            for k in 0..order / 2 {
                let quality = 0.5 / (PI * (2 * k + 1) as f64 / (2 * order) as f64).cos();
                add(Type::LowPass, high_hz, quality)?;
                if low_hz > 0.0 {
                    add(Type::HighPass, low_hz, quality)?;
                }
            }
            vec![1.0]
        }
    };
    run_both_ways(response, &sections)
}

/// The notch of SciPy's `iirnotch`. Its width is prewarped for the bilinear transform, whereas the
/// notch of the `biquad` crate grows narrower towards the Nyquist frequency.
fn notch(notch_hz: f64, rate_hz: f64) -> Coefficients<f64> {
    let centre = 2.0 * PI * notch_hz / rate_hz;
    let gain = 1.0 / (1.0 + (centre / NOTCH_QUALITY / 2.0).tan());
    let middle = -2.0 * gain * centre.cos();
    Coefficients {
        b0: gain,
        b1: middle,
        b2: gain,
        a1: middle,
        a2: 2.0 * gain - 1.0,
    }
}

/// The magnitude of a section's slower pole. Close to the Nyquist frequency, a notch has two real
/// poles instead of a conjugate pair.
fn pole_radius(section: &Coefficients<f64>) -> f64 {
    match section.a1 * section.a1 - 4.0 * section.a2 {
        ..0.0 => section.a2.sqrt(),
        discriminant => (section.a1.abs() + discriminant.sqrt()) / 2.0,
    }
}

fn checked_half(samples: f64) -> Result<usize, String> {
    if samples <= LONGEST_HALF as f64 {
        return Ok(samples as usize);
    }
    Err(format!(
        "at this rate the filter would be {:.0} samples long, and the limit is {}. Move the edges \
         of band_hz, and any notch_hz, further from 0 and from the Nyquist frequency.",
        2.0 * samples,
        2 * LONGEST_HALF
    ))
}

/// MNE's default design: the difference of two low-passes, each as long as its transition needs.
fn hamming_band_pass(low_hz: f64, high_hz: f64, rate_hz: f64) -> Result<Vec<f64>, String> {
    let transition = |edge_hz: f64, room_hz: f64| (0.25 * edge_hz).max(2.0).min(room_hz);
    let high_width = transition(high_hz, rate_hz / 2.0 - high_hz);
    let mut response = hamming_low_pass(high_hz + high_width / 2.0, high_width, rate_hz)?;
    if low_hz > 0.0 {
        let low_width = transition(low_hz, low_hz);
        let below = hamming_low_pass(low_hz - low_width / 2.0, low_width, rate_hz)?;
        response = padded(&response, below.len().saturating_sub(response.len()) / 2);
        let offset = (response.len() - below.len()) / 2;
        response[offset..]
            .iter_mut()
            .zip(below)
            .for_each(|(tap, low)| *tap -= low);
    }
    Ok(response)
}

fn hamming_low_pass(cutoff_hz: f64, transition_hz: f64, rate_hz: f64) -> Result<Vec<f64>, String> {
    let half = checked_half((3.3 * rate_hz / transition_hz).round_ties_even() / 2.0)?;
    Ok(windowed_sinc(half, 2.0 * cutoff_hz / rate_hz, |x| {
        0.54 + 0.46 * (PI * x).cos()
    }))
}

/// A low-pass of `2 half + 1` taps and unit gain. `cutoff` is 1 at Nyquist; `window` spans -1 to 1.
pub(super) fn windowed_sinc(half: usize, cutoff: f64, window: impl Fn(f64) -> f64) -> Vec<f64> {
    let tap = |at: usize| match at as f64 - half as f64 {
        0.0 => window(0.0),
        lag => (PI * cutoff * lag).sin() / (PI * cutoff * lag) * window(lag / half as f64),
    };
    let taps: Vec<f64> = (0..=2 * half).map(tap).collect();
    let gain: f64 = taps.iter().sum();
    taps.into_iter().map(|tap| tap / gain).collect()
}

fn padded(taps: &[f64], zeros: usize) -> Vec<f64> {
    [&vec![0.0; zeros], taps, &vec![0.0; zeros]].concat()
}

fn run_both_ways(taps: Vec<f64>, sections: &[Coefficients<f64>]) -> Result<Vec<f64>, String> {
    let radius = sections.iter().map(pole_radius).fold(0.0, f64::max);
    let ringing = (NEGLIGIBLE.ln() / radius.ln()).abs().ceil() + 2.0 * sections.len() as f64;
    let mut taps = padded(&taps, checked_half(ringing)?);
    for _direction in 0..2 {
        for &section in sections {
            let mut filter = DirectForm2Transposed::<f64>::new(section);
            taps.iter_mut().for_each(|tap| *tap = filter.run(*tap));
        }
        taps.reverse();
    }
    Ok(taps)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_notch_has_the_gains_of_scipys_up_to_the_nyquist_frequency() {
        // abs(freqz(*iirnotch(notch, 30, rate), [hum], fs=rate)[1]) ** 2, SciPy 1.17.1
        for (rate_hz, notch_hz, hum_hz, expected) in [
            (128.0, 60.0, 59.9, 0.009_651_042),
            (128.0, 60.0, 58.0, 0.736_551_140),
            (1000.0, 50.0, 49.2, 0.483_507_639),
            (121.0, 60.0, 59.0, 0.307_500_706),
        ] {
            let response = run_both_ways(vec![1.0], &[notch(notch_hz, rate_hz)]).unwrap();
            let angle =
                |at: usize| 2.0 * PI * hum_hz / rate_hz * (at as f64 - (response.len() / 2) as f64);
            let taps = response.iter().enumerate();
            let gain: f64 = taps.map(|(at, tap)| tap * angle(at).cos()).sum();
            assert!((gain - expected).abs() < 1e-6, "{rate_hz} Hz: {gain}");
        }
    }

    #[test]
    fn the_default_filter_is_as_long_as_mne_makes_it() {
        // mne.filter.create_filter(None, rate, 1, 50), MNE 1.13
        for (rate_hz, taps) in [(512.0, 1691), (256.0, 845), (128.0, 423)] {
            assert_eq!(
                impulse_response(&Settings::default(), rate_hz)
                    .unwrap()
                    .len(),
                taps
            );
        }
    }
}
