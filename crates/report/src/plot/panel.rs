use askama::Template;

use super::units;
use crate::error::{Result, drawing};
use crate::text::fitted;

/// One finished plot. It displays as an `<svg>` element.
#[derive(Template)]
#[template(path = "panel.svg")]
pub(crate) struct Panel {
    title: String,
    width: f64,
    height: f64,
    body: String,
}

impl Panel {
    pub(super) fn new(title: &str, [width, height]: [f64; 2], body: String) -> Self {
        Self {
            title: fitted(title, 200),
            width,
            height,
            body,
        }
    }

    fn view_box(&self) -> String {
        format!("0 0 {} {}", units(self.width), units(self.height))
    }
}

#[derive(Template)]
#[template(path = "sheet.svg")]
struct Sheet<'a> {
    width: f64,
    height: f64,
    placed: Vec<(f64, f64, &'a Panel)>,
}

/// An SVG file with the panels in rows of `columns`.
pub(crate) fn sheet(panels: &[Panel], columns: usize) -> Result<String> {
    let mut sheet = Sheet {
        width: 0.0,
        height: 0.0,
        placed: Vec::new(),
    };
    for row in panels.chunks(columns) {
        let (mut x, y) = (0.0, sheet.height);
        for panel in row {
            sheet.placed.push((x, y, panel));
            x += panel.width;
            sheet.width = sheet.width.max(x);
            sheet.height = sheet.height.max(y + panel.height);
        }
    }
    sheet.render().map_err(drawing)
}
