//! Electrodes on a flat head, and the values between them.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{DMatrix, DVector};
use oddball_preprocess::electrode_position;

use crate::data::extent;
use crate::text::some_of;

/// Fewer electrodes than this show no pattern over the scalp.
const FEWEST: usize = 4;

/// A set of channels of known place, ready to interpolate between them.
///
/// The interpolation is by multiquadric radial basis functions (Hardy, 1971) and a constant. It
/// passes through every electrode's value, and unlike a thin-plate spline it levels off beyond them.
pub(crate) struct Scalp {
    pub electrodes: Vec<Electrode>,
    /// The square of the usual distance between neighbours, which rounds the basis functions.
    smoothness: f64,
    /// From the electrodes' values to the weights of the basis functions and of the constant.
    to_weights: DMatrix<f64>,
}

pub(crate) struct Electrode {
    /// Its place among the channels.
    pub channel: usize,
    /// On the unit sphere: x to the right, y to the nose, z up.
    pub position: [f64; 3],
    /// On the unit disc, whose edge is the equator. The distance from Cz is kept, as in MNE.
    pub place: [f64; 2],
}

impl Scalp {
    /// The error says why these channels give no map, as the end of a sentence.
    pub fn new(channels: &[&str]) -> Result<Self, String> {
        let mut electrodes: Vec<Electrode> = Vec::new();
        for (channel, name) in channels.iter().enumerate() {
            // T3 and T7 are one place, which can have only one value.
            let is_new = |found: &[f64; 3]| electrodes.iter().all(|e| e.position != *found);
            if let Some(position @ [x, y, z]) = electrode_position(name).filter(is_new) {
                let (radius, turn) = (z.clamp(-1.0, 1.0).acos() / FRAC_PI_2, y.atan2(x));
                let place = [radius * turn.cos(), radius * turn.sin()];
                electrodes.push(Electrode {
                    channel,
                    position,
                    place,
                });
            }
        }
        let count = electrodes.len();
        // On a cap numbered A1 to D32, C1 to C10 only look like names of the system.
        if 2 * count <= channels.len() {
            let unknown = channels
                .iter()
                .filter(|name| electrode_position(name).is_none());
            return Err(format!(
                "the electrodes' positions are unknown. Positions come from the names of the \
                 10-20, 10-10 and 10-5 systems, which do not include {}",
                some_of(unknown)
            ));
        }
        if count < FEWEST {
            return Err(format!(
                "a map needs at least {FEWEST} electrodes of known position"
            ));
        }
        let spans = [0, 1].map(|axis| extent(electrodes.iter().map(|e| e.place[axis])));
        if spans.iter().any(|[low, high]| high - low < 1e-6) {
            return Err("the electrodes all lie on one line".into());
        }
        let nearest = |from: &Electrode| {
            let others = electrodes
                .iter()
                .filter(|other| other.channel != from.channel);
            extent(others.map(|other| basis(from.place, other.place, 0.0)))[0]
        };
        let smoothness = (electrodes.iter().map(nearest).sum::<f64>() / count as f64).powi(2);
        let system = DMatrix::from_fn(count + 1, count + 1, |i, j| match (i < count, j < count) {
            (true, true) => basis(electrodes[i].place, electrodes[j].place, smoothness),
            (false, false) => 0.0,
            _ => 1.0,
        });
        let to_weights = (system.try_inverse()).ok_or("two electrodes lie in the same place")?;
        Ok(Self {
            electrodes,
            smoothness,
            to_weights,
        })
    }

    /// From a value for each channel, those at the centres of `side` by `side` cells that cover the
    /// head, in rows from the front.
    pub fn interpolate(&self, of_channel: impl Fn(usize) -> f64, side: usize) -> Vec<f64> {
        let values = self.electrodes.iter().map(|e| of_channel(e.channel));
        let count = self.electrodes.len();
        let weights = &self.to_weights * DVector::from_iterator(count + 1, values.chain([0.0]));
        let centres =
            Vec::from_iter((0..side).map(|cell| (2 * cell + 1) as f64 / side as f64 - 1.0));
        let mut cells = vec![weights[count]; side * side];
        for (electrode, weight) in self.electrodes.iter().zip(weights.iter()) {
            for (row, &back) in cells.chunks_mut(side).zip(&centres) {
                for (cell, &x) in row.iter_mut().zip(&centres) {
                    *cell += weight * basis([x, -back], electrode.place, self.smoothness);
                }
            }
        }
        cells
    }

    /// The channels that a map leaves out.
    pub fn left_out<'a>(&self, channels: &[&'a str]) -> Vec<&'a str> {
        let is_placed = |at: usize| self.electrodes.iter().any(|e| e.channel == at);
        (0..channels.len())
            .filter(|&at| !is_placed(at))
            .map(|at| channels[at])
            .collect()
    }
}

fn basis(a: [f64; 2], b: [f64; 2], smoothness: f64) -> f64 {
    let (x, y) = (a[0] - b[0], a[1] - b[1]);
    (x * x + y * y + smoothness).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_map_passes_through_each_electrode_with_the_nose_up_and_left_on_the_left() {
        let channels = ["Fz", "C3", "EOG", "Cz", "C4", "Pz"];
        let scalp = Scalp::new(&channels).unwrap();
        // With five cells a side, these electrodes lie at the centres of the middle ones.
        let cells = scalp.interpolate(|channel| channel as f64, 5);
        for (cell, channel) in [(7, 0.0), (11, 1.0), (12, 3.0), (13, 4.0), (17, 5.0)] {
            assert!((cells[cell] - channel).abs() < 1e-9, "{cells:?}");
        }
        assert_eq!(scalp.left_out(&channels), ["EOG"]);
    }

    #[test]
    fn channels_that_give_no_map_say_why() {
        let banks = ["A", "B", "C", "D"].map(|bank| (1..=32).map(move |n| format!("{bank}{n}")));
        let numbered = Vec::from_iter(banks.into_iter().flatten());
        for (channels, reason) in [
            (
                Vec::from_iter(numbered.iter().map(String::as_str)),
                "unknown",
            ),
            (vec!["P7", "T5", "O1", "O2"], "at least 4"),
            (vec!["Fz", "Cz", "Pz", "Oz"], "one line"),
        ] {
            assert!(Scalp::new(&channels).err().unwrap().contains(reason));
        }
    }
}
