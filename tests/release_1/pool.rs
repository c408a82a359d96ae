use std::collections::BTreeMap;
use std::fmt::Display;
use std::hash::Hash;
use std::path::{Path, PathBuf};

use oddball_pool::{
    Dropped, Epochs, Error, FORMAT_VERSION, Input, Label, Origin, Pool, Provenance, Quality,
    Result, Spectrum, Stimulus, Warning,
};
use serde_json::{Map, Value};

use crate::{Data, Failure, Serde};

implement!(Dropped, Epochs, Pool, Provenance, Quality, Spectrum, Stimulus => Data + PartialEq);
implement!(Input, Label, Origin, Warning => Data + Eq);
implement!(Input, Label, Provenance, Warning => Serde);
implement!(Label => Copy + Hash);
implement!(Origin => Copy);
implement!(Provenance, Quality => Default);
implement!(Warning => Display);
implement!(Error => Failure);

fields!(Dropped {
    stimulus: Stimulus,
    reason: String
});
fields!(Input {
    file: String,
    blake3: String
});
fields!(Pool {
    subject: String,
    headset: String,
    dropped: Vec<Dropped>,
    provenance: Provenance,
    quality: Quality,
});
fields!(Provenance {
    version: String,
    settings: Map<String, Value>,
    inputs: Vec<Input>,
    simulated: bool,
    stimulus_dirs: BTreeMap<String, PathBuf>,
});
fields!(Quality {
    warnings: Vec<Warning>,
    raw_spectrum: Option<Spectrum>,
    filtered_spectrum: Option<Spectrum>,
});
fields!(Spectrum { frequencies_hz: Vec<f64>, density: Vec<f32> });
fields!(Stimulus { recording: String, onset_s: f64, marker: String, stim_file: Option<String> });
fields!(Warning { channel: Option<String>, message: String });

variants!(Origin: Marker, Answered, Predicted);

// Programs may match a label without a wildcard, and cast it to a number.
const _: fn(Label) = |(Label::NonTarget | Label::Target)| {};
const _: () = assert!(Label::NonTarget as u8 == 0 && Label::Target as u8 == 1);

const _: fn(PathBuf, std::io::Error) -> Error = |path, cause| Error::Read { path, cause };
const _: fn(PathBuf, String) -> Error = |path, cause| Error::Damaged { path, cause };
const _: fn(PathBuf, i64) -> Error = |path, found| Error::Newer { path, found };
const _: fn(PathBuf, String) -> Error = |path, cause| Error::Write { path, cause };

items! {
    FORMAT_VERSION as i64;
    Error::Inconsistent as fn(String) -> Error;
    Dropped::new as fn(Stimulus, &'static str) -> Dropped;
    Epochs::new as fn(Vec<f32>, Vec<String>, Vec<f64>, f64) -> std::result::Result<Epochs, Error>;
    Epochs::len as fn(&Epochs) -> usize;
    Epochs::is_empty as fn(&Epochs) -> bool;
    Epochs::width as fn(&Epochs) -> usize;
    Epochs::epoch as fn(&Epochs, usize) -> &[f32];
    Epochs::values_uv as fn(&Epochs) -> &[f32];
    Epochs::channels as fn(&Epochs) -> &[String];
    Epochs::times_s as fn(&Epochs) -> &[f64];
    Epochs::rate_hz as fn(&Epochs) -> f64;
    Input::new as fn(&'static str, String) -> Input;
    Label::name as fn(Label) -> &'static str;
    Label::of_score as fn(f64) -> Label;
    Origin::name as fn(Origin) -> &'static str;
    Pool::new as fn(&'static str, String, Epochs, Vec<Stimulus>, Vec<Option<Label>>) -> Result<Pool>;
    Pool::read as fn(&Path) -> Result<Pool>;
    Pool::write as fn(&Pool, &Path) -> Result<()>;
    Pool::epochs as fn(&Pool) -> &Epochs;
    Pool::stimuli as fn(&Pool) -> &[Stimulus];
    Pool::labels as fn(&Pool) -> &[Option<Label>];
    Pool::origins as fn(&Pool) -> &[Origin];
    Pool::true_labels as fn(&Pool) -> Vec<Option<Label>>;
    Pool::set_label as fn(&mut Pool, usize, Option<Label>, Origin);
    Spectrum::new as fn(Vec<f64>, Vec<f32>) -> Spectrum;
    Stimulus::new as fn(&'static str, f64, String) -> Stimulus;
    Warning::general as fn(&'static str) -> Warning;
    Warning::on_channel as fn(&'static str, String) -> Warning;
}
