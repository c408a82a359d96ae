//! The `[Section]` and `Key=Value` lines of header and marker files.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::types::error::excerpt;
use crate::types::limits::MAX_EVENTS;
use crate::types::names::squashed;
use crate::{Error, Result, text};

pub(super) struct Entry {
    pub line: usize,
    section: String,
    pub key: String,
    pub value: String,
}

pub(super) struct Ini {
    path: PathBuf,
    entries: Vec<Entry>,
    /// The first entry of each section and key, both squashed.
    index: HashMap<(String, String), usize>,
    pub sections: Vec<String>,
}

impl Ini {
    pub fn read(path: &Path) -> Result<Self> {
        let mut ini = Self {
            path: path.to_owned(),
            entries: Vec::new(),
            index: HashMap::new(),
            sections: Vec::new(),
        };
        let mut section = String::new();
        for (text, line) in text::read(path)?.lines().map(str::trim).zip(1..) {
            if ini.entries.len() + ini.sections.len() > MAX_EVENTS {
                let cause = format!("it has more than {MAX_EVENTS} entries");
                return Err(Error::new(
                    path,
                    cause,
                    "Split the recording into shorter ones.",
                ));
            }
            if let Some(name) = text
                .strip_prefix('[')
                .and_then(|text| text.strip_suffix(']'))
            {
                section = squashed(&excerpt(name));
                ini.sections.push(section.clone());
            } else if let Some((key, value)) =
                text.split_once('=').filter(|_| !text.starts_with(';'))
            {
                let key = squashed(key);
                ini.index
                    .entry((section.clone(), key.clone()))
                    .or_insert(ini.entries.len());
                ini.entries.push(Entry {
                    line,
                    section: section.clone(),
                    key,
                    value: value.trim().into(),
                });
            }
        }
        Ok(ini)
    }

    /// A section's entries in file order.
    pub fn section(&self, name: &str) -> impl Iterator<Item = &Entry> {
        let name = squashed(name);
        self.entries
            .iter()
            .filter(move |entry| entry.section == name)
    }

    fn entry(&self, section: &str, key: &str) -> Option<&Entry> {
        self.index
            .get(&(squashed(section), squashed(key)))
            .map(|&at| &self.entries[at])
    }

    pub fn get(&self, section: &str, key: &str) -> Option<&str> {
        self.entry(section, key).map(|entry| entry.value.as_str())
    }

    /// A value in capitals; empty if the key is absent.
    pub fn word(&self, section: &str, key: &str) -> String {
        self.get(section, key).unwrap_or_default().to_uppercase()
    }

    pub fn number(&self, section: &str, key: &str) -> Result<Option<f64>> {
        let Some(entry) = self
            .entry(section, key)
            .filter(|entry| !entry.value.is_empty())
        else {
            return Ok(None);
        };
        match entry.value.replace(',', ".").parse::<f64>() {
            Ok(number) if number.is_finite() && number >= 0.0 => Ok(Some(number)),
            _ => {
                let cause = format!(
                    "{key} is \"{}\", which is no positive number",
                    excerpt(&entry.value)
                );
                Err(Error::new(
                    &self.path,
                    cause,
                    "Correct it, or export the recording again.",
                )
                .at_line(entry.line))
            }
        }
    }

    pub fn required_number(&self, section: &str, key: &str) -> Result<f64> {
        self.number(section, key)?.ok_or_else(|| {
            let cause =
                format!("it has no {key} under [{section}], so it is no whole BrainVision header");
            Error::new(&self.path, cause, "Copy or export the recording again.")
        })
    }
}

/// The comma-separated fields of a value, in which `\1` stands for a comma.
pub(super) fn fields(value: &str) -> Vec<String> {
    value
        .split(',')
        .take(8)
        .map(|field| field.trim().replace("\\1", ","))
        .collect()
}
