use oddball_learn::{Curve, Protocol, Summary};
use oddball_pool::{Input, Pool};
use oddball_report::{Error, Figure, Report, Result, Setup, Study};
use serde_json::{Map, Value};

use crate::{Data, Failure, Serde};

implement!(Figure, Report => Data);
implement!(Setup, Study => Data + Serde);
implement!(Error => Failure);

fields!(Figure {
    name: String,
    svg: String
});
fields!(Report { html: String, figures: Vec<Figure> });
fields!(Setup { protocol: Protocol, settings: Value, pools: Vec<Input> });
fields!(Study {
    name: String,
    oddball_version: String,
    warnings: Vec<String>,
    setup: Option<Setup>,
});

items! {
    Error::Inconsistent as fn(String) -> Error;
    Error::Drawing as fn(String) -> Error;
    Report::new as fn(&[&Study]) -> std::result::Result<Report, Error>;
    Setup::new as fn(Protocol, Value, Vec<Input>) -> Setup;
    Study::new as fn(&'static str, &[&Pool]) -> Study;
    Study::summarise as fn(&mut Study, &[Curve]) -> Result<()>;
    Study::summary as fn(&Study) -> Option<&Summary>;
    Study::is_simulated as fn(&Study) -> bool;
    Study::doubts as fn(&Study) -> Vec<String>;
    Study::pool_settings as fn(&Study) -> Vec<(&Map<String, Value>, Vec<&str>)>;
    Study::check as fn(&Study) -> Result<()>;
}
