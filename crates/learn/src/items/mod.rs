//! Which epochs showed the same thing, and which things compete to be the target.

mod checks;

use std::collections::HashMap;

use oddball_pool::{Label, Pool};
use serde::{Deserialize, Serialize};

/// The items and choices of a pool.
///
/// An *item* is the thing that a stimulus showed, and all its showings share one label. A *choice*
/// is a set of items of which exactly one is the target. Both are numbered from 0 in order of first
/// appearance and have no names here, so that no name can give a class away. An epoch that names no
/// item is an item of its own.
///
/// The methods panic if given an epoch, an item or a choice that does not exist.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Items {
    /// Each epoch's item.
    item_of: Vec<usize>,
    /// Each item's epochs, rising.
    showings: Vec<Vec<usize>>,
    /// Each item's choice.
    choice_of: Vec<Option<usize>>,
    /// Each choice's items, rising.
    choices: Vec<Vec<usize>>,
}

impl Items {
    /// The pool's items, or `None` if no epoch names an item or a choice.
    pub fn of(pool: &Pool) -> Option<Self> {
        let names = (pool.stimuli().iter()).map(|s| (s.item.as_deref(), s.choice.as_deref()));
        let any = names.clone().any(|names| names != (None, None));
        any.then(|| Self::from_names(names))
    }

    /// So many epochs, each an item of its own, with no choices.
    #[doc(hidden)]
    pub fn singletons(epochs: usize) -> Self {
        Self::from_names(std::iter::repeat_n((None, None), epochs))
    }

    /// Numbers each epoch's `(item, choice)`.
    fn from_names<'a>(names: impl Iterator<Item = (Option<&'a str>, Option<&'a str>)>) -> Self {
        let mut items = Self::default();
        let (mut item_numbers, mut choice_numbers) = (HashMap::new(), HashMap::new());
        for (epoch, (item, choice)) in names.enumerate() {
            let (next_item, next_choice) = (items.len(), items.choices.len());
            let choice = choice.map(|name| *choice_numbers.entry(name).or_insert(next_choice));
            if choice == Some(next_choice) {
                items.choices.push(Vec::new());
            }
            let item = item.map_or(next_item, |name| {
                *item_numbers.entry((choice, name)).or_insert(next_item)
            });
            if item == next_item {
                items.showings.push(Vec::new());
                items.choice_of.push(choice);
                if let Some(choice) = choice {
                    items.choices[choice].push(item);
                }
            }
            items.showings[item].push(epoch);
            items.item_of.push(item);
        }
        items
    }

    /// The number of items.
    pub fn len(&self) -> usize {
        self.showings.len()
    }

    /// Whether there are no items, which is so only without epochs.
    pub fn is_empty(&self) -> bool {
        self.showings.is_empty()
    }

    /// The item that an epoch showed.
    pub fn item_of(&self, epoch: usize) -> usize {
        self.item_of[epoch]
    }

    /// An item's epochs, rising. There is at least one.
    pub fn showings(&self, item: usize) -> &[usize] {
        &self.showings[item]
    }

    /// The choice that an item belongs to, if any.
    pub fn choice_of(&self, item: usize) -> Option<usize> {
        self.choice_of[item]
    }

    /// Each choice's items, rising. It is empty where the pool has no choices.
    pub fn choices(&self) -> &[Vec<usize>] {
        &self.choices
    }

    /// The epochs that are among the first `repeats` showings of their item, rising.
    /// [`Pool::select`] cuts a pool to them.
    pub fn first_showings(&self, repeats: usize) -> Vec<usize> {
        let firsts = self
            .showings
            .iter()
            .flat_map(|all| all.iter().take(repeats));
        let mut epochs: Vec<usize> = firsts.copied().collect();
        epochs.sort_unstable();
        epochs
    }

    /// Each item's label, from one label or none for each epoch: that of its first labelled showing.
    pub fn labels(&self, of_epochs: &[Option<Label>]) -> Vec<Option<Label>> {
        let label = |showings: &Vec<usize>| showings.iter().find_map(|&epoch| of_epochs[epoch]);
        self.showings.iter().map(label).collect()
    }
}
