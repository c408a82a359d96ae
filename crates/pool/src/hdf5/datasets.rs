//! Checked access to the datasets and attributes of an HDF5 file.

use std::collections::HashMap;
use std::path::Path;

use hdf5_pure::{AttrValue, DType, Dataset, Error, File, FormatError};

use super::links::has_link;

/// A value, or the cause of the damage.
pub(super) type Parsed<T> = Result<T, String>;

/// Deflate packs about 1,000 to 1 at best, so a dataset that claims more is damaged.
const MOST_VALUES_PER_BYTE: u64 = 1100;

pub(super) struct Datasets {
    file: File,
    bytes: u64,
    attributes: HashMap<String, AttrValue>,
}

impl Datasets {
    pub fn open(bytes: Vec<u8>) -> Parsed<Self> {
        if !hdf5_pure::is_hdf5_bytes(&bytes) {
            return Err("it is no HDF5 file".into());
        }
        let length = bytes.len() as u64;
        Self::of(File::from_bytes(bytes).map_err(|e| e.to_string())?, length)
    }

    /// Reads only what is asked for. It cannot find links, so it is for files that oddball wrote.
    pub fn stream(path: &Path) -> Parsed<Self> {
        let length = path.metadata().map_err(|e| e.to_string())?.len();
        Self::of(
            File::open_streaming(path).map_err(|e| e.to_string())?,
            length,
        )
    }

    fn of(file: File, bytes: u64) -> Parsed<Self> {
        let attributes = file.root().attrs().map_err(|e| e.to_string())?;
        Ok(Self {
            file,
            bytes,
            attributes,
        })
    }

    pub fn number(&self, name: &str) -> Parsed<f64> {
        (self.attributes.get(name))
            .and_then(|value| value.as_f64().or_else(|| value.as_i64().map(|n| n as f64)))
            .ok_or_else(|| format!("it has no numeric attribute {name}"))
    }

    pub fn text(&self, name: &str) -> Parsed<&str> {
        (self.attributes.get(name).and_then(AttrValue::as_str))
            .ok_or_else(|| format!("it has no text attribute {name}"))
    }

    /// Whether an optional dataset exists. One that exists and cannot be opened is an error.
    pub fn has(&self, name: &str) -> Parsed<bool> {
        match self.file.dataset(name) {
            Ok(_) => Ok(true),
            Err(Error::Format(FormatError::PathNotFound(_))) if !self.is_linked(name) => Ok(false),
            Err(error) => Err(self.cannot_open(name, &error)),
        }
    }

    fn is_linked(&self, name: &str) -> bool {
        let missing = match name.split_once('/') {
            Some((group, member)) if self.file.group(group).is_ok() => member,
            Some((group, _)) => group,
            None => name,
        };
        has_link(self.file.as_bytes(), missing)
    }

    fn cannot_open(&self, name: &str, error: &Error) -> String {
        if self.is_linked(name) {
            format!(
                "/{name} is a soft or external link, and oddball reads only data that is stored \
                 under the name itself"
            )
        } else {
            format!("cannot open /{name} ({error}); it must be a dataset, and not a link to one")
        }
    }

    /// A text attribute of a group or a dataset.
    pub fn text_of(&self, object: &str, attribute: &str) -> Option<String> {
        let of_group = self.file.group(object).and_then(|group| group.attrs());
        let attributes = of_group.or_else(|_| self.file.dataset(object)?.attrs());
        Some(attributes.ok()?.get(attribute)?.as_str()?.into())
    }

    pub fn dataset(&self, name: &str) -> Parsed<(Dataset, Vec<u64>)> {
        let dataset = self
            .file
            .dataset(name)
            .map_err(|e| self.cannot_open(name, &e))?;
        let shape = dataset.shape().map_err(|e| format!("/{name}: {e}"))?;
        Ok((dataset, shape))
    }

    /// Reads a whole dataset. The library returns too few values for some types, without an error.
    fn values<T>(
        &self,
        name: &str,
        read: impl Fn(&Dataset) -> Result<Vec<T>, Error>,
    ) -> Parsed<Vec<T>> {
        let (dataset, shape) = self.dataset(name)?;
        let count = shape
            .iter()
            .fold(1, |count: u64, &n| count.saturating_mul(n));
        if count > self.bytes.saturating_mul(MOST_VALUES_PER_BYTE) {
            return Err(format!(
                "/{name} claims the shape {shape:?}, more than the file holds"
            ));
        }
        if count == 0 {
            return Ok(Vec::new());
        }
        let dtype = dataset.dtype().map_err(|e| format!("/{name}: {e}"))?;
        let unsupported = || format!("/{name} has the unsupported type {dtype}");
        if matches!(dtype, DType::Other(_) | DType::Compound(_)) {
            return Err(unsupported());
        }
        let values = read(&dataset).map_err(|e| format!("cannot read /{name} ({e})"))?;
        if values.len() as u64 == count {
            Ok(values)
        } else {
            Err(unsupported())
        }
    }

    pub fn numbers(&self, name: &str) -> Parsed<Vec<f64>> {
        self.values(name, Dataset::read_f64)
    }

    /// Reads text. Numbers count as their decimal form, as markers and items are often stored so.
    pub fn strings(&self, name: &str) -> Parsed<Vec<String>> {
        fn written<T: ToString>(numbers: Vec<T>) -> Vec<String> {
            numbers.iter().map(T::to_string).collect()
        }
        // NaN is how NumPy and MATLAB leave a number out.
        let blank_nan = |mut texts: Vec<String>| {
            texts
                .iter_mut()
                .filter(|t| *t == "NaN")
                .for_each(String::clear);
            texts
        };
        self.values(name, |dataset| match dataset.dtype()? {
            DType::I8 | DType::I16 | DType::I32 | DType::I64 => dataset.read_i64().map(written),
            DType::U8 | DType::U16 | DType::U32 | DType::U64 => dataset.read_u64().map(written),
            DType::F32 => dataset.read_f32().map(written).map(blank_nan),
            DType::F64 => dataset.read_f64().map(written).map(blank_nan),
            _ => dataset.read_string(),
        })
    }

    /// Reads a large dataset of samples.
    pub fn samples(&self, name: &str) -> Parsed<Vec<f32>> {
        self.values(name, read_in_blocks)
    }

    /// Whether a dataset has this shape and these samples. It holds only a block of them at a time.
    pub fn holds(&self, name: &str, shape: &[usize], samples: &[f32]) -> Parsed<bool> {
        let (dataset, stored) = self.dataset(name)?;
        if !stored.iter().map(|&n| n as usize).eq(shape.iter().copied()) {
            return Ok(false);
        }
        let mut rest = Some(samples);
        for block in blocks(&dataset, shape[0] as u64) {
            let block = block.map_err(|e| format!("cannot read /{name} ({e})"))?;
            rest = rest.and_then(|rest| rest.strip_prefix(&block[..]));
        }
        Ok(rest.is_some_and(<[f32]>::is_empty))
    }

    pub fn strings_for(&self, name: &str, rows: usize) -> Parsed<Vec<String>> {
        let values = self.strings(name)?;
        if values.len() != rows {
            return Err(format!(
                "/{name} has {} entries instead of {rows}",
                values.len()
            ));
        }
        Ok(values)
    }
}

/// Reading all at once would hold the bytes and the numbers of every epoch together.
fn read_in_blocks(epochs: &Dataset) -> Result<Vec<f32>, Error> {
    let (count, mut values) = (epochs.shape()?.first().map_or(0, |&n| n), Vec::new());
    for block in blocks(epochs, count) {
        values.append(&mut block?);
    }
    Ok(values)
}

fn blocks(dataset: &Dataset, rows: u64) -> impl Iterator<Item = Result<Vec<f32>, Error>> {
    const ROWS: u64 = 256;
    let firsts = (0..rows).step_by(ROWS as usize);
    firsts.map(move |first| dataset.read_f32_rows(first, ROWS.min(rows - first)))
}
