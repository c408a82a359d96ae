//! MAT files of version 5, which MATLAB's `-v6` and `-v7`, Octave and SciPy write.
//!
//! After a header of 128 bytes come the variables. Each is one data element: a tag with a type and
//! a length, and then either a matrix or a zlib stream that holds one. A matrix is itself a row of
//! elements: flags, dimensions, name and content. The file is read once from start to end.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};
use std::path::Path;

use flate2::bufread::ZlibDecoder;

use super::value::{
    Budget, Extent, MAX_DEPTH, Role, Samples, Storage, Value, damaged, several_data_sets,
};
use crate::formats::frames::{Encoding, Number};
use crate::types::file::Input;
use crate::types::limits::MAX_DEFLATE_RATIO;
use crate::{Error, Result};

pub(super) const HEADER_BYTES: usize = 128;

// Types of data elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

// Classes of matrices, and the flag of complex numbers.
const CELL: u32 = 1;
const STRUCTURE: u32 = 2;
const CHARACTERS: u32 = 4;
const NUMERIC: std::ops::RangeInclusive<u32> = 6..=15;
const OPAQUE: u32 = 17;
const COMPLEX: u32 = 0x800;

/// The most that a matrix's flags, dimensions or name may take.
const MAX_DESCRIPTION_BYTES: u64 = 1024;

/// The bytes of an [`Extent`], inflated if need be.
pub(super) struct Stream<'a> {
    path: &'a Path,
    reader: Reader,
    position: u64,
}

enum Reader {
    Plain(BufReader<File>),
    Inflated(Box<BufReader<ZlibDecoder<io::Take<BufReader<File>>>>>),
}

impl<'a> Stream<'a> {
    pub fn open(path: &'a Path, extent: Extent) -> Result<Self> {
        let mut file = BufReader::new(Input::open(path)?.file);
        file.seek(SeekFrom::Start(extent.start))
            .map_err(|error| Error::io(path, &error))?;
        let reader = if extent.compressed {
            Reader::Inflated(Box::new(BufReader::new(ZlibDecoder::new(
                file.take(extent.bytes),
            ))))
        } else {
            Reader::Plain(file)
        };
        Ok(Self {
            path,
            reader,
            position: 0,
        })
    }

    pub fn read(&mut self, buffer: &mut [u8]) -> Result<()> {
        self.position += buffer.len() as u64;
        match &mut self.reader {
            Reader::Plain(file) => file.read_exact(buffer),
            Reader::Inflated(stream) => stream.read_exact(buffer),
        }
        .map_err(|error| damaged(self.path, error))
    }

    /// Moves forward to a position, unless that has been passed.
    pub fn skip_to(&mut self, position: u64) -> Result<()> {
        let bytes = position.saturating_sub(self.position);
        self.position += bytes;
        match &mut self.reader {
            Reader::Plain(file) => file.seek_relative(bytes as i64),
            Reader::Inflated(stream) => {
                io::copy(&mut stream.take(bytes), &mut io::sink()).map(drop)
            }
        }
        .map_err(|error| damaged(self.path, error))
    }

    /// Inflates past the last element and its padding, because zlib's checksum comes after them.
    pub fn verify(mut self) -> Result<()> {
        self.skip_to(self.position + 8)
    }
}

/// The needed variables of a file, as one structure.
pub(super) fn read(path: &Path, big_endian: bool) -> Result<Value> {
    let input = Input::open(path)?;
    let mut budget = Budget::new(path, input.len);
    let mut variables = Vec::new();
    let mut at = HEADER_BYTES as u64;
    while at + 8 <= input.len {
        let mut tag = [0; 8];
        input.read_at(at, &mut tag)?;
        let [kind, bytes] = words(tag, big_endian);
        let end = at + 8 + u64::from(bytes);
        if end > input.len || !matches!(kind, MATRIX | COMPRESSED) {
            return Err(damaged(
                path,
                format!("no whole variable starts at byte {at}"),
            ));
        }
        let compressed = kind == COMPRESSED;
        let start = if compressed { at + 8 } else { at };
        let extent = Extent {
            start,
            bytes: end - start,
            compressed,
        };
        let parser = Parser {
            stream: Stream::open(path, extent)?,
            extent,
            end: extent.bytes * if compressed { MAX_DEFLATE_RATIO } else { 1 },
            big_endian,
            budget: &mut budget,
        };
        variables.extend(parser.variable()?);
        at = end;
    }
    Ok(Value::Structure(variables.into()))
}

fn words(bytes: [u8; 8], big_endian: bool) -> [u32; 2] {
    let [a, b, c, d, e, f, g, h] = bytes;
    [[a, b, c, d], [e, f, g, h]].map(if big_endian {
        u32::from_be_bytes
    } else {
        u32::from_le_bytes
    })
}

/// The tag of a data element, whose content comes next in the stream.
struct Tag {
    kind: u32,
    bytes: u64,
    /// Where the next element starts.
    end: u64,
}

/// The first three elements of a matrix.
struct Description {
    flags: u32,
    shape: Vec<u64>,
    name: String,
}

/// Reads one variable.
struct Parser<'a, 'b> {
    stream: Stream<'a>,
    extent: Extent,
    /// Where the variable ends in the stream, which no element in it may pass.
    end: u64,
    big_endian: bool,
    budget: &'b mut Budget<'a>,
}

impl Parser<'_, '_> {
    fn variable(mut self) -> Result<Option<(String, Value)>> {
        let tag = self.tag()?;
        self.end = tag.end;
        if tag.kind != MATRIX || tag.bytes == 0 {
            return Ok(None);
        }
        let description = self.description()?;
        let Some(role) = Role::DataSet.of_field(&description.name, 1) else {
            return Ok(None);
        };
        self.budget.spend_on_values(2)?;
        let value = self.content(&description, role, 0)?;
        // The samples are verified when they are streamed.
        if !matches!(value, Value::Samples(_)) {
            self.stream.skip_to(tag.end)?;
            self.stream.verify()?;
        }
        Ok(Some((description.name, value)))
    }

    fn damaged(&self, how: &str) -> Error {
        damaged(self.stream.path, how)
    }

    fn tag(&mut self) -> Result<Tag> {
        let start = self.stream.position;
        let mut tag = [0; 8];
        self.stream.read(&mut tag[..4])?;
        let [first, _] = words(tag, self.big_endian);
        // Up to four bytes of content may share the tag's eight, with their length in the first word.
        let (kind, bytes, end) = if let bytes @ 1.. = first >> 16 {
            (first & 0xFFFF, u64::from(bytes), start + 8)
        } else {
            self.stream.read(&mut tag[4..])?;
            let bytes = u64::from(words(tag, self.big_endian)[1]);
            (first, bytes, start + 8 + bytes.next_multiple_of(8))
        };
        if self.stream.position + bytes > end.min(self.end) {
            return Err(self.damaged("an element is longer than the variable that holds it"));
        }
        Ok(Tag { kind, bytes, end })
    }

    fn encoding(&self, tag: &Tag) -> Result<Encoding> {
        let number = match tag.kind {
            1 => Number::I8,
            // 16, 17 and 18 are UTF-8, UTF-16 and UTF-32.
            2 | 16 => Number::U8,
            3 => Number::I16,
            4 | 17 => Number::U16,
            5 => Number::I32,
            6 | 18 => Number::U32,
            7 => Number::F32,
            9 => Number::F64,
            12 => Number::I64,
            13 => Number::U64,
            _ => return Err(self.damaged("an element has an unknown type")),
        };
        Ok(Encoding {
            number,
            big_endian: self.big_endian,
        })
    }

    /// The content of an element, whose length the caller has bounded.
    fn bytes(&mut self, tag: &Tag) -> Result<Vec<u8>> {
        let mut bytes = vec![0; tag.bytes as usize];
        self.stream.read(&mut bytes)?;
        self.stream.skip_to(tag.end)?;
        Ok(bytes)
    }

    fn short_element(&mut self) -> Result<(Vec<u8>, Encoding)> {
        let tag = self.tag()?;
        if tag.bytes > MAX_DESCRIPTION_BYTES {
            return Err(self.damaged("a matrix has no valid description"));
        }
        Ok((self.bytes(&tag)?, self.encoding(&tag)?))
    }

    fn integers(&mut self) -> Result<Vec<u64>> {
        let (bytes, encoding) = self.short_element()?;
        Ok(encoding
            .values(&bytes)
            .into_iter()
            .map(|value| value as u64)
            .collect())
    }

    fn description(&mut self) -> Result<Description> {
        let flags = self.integers()?.first().copied().unwrap_or_default() as u32;
        // An opaque object has a name, but no dimensions.
        let shape = if flags & 0xFF == OPAQUE {
            vec![1]
        } else {
            self.integers()?
        };
        let name = String::from_utf8_lossy(&self.short_element()?.0).into_owned();
        Ok(Description { flags, shape, name })
    }

    /// A field or a cell. It is skipped if it has no role.
    fn child(&mut self, role: Option<Role>, depth: usize) -> Result<Value> {
        let tag = self.tag()?;
        if tag.kind != MATRIX {
            return Err(self.damaged("a field or cell holds no matrix"));
        }
        let mut value = Value::Empty;
        if let Some(role) = role.filter(|_| tag.bytes > 0 && depth <= MAX_DEPTH) {
            let description = self.description()?;
            value = self.content(&description, role, depth)?;
        }
        self.stream.skip_to(tag.end)?;
        Ok(value)
    }

    fn content(&mut self, matrix: &Description, role: Role, depth: usize) -> Result<Value> {
        let elements = matrix
            .shape
            .iter()
            .fold(1, |all: u64, &n| all.saturating_mul(n));
        let too_many = role == Role::Scalar && elements > 1;
        match matrix.flags & 0xFF {
            _ if elements == 0 => Ok(Value::Empty),
            CHARACTERS => {
                let tag = self.tag()?;
                let rows = matrix.shape.first().copied().unwrap_or(1);
                // Decoding takes up to twelve bytes a character for a moment.
                self.budget
                    .spend(tag.bytes * if tag.bytes > 1 << 16 { 12 } else { 1 })?;
                self.budget.spend_on_values(rows)?;
                Ok(Value::characters(
                    &self.bytes(&tag)?,
                    self.encoding(&tag)?,
                    rows,
                ))
            }
            _ if too_many => Ok(Value::Empty),
            STRUCTURE => self.structure(elements, role, depth),
            CELL => {
                self.budget.spend_on_values(elements)?;
                let cells = (0..elements).map(|_| self.child(Some(role), depth + 1));
                Ok(Value::of(cells.collect::<Result<_>>()?))
            }
            class if NUMERIC.contains(&class) && matrix.flags & COMPLEX == 0 => {
                let tag = self.tag()?;
                // MATLAB stores whole numbers in the smallest type that holds them, whatever their class.
                let encoding = self.encoding(&tag)?;
                if tag.bytes != elements.saturating_mul(encoding.bytes() as u64) {
                    return Err(self.damaged("a matrix does not have as many values as it claims"));
                }
                if role == Role::Data {
                    let storage = Storage::Multiplexed {
                        extent: self.extent,
                        skipped: self.stream.position,
                    };
                    let shape = matrix.shape.clone();
                    return Ok(Value::Samples(Box::new(Samples {
                        shape,
                        encoding,
                        storage,
                    })));
                }
                self.budget.spend_on_values(2 * (elements - 1))?;
                Ok(Value::numbers(&self.bytes(&tag)?, encoding))
            }
            _ => Ok(Value::Object),
        }
    }

    /// The names of the fields, padded to one length, and then each element's fields in turn.
    fn structure(&mut self, elements: u64, role: Role, depth: usize) -> Result<Value> {
        if role == Role::DataSet && elements > 1 {
            return Err(several_data_sets(self.stream.path));
        }
        let name_bytes = self.integers()?.first().copied().unwrap_or_default().max(1);
        let tag = self.tag()?;
        self.budget.spend(tag.bytes)?;
        self.budget.spend_on_values(3 * (tag.bytes / name_bytes))?;
        let mut fields = Vec::new();
        for padded in self.bytes(&tag)?.chunks_exact(name_bytes as usize) {
            let name = padded.split(|&byte| byte == 0).next().unwrap_or_default();
            let name = String::from_utf8_lossy(name).into_owned();
            let role = role.of_field(&name, elements);
            let kept = if role.is_some() { elements } else { 0 };
            self.budget.spend_on_values(kept)?;
            fields.push((name, role, Vec::with_capacity(kept as usize)));
        }
        if fields.iter().all(|field| field.1.is_none()) {
            return Ok(Value::Empty);
        }
        for _ in 0..elements {
            for (_, role, column) in &mut fields {
                let value = self.child(*role, depth + 1)?;
                column.extend(role.map(|_| value));
            }
        }
        let columns = fields
            .into_iter()
            .map(|(name, _, column)| (name, Value::of(column)));
        Ok(Value::Structure(columns.collect()))
    }
}
