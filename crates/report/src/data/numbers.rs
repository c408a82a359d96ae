/// More points in time than this cannot be told apart in a panel.
const MOST_TIMES: usize = 128;

/// To three significant digits, and finite, so that the saved form is short and reads back the same.
pub(super) fn rounded(value: f64) -> f32 {
    if value.is_nan() || value.abs() < 1e-30 {
        return 0.0;
    }
    let value = value.clamp(-1e30, 1e30);
    let unit = 10_f64.powi(value.abs().log10().floor() as i32 - 2);
    ((value / unit).round() * unit) as f32
}

/// A time course, with neighbours averaged if it is too long to draw.
pub(super) fn binned<T: Copy + Into<f64>>(row: &[T]) -> impl Iterator<Item = f64> {
    averaged(row, row.len().div_ceil(MOST_TIMES).max(1))
}

/// The mean of each `count` neighbours.
pub(crate) fn averaged<T: Copy + Into<f64>>(row: &[T], count: usize) -> impl Iterator<Item = f64> {
    (row.chunks(count))
        .map(|bin| bin.iter().map(|&value| value.into()).sum::<f64>() / bin.len() as f64)
}

/// Values shaped `[channels, samples]`, binned and rounded for keeping.
pub(super) fn condensed(values: &[f64], samples: usize) -> Vec<f32> {
    values
        .chunks(samples)
        .flat_map(binned)
        .map(rounded)
        .collect()
}

/// The median, or 0 of nothing. It reorders the values.
pub(crate) fn median(values: &mut [f32]) -> f32 {
    let count = values.len();
    if count == 0 {
        return 0.0;
    }
    let (below, &mut upper, _) = values.select_nth_unstable_by(count / 2, f32::total_cmp);
    match count % 2 {
        0 => extent(below.iter().copied())[1] as f32 / 2.0 + upper / 2.0,
        _ => upper,
    }
}

/// The least and the greatest.
pub(crate) fn extent<T: Into<f64>>(values: impl IntoIterator<Item = T>) -> [f64; 2] {
    (values.into_iter().map(Into::into))
        .fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], v| {
            [low.min(v), high.max(v)]
        })
}
