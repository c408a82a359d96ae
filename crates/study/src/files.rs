//! Writes files whole or not at all, reads versioned ones, and expands patterns.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::{Error, Result, invalid};

/// How every temporary file's name begins.
pub const TEMPORARY_PREFIX: &str = ".oddball-";

pub fn create_folder(folder: &Path) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(|cause| {
        Error::file(
            folder,
            format!(
                "cannot create this folder: {cause}. Choose another, or check its permissions."
            ),
        )
    })
}

/// The folder that holds `path`, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent()
        .filter(|folder| !folder.as_os_str().is_empty())
        .unwrap_or(Path::new("."))
}

/// Writes under a temporary name, then renames.
pub fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path, bytes.as_ref(), false)
}

/// The same for what cannot be computed again: once this returns, a power cut does not undo it.
pub fn write_durably(path: &Path, bytes: impl AsRef<[u8]>) -> Result<()> {
    replace(path, bytes.as_ref(), true)
}

fn replace(path: &Path, bytes: &[u8], durably: bool) -> Result<()> {
    let folder = folder_of(path);
    create_folder(folder)?;
    let attempt = || -> std::io::Result<()> {
        // Opened by hand, as tempfile's own mode would hide results from the rest of the lab.
        let mut file = tempfile::Builder::new()
            .prefix(TEMPORARY_PREFIX)
            .suffix(".tmp")
            .make_in(folder, |path| File::create_new(path))?;
        file.as_file_mut().write_all(bytes)?;
        if durably {
            file.as_file().sync_all()?;
        }
        file.persist(path)?;
        if durably {
            // Windows and some network file systems cannot sync a folder.
            let _ = File::open(folder).and_then(|folder| folder.sync_all());
        }
        Ok(())
    };
    attempt().map_err(|cause| {
        Error::file(
            path,
            format!(
                "cannot write it: {cause}. Check the folder's permissions and free space, and \
             close any program that has the file open."
            ),
        )
    })
}

/// Whether anything has this name. Unlike [`Path::exists`], it counts a link that leads nowhere.
pub fn is_taken(path: &Path) -> bool {
    path.symlink_metadata().is_ok()
}

/// Renames `NAME` to `NAME.ending`, or to `NAME.ending-2` and so on where that is taken, so that
/// nothing is ever lost. Returns the new path.
pub fn set_aside(path: &Path, ending: &str) -> Result<PathBuf> {
    let numbered = |number: usize| {
        let mut name = path.as_os_str().to_owned();
        name.push(format!(".{ending}"));
        if number > 1 {
            name.push(format!("-{number}"));
        }
        PathBuf::from(name)
    };
    let aside = numbered(1 + (1..).take_while(|&n| is_taken(&numbered(n))).count());
    std::fs::rename(path, &aside).map_err(|cause| {
        let cause = format!(
            "it has to make way for a newer file, but cannot be renamed: {cause}. Check the \
             folder's permissions, and close any program that has the file open."
        );
        Error::file(path, cause)
    })?;
    Ok(aside)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path)
        .map_err(|cause| Error::file(path, format!("cannot read it: {cause}. Check the path.")))
}

pub fn json(value: &impl Serialize) -> Result<String> {
    Ok(serde_json::to_string_pretty(value)? + "\n")
}

/// Reads a JSON file of ours, of a `format_version` up to `newest`. `what` names its kind.
pub fn read_versioned<T: DeserializeOwned>(path: &Path, what: &str, newest: u32) -> Result<T> {
    #[derive(Deserialize)]
    struct Versioned {
        format_version: u32,
    }
    let bytes = std::fs::read(path).map_err(|cause| {
        Error::file(
            path,
            format!("cannot read this {what}: {cause}. Check the path."),
        )
    })?;
    let damaged = |cause| {
        Error::file(
            path,
            format!(
                "this is no {what}, or a damaged one ({cause}). Check the path, or restore the file."
            ),
        )
    };
    let Versioned { format_version } = serde_json::from_slice(&bytes).map_err(damaged)?;
    if format_version > newest {
        let cause = format!(
            "this {what} has format version {format_version}, and this oddball reads up to \
             version {newest}. Upgrade to a newer oddball."
        );
        return Err(Error::file(path, cause));
    }
    serde_json::from_slice(&bytes).map_err(damaged)
}

/// A subject's id as a file name that every system accepts. Different ids stay different.
pub fn safe_name(id: &str) -> String {
    let stem = id
        .split('.')
        .next()
        .unwrap_or_default()
        .to_ascii_uppercase();
    let device = stem.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_reserved = matches!(stem.as_str(), "CON" | "PRN" | "AUX" | "NUL")
        || (matches!(device, "COM" | "LPT") && stem.len() == 4);
    let escaped = |(at, c): (usize, char)| {
        let is_unsafe =
            c.is_control() || r#"<>:"/\|?*%"#.contains(c) || (at == 0 && (c == '.' || is_reserved));
        if is_unsafe {
            format!("%{:02X}", u32::from(c))
        } else {
            c.to_string()
        }
    };
    id.chars().enumerate().map(escaped).collect()
}

pub fn is_pattern(text: &str) -> bool {
    text.contains(['*', '?', '['])
}

/// Whether this is a link that leads nowhere, as a DataLad file is until it has been fetched.
pub fn is_broken_link(path: &Path) -> bool {
    is_taken(path) && !path.exists()
}

pub(crate) fn broken_link(path: &Path) -> Error {
    let cause = "it is a link to something that is not there. Restore that or remove the link; in a \
                 DataLad data set, fetch it with `datalad get`.";
    Error::file(path, cause)
}

/// The files under `base` that match `pattern`, with run 2 before run 10. Letter case counts only
/// where something matches with it. Broken links are among them, so that none is skipped in silence.
pub fn matching(base: &Path, pattern: &str) -> Result<Vec<PathBuf>> {
    let pattern = pattern.replace('\\', "/");
    let escaped = PathBuf::from(glob::Pattern::escape(&base.to_string_lossy()));
    for case_sensitive in [true, false] {
        let options = glob::MatchOptions {
            case_sensitive,
            require_literal_leading_dot: true,
            ..Default::default()
        };
        let find = |part: &str| {
            let found = glob::glob_with(&escaped.join(part).to_string_lossy(), options);
            let found = found.map_err(|cause| {
                invalid!(
                    "{pattern} is no valid pattern: {}. Use *, ? and [...].",
                    cause.msg
                )
            })?;
            (found.collect::<Result<Vec<_>, _>>()).map_err(|cause| invalid!("{pattern}: {cause}"))
        };
        let mut paths = find(&pattern)?;
        for (end, _) in pattern.match_indices('/').filter(|&(end, _)| end > 0) {
            if let Some(link) = find(&pattern[..end])?.iter().find(|p| is_lost_folder(p)) {
                return Err(broken_link(link));
            }
        }
        paths.retain(|path| path.is_file() || is_broken_link(path));
        if !paths.is_empty() {
            paths.sort_by_cached_key(|path| natural_key(&path.to_string_lossy()));
            return Ok(paths);
        }
    }
    Err(invalid!(
        "no file matches {}. Check the pattern.",
        base.join(&pattern).display()
    ))
}

/// Whether this is a broken link that may have led to a folder, such as one on an unmounted disk.
pub(crate) fn is_lost_folder(path: &Path) -> bool {
    let is_annexed = || {
        let to = std::fs::read_link(path).unwrap_or_default();
        to.iter().any(|part| part == "annex")
    };
    path.extension().is_none() && is_broken_link(path) && !is_annexed()
}

/// Expands the patterns among command-line paths, which Windows shells leave as they are.
pub fn expand(arguments: &[PathBuf]) -> Result<Vec<PathBuf>> {
    let expanded = arguments.iter().map(|path| match path.to_str() {
        Some(text) if is_pattern(text) && !is_taken(path) => matching(Path::new(""), text),
        _ => Ok(vec![path.clone()]),
    });
    Ok(expanded.collect::<Result<Vec<_>>>()?.concat())
}

/// A key that sorts the numbers within a name by value.
pub fn natural_key(name: &str) -> (Vec<u8>, String) {
    let runs = name
        .as_bytes()
        .chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let padded = runs.flat_map(|run| {
        let zeros = if run[0].is_ascii_digit() {
            20_usize.saturating_sub(run.len())
        } else {
            0
        };
        std::iter::repeat_n(b'0', zeros).chain(run.iter().copied())
    });
    (padded.collect(), name.into())
}

/// The way from `folder` to `path`, with forward slashes; absolute where there is none.
pub fn relative(path: &Path, folder: &Path) -> String {
    let resolved = |path: &Path| {
        dunce::canonicalize(path)
            .or_else(|_| std::path::absolute(path))
            .unwrap_or_else(|_| path.into())
    };
    // The last part stays as it is: a data set may link its files into a store of nameless ones.
    let path = path.file_name().map_or_else(
        || resolved(path),
        |name| resolved(folder_of(path)).join(name),
    );
    let way = pathdiff::diff_paths(&path, resolved(folder)).unwrap_or(path);
    way.to_string_lossy()
        .replace(std::path::MAIN_SEPARATOR, "/")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_id_cannot_leave_its_folder_or_name_a_device() {
        for (id, name) in [
            ("s01", "s01"),
            ("../a", "%2E.%2Fa"),
            ("<b>", "%3Cb%3E"),
            ("com1", "%63om1"),
            ("é 1", "é 1"),
        ] {
            assert_eq!(safe_name(id), name);
        }
    }

    #[test]
    fn run_2_comes_before_run_10() {
        assert!(natural_key("s1_run2.bdf") < natural_key("s1_run10.bdf"));
    }
}
