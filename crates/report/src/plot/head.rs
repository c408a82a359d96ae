//! Heads seen from above, with the nose up.

use std::f64::consts::{PI, TAU};

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::image::Cells;
use super::{Surface, font};
use crate::error::Result;
use crate::style::{INK, Marker};

/// The shares of the colour scale at which a map has contour lines.
const CONTOURS: [f64; 7] = [-0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75];

/// Values from -1 to 1 at the centres of a square's cells, in rows from the front of the head.
pub(crate) struct Map {
    pub label: String,
    pub side: usize,
    pub shares: Vec<f64>,
}

/// Where a head is drawn.
#[derive(Clone, Copy)]
pub(super) struct Head {
    pub centre: [f64; 2],
    pub radius: f64,
}

impl Head {
    /// The pixel of a place on the unit disc, whose y runs to the nose.
    pub fn at(self, [x, y]: [f64; 2]) -> [f64; 2] {
        [
            self.centre[0] + self.radius * x,
            self.centre[1] - self.radius * y,
        ]
    }

    pub fn outline(self, surface: &Surface, colour: RGBColor) -> Result<()> {
        surface.marker(self.centre, Marker::Ring, colour, self.radius)?;
        let nose = [[-0.16, 0.987], [0.0, 1.15], [0.16, 0.987]];
        surface.line(nose.map(|place| self.at(place)), colour, 1.0)?;
        for side in [-1.0, 1.0] {
            let ear = (0..=6).map(|step| f64::from(step) * PI / 6.0);
            let ear = ear.map(|turn| [side * (0.985 + 0.11 * turn.sin()), 0.18 * turn.cos()]);
            surface.line(ear.map(|place| self.at(place)), colour, 1.0)?;
        }
        Ok(())
    }

    fn paint(self, surface: &Surface, map: &Map, has_contours: bool) -> Result<()> {
        let [left, top] = self.at([-1.0, 1.0]);
        let area = [left, top, 2.0 * self.radius, 2.0 * self.radius];
        surface.image(&map.shares, map.side, area, Cells::Smooth)?;
        for &level in CONTOURS.iter().filter(|_| has_contours) {
            for ends in contour(map, level) {
                surface.line(
                    ends.map(|place| self.at(place)),
                    RGBColor(0x55, 0x55, 0x55),
                    0.4,
                )?;
            }
        }
        // A white frame with a round hole hides the corners. A clip path would need an id that is
        // unique in whichever page or sheet the panel ends up in.
        let frame = [
            [1.0, 0.0],
            [1.0, -1.0],
            [-1.0, -1.0],
            [-1.0, 1.0],
            [1.0, 1.0],
            [1.0, 0.0],
        ];
        let hole = (0..=40).map(|step| f64::from(step) * TAU / 40.0);
        let corners = (frame.into_iter().map(|corner| corner.map(|v| 1.03 * v)))
            .chain(hole.map(|turn| [turn.cos(), turn.sin()]));
        surface.polygon(corners.map(|place| self.at(place)), WHITE)
    }
}

impl Surface {
    /// Up to four maps under one colour scale, each with a dot at the `electrodes`.
    pub fn scalp_maps(
        &self,
        maps: &[Map],
        electrodes: &[[f64; 2]],
        limit_uv: f64,
        has_contours: bool,
    ) -> Result<()> {
        let ([width, height], em) = (self.size, self.em);
        self.colour_bar(width / 2.0, limit_uv)?;
        let (top, rows) = (3.4 * em, maps.len().div_ceil(2));
        let row_height = ((height - top) / rows as f64).min(width / 2.0);
        let radius = (row_height - 1.6 * em) / 2.25;
        for (row, pair) in (0..).map(f64::from).zip(maps.chunks(2)) {
            for (column, map) in (0..).map(f64::from).zip(pair) {
                let x = width / 2.0 + 2.7 * radius * (column - (pair.len() - 1) as f64 / 2.0);
                let y = top + row * row_height + 1.2 * radius;
                let head = Head {
                    centre: [x, y],
                    radius,
                };
                head.paint(self, map, has_contours)?;
                head.outline(self, INK)?;
                for &place in electrodes {
                    self.marker(head.at(place), Marker::Circle, INK, radius / 55.0)?;
                }
                let style = font(em).color(&INK);
                self.text(&map.label, [x, y + radius + 0.85 * em], HPos::Center, style)?;
            }
        }
        Ok(())
    }
}

/// The pieces of a contour line on the unit disc's square, by marching squares.
fn contour(map: &Map, level: f64) -> Vec<[[f64; 2]; 2]> {
    let centre = |cell: f64| (2.0 * cell + 1.0) / map.side as f64 - 1.0;
    let crossing = |(from, to): ([usize; 2], [usize; 2])| {
        let [a, b] = [from, to].map(|[row, column]| map.shares[row * map.side + column] - level);
        let between =
            |axis: usize| from[axis] as f64 + (to[axis] as f64 - from[axis] as f64) * a / (a - b);
        ((a < 0.0) != (b < 0.0)).then(|| [centre(between(1)), -centre(between(0))])
    };
    let mut pieces = Vec::new();
    for (row, column) in
        (1..map.side).flat_map(|row| (1..map.side).map(move |column| (row, column)))
    {
        let corners = [
            [row - 1, column - 1],
            [row - 1, column],
            [row, column],
            [row, column - 1],
        ];
        let mut ends = (0..4).filter_map(|edge| crossing((corners[edge], corners[(edge + 1) % 4])));
        while let Some((from, to)) = ends.next().zip(ends.next()) {
            pieces.push([from, to]);
        }
    }
    pieces
}
