//! A grid of colours as one tiny PNG, in place of thousands of rectangles.

use base64::prelude::{BASE64_STANDARD, Engine};

use crate::error::{Result, drawing};
use crate::style::diverging;

/// The colours on each side of zero.
const LEVELS: u8 = 20;

/// Whether an image's cells are drawn as rectangles, or blend into each other.
#[derive(Clone, Copy)]
pub(super) enum Cells {
    Sharp,
    Smooth,
}

/// An SVG image of `shares` from -1 to 1, stretched over `[x, y, width, height]`.
pub(super) fn element(
    shares: &[f64],
    columns: usize,
    [x, y, width, height]: [i32; 4],
    drawn: Cells,
) -> Result<String> {
    let levels = f64::from(LEVELS);
    let palette = (0..=2 * LEVELS).flat_map(|level| diverging(f64::from(level) / levels - 1.0));
    let cells: Vec<u8> = (shares.iter())
        .map(|share| ((share.clamp(-1.0, 1.0) + 1.0) * levels).round() as u8)
        .collect();
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, columns as u32, (cells.len() / columns) as u32);
    encoder.set_color(png::ColorType::Indexed);
    encoder.set_palette(Vec::from_iter(palette));
    encoder.set_compression(png::Compression::Balanced);
    encoder.set_filter(png::Filter::Up);
    let mut writer = encoder.write_header().map_err(drawing)?;
    writer.write_image_data(&cells).map_err(drawing)?;
    writer.finish().map_err(drawing)?;
    let rendering = match drawn {
        // Browsers heed the style; drawing programs heed the attribute.
        Cells::Sharp => " image-rendering=\"optimizeSpeed\" style=\"image-rendering:pixelated\"",
        Cells::Smooth => "",
    };
    Ok(format!(
        "<image x=\"{x}\" y=\"{y}\" width=\"{width}\" height=\"{height}\" \
         preserveAspectRatio=\"none\"{rendering} xlink:href=\"data:image/png;base64,{}\"/>\n",
        BASE64_STANDARD.encode(bytes)
    ))
}
