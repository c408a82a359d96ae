//! Whether labels agree with a pool's items and choices. The messages name them as the pool does.

use std::collections::{BTreeMap, BTreeSet};

use oddball_pool::{Label, Pool, Stimulus};

use super::Items;
use crate::error::{Error, Result};

/// How many contradictions one message spells out.
const MOST_NAMED: usize = 5;
const WITHOUT_ITEMS: &str = "A pool that is already made can be used with --ignore-items.";

impl Items {
    /// How messages call an item of `pool`, such as `item "7" of choice "letter 2"`.
    #[doc(hidden)]
    pub fn describe(&self, pool: &Pool, item: usize) -> String {
        let name = self.name(pool, item);
        match &self.stimulus(pool, item).choice {
            Some(choice) => format!("{name} of choice {choice:?}"),
            None => name,
        }
    }

    /// How messages call a choice of `pool`, such as `choice "letter 2"`.
    #[doc(hidden)]
    pub fn describe_choice(&self, pool: &Pool, choice: usize) -> String {
        let name = self
            .stimulus(pool, self.choices[choice][0])
            .choice
            .as_deref();
        format!("choice {:?}", name.unwrap_or_default())
    }

    fn name(&self, pool: &Pool, item: usize) -> String {
        match &self.stimulus(pool, item).item {
            Some(name) => format!("item {name:?}"),
            None => format!("epoch {}", self.showings[item][0]),
        }
    }

    fn stimulus<'a>(&self, pool: &'a Pool, item: usize) -> &'a Stimulus {
        &pool.stimuli()[self.showings[item][0]]
    }

    /// Where `labels`, one for each epoch of `pool`, cannot all be true: an item with both labels,
    /// or a choice with several targets. Each is a clause that names the items.
    #[doc(hidden)]
    pub fn contradictions(&self, pool: &Pool, labels: &[Option<Label>]) -> Vec<String> {
        let first = |item: usize, class| {
            (self.showings[item].iter()).find(|&&epoch| labels[epoch] == Some(class))
        };
        let of_items = (0..self.len()).filter_map(|item| {
            let (target, other) = (first(item, Label::Target)?, first(item, Label::NonTarget)?);
            Some(format!(
                "{} is a target at epoch {target} and a non-target at epoch {other}",
                self.describe(pool, item)
            ))
        });
        let of_choices = self
            .choices
            .iter()
            .enumerate()
            .filter_map(|(choice, items)| {
                let targets: Vec<String> = (items.iter())
                    .filter(|&&item| first(item, Label::Target).is_some())
                    .map(|&item| self.name(pool, item))
                    .collect();
                (targets.len() > 1).then(|| {
                    let choice = self.describe_choice(pool, choice);
                    format!(
                        "{choice} has {} targets ({})",
                        targets.len(),
                        some_of(&targets, ", ")
                    )
                })
            });
        of_items.chain(of_choices).collect()
    }

    /// The choices in which every item is labelled a non-target. That is a mistake, unless all
    /// showings of the target were dropped.
    #[doc(hidden)]
    pub fn choices_without_target(&self, labels: &[Option<Label>]) -> Vec<usize> {
        let labels = self.labels(labels);
        let is_other = |&item: &usize| labels[item] == Some(Label::NonTarget);
        (0..self.choices.len())
            .filter(|&choice| self.choices[choice].iter().all(is_other))
            .collect()
    }

    /// Refuses a pool whose items merely spell its true labels, or are contradicted by them.
    /// Returns a warning if some choices have no target.
    #[doc(hidden)]
    pub fn check(&self, pool: &Pool) -> Result<Option<String>> {
        let labels = pool.true_labels();
        if let Some([other, target]) = spelled_labels(pool, &labels) {
            let cause = format!(
                "its items merely spell the labels ({target:?} for targets and {other:?} for \
                 non-targets), so one answer would give away all the others. Set item under \
                 [events] to the thing that was shown, or remove that key. {WITHOUT_ITEMS}"
            );
            return Err(Error::subject(&pool.subject, cause));
        }
        let contradictions = self.contradictions(pool, &labels);
        if !contradictions.is_empty() {
            let cause = format!(
                "its labels contradict its items: {}. All showings of an item share one label, and \
                 a choice has one target. If the target changes between blocks, set choice under \
                 [events] to the block. Otherwise correct the labels. {WITHOUT_ITEMS}",
                some_of(&contradictions, "; ")
            );
            return Err(Error::subject(&pool.subject, cause));
        }
        let without: Vec<String> = (self.choices_without_target(&labels).into_iter())
            .map(|choice| self.describe_choice(pool, choice))
            .collect();
        Ok((!without.is_empty()).then(|| {
            format!(
                "{} has no target in {}. Check the labels, unless all showings of the target were \
                 dropped there",
                pool.subject,
                some_of(&without, ", ")
            )
        }))
    }
}

/// The item names of a non-target and of a target, if the names say nothing but the class.
fn spelled_labels<'a>(pool: &'a Pool, labels: &[Option<Label>]) -> Option<[&'a str; 2]> {
    /// The item names of non-targets, of targets, and of unlabelled epochs.
    type Names<'a> = [BTreeSet<&'a str>; 3];
    let (mut overall, mut counts) = (Names::default(), [0; 3]);
    let mut blocks: BTreeMap<&str, Names> = BTreeMap::new();
    for (stimulus, label) in std::iter::zip(pool.stimuli(), labels) {
        let class = label.map_or(2, |label| usize::from(label == Label::Target));
        let name = stimulus.item.as_deref().unwrap_or_default();
        let block = stimulus.choice.as_ref().unwrap_or(&stimulus.recording);
        overall[class].insert(name);
        blocks.entry(block).or_default()[class].insert(name);
        counts[class] += 1;
    }
    let has_choices = pool.stimuli().iter().any(|s| s.choice.is_some());
    // The marker of unlabelled stimuli may be a third name. More names mean that the items are real,
    // and that only two of them have been labelled so far.
    let is_one_name_a_class = |[others, targets, unlabelled]: &Names| {
        let further = (unlabelled.iter()).filter(|n| !others.contains(*n) && !targets.contains(*n));
        others.len() == 1
            && targets.len() == 1
            && others != targets
            && further.count() <= usize::from(!has_choices)
    };
    // A block with a single name says nothing either way.
    blocks.retain(|_, [others, targets, unlabelled]| {
        others.len() + targets.len() + unlabelled.len() > 1
    });
    // The names may also change with the block. A true choice between two items looks the same,
    // except that it shows both about equally often.
    let by_block = counts[0] >= 2 * counts[1] && blocks.values().all(is_one_name_a_class);
    let names = if is_one_name_a_class(&overall) {
        &overall
    } else {
        blocks.values().next().filter(|_| by_block)?
    };
    Some([*names[0].first()?, *names[1].first()?])
}

/// The first few of `parts`, and how many more there are.
fn some_of(parts: &[String], separator: &str) -> String {
    let named = parts[..parts.len().min(MOST_NAMED)].join(separator);
    match parts.len().saturating_sub(MOST_NAMED) {
        0 => named,
        more => format!("{named}{separator}and {more} more"),
    }
}
