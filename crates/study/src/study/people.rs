//! Guesses whose recording each file is, from the names of the files and of their folders.
//!
//! In doubt it takes two files for one person's. The opposite mistake makes people their own
//! sources, which flatters every score and shows nowhere.

use std::collections::{HashMap, HashSet};
use std::path::{Component, Path};
use std::sync::LazyLock;

use regex_lite::Regex;

/// The longest id, in bytes.
const LONGEST: usize = 76;

fn pattern(text: &str) -> Regex {
    Regex::new(&format!("(?i){text}")).expect("a valid pattern")
}

/// A person's number behind a word for "person", the surest words first. `s2` may be a session.
static NUMBERED: LazyLock<[Regex; 3]> = LazyLock::new(|| {
    [
        r"sub-[a-z0-9]+|(?:sub|subj|subject|participant|person|patient|proband|volunteer)[-_ ]?\d+",
        r"(?:p|pp|vp|id|user)[-_ ]?\d+",
        r"s[-_ ]?\d+",
    ]
    .map(|words| pattern(&format!(r"(?:^|[-_. ])({words})")))
});
/// Names of responses, which look like a person's number.
static RESPONSE: LazyLock<Regex> = LazyLock::new(|| pattern("^p[1236]00$"));
/// The part of a name that tells a person's recordings apart: a run, a session, a date or a time.
static OCCASION: LazyLock<Regex> = LazyLock::new(|| {
    let run = r"(run|ses|sess|session|block|part|trial|take|visit|day|week)[-_ ]?\d+";
    let entity = r"(task|ses)-[a-z0-9]+";
    let date = r"\[?((19|20)\d\d[-_.]?[01]\d[-_.]?[0-3]\d|\d\d[-.]\d\d[-.]\d\d)([-_.:+ t]?\d)*\]?";
    pattern(&format!(r"(^|[-_. ])({run}|{entity}|{date})"))
});
/// Folders that stand for a kind of data, an occasion or a group, and so for nobody.
static IMPERSONAL: LazyLock<Regex> = LazyLock::new(|| {
    let data = "eeg|raw|data|recordings?|exports?|edf|bdf|csv";
    let occasion = "train|training|test|testing|calibration|online|offline|pre|post";
    let group = r"controls|patients|subjects|participants|(group|batch|site|cohort)([-_ ]?\w)?";
    pattern(&format!("^({data}|{occasion}|{group})$"))
});

/// The names in one recording's path.
struct Names {
    /// The file's stem.
    file: String,
    /// The outermost folder that may stand for a person, below those that all recordings share.
    folder: Option<String>,
    /// The person's number with what precedes it, if any name has one.
    numbered: Option<String>,
    /// The innermost folder that may stand for a person.
    home: Option<String>,
}

/// A subject's id for each of the recordings.
pub(super) fn subject_ids(paths: &[&Path]) -> Vec<String> {
    let folders: Vec<Vec<String>> = paths.iter().map(|path| folders_of(path)).collect();
    let is_shared = |&depth: &usize| {
        (folders.iter()).all(|own| depth < own.len() && own.get(depth) == folders[0].get(depth))
    };
    let shared = (0..paths.first().map_or(0, |_| folders[0].len()))
        .take_while(is_shared)
        .count();
    let names: Vec<Names> = std::iter::zip(paths, &folders)
        .map(|(path, folders)| Names::of(path, folders, shared))
        .collect();
    let folders_are_people = !files_name_people(&names);
    let id = |names: &Names| {
        let id = (names.numbered.clone())
            .or_else(|| names.folder.clone().filter(|_| folders_are_people))
            .or_else(|| without_occasion(&names.file))
            .or_else(|| names.folder.clone().or(names.home.clone()))
            .unwrap_or_else(|| "s01".into());
        let kept = id.char_indices().take_while(|(at, _)| *at < LONGEST);
        kept.map(|(_, c)| c).collect()
    };
    names.iter().map(id).collect()
}

impl Names {
    fn of(path: &Path, folders: &[String], shared: usize) -> Self {
        let file = path
            .file_stem()
            .unwrap_or_default()
            .to_string_lossy()
            .into_owned();
        let personal = |name: &String| without_occasion(name).filter(|n| !IMPERSONAL.is_match(n));
        let (above, below) = folders.split_at(shared);
        let home = above.iter().rev().find_map(personal);
        let in_own_names = |words: &Regex| {
            (below.iter().chain([&file])).find_map(|name| up_to_number(words, name))
        };
        // One person's folder may hold all the recordings, and there `s2.edf` is a session.
        let in_home = || up_to_number(&NUMBERED[0], home.as_ref()?);
        Self {
            numbered: (in_own_names(&NUMBERED[0]).or_else(in_home))
                .or_else(|| NUMBERED[1..].iter().find_map(in_own_names)),
            folder: below.iter().find_map(personal),
            home,
            file,
        }
    }
}

/// Whether the files name people although they lie in several folders: some folder holds files of
/// several names, and none of those names comes back in another folder or repeats its folder's.
fn files_name_people(names: &[Names]) -> bool {
    let mut folder_of_word: HashMap<String, &str> = HashMap::new();
    let (mut folders, mut files) = (HashSet::new(), HashSet::new());
    for names in names.iter().filter(|names| names.numbered.is_none()) {
        let Some(folder) = names.folder.as_deref() else {
            continue;
        };
        let file = without_occasion(&names.file)
            .unwrap_or_default()
            .to_lowercase();
        let word: String = file.chars().filter(|c| c.is_alphabetic()).collect();
        if *folder_of_word.entry(word).or_insert(folder) != folder
            || file.contains(&folder.to_lowercase())
        {
            return false;
        }
        folders.insert(folder);
        files.insert(file);
    }
    files.len() > folders.len()
}

/// The name up to the end of a person's number: `control_s01` of `control_s01_oddball`.
fn up_to_number(words: &Regex, name: &str) -> Option<String> {
    let mut numbers = words.captures_iter(name).filter_map(|found| found.get(1));
    let number = numbers.find(|number| !RESPONSE.is_match(number.as_str()))?;
    let before = OCCASION.replace_all(&name[..number.start()], "");
    Some(format!(
        "{}{}",
        before.trim_start_matches(is_separator),
        number.as_str()
    ))
}

/// The first part of a name that is no occasion, if it has one.
fn without_occasion(name: &str) -> Option<String> {
    let mut parts = OCCASION
        .split(name)
        .map(|part| part.trim_matches(is_separator));
    parts.find(|part| !part.is_empty()).map(String::from)
}

fn is_separator(c: char) -> bool {
    "-_. ".contains(c)
}

fn folders_of(path: &Path) -> Vec<String> {
    let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
    let mut folders = Vec::new();
    for component in path.parent().into_iter().flat_map(Path::components) {
        match component {
            Component::Normal(name) => folders.push(name.to_string_lossy().into_owned()),
            Component::ParentDir => drop(folders.pop()),
            _ => {}
        }
    }
    folders
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_person_gets_one_id_wherever_the_name_stands() {
        // Each line is one study: a recording's path, then `=` and its subject.
        let studies = [
            "s04_run1=s04 s04-Run-2=s04 anna/run1=anna p1/oddball=p1 p2/oddball=p2 participant3=participant3",
            "sub-02/ses-a/eeg/sub-02_ses-a_task-p3_eeg=sub-02 sub-ab/eeg/sub-ab_task-p3_eeg=sub-ab",
            "subject1/session1/data_2020-01-01-10.15.00=subject1 subject1/session2/data_2020-01-02-10.20.00=subject1 subject2/session1/data_2020-01-02-10.15.00=subject2",
            "subject1/session1/a=subject1 subject1/session2/b=subject1",
            "subject1/s1=subject1 subject1/s2=subject1",
            "P01/S1/x1=P01 P01/S2/x2=P01 P02/S1/x3=P02",
            "S1/P01=P01 S2/P01=P01 S1/P02=P02",
            "anna/rec001=anna anna/rec002=anna ben/rec003=ben",
            "anna/morning/a=anna anna/evening/b=anna ben/morning/a=ben",
            "anna/anna_faces=anna anna/anna_houses=anna ben/ben_faces=ben",
            "anna/s01x/eeg/a=s01 ben/s02x/eeg/a=s02",
            "01/eeg/20200101_1015=01 01/eeg/20200101_1030=01 02/eeg/20200102_0900=02",
            "2020-01-01_anna/a1=anna 2020-01-08_anna/a2=anna 2020-01-02_tom/a1=tom",
            "controls/anna/run1=anna controls/ben/run1=ben patients/carl/run1=carl",
            "day1/anna=anna day2/anna=anna day1/ben=ben",
            "young/anna=anna young/ben=ben old/carl=carl",
            "visual/s01=s01 auditory/s01=s01 visual/s02=s02",
            "P300_s01_faces=P300_s01 P300_s01_houses=P300_s01 run2_s02=s02 run1_s02=s02",
            "control_s01=control_s01 patient_s01=patient_s01",
            "anna_2020-01-01=anna anna_2020-02-01=anna ben_13.09.20_12.26.40=ben",
            "anna/session1/run1=anna anna/session2/run1=anna",
            "1001=1001 1002=1002",
        ];
        for study in studies {
            let (paths, ids): (Vec<String>, Vec<&str>) = (study.split(' '))
                .map(|case| case.split_once('=').unwrap())
                .map(|(path, id)| (format!("/home/user1/study/{path}.edf"), id))
                .unzip();
            assert_eq!(
                subject_ids(&Vec::from_iter(paths.iter().map(Path::new))),
                ids,
                "{study}"
            );
        }
    }
}
