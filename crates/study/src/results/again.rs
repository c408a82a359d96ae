//! A report from saved results, of one study or of several side by side.

use std::path::{Path, PathBuf};

use oddball_report::Report;

use super::report::{PAGE, write_report};
use super::saved;
use crate::error::{Result, ensure};
use crate::files;
use crate::monitor::Monitor;

/// Writes the report of these results folders, and returns the path of its page. `out` is a folder
/// for the page and its figures, or an `.html` file for the page alone.
pub fn report(folders: &[PathBuf], out: &Path, monitor: &Monitor) -> Result<PathBuf> {
    let mut studies =
        (folders.iter().map(|folder| saved::load(folder))).collect::<Result<Vec<_>>>()?;
    // Two analyses of one study have the same name, and then their folders tell them apart.
    let names: Vec<String> = studies.iter().map(|study| study.name.clone()).collect();
    let labels: Vec<String> = folders.iter().map(|folder| name_of(folder)).collect();
    for (at, study) in studies.iter_mut().enumerate() {
        let twins = || (0..names.len()).filter(|&other| other != at && names[other] == names[at]);
        if twins().any(|other| labels[other] == labels[at]) {
            study.name += &format!(" ({})", at + 1);
        } else if twins().next().is_some() {
            study.name += &format!(" ({})", labels[at]);
        }
    }
    let own = Some(folders)
        .filter(|all| all.len() == 1)
        .map(|all| &*all[0]);
    publish(&Report::new(&Vec::from_iter(&studies))?, own, out, monitor)
}

/// Writes a report to `out`, as [`report`] does. Unless `own` is that folder, it refuses to replace
/// the page of a results folder.
pub fn publish(
    report: &Report,
    own: Option<&Path>,
    out: &Path,
    monitor: &Monitor,
) -> Result<PathBuf> {
    let is_page = out
        .extension()
        .is_some_and(|end| end.eq_ignore_ascii_case("html"))
        && !out.is_dir();
    let page = if is_page { out.into() } else { out.join(PAGE) };
    let home = files::folder_of(&page);
    let is_own = own.is_some_and(|own| resolved(own) == resolved(home));
    ensure!(
        is_own || !saved::holds_results(home) || !page.ends_with(PAGE),
        "{}: this would replace the report of the results that are there. Choose another --out.",
        page.display()
    );
    if is_page {
        files::write(&page, &report.html)?;
    } else {
        write_report(out, report, monitor)?;
    }
    Ok(page)
}

fn resolved(folder: &Path) -> PathBuf {
    dunce::canonicalize(folder).unwrap_or_else(|_| folder.into())
}

fn name_of(folder: &Path) -> String {
    resolved(folder)
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}
