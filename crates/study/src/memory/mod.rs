//! Refuses work that cannot fit, before it starts.

mod limits;

use std::path::PathBuf;
use std::sync::atomic::{AtomicU64, Ordering};

use oddball_learn::{Algorithm, Kernel, Settings};
use oddball_pool::{Epochs, Pool};

use crate::error::{Error, Result};

/// A process that runs at all has this much, so smaller needs are not looked into.
const SURELY_THERE: u64 = 32 << 20;

/// The bytes of all reservations.
static RESERVED: AtomicU64 = AtomicU64::new(0);

/// Memory that a piece of work is about to take. Other work counts it until this is dropped.
pub(crate) struct Reservation(u64);

impl Drop for Reservation {
    fn drop(&mut self) {
        RESERVED.fetch_sub(self.0, Ordering::Relaxed);
    }
}

/// Checks that so many more bytes fit beside those that other threads have reserved.
pub(crate) fn reserve(bytes: u64, what: &str, remedy: &str) -> Result<Reservation> {
    let others = RESERVED.fetch_add(bytes, Ordering::Relaxed);
    let reservation = Reservation(bytes);
    require(bytes.saturating_add(others), what, remedy)?;
    Ok(reservation)
}

/// Checks that so many more bytes fit into the machine, its control group and the process's limits.
pub fn require(bytes: u64, what: &str, remedy: &str) -> Result<()> {
    if bytes > SURELY_THERE
        && let Some(left) = limits::headroom().filter(|left| left.bytes < bytes)
    {
        return Err(Error::Memory(format!(
            "{what} would need about {} of memory, and only {} is left {}. {remedy}",
            written(bytes),
            written(left.bytes),
            left.place
        )));
    }
    Ok(())
}

fn written(bytes: u64) -> String {
    if bytes < 1_000_000_000 {
        format!("{:.0} MB", bytes as f64 / 1e6)
    } else {
        format!("{:.1} GB", bytes as f64 / 1e9)
    }
}

/// Checks that these pool files fit. Each thread also holds the bytes of the file that it reads.
pub(crate) fn require_to_read(paths: &[PathBuf]) -> Result<()> {
    let size = |path: &PathBuf| path.metadata().map_or(0, |file| file.len());
    let mut sizes: Vec<u64> = paths.iter().map(size).collect();
    sizes.sort_unstable();
    let being_read = sizes.iter().rev().take(rayon::current_num_threads());
    require(
        sizes.iter().chain(being_read).sum(),
        "reading the pools",
        "Use fewer pools or fewer --threads, or make them with a shorter epoch_s or a lower rate_hz.",
    )
}

/// Checks that so many learners at once fit.
pub fn require_for(
    algorithm: Algorithm,
    settings: &Settings,
    pools: &[Pool],
    learners: usize,
) -> Result<()> {
    let epochs: Vec<&Epochs> = pools.iter().map(Pool::epochs).collect();
    let count: usize = epochs.iter().map(|epochs| epochs.len()).sum();
    let width = epochs.iter().map(|epochs| epochs.width()).max();
    let cheaper = match algorithm {
        Algorithm::War | Algorithm::Astl if settings.war.kernel == Kernel::Rbf => {
            "the linear kernel, "
        }
        Algorithm::Bl1 => "the coarse search, ",
        _ => "",
    };
    require(
        algorithm.working_bytes(settings, &epochs, learners),
        &format!(
            "{algorithm} on {count} epochs of {} values each",
            width.unwrap_or(0)
        ),
        &format!(
            "Use {cheaper}fewer --threads, fewer pools, a shorter epoch_s or a lower rate_hz."
        ),
    )
}
