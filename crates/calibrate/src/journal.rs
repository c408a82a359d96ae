//! The history of a person's replies, and what stands after it.

use std::collections::BTreeMap;
use std::str::FromStr;

use oddball_pool::Label;
use serde::{Deserialize, Serialize};

/// What a person said of one epoch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Reply {
    /// The stimulus was a target.
    Target,
    /// It was not.
    NonTarget,
    /// They cannot tell. The epoch is not asked about again.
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
                "{text:?} is no label. Write target or nontarget (t or n, 1 or 0), skip, or clear."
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

/// What stands after all steps.
pub(crate) struct Standing {
    /// The pool's own labels and the replies, without those that were cleared.
    pub replies: BTreeMap<usize, Reply>,
    /// The pool's own labels that no step has touched.
    pub initial: Vec<(usize, Label)>,
    /// The other answers, in the order in which their epochs first came up, as now corrected.
    pub history: Vec<(usize, Label)>,
}

impl Standing {
    pub fn after(own_labels: &[Option<Label>], steps: &[Step]) -> Self {
        let (mut said, mut order) = (BTreeMap::new(), Vec::new());
        for entry in steps.iter().flat_map(|step| &step.entries) {
            if said.insert(entry.epoch, entry.reply).is_none() {
                order.push(entry.epoch);
            }
        }
        let untouched = own_labels
            .iter()
            .enumerate()
            .filter(|(epoch, _)| !said.contains_key(epoch));
        let initial: Vec<_> = untouched
            .filter_map(|(epoch, label)| Some((epoch, (*label)?)))
            .collect();
        let history = order
            .iter()
            .filter_map(|epoch| Some((*epoch, said[epoch].label()?)))
            .collect();
        said.retain(|_, reply| *reply != Reply::Clear);
        said.extend(initial.iter().map(|&(epoch, label)| (epoch, label.into())));
        Self {
            replies: said,
            initial,
            history,
        }
    }

    /// What stands for an epoch; `Clear` where nothing does.
    pub fn reply(&self, epoch: usize) -> Reply {
        self.replies.get(&epoch).copied().unwrap_or(Reply::Clear)
    }

    pub fn count(&self, reply: Reply) -> usize {
        self.replies
            .values()
            .filter(|&&found| found == reply)
            .count()
    }
}
