use std::io::Cursor;

use base64::prelude::{BASE64_STANDARD, Engine};
use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageDecoder, ImageReader, Rgb, RgbImage};

/// The most pixels a side: twice what the page shows, for dense screens.
const SIDE: u32 = 280;
const QUALITY: u8 = 85;
/// What shows through a transparent picture. Both black and white stimuli stand out on it.
const BACKGROUND: u32 = 0xC8;

/// A small copy of a stimulus image, to go inside the page. It keeps none of the file's metadata.
#[derive(Clone, Debug)]
pub struct Picture {
    pub(crate) data_url: String,
}

impl Picture {
    /// From the content of a PNG, JPEG, GIF, WebP or BMP file. `None` if it is none of them, is
    /// damaged, or would take more than 512 MB to decode.
    pub fn new(file: &[u8]) -> Option<Self> {
        let mut reader = ImageReader::new(Cursor::new(file))
            .with_guessed_format()
            .ok()?;
        let mut limits = image::Limits::default();
        reader.limits(limits.clone());
        let mut decoder = reader.into_decoder().ok()?;
        limits.reserve(decoder.total_bytes()).ok()?;
        let orientation = decoder.orientation().ok()?;
        let mut image = DynamicImage::from_decoder(decoder).ok()?;
        if image.width().max(image.height()) > SIDE {
            image = image.thumbnail(SIDE, SIDE);
        }
        image.apply_orientation(orientation);
        let image = image.into_rgba8();
        let opaque = RgbImage::from_fn(image.width(), image.height(), |x, y| {
            let [r, g, b, alpha] = image.get_pixel(x, y).0.map(u32::from);
            Rgb([r, g, b].map(|part| ((part * alpha + BACKGROUND * (255 - alpha)) / 255) as u8))
        });
        let mut jpeg = Vec::new();
        JpegEncoder::new_with_quality(&mut jpeg, QUALITY)
            .encode_image(&opaque)
            .ok()?;
        let data_url = format!("data:image/jpeg;base64,{}", BASE64_STANDARD.encode(jpeg));
        Some(Self { data_url })
    }
}

#[cfg(test)]
mod tests {
    use image::{ImageFormat, Rgba, RgbaImage};

    use super::*;

    #[test]
    fn a_large_picture_shrinks_in_proportion_and_a_damaged_one_is_none() {
        let mut file = Cursor::new(Vec::new());
        let red = RgbaImage::from_pixel(1120, 560, Rgba([255, 0, 0, 255]));
        red.write_to(&mut file, ImageFormat::Png).unwrap();
        let url = Picture::new(file.get_ref()).unwrap().data_url;
        let jpeg = BASE64_STANDARD.decode(url.split_once(',').unwrap().1);
        let small = image::load_from_memory(&jpeg.unwrap()).unwrap().into_rgb8();
        assert_eq!(small.dimensions(), (280, 140));
        assert!(matches!(small.get_pixel(9, 9).0, [250..=255, 0..5, 0..5]));
        assert!(Picture::new(&file.get_ref()[..60]).is_none());
        assert!(Picture::new(b"<svg/>").is_none());
    }
}
