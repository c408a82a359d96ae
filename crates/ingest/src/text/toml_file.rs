//! Study and headset files, with errors that say what to type instead.

use std::collections::HashMap;
use std::path::Path;

use serde::de::DeserializeOwned;

use super::toml_repair::{fold, repair};
use crate::types::error::{excerpt, list};
use crate::types::limits::MAX_TOML_BYTES;
use crate::{Error, Result};

/// Keys and choices that are respelled in one file, at the most.
const MAX_RESPELLINGS: usize = 500;

/// Reads a TOML file into `T`.
///
/// Besides what [`read`](super::read) allows, it may have typographic quotes, `True` and `False`,
/// and Windows paths in double quotes: `"data\new\s01.bdf"` means what it shows. The keys of
/// structs with `#[serde(deny_unknown_fields)]`, and the names of enum variants, may be in any
/// letter case. The keys of maps are the user's data, and are kept.
///
/// # Errors
/// With the line at fault and, for an unknown key, the nearest known one.
pub fn read_toml<T: DeserializeOwned>(path: &Path) -> Result<T> {
    let written = super::read(path)?;
    if written.len() > MAX_TOML_BYTES {
        let cause = format!("it is longer than the {MAX_TOML_BYTES} bytes that settings may take");
        return Err(Error::new(
            path,
            cause,
            "Check that it is the file you mean.",
        ));
    }
    let mut spellings = lower_case_tables(&written);
    let mut text = repair(&written, &spellings);
    let mut respellings = 0;
    loop {
        let error = match toml::from_str(&text) {
            Ok(value) => return Ok(value),
            Err(error) => error,
        };
        // Only `T` knows its keys, and it tells them by refusing another.
        let unknown = Unknown::of(error.message());
        let mut respelled = text.clone();
        if let Some((unknown, known)) = unknown.as_ref().and_then(|u| Some((u, u.respelling()?))) {
            if unknown.is_key {
                spellings.insert(fold(known), known.to_owned());
                respelled = repair(&text, &spellings);
            } else if let Some(span) = error.span().filter(|span| text.get(span.clone()).is_some())
            {
                respelled.replace_range(span.clone(), &text[span].replacen(unknown.name, known, 1));
            }
        }
        respellings += 1;
        if respelled == text || respellings > MAX_RESPELLINGS {
            return Err(explain(path, &text, &error, unknown));
        }
        text = respelled;
    }
}

/// The table names that are written in lower case. Their twins in capitals would parse as other tables.
fn lower_case_tables(text: &str) -> HashMap<String, String> {
    let headers = text
        .lines()
        .map(str::trim)
        .filter(|line| line.starts_with('['));
    let names = headers
        .flat_map(|line| line.trim_start_matches('[').split(']').next())
        .flat_map(|path| path.split('.'));
    names
        .filter(|name| *name == fold(name))
        .map(|name| (name.into(), name.into()))
        .collect()
}

/// Serde's complaint of an unknown key or variant, taken apart.
struct Unknown<'a> {
    is_key: bool,
    name: &'a str,
    known: Vec<&'a str>,
}

impl<'a> Unknown<'a> {
    fn of(message: &'a str) -> Option<Self> {
        let key = message.strip_prefix("unknown field `");
        let (name, expected) = key
            .or(message.strip_prefix("unknown variant `"))?
            .rsplit_once("`, expected ")?;
        Some(Self {
            is_key: key.is_some(),
            name,
            known: expected.split('`').skip(1).step_by(2).collect(),
        })
    }

    fn respelling(&self) -> Option<&'a str> {
        self.known
            .iter()
            .copied()
            .find(|known| fold(known) == fold(self.name))
    }

    fn nearest(&self) -> Option<&'a str> {
        let name = fold(&excerpt(self.name));
        let likeness = |known: &str| {
            let contained = name.len() > 2 && (known.contains(&name) || name.contains(known));
            strsim::normalized_damerau_levenshtein(&name, known) + if contained { 0.4 } else { 0.0 }
        };
        let best = self
            .known
            .iter()
            .copied()
            .max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
        best.filter(|known| likeness(known) >= 0.4)
    }
}

fn explain(path: &Path, text: &str, error: &toml::de::Error, unknown: Option<Unknown>) -> Error {
    let message = error.message().trim().replace('\n', "; ");
    let start = error.span().map(|span| span.start.min(text.len()));
    let number = start.map(|start| {
        1 + text.as_bytes()[..start]
            .iter()
            .filter(|&&byte| byte == b'\n')
            .count()
    });
    let line = number
        .and_then(|number| text.lines().nth(number - 1))
        .unwrap_or_default()
        .trim();
    let error = if let Some(unknown) = unknown {
        let what = if unknown.is_key { "key" } else { "choice" };
        let guess = unknown
            .nearest()
            .map(|known| format!("Did you mean `{known}`? "))
            .unwrap_or_default();
        let remedy = format!(
            "{guess}The {what}s known here are {}.",
            list(&unknown.known)
        );
        Error::new(
            path,
            format!("unknown {what} `{}`", excerpt(unknown.name)),
            remedy,
        )
    } else if let Some(key) = message.strip_prefix("missing field ") {
        let error = Error::new(path, format!("the key {key} is missing"), "Add it.");
        // A key of the whole file belongs to no line.
        if start == Some(0) && !line.starts_with('[') {
            return error;
        }
        error
    } else if line.is_empty() {
        Error::new(
            path,
            message,
            "Check that every quote and bracket is closed.",
        )
    } else {
        let remedy = remedy(&message, line);
        Error::new(path, format!("{message}, in `{}`", excerpt(line)), remedy)
    };
    number.into_iter().fold(error, Error::at_line)
}

fn remedy(message: &str, line: &str) -> &'static str {
    let has_decimal_comma = line
        .as_bytes()
        .windows(3)
        .any(|w| w[0].is_ascii_digit() && w[1] == b',' && w[2].is_ascii_digit());
    if message.contains("duplicate") {
        "Keep one of the two."
    } else if has_decimal_comma {
        "Write decimals with a point, as in 0.7: a comma separates the items of a list."
    } else if message.contains("expected a sequence") {
        "Write a list in square brackets, even if it has one item."
    } else if message.starts_with("invalid type") || message.starts_with("invalid value") {
        "Give a value of the expected kind: text stands in quotes, and a number without."
    } else if !line.contains(['=', '[', ']', '"']) {
        "Write a setting as key = value, and start a title or comment with #."
    } else {
        "Write key = value, with text in straight quotes and commas between the items of a list."
    }
}
