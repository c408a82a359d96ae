use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

use super::head::Head;
use super::image::Cells;
use super::svg::Svg;
use super::{Axis, Surface, font, lettering, pixels};
use crate::error::Result;
use crate::style::{FAINT, INK, Marker};

/// One entry of a legend: words after a line, a marker, both or neither.
pub(crate) struct Key {
    pub label: String,
    pub colour: RGBColor,
    pub has_line: bool,
    pub marker: Option<Marker>,
}

impl Key {
    pub fn line(label: impl Into<String>, colour: RGBColor) -> Self {
        Self {
            label: label.into(),
            colour,
            has_line: true,
            marker: None,
        }
    }

    pub fn note(label: String) -> Self {
        Self {
            has_line: false,
            ..Self::line(label, INK)
        }
    }

    pub fn marker(label: impl Into<String>, colour: RGBColor, marker: Marker) -> Self {
        Self {
            label: label.into(),
            colour,
            has_line: false,
            marker: Some(marker),
        }
    }
}

/// Draws in the units of a frame's axes.
pub(crate) struct Canvas<'a> {
    pub(super) surface: &'a Surface,
    pub(super) plot: &'a DrawingArea<Svg, Cartesian2d<Axis, Axis>>,
}

impl Canvas<'_> {
    fn pixel(&self, point: (f64, f64)) -> [f64; 2] {
        <[i32; 2]>::from(self.plot.map_coordinate(&point)).map(pixels)
    }

    /// The plot's `[x, y, width, height]` in pixels.
    fn area(&self) -> [f64; 4] {
        let (x, y) = self.plot.get_pixel_range();
        [x.start, y.start, x.end - x.start, y.end - y.start].map(pixels)
    }

    pub fn line(
        &self,
        points: impl IntoIterator<Item = (f64, f64)>,
        colour: impl Color,
        width: f64,
    ) -> Result<()> {
        let points = points.into_iter().map(|point| self.pixel(point));
        self.surface.line(points, colour, width)
    }

    /// A thin line across the whole plot.
    pub fn level(&self, y: f64, colour: RGBColor) -> Result<()> {
        let x = self.plot.get_x_range();
        self.line([(x.start, y), (x.end, y)], colour, 0.8)
    }

    /// The same from bottom to top.
    pub fn upright(&self, x: f64, colour: RGBColor) -> Result<()> {
        let y = self.plot.get_y_range();
        self.line([(x, y.start), (x, y.end)], colour, 0.8)
    }

    /// Shades between a low and a high value at each x.
    pub fn band(
        &self,
        points: impl IntoIterator<Item = (f64, [f64; 2])>,
        colour: RGBColor,
    ) -> Result<()> {
        let (lows, highs): (Vec<_>, Vec<_>) = (points.into_iter())
            .map(|(x, [low, high])| (self.pixel((x, low)), self.pixel((x, high))))
            .unzip();
        if lows.is_empty() {
            return Ok(());
        }
        let outline = lows.into_iter().chain(highs.into_iter().rev());
        self.surface.polygon(outline, colour.mix(0.13))
    }

    /// Fills a rectangle.
    pub fn bar(
        &self,
        [left, right]: [f64; 2],
        [low, high]: [f64; 2],
        colour: RGBColor,
    ) -> Result<()> {
        let corners = [(left, low), (right, low), (right, high), (left, high)];
        (self.surface).polygon(corners.map(|corner| self.pixel(corner)), colour)
    }

    pub fn marker(
        &self,
        at: (f64, f64),
        marker: Marker,
        colour: impl Color,
        radius: f64,
    ) -> Result<()> {
        self.surface.marker(self.pixel(at), marker, colour, radius)
    }

    /// Fills the row above the plot, where it can hide no data.
    pub fn legend(&self, keys: impl IntoIterator<Item = Key>) -> Result<()> {
        let (keys, surface) = (Vec::from_iter(keys), self.surface);
        let sample = |key: &Key| if key.has_line { 1.4 } else { 0.7 };
        let ems = |key: &Key| sample(key) + 1.3 + lettering::width(&key.label);
        let needed: f64 = keys.iter().map(ems).sum();
        let width = surface.size[0];
        let em = surface.em.min(width / (needed + 0.3));
        let (mut x, y) = (self.area()[0].min(width - needed * em), 2.6 * surface.em);
        for key in &keys {
            let end = x + sample(key) * em;
            if key.has_line {
                surface.line([[x, y], [end, y]], key.colour, 1.8)?;
            }
            if let Some(marker) = key.marker {
                surface.marker([(x + end) / 2.0, y], marker, key.colour, 0.26 * em)?;
            }
            surface.text(
                &key.label,
                [end + 0.35 * em, y],
                HPos::Left,
                font(em).color(&INK),
            )?;
            x += ems(key) * em;
        }
        Ok(())
    }

    /// Covers the plot with cells, whose rows run from the top, and puts their scale in the
    /// legend's row. `shares` run from -1 to 1, and 1 stands for `limit_uv`.
    pub fn heat_map(&self, shares: &[f64], columns: usize, limit_uv: f64) -> Result<()> {
        let area = self.area();
        self.surface.image(shares, columns, area, Cells::Sharp)?;
        self.surface.colour_bar(area[0] + area[2] / 2.0, limit_uv)
    }

    /// A small head in the plot's top left corner that shows which colour is which electrode.
    pub fn head_key(&self, electrodes: &[([f64; 2], RGBColor)]) -> Result<()> {
        let ([left, top, ..], radius) = (self.area(), 1.7 * self.surface.em);
        let head = Head {
            centre: [left + 1.3 * radius, top + 1.2 * radius],
            radius,
        };
        head.outline(self.surface, FAINT)?;
        let dot = radius * (0.55 / (electrodes.len() as f64).sqrt()).min(0.13);
        (electrodes.iter()).try_for_each(|&(place, colour)| {
            (self.surface).marker(head.at(place), Marker::Circle, colour, dot)
        })
    }
}
