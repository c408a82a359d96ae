//! Keeps the layout of the user's disk out of results that they pass on.

use std::path::{Path, is_separator};

/// The message without the folders of any absolute path in it.
pub(super) fn portable(message: &str) -> String {
    let (mut kept, mut rest) = (String::new(), message);
    while let Some(next) = rest.chars().next() {
        let starts_word = kept
            .chars()
            .next_back()
            .is_none_or(|c| c.is_whitespace() || "(\"'".contains(c));
        match starts_word.then(|| folders_at(rest)).flatten() {
            Some(length) => rest = &rest[length..],
            None => {
                kept.push(next);
                rest = &rest[next.len_utf8()..];
            }
        }
    }
    kept
}

/// The length of the longest absolute folder that begins the text. A name may hold spaces, so only
/// the disk can tell where it ends.
fn folders_at(text: &str) -> Option<usize> {
    let ends = text.match_indices(is_separator).map(|(at, _)| at + 1);
    ends.rev().find(|&end| {
        let folder = Path::new(&text[..end]);
        folder.is_absolute() && folder.parent().is_some() && folder.is_dir()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_go_even_with_spaces_while_other_slashes_stay() {
        let scratch = tempfile::tempdir().unwrap();
        let folder = scratch.path().join("my data");
        std::fs::create_dir(&folder).unwrap();
        let rest = "no marker Stimulus/S 2, in 1 / 2 of runs/a.edf";
        let message = format!("s01: {}: {rest}", folder.join("s01.edf").display());
        assert_eq!(portable(&message), format!("s01: s01.edf: {rest}"));
    }
}
