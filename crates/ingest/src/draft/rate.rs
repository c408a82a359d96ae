//! The rate that is meant, where a file gives it only roughly.

/// Amplifier clocks run a little off these: a Muse's 256 Hz measures 256.03.
const USUAL_RATES_HZ: [f64; 18] = [
    100.0, 125.0, 128.0, 160.0, 200.0, 220.0, 250.0, 256.0, 300.0, 500.0, 512.0, 600.0, 1000.0,
    1024.0, 1200.0, 2000.0, 2048.0, 4096.0,
];

/// The rate of an amplifier whose samples were timed at `measured_hz`, give or take the share `uncertainty`.
pub(crate) fn nominal_hz(measured_hz: f64, uncertainty: f64) -> f64 {
    let error = |rate_hz: &f64| (rate_hz / measured_hz - 1.0).abs();
    let usual = USUAL_RATES_HZ
        .into_iter()
        .min_by(|a, b| error(a).total_cmp(&error(b)));
    let whole = Some(measured_hz.round()).filter(|whole| error(whole) < 0.001);
    usual
        .filter(|usual| error(usual) < 0.005 + uncertainty)
        .or(whole)
        .unwrap_or((measured_hz * 1e3).round() / 1e3)
}

/// The rate of `samples` in `period_s`, which the file states to the nearest `resolution_s`.
///
/// A short field cannot hold a period such as 1/256 s, so a usual rate that gives the same digits is taken.
pub(crate) fn from_period(samples: f64, period_s: f64, resolution_s: f64) -> f64 {
    let rate_hz = samples / period_s;
    if (rate_hz - rate_hz.round()).abs() < 1e-6 * rate_hz {
        return rate_hz.round();
    }
    // With fewer than three digits, such as 0.3, the period is more likely exact than rounded.
    let same_digits = |usual_hz: &f64| {
        period_s > 99.5 * resolution_s && (samples / usual_hz - period_s).abs() < resolution_s
    };
    let usual_hz = USUAL_RATES_HZ
        .into_iter()
        .chain([64.0, 8192.0, 16384.0])
        .find(same_digits);
    let whole_hz = Some(rate_hz.round())
        .filter(|whole_hz| period_s > 9_999.5 * resolution_s && same_digits(whole_hz));
    usual_hz.or(whole_hz).unwrap_or(rate_hz)
}

/// The value of the last digit of a decimal number, leaving out zeros that end its fraction.
pub(crate) fn resolution(number: &str) -> f64 {
    let (digits, exponent) = number
        .trim()
        .split_once(['e', 'E'])
        .unwrap_or((number.trim(), "0"));
    let decimals = digits
        .split_once(['.', ','])
        .map_or(0, |(_, fraction)| fraction.trim_end_matches('0').len());
    10_f64.powf(exponent.parse::<f64>().unwrap_or(0.0) - decimals as f64)
}
