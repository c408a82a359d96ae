//! `summary.json`.

use std::path::Path;

use oddball_learn::Summary;
use oddball_pool::Input;
use oddball_report::Study;
use serde::Serialize;
use serde_json::{Value, json};

use crate::error::Result;
use crate::files;

pub(super) const FILE: &str = "summary.json";
const FORMAT_VERSION: u32 = 2;

#[derive(Serialize)]
struct File<'a> {
    format_version: u32,
    oddball_version: &'a str,
    name: &'a str,
    simulated: bool,
    warnings: Vec<String>,
    #[serde(flatten)]
    summary: &'a Summary,
    settings: Value,
    pools: &'a [Input],
}

/// Writes nothing for a study that has not been evaluated.
pub(super) fn write(out: &Path, study: &Study) -> Result<()> {
    let Some((setup, summary)) = study.setup.as_ref().zip(study.summary()) else {
        return Ok(());
    };
    let of_pools = (study.pool_settings().into_iter())
        .map(|(settings, subjects)| json!({"subjects": subjects, "settings": settings}));
    let file = File {
        format_version: FORMAT_VERSION,
        oddball_version: &study.oddball_version,
        name: &study.name,
        simulated: study.is_simulated(),
        warnings: study.doubts(),
        summary,
        settings: json!({
            "evaluation": setup.protocol,
            "features": setup.settings["features"],
            "learning": setup.settings["learning"],
            "pools": Vec::from_iter(of_pools),
        }),
        pools: &setup.pools,
    };
    files::write(&out.join(FILE), files::json(&file)?)
}
