//! The BLAKE3 hash of a file. A file whose samples are streamed is hashed on the way, which spares
//! reading it twice.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use blake3::Hasher;

use super::file::Input;
use crate::Result;

/// Large enough to spare system calls, and small enough to stay in the processor's cache.
const BLOCK_BYTES: u64 = 256 << 10;
/// The allocator starts a large buffer 16 bytes into a page, and AMD's Zen 3 then takes four times
/// as long to copy a file into it.
const ALIGNMENT: usize = 64;

/// The hash of a file, as far as that has been read. Clones share their progress.
#[derive(Clone, Debug)]
pub struct FileHash {
    path: PathBuf,
    /// The file's length when the hash was begun.
    len: u64,
    hasher: Arc<Mutex<Hasher>>,
}

impl FileHash {
    /// Reads nothing yet.
    pub fn begin(path: &Path) -> Result<Self> {
        Ok(Self {
            path: path.into(),
            len: Input::open(path)?.len,
            hasher: Arc::default(),
        })
    }

    /// The hash as `b3sum` prints it. It reads only what is not hashed yet.
    pub fn finish(&self) -> Result<String> {
        let (input, mut window) = (Input::open(&self.path)?, Window::default());
        while self.advance(&input, &mut window, u64::MAX)? {}
        Ok(self.hasher().finalize().to_string())
    }

    fn hasher(&self) -> MutexGuard<'_, Hasher> {
        self.hasher.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads the next block into the window and hashes it, unless it starts after byte `last`.
    fn advance(&self, input: &Input, window: &mut Window, last: u64) -> Result<bool> {
        let mut hasher = self.hasher();
        let start = hasher.count();
        if start >= self.len || start > last {
            return Ok(false);
        }
        let block = window.move_to(start, (self.len - start).min(BLOCK_BYTES) as usize);
        input.read_at(start, block)?;
        hasher.update(block);
        Ok(true)
    }
}

/// A file of samples that is being read. Given its hash, it hashes all that comes before each read.
pub(crate) struct Scan<'a> {
    input: Input<'a>,
    hash: Option<&'a FileHash>,
    window: Window,
}

impl<'a> Scan<'a> {
    pub fn open(path: &'a Path, hash: Option<&'a FileHash>) -> Result<Self> {
        Ok(Self {
            input: Input::open(path)?,
            hash,
            window: Window::default(),
        })
    }

    /// Fills `buffer` from `offset`. Reads may come in any order, but only rising ones are spared.
    pub fn read_at(&mut self, mut offset: u64, mut buffer: &mut [u8]) -> Result<()> {
        let Self {
            input,
            hash,
            window,
        } = self;
        while !buffer.is_empty() {
            let held = window.from(offset);
            let count = held.len().min(buffer.len());
            buffer[..count].copy_from_slice(&held[..count]);
            (offset, buffer) = (offset + count as u64, &mut buffer[count..]);
            if count == 0 && !hash.map_or(Ok(false), |hash| hash.advance(input, window, offset))? {
                return input.read_at(offset, buffer);
            }
        }
        Ok(())
    }
}

/// The block of a file that was hashed last.
#[derive(Default)]
struct Window {
    /// Where the block starts in the file.
    offset: u64,
    /// The block, after so many bytes of `padding`.
    room: Vec<u8>,
    padding: usize,
}

impl Window {
    /// The block's bytes from this place in the file, or none if it lies outside.
    fn from(&self, offset: u64) -> &[u8] {
        let skipped = (offset.checked_sub(self.offset)).and_then(|bytes| bytes.try_into().ok());
        let rest = skipped.and_then(|skipped: usize| self.room[self.padding..].get(skipped..));
        rest.unwrap_or_default()
    }

    /// The room for another block, which the caller must fill.
    fn move_to(&mut self, offset: u64, length: usize) -> &mut [u8] {
        self.offset = offset;
        self.room.resize(ALIGNMENT + length, 0);
        self.padding = self.room.as_ptr().align_offset(ALIGNMENT).min(ALIGNMENT);
        self.room.truncate(self.padding + length);
        &mut self.room[self.padding..]
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn reads_in_any_order_give_the_files_bytes_and_its_hash() {
        let (folder, block) = (tempfile::tempdir().unwrap(), BLOCK_BYTES as usize);
        let (path, mut rng) = (
            folder.path().join("samples"),
            rand_chacha::ChaCha8Rng::seed_from_u64(1),
        );
        for length in [0, 1, block - 1, block, block + 1, 4 * block + 77] {
            let bytes: Vec<u8> = (0..length).map(|_| rng.random()).collect();
            std::fs::write(&path, &bytes).unwrap();
            for reads in [0, 1, 2, 40] {
                let hash = FileHash::begin(&path).unwrap();
                let mut scans = [(); 2].map(|()| Scan::open(&path, Some(&hash)).unwrap());
                for read in 0..reads {
                    let end = rng.random_range(0..=length * (read + 1) / reads);
                    let start = rng.random_range(0..=end);
                    let mut found = vec![0; end - start];
                    let scan = &mut scans[usize::from(rng.random_bool(0.2))];
                    scan.read_at(start as u64, &mut found).unwrap();
                    assert!(found == bytes[start..end], "{start}..{end} of {length}");
                }
                assert_eq!(hash.finish().unwrap(), blake3::hash(&bytes).to_string());
            }
        }
    }

    #[test]
    fn a_read_past_the_end_is_an_error() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("samples");
        std::fs::write(&path, [7; 100]).unwrap();
        let hash = FileHash::begin(&path).unwrap();
        let mut scan = Scan::open(&path, Some(&hash)).unwrap();
        assert!(scan.read_at(90, &mut [0; 11]).is_err());
    }
}
