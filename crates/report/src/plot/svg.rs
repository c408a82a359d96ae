//! An SVG backend for plotters that writes far fewer bytes than its own, so that a page can hold a
//! hundred subjects. Paths are relative, and neighbours of one style share an element.

use std::convert::Infallible;
use std::fmt::Write;

use askama::filters::{Html, escape};
use plotters_backend::text_anchor::{HPos, VPos};
use plotters_backend::{
    BackendColor, BackendCoord, BackendStyle, BackendTextStyle, DrawingBackend, DrawingErrorKind,
    FontStyle, FontTransform,
};

type Drawn = Result<(), DrawingErrorKind<Infallible>>;

/// The elements of one panel. Text lies on top of all shapes.
pub(super) struct Svg {
    size: (u32, u32),
    shapes: Layer,
    text: Layer,
}

/// Markup whose last element is still open for more of the same style.
#[derive(Default)]
struct Layer {
    markup: String,
    opening: String,
    closing: &'static str,
}

impl Layer {
    fn open(&mut self, opening: String, closing: &'static str) -> &mut String {
        if opening != self.opening {
            self.close();
            self.markup += &opening;
            (self.opening, self.closing) = (opening, closing);
        }
        &mut self.markup
    }

    fn close(&mut self) -> &mut String {
        self.markup += std::mem::take(&mut self.closing);
        self.opening.clear();
        &mut self.markup
    }
}

impl Svg {
    pub fn new(size: (u32, u32)) -> Self {
        Self {
            size,
            shapes: Layer::default(),
            text: Layer::default(),
        }
    }

    /// Adds a finished element.
    pub fn embed(&mut self, element: &str) {
        *self.shapes.close() += element;
    }

    pub fn finish(&mut self) -> String {
        std::mem::take(self.shapes.close()) + self.text.close()
    }

    /// The data of a path, which is filled unless it has a `width`.
    fn path(&mut self, colour: BackendColor, width: Option<u32>) -> &mut String {
        let paint = match width {
            Some(width) => format!("stroke=\"{}\" stroke-width=\"{width}\"", hex(colour)),
            None => format!("fill=\"{}\"", hex(colour)),
        };
        let mut opacity = String::new();
        if colour.alpha < 1.0 {
            // Translucent shapes darken where they overlap only as elements of their own.
            self.shapes.close();
            opacity = format!(" opacity=\"{:.2}\"", colour.alpha);
        }
        (self.shapes).open(format!("<path {paint}{opacity} d=\""), "\"/>\n")
    }
}

fn hex(BackendColor { rgb: (r, g, b), .. }: BackendColor) -> String {
    format!("#{r:02X}{g:02X}{b:02X}")
}

/// Moves to the first point, and draws on from each to the next.
fn trace(data: &mut String, points: impl IntoIterator<Item = BackendCoord>) {
    let mut points = points.into_iter();
    let Some(mut from) = points.next() else {
        return;
    };
    let _ = write!(data, "M{} {}", from.0, from.1);
    for (at, to) in points.enumerate() {
        if at == 0 {
            data.push('l');
        }
        for step in [to.0 - from.0, to.1 - from.1] {
            if step >= 0 && !data.ends_with('l') {
                data.push(' ');
            }
            let _ = write!(data, "{step}");
        }
        from = to;
    }
}

impl DrawingBackend for Svg {
    type ErrorType = Infallible;

    fn get_size(&self) -> (u32, u32) {
        self.size
    }

    fn ensure_prepared(&mut self) -> Drawn {
        Ok(())
    }

    fn present(&mut self) -> Drawn {
        Ok(())
    }

    fn draw_pixel(&mut self, point: BackendCoord, colour: BackendColor) -> Drawn {
        self.draw_circle(point, 1, &colour, true)
    }

    fn draw_line<S: BackendStyle>(
        &mut self,
        from: BackendCoord,
        to: BackendCoord,
        style: &S,
    ) -> Drawn {
        self.draw_path([from, to], style)
    }

    fn draw_path<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        points: I,
        style: &S,
    ) -> Drawn {
        trace(self.path(style.color(), Some(style.stroke_width())), points);
        Ok(())
    }

    fn fill_polygon<S: BackendStyle, I: IntoIterator<Item = BackendCoord>>(
        &mut self,
        corners: I,
        style: &S,
    ) -> Drawn {
        trace(self.path(style.color(), None), corners);
        Ok(())
    }

    fn draw_circle<S: BackendStyle>(
        &mut self,
        (x, y): BackendCoord,
        radius: u32,
        style: &S,
        fill: bool,
    ) -> Drawn {
        // A dot is a tiny line with round ends, and a ring is one arc that all but closes.
        let _ = if fill {
            write!(self.path(style.color(), Some(2 * radius)), "M{x} {y}h1")
        } else {
            let data = self.path(style.color(), Some(style.stroke_width()));
            write!(
                data,
                "M{} {y}a{radius} {radius} 0 1 0 0-.1",
                x - radius as i32
            )
        };
        Ok(())
    }

    fn draw_text<S: BackendTextStyle>(
        &mut self,
        text: &str,
        style: &S,
        (x, y): BackendCoord,
    ) -> Drawn {
        let anchor = match style.anchor().h_pos {
            HPos::Left => "start",
            HPos::Center => "middle",
            HPos::Right => "end",
        };
        let ems_down = match style.anchor().v_pos {
            VPos::Top => 0.76,
            VPos::Center => 0.33,
            VPos::Bottom => -0.26,
        };
        let face = match style.style() {
            FontStyle::Normal => "",
            FontStyle::Bold => " font-weight=\"bold\"",
            FontStyle::Italic | FontStyle::Oblique => " font-style=\"italic\"",
        };
        let turn = match style.transform() {
            FontTransform::None => String::new(),
            FontTransform::Rotate90 => format!(" transform=\"rotate(90 {x} {y})\""),
            FontTransform::Rotate180 => format!(" transform=\"rotate(180 {x} {y})\""),
            FontTransform::Rotate270 => format!(" transform=\"rotate(270 {x} {y})\""),
        };
        let (size, colour) = (style.size(), hex(style.color()));
        let group = format!(
            "<g font-size=\"{size:.0}\" fill=\"{colour}\" text-anchor=\"{anchor}\"{face}{turn}>"
        );
        let baseline = y + (ems_down * size).round() as i32;
        let Ok(text) = escape(text, Html);
        let markup = self.text.open(group, "</g>\n");
        let _ = write!(markup, "<text x=\"{x}\" y=\"{baseline}\">{text}</text>");
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use plotters::style::{BLACK, Color};

    use super::*;

    #[test]
    fn lines_of_one_style_share_a_relative_path() {
        let (mut svg, style) = (Svg::new((99, 99)), Color::stroke_width(&BLACK, 2));
        svg.draw_path([(5, 5), (9, 2), (9, 7)], &style).unwrap();
        svg.draw_line((3, 3), (1, 3), &style).unwrap();
        assert_eq!(
            svg.finish(),
            "<path stroke=\"#000000\" stroke-width=\"2\" d=\"M5 5l4-3 0 5M3 3l-2 0\"/>\n"
        );
    }
}
