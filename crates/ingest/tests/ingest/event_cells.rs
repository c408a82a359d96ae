//! What the cells of an events table may hold.

use oddball_ingest::Recording;

use crate::support::edf::ramp;
use crate::support::{Folder, events};

fn with_table(table: &str) -> Recording {
    let folder = Folder::new();
    folder.write("a_events.txt", table);
    folder.open("a.edf", ramp(4).bytes())
}

#[test]
fn events_keep_every_column() {
    let recording = with_table("onset,duration,label,Picture ID,block\n1,0.25,target,7.0,n/a\n");
    let event = &recording.events[0];
    assert_eq!(
        ["picture_id", "block", "word"].map(|name| event.column(name)),
        [Some("7"), Some(""), None]
    );
    assert_eq!(
        recording.event_columns(),
        ["onset", "duration", "label", "Picture ID", "block"]
    );
    assert_eq!(event.duration_s, 0.25);
}

#[test]
fn a_cell_is_split_only_where_it_evidently_holds_several_events() {
    let labels = |cell: &str| {
        let recording = with_table(&format!("onset\tlabel\n1\t{cell}\n2\ttarget\n3\t1\n"));
        let at_first = events(&recording).into_iter().filter(|event| event.0 == 10);
        at_first
            .map(|event| event.1)
            .collect::<Vec<_>>()
            .join(" & ")
    };
    for cell in ["7:2", "7;2", "7|2", "7 2", "7, 2", "[7,2]"] {
        assert_eq!(labels(cell), "7 & 2");
    }
    assert_eq!(labels("flash;target"), "flash & target");
    assert_eq!(labels("left|right"), "left & right");
    assert_eq!(labels("[2]"), "2");
    for cell in [
        "1,5",
        "response:target",
        "non target",
        "12:05",
        "too slow; try again",
        "[pause]",
    ] {
        assert_eq!(labels(cell), cell);
    }
}

#[test]
fn stray_quotes_are_text_in_any_column_and_with_any_separator() {
    for separator in [",", "\t", ";"] {
        for words in [
            ["\"Hi", "you", "there\""],
            ["\"Hi", "you", "there"],
            ["\"", "\"", "a"],
            ["a", "b", "\"c"],
        ] {
            for layout in ["onset,label,word", "word,onset,label"] {
                let row = |(word, onset): (&&str, u8)| {
                    layout
                        .replace("word", word)
                        .replace("onset", &onset.to_string())
                        .replace("label", "x")
                        + "\n"
                };
                let table = format!(
                    "{layout}\n{}",
                    words.iter().zip(1..).map(row).collect::<String>()
                );
                let recording = with_table(&table.replace(',', separator));
                let found: Vec<_> = recording
                    .events
                    .iter()
                    .filter_map(|event| event.column("word"))
                    .collect();
                assert_eq!(found, words, "{table}");
            }
        }
    }
}
