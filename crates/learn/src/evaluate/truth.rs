//! What the evaluation knows of a subject and the learner does not: its labels, and which of its
//! items are held out.

use oddball_pool::{Label, Pool};
use rand::seq::SliceRandom;

use crate::items::Items;
use crate::seed;

/// Items that are held out together: those of one choice, or one that belongs to no choice.
type Unit = Vec<usize>;

pub(super) struct Truth {
    /// Where items are not in use, every epoch is one.
    pub items: Items,
    /// Each item's true label. An item without one is neither asked about nor scored.
    pub labels: Vec<Option<Label>>,
    /// The choices, the lone targets and the lone non-targets. Each gives its own held-out share.
    strata: [Vec<Unit>; 3],
}

impl Truth {
    pub fn new(pool: &Pool, items: Option<Items>) -> Self {
        let items = items.unwrap_or_else(|| Items::singletons(pool.epochs().len()));
        let labels = items.labels(&pool.true_labels());
        let known = |choice: &Vec<usize>| -> Unit {
            choice
                .iter()
                .copied()
                .filter(|&item| labels[item].is_some())
                .collect()
        };
        let choices = items
            .choices()
            .iter()
            .map(known)
            .filter(|unit| !unit.is_empty());
        let lone = |class| {
            (0..items.len())
                .filter(|&item| items.choice_of(item).is_none() && labels[item] == Some(class))
                .map(|item| vec![item])
                .collect()
        };
        let strata = [
            choices.collect(),
            lone(Label::Target),
            lone(Label::NonTarget),
        ];
        Self {
            items,
            labels,
            strata,
        }
    }

    /// An epoch's true label.
    pub fn label_of(&self, epoch: usize) -> Option<Label> {
        self.labels[self.items.item_of(epoch)]
    }

    /// How many items have a true label.
    pub fn known(&self) -> usize {
        self.labels.iter().flatten().count()
    }

    /// The most answers that every run can ask for, and still have something to score.
    pub fn most_answers(&self, share: f64) -> usize {
        let most_held_out = |units: &Vec<Unit>| {
            let mut sizes: Vec<usize> = units.iter().map(Vec::len).collect();
            sizes.sort_unstable();
            sizes
                .iter()
                .rev()
                .take(held_count(units, share))
                .sum::<usize>()
        };
        let reserved: usize = self.strata.iter().map(most_held_out).sum();
        self.known().saturating_sub(reserved.max(2))
    }

    /// Whether the held-out epochs can hold both classes.
    pub fn can_hold_out(&self) -> bool {
        let [choices, targets, others] = self.strata.each_ref().map(Vec::len);
        choices > 1 || (targets > 1 && others > 1)
    }

    /// Whether each item is held out in one run.
    ///
    /// Successive runs take successive parts of one shuffle, so that three runs at a third score
    /// every item about once. Then the items are shuffled anew.
    pub fn held_out(&self, share: f64, seed: u64, run: usize) -> Vec<bool> {
        let mut held = vec![false; self.items.len()];
        if share == 0.0 {
            return held;
        }
        let parts = (1.0 / share).round().max(1.0) as usize;
        let mut rng = seed::generator(seed::derive(seed, "held out", run / parts));
        for units in &self.strata {
            let mut order: Vec<&Unit> = units.iter().collect();
            order.shuffle(&mut rng);
            let first = (run % parts) * units.len() / parts;
            let part = order
                .iter()
                .cycle()
                .skip(first)
                .take(held_count(units, share));
            part.flat_map(|unit| unit.iter())
                .for_each(|&item| held[item] = true);
        }
        held
    }
}

/// The share of the units, rounded, but at least one on either side.
fn held_count(units: &[Unit], share: f64) -> usize {
    if share == 0.0 || units.len() < 2 {
        return 0;
    }
    ((share * units.len() as f64).round() as usize).clamp(1, units.len() - 1)
}
