//! Which files are whose: folders of people, patterns, links, and recordings that come twice.

use crate::common::Lab;

const PREPROCESS: &str = "preprocess study.toml --out out";

fn study_of(lab: &Lab, recordings: &str) {
    let events = "headset = \"emotiv\"\n[events]\ntarget = [2]\nnontarget = [1]";
    let subject = format!("[[subjects]]\nid = \"s01\"\nrecordings = {recordings}");
    lab.write("study.toml", format!("{events}\n{subject}"));
}

/// Each subject of a draft, with its number of recordings.
fn subjects_of(draft: &str) -> Vec<String> {
    let draft: toml::Table = draft.parse().unwrap();
    let subject = |table: &toml::Value| {
        let runs = table["recordings"].as_array().unwrap().len();
        format!("{} {runs}", table["id"].as_str().unwrap())
    };
    draft["subjects"]
        .as_array()
        .unwrap()
        .iter()
        .map(subject)
        .collect()
}

#[test]
fn init_finds_people_who_are_named_by_their_folders() {
    let (lab, simulated) = (Lab::empty(), Lab::simulated(4));
    for (number, (subject, time)) in (1..).zip([(1, 15), (1, 20), (2, 15), (2, 20)]) {
        let name = format!("subject{subject}/session1/data_2020-01-0{subject}-10.{time}.00.edf");
        lab.write(&name, simulated.bytes(&format!("s0{number}.edf")));
    }
    lab.write("stimuli/cat.png", "a picture");
    lab.write("results/report-data.json", "{}");
    lab.write("results/curves.csv", "subject,run\n");
    for arguments in ["subject*/session1/*.edf", ".", "subject1 subject2 ."] {
        let output = lab.ok(&format!("init {arguments}"));
        assert_eq!(subjects_of(&output.stdout), ["subject1 2", "subject2 2"]);
        assert!(!output.stderr.contains("left out"), "{}", output.stderr);
    }
    assert_eq!(subjects_of(&lab.ok("init subject2").stdout), ["subject2 2"]);
}

#[cfg(unix)]
#[test]
fn a_link_that_leads_nowhere_is_named_and_never_skipped() {
    let lab = Lab::preprocessed(2);
    let link = |name: &str, to: &str| std::os::unix::fs::symlink(to, lab.path(name)).unwrap();
    link("out/pools/s03.h5", "../../.git/annex/objects/unfetched");
    lab.fails("evaluate out --out e", &["s03.h5", "link"]);

    link("s03.edf", ".git/annex/objects/unfetched");
    study_of(&lab, "\"s*.edf\"");
    lab.fails(PREPROCESS, &["s03.edf", "link"]);
    assert!(!lab.path("out/pools/s01.h5").exists());
    lab.fails("init .", &["s03.edf", "link"]);

    lab.write("day1/a.edf", lab.bytes("s01.edf"));
    link("day2", "unmounted/day2");
    study_of(&lab, "\"day*/a.edf\"");
    lab.fails(PREPROCESS, &["day2", "link"]);
}

#[test]
fn a_pattern_passes_over_the_files_that_belong_to_a_recording() {
    let lab = Lab::empty();
    lab.ok("simulate --headset emotiv --out . --subjects 1 --stimuli 10 --repeats 2 --interval 1");
    std::fs::remove_file(lab.path("s01_events.tsv")).unwrap();
    for (name, entry) in [
        ("s01_markers.csv", ""),
        ("s01.events.txt", ""),
        ("s01.csv", ""),
        ("s01_log.csv", "\nevent_files = \"s01_log.csv\""),
    ] {
        lab.write(name, "onset,label\n3,1\n5,2\n7,1\n");
        study_of(&lab, &format!("\"s01*\"{entry}"));
        lab.ok(PREPROCESS);
        assert_eq!(lab.pool("out/pools/s01.h5").epochs().len(), 3, "{name}");
        std::fs::remove_file(lab.path(name)).unwrap();
    }
}

#[test]
fn a_recording_given_twice_is_refused_whatever_its_name_header_or_length() {
    let lab = Lab::simulated(2);
    let original = lab.bytes("s01.edf");
    let mut anonymised = original.clone();
    anonymised[8..12].copy_from_slice(b"Y Y ");
    // The last half of the 104 records is cut off, and the header's count says so.
    let header: usize = String::from_utf8_lossy(&original[184..192])
        .trim()
        .parse()
        .unwrap();
    let mut cropped = original[..(header + original.len()) / 2].to_vec();
    cropped[236..244].copy_from_slice(b"52      ");
    study_of(&lab, r#"["s01.edf", "s02.edf", "x.edf"]"#);
    for copy in [original, anonymised, cropped] {
        lab.write("x.edf", copy);
        lab.fails(PREPROCESS, &["s01.edf and x.edf are the same recording"]);
    }
    study_of(&lab, r#"["s01.edf", "s02.edf"]"#);
    lab.ok(PREPROCESS);
}
