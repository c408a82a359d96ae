//! Scores of a classifier, from `(true label, score)` pairs. Each is `None` without both classes.

use oddball_pool::Label;

/// The mean of the two classes' accuracies.
pub fn balanced_accuracy(outcomes: impl Iterator<Item = (Label, f64)>) -> Option<f64> {
    let (mut right, mut all) = ([0_u32; 2], [0_u32; 2]);
    for (label, score) in outcomes {
        let class = usize::from(label == Label::Target);
        all[class] += 1;
        right[class] += u32::from(Label::of_score(score) == label);
    }
    let accuracy = |class: usize| f64::from(right[class]) / f64::from(all[class]);
    (all[0] > 0 && all[1] > 0).then(|| (accuracy(0) + accuracy(1)) / 2.0)
}

/// The chance that a target outscores a non-target, with a tie as half.
pub fn area_under_roc(outcomes: impl Iterator<Item = (Label, f64)> + Clone) -> Option<f64> {
    let of_class = |class| outcomes.clone().filter(move |o| o.0 == class).map(|o| o.1);
    let mut targets: Vec<f64> = of_class(Label::Target).collect();
    targets.sort_unstable_by(f64::total_cmp);
    let (mut halves, mut pairs) = (0, 0);
    for score in of_class(Label::NonTarget) {
        let below = targets.partition_point(|&target| target < score);
        let tied = match targets.get(below) {
            Some(&target) if target == score => targets[below..].partition_point(|&t| t == score),
            _ => 0,
        };
        halves += 2 * (targets.len() - below) - tied;
        pairs += targets.len();
    }
    (pairs > 0).then(|| halves as f64 / (2 * pairs) as f64)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn scores_match_a_count_by_hand() {
        let targets = [0.9, 0.0, -0.5].map(|score| (Label::Target, score));
        let others = [0.2, 0.0, -0.7, -1.0].map(|score| (Label::NonTarget, score));
        let outcomes = targets.into_iter().chain(others);
        assert_eq!(
            balanced_accuracy(outcomes.clone()),
            Some((1.0 / 3.0 + 3.0 / 4.0) / 2.0)
        );
        assert_eq!(area_under_roc(outcomes), Some((4.0 + 2.5 + 2.0) / 12.0));
        assert_eq!(balanced_accuracy(others.into_iter()), None);
        assert_eq!(area_under_roc(others.into_iter()), None);
    }
}
