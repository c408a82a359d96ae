//! What spares work changes no result, and colleagues can share a folder.

use std::sync::{Arc, Mutex};

use oddball_calibrate::{Calibration, Entry, Error, Event, Monitor, Reply};

use super::{START, answer_queries, started, status};
use crate::common::Lab;

const CACHES: [&str; 3] = ["session/.learner", "session/.recent", "session/.outputs"];

fn delete_caches(lab: &Lab) {
    for name in CACHES {
        let _ = std::fs::remove_file(lab.path(name));
    }
}

#[test]
fn a_half_filled_file_of_queries_outlasts_the_caches() {
    let lab = started();
    lab.edit("session/queries.csv", ",\n", ",target\n");
    let filled = lab.read("session/queries.csv");
    delete_caches(&lab);
    assert_eq!(lab.ok("calibrate status session").stderr, "");
    assert_eq!(lab.read("session/queries.csv"), filled);
}

#[test]
fn deleted_damaged_and_stale_caches_change_no_output() {
    let lab = Lab::preprocessed(3);
    let truth = lab.pool("out/pools/s01.h5");
    let read_caches = || CACHES.map(|name| std::fs::read(lab.path(name)).unwrap_or_default());
    lab.ok("calibrate start session --target out/pools/s02.h5 --ignore-labels --sources out/pools/s03.h5");
    let foreign = read_caches();
    let outputs = |spoil: &dyn Fn(usize, &[u8])| {
        std::fs::remove_dir_all(lab.path("session")).unwrap();
        lab.ok(START);
        let first = read_caches();
        let spoil_all = || (0..CACHES.len()).for_each(|cache| spoil(cache, &first[cache]));
        for count in [5, 2, 3, 5] {
            spoil_all();
            answer_queries(&lab, &truth, count);
        }
        spoil_all();
        let names = [
            "queries.csv",
            "predictions.csv",
            "model.json",
            "labelled.h5",
        ];
        (
            status(&lab),
            names.map(|name| lab.bytes(&format!("session/{name}"))),
        )
    };
    let clean = outputs(&|_, _| {});
    assert!(clean == outputs(&|cache, _| drop(std::fs::remove_file(lab.path(CACHES[cache])))));
    assert!(clean == outputs(&|cache, first| lab.write(CACHES[cache], first)));
    assert!(clean == outputs(&|cache, _| lab.write(CACHES[cache], &foreign[cache])));
    assert!(
        clean
            == outputs(&|cache, first| {
                let mut damaged = first.to_vec();
                damaged
                    .iter_mut()
                    .skip(first.len() / 2)
                    .take(8)
                    .for_each(|byte| *byte ^= 1);
                lab.write(CACHES[cache], damaged);
            })
    );
}

#[test]
fn a_current_status_reads_no_pool_and_a_cancelled_answer_is_not_stored() {
    let lab = started();
    let (folder, events) = (lab.path("session"), Arc::new(Mutex::new(Vec::new())));
    let heard = events.clone();
    let monitor = Monitor::new(move |event| heard.lock().unwrap().push(event));
    let take = || std::mem::take(&mut *events.lock().unwrap());
    delete_caches(&lab);
    let first = Calibration::status_of(&folder, &monitor).unwrap();
    assert!(matches!(take()[..], [Event::Reading, Event::Preparing]));
    assert_eq!(Calibration::status_of(&folder, &monitor).unwrap(), first);
    assert!(take().is_empty());

    // The learner is restored, and not prepared again.
    let mut calibration = Calibration::open(&folder, &monitor).unwrap();
    assert!(matches!(take()[..], [Event::Reading]));
    assert_eq!(calibration.status().unwrap(), first);
    monitor.cancel();
    let outcome = calibration.answer(&[Entry {
        epoch: 0,
        reply: Reply::Target,
    }]);
    assert!(matches!(outcome, Err(Error::Cancelled)) && status(&lab)["answered"] == 0);
}

#[cfg(unix)]
#[test]
fn a_lock_file_that_only_its_owner_may_write_stops_no_colleague() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;

    let lab = Lab::preprocessed(3);
    let set_mode = |name: &str, mode| {
        std::fs::set_permissions(lab.path(name), std::fs::Permissions::from_mode(mode)).unwrap();
    };
    std::fs::create_dir(lab.path("session")).unwrap();
    set_mode(".", 0o755);
    set_mode("session", 0o777);
    lab.ok(START);
    let lock = lab.path("session/.lock").metadata().unwrap();
    assert_eq!(lock.mode() & 0o777, 0o666);

    // Release 1 left it closed to others. Permissions do not bind root, who then runs as nobody.
    set_mode("session/.lock", 0o444);
    // Copied by another process, as a file that this one has had open may still be busy to run.
    let mut copy = std::process::Command::new("cp");
    assert!(
        copy.arg(env!("CARGO_BIN_EXE_oddball"))
            .arg(lab.path("oddball"))
            .status()
            .unwrap()
            .success()
    );
    let as_colleague = |arguments: &[&str]| {
        let mut command = std::process::Command::new(lab.path("oddball"));
        command
            .arg("calibrate")
            .args(arguments)
            .current_dir(lab.path("."));
        if lock.uid() == 0 {
            command.uid(65534).gid(65534);
        }
        let output = command.output().unwrap();
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{output:?}"
        );
    };
    as_colleague(&["status", "session"]);
    as_colleague(&["set", "session", "3", "t"]);
    assert_eq!(status(&lab)["answered"], 1);

    // Reading is enough for a status, even one that has to be computed again.
    delete_caches(&lab);
    set_mode("session", 0o555);
    as_colleague(&["status", "session"]);
    set_mode("session", 0o755);
}
