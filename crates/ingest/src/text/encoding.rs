//! Bytes to text: byte-order marks, UTF-16, a legacy code page, and every line end.

use std::io::{BufRead, BufReader, Read, Seek};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;

use super::code_page::{decode_bytes, utf_16};
use crate::types::file::Input;
use crate::types::foreign::refuse_foreign;
use crate::types::limits::{MAX_LINE_BYTES, MAX_TEXT_BYTES};
use crate::{Error, Result};

/// Reads a text file, with `\n` ending its lines.
///
/// It may be UTF-8 or UTF-16, with or without a byte-order mark. Anything else is read in a legacy
/// code page, which has to be guessed: see [`encoding_warning`](super::encoding_warning).
///
/// # Errors
/// If it cannot be read, is not text, or is larger than 64 MiB.
pub fn read(path: &Path) -> Result<String> {
    let input = Input::open(path)?;
    if input.len > MAX_TEXT_BYTES {
        let cause = format!(
            "it has {} bytes, and a text file may have {MAX_TEXT_BYTES}",
            input.len
        );
        return Err(Error::new(
            path,
            cause,
            "Check that it is the file you mean.",
        ));
    }
    let bytes = input.head(input.len as usize)?;
    refuse_foreign(path, &bytes)?;
    decode(&bytes).ok_or_else(|| {
        Error::new(
            path,
            "it is not text in UTF-8, UTF-16 or a Windows code page",
            "Check that it is the file you mean, and save it as UTF-8.",
        )
    })
}

/// A line without the marks that joining files, DOS and preallocation leave at its ends.
fn tidy(line: &str) -> &str {
    line.trim_start_matches('\u{feff}')
        .trim_end_matches(['\0', '\u{1a}'])
}

/// The text of a whole file, or `None` if it is binary.
pub(crate) fn decode(bytes: &[u8]) -> Option<String> {
    let text = match utf_16(bytes) {
        Some(encoding) => encoding.decode_with_bom_removal(bytes).0,
        None => {
            let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
            decode_bytes(bytes)
        }
    };
    // Python on Windows writes \r\r\n if a CSV file is opened in text mode.
    let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n");
    let mut text: String = text
        .split(['\n', '\r'])
        .flat_map(|line| [tidy(line), "\n"])
        .collect();
    text.pop();
    (!text.contains('\0')).then_some(text)
}

/// The lines of a text file of any size, decoded as by [`read`].
pub(crate) struct Lines<'a> {
    path: &'a Path,
    reader: BufReader<Box<dyn Read>>,
    bytes: Vec<u8>,
    line: String,
    after_return: bool,
    /// Of the current line, from 1.
    pub number: usize,
    /// Whether the current line has a line end, as all but a cut-off last one do.
    pub ended: bool,
}

impl<'a> Lines<'a> {
    pub fn open(path: &'a Path) -> Result<Self> {
        let mut input = Input::open(path)?;
        let encoding = utf_16(&input.head(1024)?);
        input
            .file
            .rewind()
            .map_err(|error| Error::io(path, &error))?;
        let mut decoder = DecodeReaderBytesBuilder::new();
        let decoded = decoder
            .encoding(encoding)
            .utf8_passthru(true)
            .strip_bom(true)
            .build(input.file);
        let reader = BufReader::with_capacity(64 << 10, Box::new(decoded) as Box<dyn Read>);
        Ok(Self {
            path,
            reader,
            bytes: Vec::new(),
            line: String::new(),
            after_return: false,
            number: 0,
            ended: true,
        })
    }

    /// Moves to the next line; false at the end of the file.
    pub fn advance(&mut self) -> Result<bool> {
        self.bytes.clear();
        self.ended = false;
        while !self.ended {
            let buffer = self
                .reader
                .fill_buf()
                .map_err(|error| Error::io(self.path, &error))?;
            if buffer.is_empty() {
                break;
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.reader.consume(1);
                continue;
            }
            let end = memchr::memchr2(b'\n', b'\r', buffer);
            let taken = end.unwrap_or(buffer.len());
            self.bytes.extend_from_slice(&buffer[..taken]);
            self.ended = end.is_some();
            self.after_return = buffer.get(taken) == Some(&b'\r');
            self.reader.consume(taken + usize::from(self.ended));
            if self.bytes.len() > MAX_LINE_BYTES {
                let cause = format!("the line is longer than {MAX_LINE_BYTES} bytes");
                let remedy =
                    "A CSV recording has one row for each sample, and one column for each channel.";
                return Err(Error::new(self.path, cause, remedy).at_line(self.number + 1));
            }
        }
        self.number += 1;
        self.line.clear();
        self.line.push_str(tidy(&decode_bytes(&self.bytes)));
        Ok(self.ended || !self.bytes.is_empty())
    }

    pub fn line(&self) -> &str {
        &self.line
    }
}

/// The first lines of a file that are not blank, each with its number: enough to see its layout by.
pub(crate) fn first_lines(path: &Path) -> Result<Vec<(usize, String)>> {
    const SAMPLED_LINES: usize = 300;
    const SAMPLED_BYTES: usize = 1 << 20;

    let mut lines = Lines::open(path)?;
    let (mut texts, mut bytes) = (Vec::new(), 0);
    while texts.len() < SAMPLED_LINES && bytes < SAMPLED_BYTES && lines.advance()? {
        if !lines.line().trim().is_empty() {
            bytes += lines.line().len();
            texts.push((
                lines.number,
                lines.line().trim_start_matches(' ').to_owned(),
            ));
        }
    }
    Ok(texts)
}
