//! When to stop answering.

use oddball_learn::Finding;

use super::Status;

/// The trend is judged over this many answers.
pub(crate) const RECENT: usize = 10;
/// Before this many answers, a quiet spell says little.
const FEWEST: usize = 20;
/// The accuracy counts as known once its interval is no wider than this.
const KNOWN_WIDTH: f64 = 0.15;
/// The predictions count as settled once the recent answers changed less than this share of them.
const SETTLED_SHARE: f64 = 0.02;
/// A choice counts as decided once its winner has this probability.
const CLEAR_WINNER: f64 = 0.95;
const CHANCE: f64 = 0.5;

/// Whether more labels help, and a sentence that says why. `is_all_choices` tells whether every
/// item belongs to a choice, so that the winners are all that there is to find.
pub(super) fn advise(status: &Status, is_all_choices: bool) -> (bool, String) {
    let go_on = |reason: &str| (true, format!("More labels still help: {reason}."));
    let stop = |reason: &str| (false, format!("More labels now help little: {reason}."));
    if status.open_queries == 0 {
        return (false, "Nothing is left to ask.".into());
    }
    if status.findings.contains(&Finding::NoResponse) {
        return (
            true,
            "It is too early to stop, as no response has been found yet.".into(),
        );
    }
    let interval = status.estimated_bca_interval;
    let is_known = interval.is_some_and(|[low, high]| low > CHANCE && high - low <= KNOWN_WIDTH);
    let unclear = (status.winners.iter())
        .filter(|winner| {
            winner
                .probability
                .is_none_or(|probability| probability < CLEAR_WINNER)
        })
        .count();
    if is_all_choices && is_known && unclear == 0 && status.findings.is_empty() {
        return stop(&format!(
            "every choice's winner has a probability of {CLEAR_WINNER} or more"
        ));
    }
    if status.answered_items.unwrap_or(status.answered) < FEWEST || status.answered_targets == 0 {
        return (
            true,
            "It is too early to stop: more labels should help.".into(),
        );
    }
    match interval {
        Some([low, _]) if low <= CHANCE => {
            return go_on("the accuracy may still be no better than chance");
        }
        Some([low, high]) if !is_known => {
            let points = (100.0 * (high - low)).ceil();
            return go_on(&format!(
                "the accuracy is uncertain, as its interval is {points} points wide"
            ));
        }
        Some(_) if unclear > 0 => {
            return go_on(&format!(
                "the winner is unclear in {unclear} of {} choices",
                status.winners.len()
            ));
        }
        _ => {}
    }
    let trend = |share: f64| {
        format!(
            "the last {RECENT} answers changed {:.1}% of the predictions",
            100.0 * share
        )
    };
    match status.recently_changed {
        Some(share) if share >= SETTLED_SHARE => go_on(&trend(share)),
        Some(share) if is_known => stop(&format!("the interval is narrow, and {}", trend(share))),
        Some(share) => stop(&trend(share)),
        // The labels came with the pool, so there is no trend to judge.
        None if is_known => stop("the interval is narrow"),
        None => (
            true,
            "It is too early to stop: more labels should help.".into(),
        ),
    }
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;

    /// The advice for a calibration that may stop, but for these `changes` to its status.
    fn advice(changes: Value) -> (bool, String) {
        let mut status = json!({
            "subject": "s", "algorithm": "astl-plus", "epochs": 500, "answered": 50,
            "answered_targets": 9, "skipped": 0, "predicted_targets": 80, "open_queries": 5,
            "estimated_bca_interval": [0.78, 0.9], "recently_changed": 0.01,
            "more_labels_help": true, "advice": "", "findings": [], "ignores_items": false,
            "winners": [],
        });
        for (key, value) in changes.as_object().unwrap() {
            status[key] = value.clone();
        }
        let status: Status = serde_json::from_value(status).unwrap();
        advise(&status, !status.winners.is_empty())
    }

    #[test]
    fn stopping_takes_a_response_a_narrow_interval_and_settled_predictions() {
        let winners =
            |p: f64| json!([{"choice": "a", "item": "b", "probability": p, "answered": false}]);
        for (changes, helps, reason) in [
            (json!({}), false, "narrow"),
            (json!({"findings": ["no_response"]}), true, "no response"),
            (
                json!({"estimated_bca_interval": [0.625, 0.875]}),
                true,
                "25 points",
            ),
            (
                json!({"estimated_bca_interval": [0.48, 0.58]}),
                true,
                "chance",
            ),
            (json!({"recently_changed": 0.05}), true, "5.0%"),
            (json!({"answered_targets": 0}), true, "too early"),
            (json!({"answered_items": 4}), true, "too early"),
            (json!({"estimated_bca_interval": null}), false, "1.0%"),
            (json!({"winners": winners(0.6)}), true, "1 of 1 choices"),
            (
                json!({"winners": winners(0.99), "answered": 0}),
                false,
                "every choice",
            ),
            (
                json!({"winners": winners(0.99), "answered": 0, "findings": ["other_set_up"]}),
                true,
                "too early",
            ),
        ] {
            let found = advice(changes.clone());
            assert!(
                found.0 == helps && found.1.contains(reason),
                "{changes}: {found:?}"
            );
        }
    }
}
