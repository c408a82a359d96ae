//! The places of the 10-20, 10-10 and 10-5 systems' electrodes on a unit sphere, from their names.
//!
//! They follow from the systems' definition (Oostenveld and Praamstra, 2001) on a spherical head
//! whose equator runs through the nasion, the preauricular points and the inion. A step is 10% of
//! the arc from nasion to inion, or 18 degrees.

use nalgebra::Vector3;
use oddball_ingest::canonical_name;

/// The rows from front to back, half a step apart. Where a row has a second prefix, its temporal
/// electrodes use that.
const ROWS: [&[&str]; 21] = [
    &["n"],
    &["nfp"],
    &["fp"],
    &["afp"],
    &["af"],
    &["aff"],
    &["f"],
    &["ffc", "fft"],
    &["fc", "ft"],
    &["fcc", "ftt"],
    &["c", "t"],
    &["ccp", "ttp"],
    &["cp", "tp"],
    &["cpp", "tpp"],
    &["p"],
    &["ppo"],
    &["po"],
    &["poo"],
    &["o"],
    &["oi"],
    &["i"],
];
const STEP: f64 = std::f64::consts::PI / 10.0;

/// Where an electrode of the 10-5 system lies on a unit sphere: x to the right, y to the nose and z
/// up. The 10-20 and 10-10 systems are parts of it. Any other name has no known place.
///
/// ```
/// use oddball_preprocess::electrode_position;
///
/// assert_eq!(electrode_position("EEG CZ-Ref"), Some([0.0, 0.0, 1.0]));
/// assert_eq!(electrode_position("E12"), None);
/// ```
pub fn electrode_position(name: &str) -> Option<[f64; 3]> {
    position(name).map(Into::into)
}

pub(crate) fn position(name: &str) -> Option<Vector3<f64>> {
    let name = canonical_name(name).to_lowercase();
    let (prefix, suffix) = name.split_at(name.find(|c: char| c == 'z' || c.is_ascii_digit())?);
    let row = ROWS
        .iter()
        .position(|prefixes| prefixes.contains(&prefix))? as f64
        / 2.0;
    let (side, column) = side_and_column(suffix)?;
    let point = |from_top: f64, from_nose: f64| {
        let radius = from_top.sin();
        Vector3::new(
            side * radius * from_nose.sin(),
            radius * from_nose.cos(),
            from_top.cos(),
        )
    };
    let midline = point((5.0 - row) * STEP, 0.0);
    // The ring through Fpz, T7 and Oz lies four steps below the top, and the equator five.
    let ring = |steps_down: f64| point(steps_down * STEP, row * STEP);
    // The rows from Fp forwards and from O backwards run along those rings.
    let along_ring = |steps_round: f64| point((5.0 - row).abs() * STEP, steps_round * STEP);
    match (row, column) {
        (_, 0.0) => Some(midline),
        (..=1.0, ..=1.0) => Some(along_ring(column)),
        (9.0.., ..=1.0) => Some(along_ring(10.0 - column)),
        (1.0..=9.0, 4.5..) => Some(ring(column)),
        (1.5..=8.5, _) => Some(along_row(midline, ring(4.0), column / 4.0)),
        _ => None,
    }
}

/// Odd numbers are on the left, which is -1. Column 1 holds the numbers 1 and 2, column 2 holds 3
/// and 4, and an `h` moves an electrode half a column towards the midline.
fn side_and_column(suffix: &str) -> Option<(f64, f64)> {
    if suffix == "z" {
        return Some((1.0, 0.0));
    }
    let (number, inwards) = suffix.strip_suffix('h').map_or((suffix, 0.0), |n| (n, 0.5));
    let number = (number.parse::<u32>().ok()).filter(|n| (1..=10).contains(n))?;
    let side = if number % 2 == 1 { -1.0 } else { 1.0 };
    Some((side, f64::from(number.div_ceil(2)) - inwards))
}

/// A share of the way from the midline to a row's `end`, on the circle through both its ends.
fn along_row(midline: Vector3<f64>, end: Vector3<f64>, share: f64) -> Vector3<f64> {
    let inwards = Vector3::new(0.0, end.y, end.z) - midline;
    let radius = (end - midline).norm_squared() / (2.0 * inwards.norm());
    let centre = midline + inwards.normalize() * radius;
    centre + (midline - centre).slerp(&(end - centre), share) * radius
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn distances_follow_the_ten_twenty_system() {
        let degrees = |a, b| {
            position(a)
                .unwrap()
                .angle(&position(b).unwrap())
                .to_degrees()
        };
        for (a, b, expected) in [
            ("Cz", "Pz", 36.0),
            ("Fpz", "Oz", 144.0),
            ("C3", "C4", 72.0),
            ("T3", "Cz", 72.0),
            ("O1", "Cz", 72.0),
            ("TP9", "Cz", 90.0),
            ("CCPz", "Cz", 9.0),
            ("C1h", "C2h", 18.0),
            ("FFT9h", "Cz", 81.0),
            ("OI1h", "Cz", 81.0),
            ("POO8", "Cz", 72.0),
        ] {
            assert!((degrees(a, b) - expected).abs() < 1e-9, "{a} to {b}");
        }
        assert!(position("P3").unwrap().x < 0.0 && position("P3").unwrap().y < 0.0);
        for unknown in ["EXG1", "C11", "Fp3", "Czh", "M1", ""] {
            assert_eq!(position(unknown), None, "{unknown}");
        }
    }
}
