//! Edited files are never lost, output that is lost is an error, and work that cannot fit is refused.

use oddball_pool::{Origin, Pool};

use crate::common::Lab;

const PREPROCESS: &str = "preprocess study.toml --out out";
const POOL: &str = "out/pools/s01.h5";

/// Changes the pool on disk, and returns its new bytes.
fn edit(lab: &Lab, change: impl FnOnce(&mut Pool)) -> Vec<u8> {
    let mut pool = lab.pool(POOL);
    change(&mut pool);
    pool.write(&lab.path(POOL)).unwrap();
    lab.bytes(POOL)
}

fn files_in(lab: &Lab, folder: &str) -> Vec<String> {
    let entries = std::fs::read_dir(lab.path(folder)).unwrap();
    let mut names: Vec<String> = entries
        .map(|entry| entry.unwrap().file_name().into_string().unwrap())
        .collect();
    names.sort();
    names
}

#[test]
fn an_edit_of_any_kind_outlives_the_cache_and_every_later_pool() {
    let lab = Lab::simulated(1);
    lab.ok("run study.toml --out out --runs 1 --algorithms bl2");
    std::fs::remove_dir_all(lab.path("out/cache")).unwrap();
    let changes: [fn(&mut Pool); 3] = [
        |pool| pool.set_label(0, None, Origin::Marker),
        |pool| pool.set_label(0, pool.labels()[0], Origin::Answered),
        |pool| pool.set_item(0, Some("cat"), None),
    ];
    let edits = changes.map(|change| {
        let edited = edit(&lab, change);
        assert!(lab.ok(PREPROCESS).stderr.contains("the edits are kept"));
        assert!(lab.bytes(POOL) == edited);
        let forced = lab.ok(&format!("{PREPROCESS} --force"));
        assert!(forced.stderr.contains("s01.h5.edited"));
        edited
    });
    for (ending, edited) in ["edited", "edited-2", "edited-3"].iter().zip(edits) {
        assert!(lab.bytes(&format!("{POOL}.{ending}")) == edited);
    }
}

#[test]
fn a_mistyped_label_is_an_error_and_the_pool_stays_to_be_corrected() {
    let lab = Lab::preprocessed(1);
    let is_target = |label: &Option<_>| u8::from(*label == Some(oddball_pool::Label::Target));
    let codes: Vec<u8> = lab.pool(POOL).labels().iter().map(is_target).collect();
    let mut bytes = lab.bytes(POOL);
    let labels = bytes.windows(codes.len()).position(|found| found == codes);
    bytes[labels.unwrap() + 3] = 2;
    lab.write(POOL, &bytes);
    lab.fails(PREPROCESS, &["s01.h5", "/labels[3] is 2", "--force"]);
    assert!(lab.bytes(POOL) == bytes);
    lab.ok(&format!("{PREPROCESS} --force"));
    assert!(lab.bytes("out/pools/s01.h5.edited") == bytes);
}

#[test]
fn only_a_pool_that_is_proven_unedited_is_replaced_without_a_copy() {
    let lab = Lab::preprocessed(1);
    lab.append("study.toml", "[preprocess]\nband_hz = [1, 20]");
    lab.ok(PREPROCESS);
    std::fs::remove_dir_all(lab.path("out/.stamps")).unwrap();
    assert!(!lab.ok(PREPROCESS).stderr.contains("edited"));
    assert_eq!(files_in(&lab, "out/pools"), ["s01.h5"]);

    let edited = edit(&lab, |pool| pool.set_label(0, None, Origin::Marker));
    std::fs::remove_dir_all(lab.path("out/.stamps")).unwrap();
    assert!(lab.ok(PREPROCESS).stderr.contains("s01.h5.edited"));
    assert!(lab.bytes("out/pools/s01.h5.edited") == edited);

    lab.write(POOL, "another program's");
    assert!(lab.ok(PREPROCESS).stderr.contains("s01.h5.edited-2"));
    assert_eq!(lab.read("out/pools/s01.h5.edited-2"), "another program's");

    let edited = edit(&lab, |pool| pool.set_label(1, None, Origin::Marker));
    std::fs::remove_file(lab.path("s01.edf")).unwrap();
    lab.fails(PREPROCESS, &["s01.edf", "s01.h5.edited-3"]);
    assert!(lab.bytes("out/pools/s01.h5.edited-3") == edited);
}

#[test]
fn a_corrected_export_is_kept() {
    let lab = Lab::preprocessed(1);
    for _ in 0..2 {
        lab.ok("export out --out labels");
    }
    assert_eq!(files_in(&lab, "labels"), ["s01_events.tsv"]);
    lab.edit("labels/s01_events.tsv", "nontarget", "target");
    let corrected = lab.read("labels/s01_events.tsv");
    assert!(
        lab.ok("export out --out labels")
            .stderr
            .contains(".earlier")
    );
    assert_eq!(lab.read("labels/s01_events.tsv.earlier"), corrected);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_and_a_closed_pipe_is_not() {
    let lab = Lab::preprocessed(2);
    lab.ok(
        "calibrate start session --target out/pools/s01.h5 --sources out/pools/s02.h5 --ignore-labels",
    );
    for arguments in [
        "init s01.edf",
        "inspect s01.edf",
        "inspect s01.edf --json",
        "calibrate status session",
        "calibrate status session --json",
        "preprocess study.toml --out out --list",
        "completions bash",
        "man",
        "--help",
        "--version",
    ] {
        let full = std::fs::File::options().write(true).open("/dev/full");
        let lost = lab
            .command(arguments)
            .stdout(full.unwrap())
            .output()
            .unwrap();
        assert_eq!(lost.status.code(), Some(1), "{arguments}");
        assert!(String::from_utf8_lossy(&lost.stderr).contains("cannot write to standard output"));

        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let unread = lab.command(arguments).stdout(writer).output().unwrap();
        assert_eq!(unread.status.code(), Some(0), "{arguments}");
    }
}

/// The exit code and the messages of a command on two threads under a shell's `ulimit`.
#[cfg(target_os = "linux")]
fn limited(lab: &Lab, limit: &str, arguments: &str) -> (Option<i32>, String) {
    let output = std::process::Command::new("sh")
        .current_dir(lab.path(""))
        .arg("-c")
        .arg(format!(
            "ulimit {limit} && exec \"$0\" --threads 2 {arguments}"
        ))
        .arg(env!("CARGO_BIN_EXE_oddball"))
        .output()
        .unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

#[cfg(target_os = "linux")]
#[test]
fn work_beyond_the_limits_of_the_process_is_refused() {
    let lab = Lab::simulated(2);
    let study = lab.read("study.toml");
    let with = |settings: &str| lab.write("study.toml", format!("{study}[preprocess]\n{settings}"));
    with("epoch_s = [0, 10]\nrate_hz = 20000");
    for (limit, name) in [("-v 2000000", "ulimit -v"), ("-d 2000000", "ulimit -d")] {
        let (code, message) = limited(&lab, limit, PREPROCESS);
        assert!(
            code == Some(1) && message.contains(name) && message.contains("epoch_s"),
            "{message}"
        );
    }

    with("epoch_s = [0, 60]");
    let (code, message) = limited(
        &lab,
        "-v 2000000",
        "run study.toml --out out --max-labels 5",
    );
    assert!(
        code == Some(1) && message.contains("astl-plus takes at most 10 s"),
        "{message}"
    );
    let start = "calibrate start session --target out/pools/s01.h5";
    lab.fails(start, &["s01.h5", "astl-plus takes at most 10 s"]);

    // The pools fit, but not the learner's work on them.
    with("epoch_s = [0, 2]\nrate_hz = 2048");
    lab.ok(PREPROCESS);
    let (code, message) = limited(&lab, "-d 170000", "evaluate out --out e --algorithms war");
    assert!(
        code == Some(1) && message.contains("war on") && message.contains("MB of memory"),
        "{message}"
    );

    // Where no estimate comes first, the refused allocation still ends in a message.
    let huge = std::fs::File::create(lab.path("huge.h5")).unwrap();
    huge.set_len(1 << 30).unwrap();
    let (code, message) = limited(&lab, "-d 170000", "features out --fit huge.h5 --out f");
    assert!(
        code == Some(1) && message.contains("not enough memory"),
        "{message}"
    );
}
