//! A thin layer over plotters, in CSS pixels. It measures no text, so it needs no fonts.

mod axis;
mod canvas;
mod head;
mod image;
mod lettering;
mod panel;
mod surface;
mod svg;

use plotters::prelude::*;
use plotters::style::text_anchor::HPos;

pub(crate) use self::axis::Axis;
pub(crate) use self::canvas::{Canvas, Key};
pub(crate) use self::head::Map;
pub(crate) use self::panel::{Panel, sheet};
use self::surface::Surface;
use crate::error::{Result, drawing};
use crate::style::{GRID, INK, MUTED};

/// Plotters rounds to whole units, so there are this many to a pixel.
const UNITS: f64 = 5.0;

fn units(pixels: f64) -> i32 {
    (pixels * UNITS).round() as i32
}

fn pixels(units: i32) -> f64 {
    f64::from(units) / UNITS
}

fn font(pixels: f64) -> FontDesc<'static> {
    FontDesc::new(FontFamily::SansSerif, pixels * UNITS, FontStyle::Normal)
}

/// A panel with only its title.
pub(crate) struct Card {
    title: String,
    simulated: bool,
    pub size: [f64; 2],
    font: f64,
}

impl Card {
    /// One of a row of small panels.
    pub fn small(title: String, simulated: bool) -> Self {
        Self {
            title,
            simulated,
            size: [300.0, 250.0],
            font: 11.0,
        }
    }

    /// A figure in its own right, about one column of a journal wide.
    pub fn large(title: String, simulated: bool) -> Self {
        Self {
            title,
            simulated,
            size: [440.0, 350.0],
            font: 12.5,
        }
    }

    pub fn axes(self, x: Axis, y: Axis) -> Frame {
        Frame {
            y_font: self.font,
            card: self,
            x,
            y,
        }
    }

    pub fn draw(&self, content: impl FnOnce(&Surface) -> Result<()>) -> Result<Panel> {
        let (width, em) = (self.size[0], self.font);
        let surface = Surface::new(self.size, em);
        let mut room = width - em;
        if self.simulated {
            let style = font(0.9 * em).style(FontStyle::Italic).color(&MUTED);
            surface.text("simulated", [width - 1.6 * em, em], HPos::Right, style)?;
            room -= 6.0 * em;
        }
        let (title, share) = lettering::squeezed(&self.title, room / (1.05 * em));
        let style = font(1.05 * em * share).style(FontStyle::Bold).color(&INK);
        surface.text(&title, [0.3 * em, em], HPos::Left, style)?;
        content(&surface)?;
        Ok(Panel::new(&self.title, self.size, surface.finish()))
    }
}

/// A panel without its data: a title, a row for the legend, and two axes.
pub(crate) struct Frame {
    card: Card,
    x: Axis,
    y: Axis,
    /// The size of the y axis's labels. Channel names need smaller ones.
    pub y_font: f64,
}

impl Frame {
    pub fn draw(self, content: impl FnOnce(&Canvas) -> Result<()>) -> Result<Panel> {
        let em = self.card.font;
        let widths = (self.y.ticks.iter()).map(|(_, label)| lettering::width(label));
        let left = 2.5 * em + self.y_font * widths.fold(lettering::width("100"), f64::max);
        self.card.draw(|surface| {
            let mut chart = ChartBuilder::on(&surface.root)
                .margin_top(units(3.9 * em))
                .margin_right(units(1.6 * em))
                .margin_bottom(units(0.3 * em))
                .margin_left(units(0.3 * em))
                .x_label_area_size(units(3.1 * em))
                .y_label_area_size(units(left))
                .build_cartesian_2d(self.x.clone(), self.y.clone())
                .map_err(drawing)?;
            chart
                .configure_mesh()
                .disable_x_mesh()
                .bold_line_style(GRID.stroke_width(units(0.8) as u32))
                .axis_style(MUTED.stroke_width(units(0.8) as u32))
                .set_all_tick_mark_size(units(3.0))
                .x_label_style(font(em).color(&INK))
                .y_label_style(font(self.y_font).color(&INK))
                .axis_desc_style(font(em).color(&INK))
                .x_label_formatter(&|&place| self.x.label(place))
                .y_label_formatter(&|&place| self.y.label(place))
                .x_desc(self.x.title)
                .y_desc(self.y.title)
                .draw()
                .map_err(drawing)?;
            content(&Canvas {
                surface,
                plot: chart.plotting_area(),
            })
        })
    }
}
