use std::fmt::{Debug, Display};

use oddball_ingest::{Event, Headset, Recording};
use oddball_pool::{Epochs, Pool};
use oddball_preprocess::{
    BadChannels, Baseline, Error, FeatureSettings, Features, Filter, Marker, Markers, Plan,
    Reference, Responses, Result, Run, Settings, Transform, channel_order, make_pool, tally,
};
use serde::Serialize;

use crate::{Auto, Data, Failure, Serde};

implement!(Baseline, Responses, Settings, Transform => Data + PartialEq + Serde);
implement!(BadChannels, FeatureSettings, Filter, Marker, Reference => Data + Eq + Serde);
implement!(BadChannels, Baseline, Filter => Copy);
implement!(FeatureSettings, Markers, Responses, Settings => Default);
implement!(Features => Data + PartialEq);
implement!(Marker => Display + for<'a> From<&'a str>);
implement!(Markers => Data + Eq + Serialize);
implement!(Plan => Data + Serialize);
implement!(Run => Auto + Debug);
implement!(Error => Failure + From<oddball_ingest::Error>);

fields!(FeatureSettings {
    components: usize,
    scale: bool
});
fields!(Markers { target: Vec<Marker>, nontarget: Vec<Marker>, unlabeled: Vec<Marker> });
fields!(Plan {
    headset: Headset,
    markers: Markers,
    responses: Option<Responses>,
    settings: Settings,
    bad_channels: Vec<String>,
});
fields!(Responses { target: Vec<Marker>, nontarget: Vec<Marker>, window_s: Option<[f64; 2]> });
fields!(Settings {
    band_hz: [f64; 2],
    filter: Filter,
    butterworth_order: usize,
    notch_hz: Option<f64>,
    rate_hz: f64,
    reference: Reference,
    epoch_s: [f64; 2],
    baseline: Baseline,
    trigger_delay_s: f64,
    bad_channel_action: BadChannels,
    reject_uv: Option<f64>,
    reject_interpolated: Option<f64>,
});

variants!(BadChannels: Repair, Zero, Keep);
variants!(Baseline: Epoch, None);
variants!(Filter: Fir, Butterworth);
variants!(Reference: Average, None);

const _: fn(String, String) -> Error = |recording, cause| Error::Recording { recording, cause };

items! {
    Baseline::Window as fn([f64; 2]) -> Baseline;
    Reference::Channels as fn(Vec<String>) -> Reference;
    Error::Setting as fn(String) -> Error;
    Error::Ingest as fn(oddball_ingest::Error) -> Error;
    Error::Epochs as fn(String) -> Error;
    channel_order as fn(&[String], &[f64], &Epochs) -> Result<Vec<usize>>;
    make_pool as fn(&str, &[Run], &Plan) -> std::result::Result<Pool, Error>;
    tally as fn(&'static [Event]) -> Vec<(Marker, usize)>;
    FeatureSettings::check as fn(&FeatureSettings) -> Result<()>;
    Features::shape as fn(&Features) -> (usize, usize);
    Features::of_epoch as fn(&Features, usize) -> Vec<f64>;
    Features::into_columns as fn(Features) -> Vec<f64>;
    Marker::as_str as fn(&Marker) -> &str;
    Markers::new as fn(Vec<Marker>, Vec<Marker>, Vec<Marker>) -> Result<Markers>;
    Plan::new as fn(Headset, Markers) -> Plan;
    Plan::epoch_bytes as fn(&Plan, &[Run]) -> u64;
    Responses::check as fn(&Responses, &Markers) -> Result<()>;
    Run::new as fn(&'static str, Recording) -> Run;
    Settings::check as fn(&Settings) -> Result<()>;
    Transform::fit as fn(&Epochs, &FeatureSettings) -> Result<Transform>;
    Transform::apply as fn(&Transform, &Epochs) -> Result<Features>;
}
