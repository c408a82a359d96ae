//! The pool file. All use of `hdf5-pure` is in this module, so that another binding can replace it.

mod datasets;
mod links;
mod read;
mod write;

use std::path::Path;

use crate::{Epochs, Pool, Provenance, Result};

impl Pool {
    /// Reads a pool file.
    pub fn read(path: &Path) -> Result<Self> {
        read::read(path)
    }

    /// Writes a pool file, whole or not at all. The same pool gives the same bytes.
    pub fn write(&self, path: &Path) -> Result<()> {
        write::write(self, path)
    }

    /// Reads the content of a pool file.
    pub fn from_bytes(bytes: Vec<u8>) -> Result<Self> {
        read::decode(bytes, "a pool in memory".as_ref())
    }

    /// The content of the pool's file.
    pub fn to_bytes(&self) -> Result<Vec<u8>> {
        write::to_bytes(self)
    }
}

impl Provenance {
    /// Reads how a pool file was made, even if its datasets are not valid. It is `None` if the file
    /// cannot be opened or does not say.
    #[doc(hidden)]
    pub fn read(path: &Path) -> Option<Self> {
        read::provenance(&datasets::Datasets::open(std::fs::read(path).ok()?).ok()?)
    }
}

/// The attribute of `/reference` that ties it to the epochs that it was subtracted from.
const EPOCHS_CHECKSUM: &str = "epochs_checksum";

/// Changes when the epochs are rescaled, reordered or replaced. It is part of the format.
fn checksum(epochs: &Epochs) -> String {
    let (mut sum, mut sum_of_sums) = (0_u64, 0_u64);
    for value in epochs.values_uv() {
        sum = sum.wrapping_add(value.to_bits().into());
        sum_of_sums = sum_of_sums.wrapping_add(sum);
    }
    format!("{sum_of_sums:016x}{sum:016x}")
}
