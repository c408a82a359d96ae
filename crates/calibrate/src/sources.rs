//! The pools that a learner gets, and their order.

use std::path::PathBuf;

use oddball_pool::Pool;
use oddball_study::pools;

use crate::event::{Monitor, Note};

/// The new subject's pool, then each source once, in the order that `evaluate` gives them. Each
/// comes with its path, or with what else messages call it.
pub(crate) fn with_sources(
    target: (Pool, PathBuf),
    sources: (Vec<Pool>, Vec<PathBuf>),
    monitor: &Monitor,
) -> (Vec<Pool>, Vec<PathBuf>) {
    let (mut pools, mut paths) = (vec![target.0], vec![target.1]);
    let (sources, found) = pools::by_id(sources.0, sources.1);
    for (pool, path) in sources.into_iter().zip(found) {
        if let Some(twin) = pools
            .iter()
            .position(|other| other.epochs() == pool.epochs())
        {
            let original = (twin > 0).then(|| paths[twin].clone());
            monitor.send(Note::RepeatedSource { path, original });
        } else {
            pools.push(pool);
            paths.push(path);
        }
    }
    (pools, paths)
}
