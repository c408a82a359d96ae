//! No event may vanish without a word.

use super::build::*;
use crate::common::Lab;

fn bids(columns: &str, rows: &[String]) -> Lab {
    let lab = Lab::empty();
    lab.write_bids_events(columns, rows);
    Signal::usual().write_brainvision(&lab, &format!("{BIDS_STEM}_eeg"), &[]);
    lab
}

#[test]
fn a_stimulus_of_both_classes_gives_no_epoch() {
    let lab = Lab::empty();
    let signal = Signal::usual();
    let mut markers = signal.markers();
    markers.extend([4, 9].map(|target| markers[target].replace("S  2", "S  1")));
    signal.write_brainvision(&lab, "a", &markers);
    let (pool, output) = lab.usual_pool("a.vhdr");
    assert_epochs(&pool, 28, 4);
    assert_eq!(pool.dropped.len(), 4);
    assert_has(&output.stderr, "2 stimuli are both target and non-target");
}

#[test]
fn an_openvibe_cell_holds_several_events_with_their_own_times() {
    let signal = Signal::usual();
    for rows_early in [0, 20] {
        let lab = Lab::empty();
        let table = signal.table(
            "Time:250Hz,Epoch,NAMES,Event Id,Event Date,Event Duration",
            |at, values| {
                let date = format!("{:.3}", (at + rows_early) as f64 / 250.0);
                let events = match signal.code(at + rows_early) {
                    0 => ",,".into(),
                    code => format!("32779:{},{date}:{date},0:0", 33287 - code),
                };
                format!("{:.3},{},{values},{events}", at as f64 / 250.0, at / 32)
            },
        );
        lab.write("a.csv", table);
        lab.write_study("a.csv", &NAMES, ["33285", "33286"]);
        let (pool, output) = lab.study_pool();
        assert_epochs(&pool, 30, 6);
        assert_has(&output.stderr, "does not use the markers 32779 (30 times)");
        // The whole cell names its stimulus too.
        lab.write_study("a.csv", &NAMES, ["32779:33285", "32779:33286"]);
        assert_epochs(&lab.study_pool().0, 30, 6);
    }
}

#[test]
fn mind_monitor_gives_a_marker_a_row_of_its_own() {
    let lab = Lab::empty();
    let signal = Signal::new(&MUSE.map(|name| format!("RAW_{name}")), 256)
        .change(|_, _, value| value + 800.0);
    let table = signal.table(
        "TimeStamp,Delta_TP9,NAMES,Battery,Elements",
        |at, values| {
            let stamp = format!("2020-01-01 12:00:{:06.3}", at as f64 / 256.0);
            let marker = match signal.code(at) {
                0 if at == 0 => format!("{stamp},,,,,,,/muse/event/connected\n"),
                0 => String::new(),
                code => format!("{stamp},,,,,,,/Marker/{code}\n"),
            };
            format!("{marker}{stamp},0.5,{values},90")
        },
    );
    lab.write("a.csv", table);
    let found = lab.inspect("a.csv");
    assert_eq!(
        [
            &found["samples"],
            &found["sampling_rate"],
            &found["events"][1]["sample"]
        ],
        [10_240, 256, 512]
    );
    lab.write_study("a.csv", &MUSE, ["/Marker/2", "/Marker/1"]);
    assert_epochs(&lab.study_pool().0, 30, 6);
}

#[test]
fn a_marker_column_may_begin_late_and_have_no_name() {
    let lab = Lab::empty();
    let signal = Signal::new(&MUSE, 256);
    let table = signal.table("timestamps,NAMES", |at, values| {
        let marker = if at < 12 {
            String::new()
        } else {
            format!(",{}", signal.code(at))
        };
        format!("{:.3},{values}{marker}", 1.6e9 + at as f64 / 256.0)
    });
    lab.write("a.csv", table);
    let columns = [&["timestamps"][..], &MUSE, &["marker"]].concat();
    lab.write(
        "h.toml",
        format!("name = 'h'\nchannels = {MUSE:?}\n[csv]\ncolumns = {columns:?}"),
    );
    lab.write_study("a.csv", &MUSE, ["2", "1"]);
    lab.edit("study.toml", "channels", "headset = 'h.toml'\nchannels");
    assert_epochs(&lab.study_pool().0, 30, 6);
}

#[test]
fn a_draft_lists_the_values_under_one_trial_type() {
    let lab = bids(
        "trial_type\tvalue",
        &event_rows(|_, code| format!("STATUS\t{}", class(code))),
    );
    let draft = lab.ok("init ds").stdout;
    assert_has(&draft, "\"nontarget\": 24\n#   \"target\": 6");
    assert_has(&draft, "\ntarget = [\"target\"]");
}

#[test]
fn unused_markers_are_counted_and_a_mistyped_one_is_named() {
    let lab = bids(
        "trial_type",
        &event_rows(|k, code| match k {
            4 => "taget".into(),
            5 | 6 => "rest".into(),
            _ => class(code).into(),
        }),
    );
    let (pool, output) = lab.bids_pool();
    assert_epochs(&pool, 27, 5);
    assert_has(
        &output.stderr,
        "markers \"rest\" (2 times), \"taget\" (once)",
    );
    assert_has(
        &output.stderr,
        "no epoch: \"taget\" is much like \"target\".",
    );
    lab.write("study.toml", "bids = 'ds'\n[events]\ntarget = ['target', 'taget']\nnontarget = 'nontarget'\nignore = 'rest'");
    let output = lab.ok("preprocess study.toml --out out");
    assert!(!output.stderr.contains("marker"), "{}", output.stderr);
}

#[test]
fn a_stray_quote_swallows_no_rows() {
    let word = |k| match k {
        5 => "\"Hello",
        20 => "there.\"",
        _ => "word",
    };
    let lab = bids(
        "trial_type\tword",
        &event_rows(|k, code| format!("{}\t{}", class(code), word(k))),
    );
    assert_epochs(&lab.bids_pool().0, 30, 6);
}

#[test]
fn a_list_in_a_cell_makes_no_onset_ambiguous() {
    let rows: Vec<String> = stimuli()
        .map(|(onset_s, code)| format!("{:.3}\t0\t{}\t3,4", onset_s + 0.001, class(code)))
        .collect();
    assert_epochs(&bids("trial_type\tflashed", &rows).bids_pool().0, 30, 6);
}

#[test]
fn a_named_column_counts_while_the_headset_is_detected() {
    let lab = bids(
        "stim_class\tblock\tresponse_time",
        &event_rows(|_, code| format!("{}\tfirst\t0.4", class(code))),
    );
    lab.write(
        "study.toml",
        "bids = 'ds'\n[events]\ncolumn = 'stim_class'\ntarget = 'target'\nnontarget = 'nontarget'",
    );
    lab.ok("preprocess study.toml --out out");
    assert_epochs(&lab.pool("out/pools/sub-01.h5"), 30, 6);
}

#[test]
fn emotivpro_names_its_text_markers_in_json() {
    let lab = Lab::empty();
    let signal = Signal::new(&["EEG.AF3", "EEG.F7", "EEG.P7", "EEG.O1"], 128)
        .change(|_, _, value| value + 4200.0);
    let header = "title:a, start timestamp:1600000000.0, headset type:EPOCPLUS, sampling rate:eeg_128, version:2.0\n\
                  Timestamp,EEG.Counter,EEG.Interpolated,NAMES,MarkerIndex,MarkerType,MarkerValueInt,EEG.MarkerHardware";
    let table = signal.table(header, |at, values| {
        let index = ((at as f64 / 128.0 - 2.0) / 1.2).round() + 1.0;
        let marker = if signal.code(at) == 0 {
            ",".into()
        } else {
            format!("{index},1")
        };
        format!(
            "{:.6},{},0,{values},{marker},,0",
            1.6e9 + at as f64 / 128.0,
            at % 128
        )
    });
    let name = "a_13.09.20_12.26.40.md.pm.bp.csv";
    lab.write(name, table);
    let found = lab.inspect(name);
    assert_eq!(
        (
            found["events"].as_array().unwrap().len(),
            &found["events"][0]["sample"]
        ),
        (30, &256.into())
    );
    assert_has(
        &found["warnings"].to_string(),
        "30 of its markers have a text value",
    );

    // The last of them shares the first one's sample, so only the JSON has it.
    let all = stimuli()
        .map(|(onset_s, code)| (onset_s, class(code)))
        .chain([(2.0, "block")]);
    let markers = all.zip(1..).map(|((onset_s, label), index)| {
        let start = format!("2020-09-13T14:30:{onset_s:09.6}+02:00");
        serde_json::json!({ "index": index, "label": label, "value": "picture", "startDatetime": start })
    });
    let markers = serde_json::json!({ "Markers": markers.collect::<Vec<_>>() });
    lab.write("a_13.09.20_12.26.40cortex.marker.json", markers.to_string());
    assert_eq!(
        lab.inspect(name)["events"][1],
        serde_json::json!({ "sample": 256, "label": "block" })
    );
    lab.write_study(name, &["AF3", "F7", "P7", "O1"], ["target", "nontarget"]);
    assert_epochs(&lab.study_pool().0, 30, 6);
}
