//! The history of a person's replies, and what stands after it.

use std::str::FromStr;

use oddball_learn::{Answers, Items};
use oddball_pool::Label;
use serde::{Deserialize, Serialize};

/// What a person said of an epoch, and so of every showing of its item.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    /// The stimulus was a target.
    Target,
    /// It was not.
    NonTarget,
    /// They cannot tell. It is not asked about again.
    Skip,
    /// They take back what was said of it.
    Clear,
}

impl Reply {
    /// The class, if the reply gives one.
    pub fn label(self) -> Option<Label> {
        match self {
            Self::Target => Some(Label::Target),
            Self::NonTarget => Some(Label::NonTarget),
            Self::Skip | Self::Clear => None,
        }
    }

    /// `target`, `nontarget`, `skip` or `clear`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Target => "target",
            Self::NonTarget => "nontarget",
            Self::Skip => "skip",
            Self::Clear => "clear",
        }
    }
}

impl FromStr for Reply {
    type Err = String;

    /// Reads a label in its usual spellings. Spreadsheets write true and false in their own language.
    fn from_str(text: &str) -> Result<Self, String> {
        let word = text.trim().trim_matches(['\'', '"']).to_lowercase();
        // Only joiners go, as `target?` is a doubt and no answer.
        let letters = word.replace([' ', '_', '.', '-', '‐', '–'], "");
        let number = word.replace(',', ".").parse::<f64>().ok();
        match (letters.as_str(), number) {
            (_, Some(1.0))
            | (
                "target" | "t" | "tgt" | "yes" | "y" | "true" | "wahr" | "vrai" | "verdadero"
                | "vero" | "waar",
                _,
            ) => Ok(Self::Target),
            (_, Some(0.0))
            | (
                "nontarget" | "nottarget" | "notarget" | "non" | "nt" | "n" | "no" | "standard",
                _,
            )
            | ("false" | "falsch" | "faux" | "falso" | "onwaar", _) => Ok(Self::NonTarget),
            ("skip" | "skipped" | "s" | "unsure" | "unknown", _) => Ok(Self::Skip),
            ("clear", _) => Ok(Self::Clear),
            _ if word == "?" => Ok(Self::Skip),
            _ => Err(format!(
                "no label is spelled {text:?}. Write target or nontarget (t or n, 1 or 0), skip, or clear."
            )),
        }
    }
}

impl From<Label> for Reply {
    fn from(label: Label) -> Self {
        if label == Label::Target {
            Self::Target
        } else {
            Self::NonTarget
        }
    }
}

/// A reply, and the epoch that it is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Entry {
    /// The epoch, counted from 0.
    pub epoch: usize,
    /// What was said.
    pub reply: Reply,
}

/// One key press or one file, which `undo` takes back as a whole.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Step {
    pub entries: Vec<Entry>,
    /// The queries that were open before it. What it leaves of them stays open.
    pub queries: Vec<usize>,
    /// The hash of the file that it came from.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub file: Option<String>,
}

/// What stands after all steps. In a pool without items, each epoch is an item of its own.
pub(crate) struct Standing {
    /// Each item's last reply, or else the pool's own label, or else `Clear`.
    pub replies: Vec<Reply>,
    /// The pool's own labels, on every showing of the items that no step has touched.
    pub initial: Answers,
    /// The other answers as now corrected, one an item, in the order in which they first came up.
    pub history: Vec<(usize, Label)>,
}

impl Standing {
    /// `own_labels` has one label or none for each epoch.
    pub fn after(items: &Items, own_labels: &[Option<Label>], steps: &[Step]) -> Self {
        let (mut said, mut order) = (vec![None; items.len()], Vec::new());
        for entry in steps.iter().flat_map(|step| &step.entries) {
            if said[items.item_of(entry.epoch)]
                .replace(entry.reply)
                .is_none()
            {
                order.push(entry.epoch);
            }
        }
        let mut initial = Answers::none(own_labels.len());
        for (item, label) in items.labels(own_labels).into_iter().enumerate() {
            if let Some(label) = label.filter(|_| said[item].is_none()) {
                said[item] = Some(label.into());
                (items.showings(item).iter()).for_each(|&epoch| initial.set(epoch, label));
            }
        }
        let history = (order.into_iter())
            .filter_map(|epoch| Some((epoch, said[items.item_of(epoch)]?.label()?)))
            .collect();
        Self {
            replies: said
                .into_iter()
                .map(|reply| reply.unwrap_or(Reply::Clear))
                .collect(),
            initial,
            history,
        }
    }

    /// What stands for an epoch; `Clear` where nothing does.
    pub fn reply(&self, items: &Items, epoch: usize) -> Reply {
        self.replies[items.item_of(epoch)]
    }

    /// Each epoch's answer.
    pub fn labels(&self, items: &Items) -> Vec<Option<Label>> {
        (0..self.initial.labels().len())
            .map(|epoch| self.reply(items, epoch).label())
            .collect()
    }

    /// How many items have this reply.
    pub fn count(&self, reply: Reply) -> usize {
        self.replies.iter().filter(|&&found| found == reply).count()
    }

    /// The epochs that are worth a query, rising: their items have no reply, and none follows from
    /// the answers in their choice.
    pub fn candidates(&self, items: &Items) -> Vec<usize> {
        let is_decided = |members: &Vec<usize>| {
            let count = |reply| {
                members
                    .iter()
                    .filter(|&&item| self.replies[item] == reply)
                    .count()
            };
            count(Reply::Target) > 0 || count(Reply::NonTarget) + 1 >= members.len().max(2)
        };
        let decided: Vec<bool> = items.choices().iter().map(is_decided).collect();
        let is_open = |&epoch: &usize| {
            let item = items.item_of(epoch);
            self.replies[item] == Reply::Clear && !items.choice_of(item).is_some_and(|c| decided[c])
        };
        (0..self.initial.labels().len()).filter(is_open).collect()
    }
}
