//! Whether a pool's items can be used.

use oddball_learn::Items;
use oddball_pool::Pool;

use crate::event::{Monitor, Warning};

/// Refuses items that spell the pool's labels. Labels that contradict the items are refused if they
/// are to be learnt from, and otherwise get a warning.
pub(crate) fn check_items(
    pool: &Pool,
    items: &Items,
    uses_labels: bool,
    monitor: &Monitor,
) -> oddball_learn::Result<()> {
    let contradictions = items.contradictions(pool, &pool.true_labels());
    match contradictions.first().filter(|_| !uses_labels) {
        Some(first) => monitor.send(Warning::Items(format!(
            "the labels of {} contradict its items: {first}. Check the items, or use --ignore-items",
            pool.subject
        ))),
        None => items.check(pool)?.into_iter().for_each(|doubt| monitor.send(Warning::Items(doubt))),
    }
    Ok(())
}
