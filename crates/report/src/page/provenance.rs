//! Every setting and every input, in tables that fold away.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::blocks::Block;
use super::table::Table;
use crate::group::grouped;
use crate::study::Study;
use crate::text::listed;

/// A value as a study file would have it, but without quotes.
fn plain(value: &Value) -> String {
    match value {
        Value::Null => "not set".into(),
        Value::String(text) => text.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        Value::Array(items) if items.is_empty() => "none".into(),
        Value::Array(items) => Vec::from_iter(items.iter().map(plain)).join(", "),
        other => other.to_string(),
    }
}

fn flatten(key: &str, value: &Value, into: &mut Vec<(String, String)>) {
    match value {
        Value::Object(table) => (table.iter()).for_each(|(inner, value)| {
            flatten(
                format!("{key}.{inner}").trim_start_matches('.'),
                value,
                into,
            );
        }),
        _ => into.push((key.into(), plain(value))),
    }
}

pub(super) fn tables(study: &Study) -> impl Iterator<Item = Block> {
    let tables = [settings(study), inputs(study)].into_iter();
    (tables.filter(|table| !table.rows.is_empty())).map(Block::Record)
}

fn settings(study: &Study) -> Table {
    let mut pairs = Vec::new();
    for (settings, subjects) in study.pool_settings() {
        let mut own = Vec::new();
        settings
            .iter()
            .for_each(|(key, value)| flatten(key, value, &mut own));
        pairs.extend(
            own.into_iter()
                .map(|(key, value)| (key, (value, subjects.clone()))),
        );
    }
    let mut rows = Vec::new();
    for (key, values) in grouped(pairs) {
        for (value, subjects) in grouped(values) {
            let subjects: BTreeSet<&str> = subjects.into_iter().flatten().collect();
            let whose = if subjects.len() == study.subjects.len() {
                "all".into()
            } else {
                listed(subjects)
            };
            rows.push(vec![key.clone(), value, whose]);
        }
    }
    if let Some(setup) = &study.setup {
        let mut own = Vec::new();
        flatten("", &setup.settings, &mut own);
        flatten("evaluation", &json!(setup.protocol), &mut own);
        rows.extend(
            own.into_iter()
                .map(|(key, value)| vec![key, value, "all".into()]),
        );
    }
    let mut table = Table::new("Every setting", ["Key", "Value", "Subjects"], rows);
    if table
        .rows
        .iter()
        .all(|row| row.last().is_some_and(|whose| whose == "all"))
    {
        table.drop_if_constant("Subjects");
    }
    table
}

fn inputs(study: &Study) -> Table {
    let recordings = (study.subjects.iter()).flat_map(|subject| {
        subject
            .inputs
            .iter()
            .map(|input| (input, subject.id.as_str()))
    });
    let pools =
        (study.setup.iter()).flat_map(|setup| setup.pools.iter().map(|input| (input, "(pool)")));
    let rows = (recordings.chain(pools))
        .map(|(input, whose)| vec![input.file.clone(), whose.into(), input.blake3.clone()]);
    Table::new(
        "Every input file, with its hash",
        ["File", "Subject", "BLAKE3"],
        rows,
    )
}
