//! The command's flags, configuration keys, files and columns. The page's routes are in use in
//! `tests/cli/calibrate/page.rs`.

#[allow(dead_code)]
#[path = "../cli/common.rs"]
mod common;

use std::collections::BTreeSet;

use serde_json::Value;

use self::common::Lab;

/// Each command with the fewest arguments, and with every flag and named value.
const USES: &str = "
    --version
    -V
    --help
    -h
    help calibrate start
    --threads 1 inspect x
    demo --out file/x --threads 1
    simulate --headset biosemi --out file/x
    simulate --headset abm --out file/x
    simulate --headset emotiv --out file/x --subjects 2 --stimuli 50 --targets 9 --interval 1.5 --seed 1
    init x
    init x y --out z --headset abm --task t
    inspect x --headset abm --events y --json
    preprocess x --out y
    preprocess x --out y --headset abm --target 2,3 --nontarget 1 --task t --subject a --subject b --force --list
    features x --fit y --out z
    features x y --fit y --out z --study s
    evaluate x --out y
    evaluate x y --out z --algorithms bl1,bl2,war,astl,astl-plus --runs 2 --seed 1 --batch 2 --max-labels 4
    evaluate x --out y --study s --name n --subject a --subject b --force
    evaluate x --out y --merge
    run x --out y
    run x --out y --headset abm --target 2,3 --nontarget 1 --task t --force
    run x --out y --algorithms bl1,bl2,war,astl,astl-plus --runs 2 --seed 1 --batch 2 --max-labels 4
    report x
    report x y --out z
    calibrate start s --target x --sources y
    calibrate start s --target x --sources y z --batch 2 --seed 1 --ignore-labels --stimuli d --study t
    calibrate start s --target x --sources y --algorithm astl-plus
    calibrate start s --target x --sources y --algorithm astl
    calibrate start s --target x --sources y --algorithm war
    calibrate answer s x
    calibrate ask s
    calibrate serve s
    calibrate serve s --port 0 --no-open
    calibrate set s 0 target
    calibrate set s 0 nontarget
    calibrate set s 0 skip
    calibrate set s 0 clear
    calibrate undo s
    calibrate status s
    calibrate status s --json
    predict x y --out z.csv
    predict x y --out z.h5
    completions bash
    completions elvish
    completions fish
    completions powershell
    completions zsh
    man
    man --out file/x
    demo";

#[test]
fn every_flag_is_accepted() {
    let lab = Lab::empty();
    // The inputs are missing and files stand where folders should, so no command gets far.
    lab.write("file", "");
    lab.write("oddball-demo", "");
    let is_accepted = |arguments| matches!(lab.run(arguments).code, Some(0 | 1));
    let refused = Vec::from_iter(USES.trim().lines().filter(|line| !is_accepted(line)));
    assert!(refused.is_empty(), "{refused:#?}");
    assert!(!is_accepted("inspect x --no-such-flag"));
}

#[test]
fn every_key_of_a_study_and_a_headset_is_accepted() {
    let lab = Lab::simulated(1);
    lab.copy_in("tests/release_1/configs", ".");
    lab.write("events.tsv", "onset\tcode\n1\t1\n");
    assert!(
        lab.ok("preprocess keys.toml --out out --list")
            .stdout
            .starts_with("s01\t")
    );
    // A study that names a BIDS folder lists no recordings, so these two keys stand apart.
    lab.write("bids.toml", "bids = \"folder\"\ntask = \"p300\"");
    lab.ok("preprocess study.toml --out out");
    lab.ok("features out/pools/s01.h5 --fit out/pools/s01.h5 --out out --study bids.toml");
}

/// `outputs.txt` has lines that name a file, and then its columns by place or its JSON keys.
#[test]
fn every_file_column_and_json_key_is_written() {
    let lab = Lab::simulated(3);
    lab.ok("run study.toml --out out --runs 2 --max-labels 10");
    lab.ok("features out/pools/s01.h5 --fit out/pools/s01.h5 --out features");
    lab.ok("calibrate start session --target out/pools/s01.h5 --sources out/pools/s02.h5 --ignore-labels");
    lab.ok("predict session/model.json out/pools/s01.h5 --out predicted.csv");
    lab.write(
        "status.json",
        lab.ok("calibrate status session --json").stdout,
    );
    lab.write("inspect.json", lab.ok("inspect s01.edf --json").stdout);

    let parts_of = |file: &str| {
        let mut parts = BTreeSet::new();
        if file.ends_with(".csv") {
            let text = lab.read(file);
            let header = text.lines().next().unwrap().split(',').enumerate();
            parts.extend(header.map(|(place, name)| format!("{place}:{name}")));
        } else if file.ends_with(".json") {
            add_keys(
                "",
                &serde_json::from_str(&lab.read(file)).unwrap(),
                &mut parts,
            );
        }
        parts
    };
    for line in include_str!("outputs.txt").lines() {
        let mut words = line.split(' ');
        let file = words.next().unwrap();
        assert!(lab.path(file).exists(), "{file} is gone");
        let parts = parts_of(file);
        let gone = Vec::from_iter(words.filter(|&part| !parts.contains(part)));
        assert!(gone.is_empty(), "{file} has lost {gone:?}");
    }
}

fn add_keys(path: &str, value: &Value, keys: &mut BTreeSet<String>) {
    for element in value.as_array().into_iter().flatten() {
        add_keys(path, element, keys);
    }
    for (key, inner) in value.as_object().into_iter().flatten() {
        let path = format!("{path}/{key}");
        add_keys(&path, inner, keys);
        keys.insert(path);
    }
}
