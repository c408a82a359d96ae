//! Bytes that are not UTF-8. No file says which legacy code page it is in, so that is a guess.

use std::borrow::Cow;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::types::file::{Input, name_of};
use crate::types::limits::MAX_TEXT_BYTES;

/// The detector is slow, and learns nothing more after this much.
const DETECTED_BYTES: usize = 64 << 10;

/// A warning if a text file is in neither UTF-8 nor UTF-16, which names the code page assumed.
pub fn encoding_warning(path: &Path) -> Option<String> {
    let bytes = Input::open(path).ok()?.head(MAX_TEXT_BYTES as usize).ok()?;
    // A longer file may have been cut within a letter.
    let invalid = str::from_utf8(&bytes)
        .is_err_and(|error| error.error_len().is_some() || bytes.len() < MAX_TEXT_BYTES as usize);
    (invalid && utf_16(&bytes).is_none()).then(|| {
        format!(
            "{} is not UTF-8, so it is read as {}. If its letters come out wrong, save it as UTF-8",
            name_of(path),
            guess(&bytes).name()
        )
    })
}

/// Western European, unless the text has words that are wholly outside ASCII.
///
/// The detector alone would take a header full of `µV` for Chinese.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let (mut sound, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        sound += chunk.valid().chars().filter(|c| !c.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    let is_foreign = |run: &[u8]| run.len() > 2 && str::from_utf8(run).is_err();
    let mostly_utf_8 = stray == 1 || sound > 4 * stray;
    if mostly_utf_8 || !bytes.split(u8::is_ascii).any(is_foreign) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    let lines = bytes
        .split_inclusive(|&byte| byte == b'\n')
        .filter(|line| !line.is_ascii());
    detector.feed(
        &lines
            .flatten()
            .copied()
            .take(DETECTED_BYTES)
            .collect::<Vec<u8>>(),
        false,
    );
    detector.guess(None, Utf8Detection::Deny)
}

/// UTF-8 where it is valid, and otherwise a legacy code page.
pub(crate) fn decode_bytes(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes) {
        return text.into();
    }
    let encoding = guess(bytes);
    if encoding != WINDOWS_1252 {
        return encoding.decode_without_bom_handling(bytes).0;
    }
    // Western text hardly ever forms UTF-8 by chance, so a file edited in both keeps both.
    let chunks = bytes.utf8_chunks();
    let parts = chunks.flat_map(|chunk| {
        [
            chunk.valid().into(),
            encoding.decode_without_bom_handling(chunk.invalid()).0,
        ]
    });
    parts.collect::<String>().into()
}

/// The byte order of UTF-16, from its mark or from the NULs that it puts into mostly ASCII text.
pub(super) fn utf_16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = bytes[..bytes.len().min(1024)].as_chunks::<2>().0;
    let mostly = |at: usize| {
        2 * pairs
            .iter()
            .filter(|pair| pair[at] == 0 && pair[1 - at] != 0)
            .count()
            > pairs.len()
    };
    match bytes {
        [0xFF, 0xFE, ..] => Some(UTF_16LE),
        [0xFE, 0xFF, ..] => Some(UTF_16BE),
        _ if mostly(1) => Some(UTF_16LE),
        _ => mostly(0).then_some(UTF_16BE),
    }
}
