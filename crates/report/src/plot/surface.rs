//! Drawing in pixels from a panel's top left corner.

use std::cell::RefCell;
use std::rc::Rc;

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::image::{self, Cells};
use super::svg::Svg;
use super::{font, units};
use crate::error::{Result, drawing};
use crate::style::{INK, Marker};
use crate::text::short;

/// A whole panel.
pub(crate) struct Surface {
    svg: Rc<RefCell<Svg>>,
    pub(super) root: DrawingArea<Svg, Shift>,
    pub(super) size: [f64; 2],
    /// The size of its usual text.
    pub(super) em: f64,
}

fn place([x, y]: [f64; 2]) -> (i32, i32) {
    (units(x), units(y))
}

impl Surface {
    pub(super) fn new(size: [f64; 2], em: f64) -> Self {
        let svg = Svg::new((units(size[0]) as u32, units(size[1]) as u32));
        let svg = Rc::new(RefCell::new(svg));
        Self {
            root: DrawingArea::from(&svg),
            svg,
            size,
            em,
        }
    }

    pub(super) fn finish(self) -> String {
        self.svg.borrow_mut().finish()
    }

    pub(super) fn line(
        &self,
        points: impl IntoIterator<Item = [f64; 2]>,
        colour: impl Color,
        width: f64,
    ) -> Result<()> {
        let points = Vec::from_iter(points.into_iter().map(place));
        let style = colour.stroke_width(units(width) as u32);
        (self.root.draw(&PathElement::new(points, style))).map_err(drawing)
    }

    pub(super) fn polygon(
        &self,
        corners: impl IntoIterator<Item = [f64; 2]>,
        colour: impl Color,
    ) -> Result<()> {
        let corners = Vec::from_iter(corners.into_iter().map(place));
        (self.root.draw(&Polygon::new(corners, colour.filled()))).map_err(drawing)
    }

    pub(super) fn marker(
        &self,
        [x, y]: [f64; 2],
        marker: Marker,
        colour: impl Color,
        radius: f64,
    ) -> Result<()> {
        let corners: &[(f64, f64)] = match marker {
            Marker::Circle | Marker::Ring => {
                let mut style = colour.stroke_width(units(1.0) as u32);
                style.filled = marker == Marker::Circle;
                let circle = Circle::new(place([x, y]), units(radius), style);
                return self.root.draw(&circle).map_err(drawing);
            }
            Marker::Square => &[(-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)],
            Marker::Diamond => &[(0.0, -1.3), (1.3, 0.0), (0.0, 1.3), (-1.3, 0.0)],
            Marker::Up => &[(0.0, -1.3), (1.2, 0.9), (-1.2, 0.9)],
            Marker::Down => &[(0.0, 1.3), (1.2, -0.9), (-1.2, -0.9)],
        };
        let corners = (corners.iter()).map(|(dx, dy)| [x + dx * radius, y + dy * radius]);
        self.polygon(corners, colour)
    }

    pub(super) fn text(
        &self,
        text: &str,
        at: [f64; 2],
        side: HPos,
        style: TextStyle,
    ) -> Result<()> {
        let style = style.pos(Pos::new(side, VPos::Center));
        (self.root.draw_text(text, &style, place(at))).map_err(drawing)
    }

    /// Stretches `shares` from -1 to 1, in rows from the top, over `[x, y, width, height]`.
    pub(super) fn image(
        &self,
        shares: &[f64],
        columns: usize,
        area: [f64; 4],
        cells: Cells,
    ) -> Result<()> {
        let element = image::element(shares, columns, area.map(units), cells)?;
        self.svg.borrow_mut().embed(&element);
        Ok(())
    }

    /// Puts the images' scale in the legend's row, around `middle`.
    pub(super) fn colour_bar(&self, middle: f64, limit_uv: f64) -> Result<()> {
        let em = self.em;
        let scale: Vec<f64> = (-10..=10).map(|step| f64::from(step) / 10.0).collect();
        let area = [middle - 4.0 * em, 2.2 * em, 8.0 * em, 0.8 * em];
        self.image(&scale, scale.len(), area, Cells::Sharp)?;
        let label = |text: String, ems: f64, side| {
            self.text(
                &text,
                [middle + ems * em, 2.6 * em],
                side,
                font(em).color(&INK),
            )
        };
        label(short(-limit_uv), -4.4, HPos::Right)?;
        label(format!("+{} µV", short(limit_uv)), 4.4, HPos::Left)
    }
}
