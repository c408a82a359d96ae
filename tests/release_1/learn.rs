use std::collections::BTreeMap;
use std::fmt::Display;
use std::hash::Hash;
use std::str::FromStr;

use oddball_learn::{
    Algorithm, Answers, Aupc, Cohort, Curve, Dunn, Error, Estimate, Evaluation, FirstLabels,
    Friedman, Kernel, Learner, MeanPoint, Model, Pair, PlusSettings, Point, Prediction, Protocol,
    Result, Saving, Savings, Search, Settings, Signals, Source, Summary, SvmSettings, Task,
    WarSettings, replay,
};
use oddball_pool::{Label, Pool};
use oddball_preprocess::FeatureSettings;
use serde::Serialize;

use crate::{Auto, Data, Failure, Serde};

implement!(Algorithm => Data + Copy + Ord + Hash + Serde + Display);
implement!(Algorithm => FromStr<Err = Error> + TryFrom<String, Error = Error> + Into<String>);
implement!(Answers => Data + Eq);
implement!(Aupc, Friedman, MeanPoint, Pair, Savings, Summary => Data + PartialEq + Serialize);
implement!(Dunn, Estimate, Saving => Data + Copy + PartialEq + Serialize);
implement!(Cohort<'static>, Evaluation<'static>, Source, Task<'static> => Auto);
implement!(Curve, Model => Data + PartialEq + Serde);
implement!(FirstLabels, Kernel, Search => Data + Copy + Eq + Serde);
implement!(PlusSettings, Settings, SvmSettings, WarSettings => Data + Default + PartialEq + Serde);
implement!(Point => Data + Copy + Default + PartialEq + Serde);
implement!(Prediction => Data + PartialEq);
implement!(Protocol => Data + Default + Eq + Serde);
implement!(Signals<'static> => Data);
implement!(Error => Data + Failure);

fields!(Aupc { over_subjects: Estimate, by_subject: Vec<f64>, shortened_runs: usize });
fields!(Curve { subject: String, run: usize, algorithm: Algorithm, points: Vec<Point> });
fields!(Dunn {
    z: f64,
    p: f64,
    p_adjusted: f64
});
fields!(Estimate { mean: Option<f64>, ci95: Option<[f64; 2]>, n: usize });
fields!(Friedman {
    p: Option<f64>,
    reason: Option<String>,
    chi_square: Option<f64>,
    df: usize,
    kendall_w: Option<f64>,
    subjects: usize,
    replicates: usize,
});
fields!(MeanPoint {
    labels: usize,
    bca: Estimate,
    bca_pool: Estimate,
    auc: Estimate,
    runs_without_bca: usize,
});
fields!(Pair {
    first: Algorithm,
    second: Algorithm,
    difference: Estimate,
    wins: usize,
    rank_biserial: Option<f64>,
    dunn: Option<Dunn>,
    dunn_unblocked: Option<Dunn>,
});
fields!(PlusSettings {
    max_frequency_hz: f64,
    damp_artefacts: bool,
    whiten_spectrum: bool,
    source_variation: bool,
    own_average: bool,
    unlabelled_epochs: bool,
    unlabelled_sources: bool,
    leave_one_out: bool,
    fit_mixture: bool,
    active_queries: bool,
});
fields!(Point { labels: usize, bca: Option<f64>, bca_pool: Option<f64>, auc: Option<f64> });
fields!(Prediction {
    scores: Vec<f64>,
    probabilities: Option<Vec<f64>>,
    estimated_bca: Option<f64>,
});
fields!(Protocol {
    algorithms: Vec<Algorithm>,
    runs: usize,
    seed: u64,
    batch: usize,
    max_labels: usize,
    labelled_sources: Option<usize>,
});
fields!(Saving { labels: Option<usize>, saved: Option<f64> });
fields!(Savings { bl2_labels: usize, bl2_bca: f64, algorithms: BTreeMap<Algorithm, Saving> });
fields!(Settings {
    war: WarSettings,
    svm: SvmSettings,
    plus: PlusSettings
});
fields!(Summary {
    subjects: Vec<String>,
    labels: Vec<usize>,
    friedman: Friedman,
    friedman_replicated: Friedman,
    pairs: Vec<Pair>,
    label_savings: Option<Savings>,
    aupc: BTreeMap<Algorithm, Aupc>,
    curves: BTreeMap<Algorithm, Vec<MeanPoint>>,
    subject_curves: BTreeMap<Algorithm, Vec<Vec<Estimate>>>,
});
fields!(SvmSettings {
    search: Search,
    c: Option<Vec<f64>>,
    gamma: Option<Vec<f64>>,
    folds: usize,
    tuning_epochs: usize,
    training_epochs: usize,
});
fields!(WarSettings {
    w_t: f64,
    sigma: f64,
    lambda: f64,
    kernel: Kernel,
    gamma: f64,
    first_labels: FirstLabels,
});

variants!(Algorithm: Bl1, Bl2, War, Astl, AstlPlus);
variants!(FirstLabels: War, Svm);
variants!(Kernel: Linear, Rbf);
variants!(Search: Coarse, Full);

const _: fn(String, String) -> Error = |subject, cause| Error::Subject { subject, cause };

items! {
    Error::Setting as fn(String) -> Error;
    Error::Data as fn(String) -> Error;
    replay as fn(&mut dyn Learner, Answers, &[(usize, Label)], usize) -> Result<(Answers, Prediction)>;
    Algorithm::ALL as &[Algorithm];
    Algorithm::name as fn(Algorithm) -> &'static str;
    Algorithm::is_iterative as fn(Algorithm) -> bool;
    Algorithm::memory_bytes as fn(Algorithm, &Settings, &[usize]) -> u64;
    Algorithm::start as for<'a> fn(Algorithm, &'a Task<'a>, &[&'a Source], &[usize], u64) -> Result<Box<dyn Learner + 'a>>;
    Answers::none as fn(usize) -> Answers;
    Answers::set as fn(&mut Answers, usize, Label);
    Answers::labels as fn(&Answers) -> &[Option<Label>];
    Cohort::new as fn(Vec<Signals<'static>>, &FeatureSettings, &Settings) -> Result<Cohort<'static>>;
    Cohort::task as for<'a> fn(&'a Cohort<'static>, usize) -> Task<'a>;
    Curve::new as fn(&'static str, usize, Algorithm, Vec<Point>) -> Curve;
    Evaluation::new as fn(&'static [Pool], &FeatureSettings, &Settings, &Protocol) -> Result<Evaluation<'static>>;
    Evaluation::new_subjects as for<'a> fn(&'a Evaluation<'static>) -> &'a [usize];
    Evaluation::notes as for<'a> fn(&'a Evaluation<'static>) -> &'a [String];
    Evaluation::run_subject as fn(&Evaluation<'static>, usize, &(dyn Fn(usize) + Sync)) -> Result<Vec<Curve>>;
    Model::predict as fn(&Model, &Signals) -> std::result::Result<Prediction, Error>;
    Protocol::check as fn(&Protocol) -> Result<()>;
    Protocol::label_counts as fn(&Protocol) -> Vec<usize>;
    Settings::check as fn(&Settings) -> Result<()>;
    Signals::of as fn(&'static Pool) -> Signals<'static>;
    Source::can_use as fn(&[Option<Label>]) -> bool;
    Summary::new as fn(&Protocol, &[Curve]) -> Result<Summary>;
    Summary::ranking as fn(&Summary) -> Vec<Algorithm>;
    SvmSettings::c_grid as fn(&SvmSettings) -> Vec<f64>;
    SvmSettings::gamma_grid as fn(&SvmSettings) -> Vec<f64>;
    Task::source as fn(&Task<'static>, usize, Vec<Option<Label>>) -> Result<Source>;
    Wrapped::remembers as fn(&Wrapped) -> bool;
}

/// A user's own learner, which has only the methods that were required.
struct Wrapped(Box<dyn Learner>);

const _: fn(Box<dyn Learner>) -> Box<dyn Learner> = |inner| Box::new(Wrapped(inner));

impl Learner for Wrapped {
    fn update(&mut self, answers: &Answers) -> Result<Prediction> {
        self.0.update(answers)
    }

    fn choose(&self, candidates: &[usize], count: usize) -> Vec<usize> {
        self.0.choose(candidates, count)
    }

    fn model(&self) -> Result<Model> {
        self.0.model()
    }
}
