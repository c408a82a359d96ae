//! The crate's one error type.

use std::fmt;
use std::io;
use std::path::{Path, PathBuf};

/// The result of reading a file.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a file cannot be used. Its message names the file, the cause and the remedy.
#[derive(Debug, Clone)]
pub struct Error {
    path: PathBuf,
    line: Option<usize>,
    cause: String,
    remedy: String,
}

impl Error {
    /// `cause` is a clause without a full stop; `remedy` is one or more whole sentences.
    pub fn new(path: &Path, cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            path: path.to_owned(),
            line: None,
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }

    /// Adds the line of a text file, counted from 1.
    #[must_use]
    pub fn at_line(mut self, line: usize) -> Self {
        self.line = Some(line);
        self
    }

    /// The file at fault, which may be a side file of the one that was opened.
    pub fn path(&self) -> &Path {
        &self.path
    }

    pub(crate) fn io(path: &Path, error: &io::Error) -> Self {
        let (cause, remedy) = match error.kind() {
            io::ErrorKind::NotFound => (
                "there is no such file".into(),
                "Check the path and its spelling.",
            ),
            io::ErrorKind::UnexpectedEof => return Self::changed(path),
            _ => (
                format!("it cannot be read ({error})"),
                "Check its permissions, and close any program that holds it.",
            ),
        };
        Self::new(path, cause, remedy)
    }

    pub(crate) fn changed(path: &Path) -> Self {
        Self::new(
            path,
            "it changed while it was being read",
            "Wait until it is completely written, then try again.",
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.path.display())?;
        if let Some(line) = self.line {
            write!(f, "line {line}: ")?;
        }
        write!(f, "{}. {}", self.cause, self.remedy)
    }
}

impl std::error::Error for Error {}

/// Text from a file, made short and printable for a message.
pub(crate) fn excerpt(text: &str) -> String {
    const SHOWN: usize = 60;
    let printable = |c: char| if c.is_control() { '?' } else { c };
    let mut shown: String = text.chars().take(SHOWN).map(printable).collect();
    if text.chars().nth(SHOWN).is_some() {
        shown.push_str("...");
    }
    shown
}

/// Names joined by commas, cut short where a message would drown in them.
pub(crate) fn list<S: AsRef<str>>(names: impl IntoIterator<Item = S>) -> String {
    const SHOWN: usize = 80;
    let mut names = names.into_iter();
    let shown: Vec<String> = names
        .by_ref()
        .take(SHOWN)
        .map(|name| excerpt(name.as_ref()))
        .collect();
    match names.count() {
        0 if shown.is_empty() => "none".into(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}
