//! What the two versions of the MAT file have in common: the values that are read from them.

use std::path::Path;

use crate::formats::frames::{Encoding, Number};
use crate::types::limits::{MAX_DEFLATE_RATIO, MAX_METADATA_BYTES};
use crate::{Error, Result};

/// How deep structures and cells may nest in what is read. EEGLAB needs four levels.
pub(super) const MAX_DEPTH: usize = 5;

/// A MATLAB value, as far as a recording needs it.
#[derive(Debug, Default)]
pub(super) enum Value {
    /// An empty array, or something that was not needed.
    #[default]
    Empty,
    Number(f64),
    Text(Box<str>),
    /// A vector, a cell array or the rows of a matrix of characters.
    List(Box<[Value]>),
    /// A structure. In an array of structures, each field is a list with one value an element.
    Structure(Box<[(String, Value)]>),
    /// The EEG itself, which stays in the file.
    Samples(Box<Samples>),
    /// An instance of a class, such as `string`, which only MATLAB can decode.
    Object,
}

/// A numeric array, and where it is stored.
#[derive(Debug)]
pub(super) struct Samples {
    /// In MATLAB's order, in which the first index runs fastest.
    pub shape: Vec<u64>,
    pub encoding: Encoding,
    pub storage: Storage,
}

/// How the samples lie in their file. Epochs always follow each other.
#[derive(Debug)]
pub(super) enum Storage {
    /// The channels of each sample together, after the first `skipped` bytes of an extent.
    Multiplexed { extent: Extent, skipped: u64 },
    /// One whole channel after another, as in the `.dat` files of old versions.
    Vectorized,
    /// An HDF5 data set, to be read `rows` samples or epochs at a time.
    Hdf5 { name: String, rows: u64 },
}

/// Where a variable lies in the file.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub start: u64,
    pub bytes: u64,
    pub compressed: bool,
}

/// What a value is read for. Everything else in a file is skipped without being held.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// The EEG structure, of which a few fields are needed.
    DataSet,
    /// The EEG, or the name of its file.
    Data,
    /// The channels, of which the labels and types are needed.
    Channels,
    /// A structure with all its fields, or a vector.
    Whole,
    /// One number or one text, perhaps wrapped in a cell.
    Scalar,
}

impl Role {
    /// The role of a field, if it is needed, in a structure of this role with `elements` elements.
    pub fn of_field(self, name: &str, elements: u64) -> Option<Self> {
        let column = if elements > 1 {
            Self::Scalar
        } else {
            Self::Whole
        };
        match (self, name) {
            (Self::DataSet, "EEG" | "ALLEEG") => Some(Self::DataSet),
            (Self::DataSet, "data" | "EEGDATA") => Some(Self::Data),
            (Self::DataSet, "chanlocs") => Some(Self::Channels),
            (Self::DataSet, "event") => Some(Self::Whole),
            (Self::DataSet, "srate" | "nbchan" | "pnts" | "trials" | "xmin") => Some(Self::Scalar),
            (Self::Channels, "labels" | "type") | (Self::Whole, _) => Some(column),
            _ => None,
        }
    }
}

impl Value {
    /// One value for one item, and a list for several.
    pub fn of(mut items: Vec<Self>) -> Self {
        match items.len() {
            0 | 1 => items.pop().unwrap_or_default(),
            _ => Self::List(items.into()),
        }
    }

    pub fn numbers(bytes: &[u8], encoding: Encoding) -> Self {
        Self::of(
            encoding
                .values(bytes)
                .into_iter()
                .map(Self::Number)
                .collect(),
        )
    }

    /// A matrix of characters with a text in each row. They are stored column by column.
    pub fn characters(bytes: &[u8], encoding: Encoding, rows: u64) -> Self {
        let codes = || encoding.values(bytes).into_iter();
        let characters: Vec<char> = match (encoding.number, std::str::from_utf8(bytes)) {
            (Number::I8 | Number::U8, Ok(utf8)) => utf8.chars().collect(),
            (Number::I8 | Number::U8, Err(_)) => bytes.iter().copied().map(char::from).collect(),
            (Number::U16, _) => char::decode_utf16(codes().map(|code| code as u16))
                .map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect(),
            _ => codes()
                .map(|code| char::from_u32(code as u32).unwrap_or(char::REPLACEMENT_CHARACTER))
                .collect(),
        };
        // No writer means a column of single letters: it is one text that was not transposed.
        let rows = if (1..characters.len() as u64).contains(&rows) {
            rows as usize
        } else {
            1
        };
        let row = |first: usize| {
            let text: String = characters.iter().skip(first).step_by(rows).collect();
            Self::text(&text)
        };
        Self::of((0..rows).map(row).collect())
    }

    /// A text without the padding that MATLAB's matrices of characters need.
    pub fn text(text: &str) -> Self {
        match text.trim_matches(|c: char| c.is_whitespace() || c == '\0') {
            "" => Self::Empty,
            text => Self::Text(text.into()),
        }
    }

    /// A field of a structure; empty if there is none.
    pub fn field(&self, name: &str) -> &Self {
        let field = self.fields().iter().find(|field| field.0 == name);
        field.map_or(&Self::Empty, |field| &field.1)
    }

    /// Moves a field out of a structure.
    pub fn take(&mut self, name: &str) -> Self {
        let Self::Structure(fields) = self else {
            return Self::Empty;
        };
        let field = fields.iter_mut().find(|field| field.0 == name);
        field
            .map(|field| std::mem::take(&mut field.1))
            .unwrap_or_default()
    }

    pub fn fields(&self) -> &[(String, Self)] {
        match self {
            Self::Structure(fields) => fields,
            _ => &[],
        }
    }

    pub fn is_empty(&self) -> bool {
        matches!(self, Self::Empty)
    }

    /// The finite number that this is, or that its text spells.
    pub fn as_number(&self) -> Option<f64> {
        match self {
            Self::Number(number) => Some(*number),
            Self::Text(text) => text.parse().ok(),
            _ => None,
        }
        .filter(|number| number.is_finite())
    }

    /// The text or the number that this is. NaN is MATLAB's missing value.
    pub fn as_text(&self) -> Option<String> {
        match self {
            Self::Number(number) if !number.is_nan() => Some((number + 0.0).to_string()),
            Self::Text(text) => Some(text.to_string()),
            _ => None,
        }
    }

    /// The elements of an array of structures, or of a cell array of them. A structure of
    /// vectors counts as such an array, with as many elements as its field `key` has.
    pub fn records(&self, key: &str) -> Vec<Record<'_>> {
        let record = |structure, index| Record { structure, index };
        match (self, self.field(key)) {
            (Self::List(cells), _) => cells.iter().map(|cell| record(cell, None)).collect(),
            (_, Self::List(column)) => (0..column.len())
                .map(|index| record(self, Some((index, column.len()))))
                .collect(),
            _ if self.fields().iter().all(|field| field.1.is_empty()) => Vec::new(),
            _ => vec![record(self, None)],
        }
    }
}

/// One element of an array of structures, such as one event.
pub(super) struct Record<'a> {
    structure: &'a Value,
    /// Its place and the number of elements, where the structure's fields are lists.
    index: Option<(usize, usize)>,
}

impl<'a> Record<'a> {
    pub fn field(&self, name: &str) -> &'a Value {
        self.own(self.structure.field(name))
            .unwrap_or(&Value::Empty)
    }

    pub fn fields(&self) -> impl Iterator<Item = (&'a str, &'a Value)> {
        let fields = self.structure.fields().iter();
        fields.filter_map(|(name, value)| Some((name.as_str(), self.own(value)?)))
    }

    fn own(&self, value: &'a Value) -> Option<&'a Value> {
        match (self.index, value) {
            (None, _) => Some(value),
            (Some((index, elements)), Value::List(all)) if all.len() == elements => all.get(index),
            _ => None,
        }
    }
}

/// The memory that the values of one file may still take, however well they were compressed.
pub(super) struct Budget<'a> {
    path: &'a Path,
    bytes: u64,
}

impl<'a> Budget<'a> {
    pub fn new(path: &'a Path, file_bytes: u64) -> Self {
        let bytes = MAX_METADATA_BYTES.min(file_bytes.saturating_mul(MAX_DEFLATE_RATIO));
        Self { path, bytes }
    }

    /// Pays for `count` values that are about to be read.
    pub fn spend_on_values(&mut self, count: u64) -> Result<()> {
        self.spend(count.saturating_mul(size_of::<Value>() as u64))
    }

    pub fn spend(&mut self, bytes: u64) -> Result<()> {
        self.bytes = self
            .bytes
            .checked_sub(bytes)
            .ok_or_else(|| too_much(self.path))?;
        Ok(())
    }
}

fn too_much(path: &Path) -> Error {
    let cause = format!(
        "its events and channels expand to more than {} MiB, or to more than a file of its size can hold",
        MAX_METADATA_BYTES >> 20
    );
    Error::new(
        path,
        cause,
        "If it is not damaged, remove the large fields of EEG.event and save it again.",
    )
}

/// The error for a file that breaks the format. `how` is a clause.
pub(super) fn damaged(path: &Path, how: impl std::fmt::Display) -> Error {
    let cause = format!("it is a damaged or cut-off MATLAB file ({how})");
    Error::new(path, cause, "Copy it again, or save it again from EEGLAB.")
}

pub(super) fn several_data_sets(path: &Path) -> Error {
    Error::new(
        path,
        "it holds several EEGLAB data sets",
        "Save each as a file of its own, with pop_saveset.",
    )
}
