//! MAT files of version 7.3, which are HDF5 files behind a header of 512 bytes.
//!
//! A structure is a group. A cell array, and each field of an array of structures, is a data set
//! of references. The attribute `MATLAB_class` tells text from numbers, and all shapes are reversed.

use std::collections::HashMap;
use std::path::Path;

use hdf5_pure::{
    AttrValue, Dataset, Datatype, DatatypeByteOrder, File, FileAccessProperties, Group, Layout,
    MetadataCacheConfig, Object,
};

use super::value::{
    Budget, Extent, MAX_DEPTH, Role, Samples, Storage, Value, damaged, several_data_sets,
};
use crate::formats::frames::{Encoding, Number};
use crate::types::file::Input;
use crate::types::limits::{MAX_DEFLATE_RATIO, MAX_EVENTS};
use crate::{Error, Result};

/// The most that is inflated at once: one chunk, one epoch, or a band of chunks across all channels.
const MAX_WINDOW_BYTES: u64 = 64 << 20;
/// Smaller windows would spend their time in the index of chunks.
const MIN_WINDOW_BYTES: u64 = 4 << 20;
const METADATA_CACHE_BYTES: usize = 1 << 20;

fn open(path: &Path) -> std::result::Result<File, hdf5_pure::Error> {
    let cache = MetadataCacheConfig::new(METADATA_CACHE_BYTES);
    File::open_streaming_with_options(path, FileAccessProperties::new().with_metadata_cache(cache))
}

/// Why reading stopped: a fault that the HDF5 library found, or one that we did.
enum Fault {
    Hdf5(hdf5_pure::Error),
    Ours(Error),
}

impl From<hdf5_pure::Error> for Fault {
    fn from(error: hdf5_pure::Error) -> Self {
        Self::Hdf5(error)
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Ours(error)
    }
}

type Outcome<T> = std::result::Result<T, Fault>;

fn with_file<T>(path: &Path, read: impl FnOnce(&File) -> Outcome<T>) -> Result<T> {
    let outcome = open(path).map_err(Fault::from).and_then(|file| read(&file));
    outcome.map_err(|fault| match fault {
        Fault::Hdf5(error) => damaged(path, error),
        Fault::Ours(error) => error,
    })
}

/// The needed variables of a file, as one structure.
pub(super) fn read(path: &Path) -> Result<Value> {
    let file_bytes = Input::open(path)?.len;
    let mut parser = Parser {
        path,
        file_bytes,
        budget: Budget::new(path, file_bytes),
        references: file_bytes,
    };
    with_file(path, |file| {
        parser.group(&file.root(), "", Role::DataSet, 0)
    })
}

/// Passes on the bytes of the data set `name`, `rows` indices of its first dimension at a time.
pub(super) fn stream(
    path: &Path,
    name: &str,
    rows: u64,
    each: &mut dyn FnMut(&[u8]) -> Result<()>,
) -> Result<()> {
    with_file(path, |file| {
        let dataset = file.dataset(name)?;
        let all = dataset.shape()?.first().copied().unwrap_or_default();
        for first in (0..all).step_by(rows as usize) {
            each(&dataset.read_raw_rows(first, rows)?)?;
        }
        Ok(())
    })
}

fn product(shape: &[u64]) -> u64 {
    shape.iter().fold(1, |all, &n| all.saturating_mul(n))
}

fn encoding(datatype: &Datatype) -> Option<Encoding> {
    let (number, order) = match datatype {
        Datatype::FloatingPoint {
            size, byte_order, ..
        } => match size {
            4 => (Number::F32, byte_order),
            8 => (Number::F64, byte_order),
            _ => return None,
        },
        Datatype::FixedPoint {
            size,
            byte_order,
            layout,
        } => {
            let [unsigned, signed] = match size {
                1 => [Number::U8, Number::I8],
                2 => [Number::U16, Number::I16],
                4 => [Number::U32, Number::I32],
                8 => [Number::U64, Number::I64],
                _ => return None,
            };
            (if layout.signed { signed } else { unsigned }, byte_order)
        }
        _ => return None,
    };
    let big_endian = *order == DatatypeByteOrder::BigEndian;
    Some(Encoding { number, big_endian })
}

fn class(attributes: &HashMap<String, AttrValue>) -> Option<&str> {
    attributes.get("MATLAB_class")?.as_str()
}

struct Parser<'a> {
    path: &'a Path,
    file_bytes: u64,
    budget: Budget<'a>,
    /// How many more references may be followed. They could lead round in circles.
    references: u64,
}

impl Parser<'_> {
    /// `name` is the group's path, which only the EEG needs.
    fn group(&mut self, group: &Group, name: &str, role: Role, depth: usize) -> Outcome<Value> {
        let mut fields = Vec::new();
        if depth > MAX_DEPTH {
            return Ok(Value::Empty);
        }
        for (field, dataset) in group.iter_datasets()? {
            self.follow(1)?;
            if let Some(role) = role.of_field(&field, 1) {
                let value = self.dataset(&dataset, &format!("{name}/{field}"), role, depth + 1)?;
                fields.push((field, value));
            }
        }
        for (field, inner) in group.iter_groups()? {
            self.follow(1)?;
            if let Some(role) = role.of_field(&field, 1) {
                let value = self.group(&inner, &format!("{name}/{field}"), role, depth + 1)?;
                fields.push((field, value));
            }
        }
        Ok(Value::Structure(fields.into()))
    }

    fn follow(&mut self, references: u64) -> Result<()> {
        let left = self.references.checked_sub(references);
        self.references = left.ok_or_else(|| damaged(self.path, "its references never end"))?;
        self.budget.spend_on_values(references)
    }

    fn dataset(
        &mut self,
        dataset: &Dataset,
        name: &str,
        role: Role,
        depth: usize,
    ) -> Outcome<Value> {
        let attributes = dataset.attrs()?;
        let (shape, datatype) = (dataset.shape()?, dataset.datatype()?);
        let elements = product(&shape);
        let is_text = class(&attributes) == Some("char");
        let is_empty = attributes
            .get("MATLAB_empty")
            .is_some_and(|flag| flag.as_u64() != Some(0));
        if attributes.contains_key("MATLAB_object_decode") {
            return Ok(Value::Object);
        }
        if is_empty || elements == 0 || (role == Role::Scalar && elements > 1 && !is_text) {
            return Ok(Value::Empty);
        }
        let element_bytes = dataset.element_size()?;
        let chunk = dataset.chunk_shape()?;
        let chunk_bytes = chunk
            .as_ref()
            .map_or(0, |chunk| product(chunk).saturating_mul(element_bytes));
        if chunk_bytes > MAX_WINDOW_BYTES {
            return Err(self.too_coarse().into());
        }
        if matches!(datatype, Datatype::Reference { .. }) && element_bytes == 8 {
            // In an array of structures, each element's field is a single value.
            let is_cell = class(&attributes) == Some("cell");
            let inner = match role {
                Role::Data if elements > 1 => return Err(several_data_sets(self.path).into()),
                Role::Data | Role::DataSet => return Ok(Value::Empty),
                _ if is_cell => role,
                _ => Role::Scalar,
            };
            return self.references(dataset, elements, inner, depth);
        }
        let Some(encoding) = encoding(&datatype) else {
            if !matches!(datatype, Datatype::String { .. }) {
                return Ok(Value::Object);
            }
            self.budget.spend(elements.saturating_mul(element_bytes))?;
            self.budget.spend_on_values(elements)?;
            let texts = dataset.read_string()?;
            return Ok(Value::of(
                texts.iter().map(|text| Value::text(text)).collect(),
            ));
        };
        if role == Role::Data && !is_text {
            return self.samples(dataset, name, shape, chunk, encoding);
        }
        self.budget.spend_on_values(elements - 1)?;
        let bytes = dataset.read_raw()?;
        Ok(if is_text {
            let rows = shape.last().copied().unwrap_or(1);
            Value::characters(&bytes, encoding, rows)
        } else {
            Value::numbers(&bytes, encoding)
        })
    }

    fn references(
        &mut self,
        dataset: &Dataset,
        count: u64,
        role: Role,
        depth: usize,
    ) -> Outcome<Value> {
        if depth > MAX_DEPTH {
            return Ok(Value::Empty);
        }
        self.follow(count)?;
        if count > MAX_EVENTS as u64 {
            return Err(damaged(self.path, format!("an array has {count} elements")).into());
        }
        let value = |object: Object| match object {
            Object::Dataset(dataset) => self.dataset(&dataset, "", role, depth + 1),
            Object::Group(group) if role != Role::Scalar => self.group(&group, "", role, depth + 1),
            _ => Ok(Value::Empty),
        };
        let values = dataset.dereference()?.into_iter().map(value);
        Ok(Value::of(values.collect::<Outcome<_>>()?))
    }

    fn samples(
        &self,
        dataset: &Dataset,
        name: &str,
        mut shape: Vec<u64>,
        chunk: Option<Vec<u64>>,
        encoding: Encoding,
    ) -> Outcome<Value> {
        let bytes = product(&shape).saturating_mul(encoding.bytes() as u64);
        if bytes / MAX_DEFLATE_RATIO > self.file_bytes {
            return Err(damaged(self.path, "it claims more samples than its size allows").into());
        }
        let unwritten = || damaged(self.path, "some of its samples were never written");
        let storage = if let Layout::Contiguous { address, .. } = dataset.layout()? {
            let start = address.filter(|start| start.saturating_add(bytes) <= self.file_bytes);
            let extent = Extent {
                start: start.ok_or_else(unwritten)?,
                bytes,
                compressed: false,
            };
            Storage::Multiplexed { extent, skipped: 0 }
        } else {
            let row_bytes = bytes / shape.first().unwrap_or(&1);
            if row_bytes > MAX_WINDOW_BYTES {
                return Err(self.too_coarse().into());
            }
            // HDF5 reads a chunk that is not there as zeros.
            if let (Some(chunk), Ok(stored)) = (&chunk, dataset.chunks()) {
                let along = shape
                    .iter()
                    .zip(chunk)
                    .map(|(all, each)| all.div_ceil(*each.max(&1)));
                if (stored.len() as u64) < product(&along.collect::<Vec<_>>()) {
                    return Err(unwritten().into());
                }
            }
            // A window of whole chunks inflates each of them once.
            let band = chunk
                .and_then(|chunk| chunk.first().copied())
                .unwrap_or(1)
                .max(1);
            let rows = MIN_WINDOW_BYTES.div_ceil(row_bytes).next_multiple_of(band);
            Storage::Hdf5 {
                name: name.into(),
                rows: rows.min(MAX_WINDOW_BYTES / row_bytes),
            }
        };
        shape.reverse();
        Ok(Value::Samples(Box::new(Samples {
            shape,
            encoding,
            storage,
        })))
    }

    fn too_coarse(&self) -> Error {
        let cause = format!(
            "its data is compressed in chunks or epochs of more than {} MiB",
            MAX_WINDOW_BYTES >> 20
        );
        Error::new(
            self.path,
            cause,
            "Save it again from EEGLAB, with its data in an .fdt file.",
        )
    }
}
