use oddball_pool::Label;

/// The paper's weight of a target: the two classes weigh the same in all, and a non-target is 1.
pub(crate) fn target_weight(labels: impl Iterator<Item = Label>) -> f64 {
    let (targets, all) = labels.fold((0, 0), |(t, n), l| {
        (t + usize::from(l == Label::Target), n + 1)
    });
    if targets == 0 || targets == all {
        1.0
    } else {
        (all - targets) as f64 / targets as f64
    }
}
