use std::io::Read;

use oddball_calibrate::Calibration;

const LARGEST_IMAGE: u64 = 64 << 20;

/// An epoch's image and its media type, told from the content. SVG can hold scripts, so it is none.
pub(super) fn image(calibration: &Calibration, epoch: usize) -> Option<(&'static str, Vec<u8>)> {
    let mut bytes = Vec::new();
    let file = std::fs::File::open(calibration.stimulus_image(epoch)?).ok()?;
    file.take(LARGEST_IMAGE)
        .read_to_end(&mut bytes)
        .ok()
        .filter(|&size| (size as u64) < LARGEST_IMAGE)?;
    let kind = match bytes.as_slice() {
        [0x89, b'P', b'N', b'G', ..] => "image/png",
        [0xFF, 0xD8, 0xFF, ..] => "image/jpeg",
        [b'G', b'I', b'F', b'8', ..] => "image/gif",
        [b'B', b'M', _, _, _, _, 0, 0, 0, 0, ..] => "image/bmp",
        [
            b'R',
            b'I',
            b'F',
            b'F',
            _,
            _,
            _,
            _,
            b'W',
            b'E',
            b'B',
            b'P',
            ..,
        ] => "image/webp",
        _ => return None,
    };
    Some((kind, bytes))
}
