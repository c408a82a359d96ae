//! Refuses work that cannot fit, before it starts.

use oddball_learn::{Algorithm, Settings};
use oddball_pool::Pool;

use crate::error::{Error, Result};

/// Every machine has this much, so smaller needs are not looked into.
const SURELY_THERE: u64 = 256 << 20;

pub fn require(bytes: u64, what: &str, remedy: &str) -> Result<()> {
    if bytes <= SURELY_THERE {
        return Ok(());
    }
    let mut system = sysinfo::System::new();
    system.refresh_memory();
    let limit = system
        .cgroup_limits()
        .map_or(u64::MAX, |limits| limits.total_memory);
    let total = system.total_memory().min(limit);
    let gigabytes = |bytes: u64| bytes as f64 / 1e9;
    if total != 0 && bytes > total {
        return Err(Error::Memory(format!(
            "{what} would need about {:.0} GB of memory, and this machine has {:.0} GB. {remedy}",
            gigabytes(bytes),
            gigabytes(total)
        )));
    }
    Ok(())
}

/// Checks that so many learners at once fit.
pub fn require_for(
    algorithm: Algorithm,
    settings: &Settings,
    pools: &[Pool],
    learners: usize,
) -> Result<()> {
    let epochs: Vec<usize> = pools.iter().map(|pool| pool.epochs().len()).collect();
    require(
        algorithm
            .memory_bytes(settings, &epochs)
            .saturating_mul(learners as u64),
        &format!(
            "{algorithm} with these settings on {} epochs",
            epochs.iter().sum::<usize>()
        ),
        "Use the linear kernel and the coarse search, smaller pools, or fewer --threads.",
    )
}
