use std::path::PathBuf;

use anyhow::Result;
use oddball_learn::{Algorithm, Protocol};
use oddball_study::{Job, Scope, Tables};

use super::{bad_usage, positive};
use crate::{console, tables};

/// Measure learning curves on labelled pools, with each subject in turn as the new one
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oddball evaluate results/pools/*.h5 --out results --algorithms astl,astl-plus"
)]
pub(super) struct Args {
    /// The pools, or a folder of them. Unlabelled ones serve as sources only
    #[arg(required = true, value_name = "POOL")]
    pools: Vec<PathBuf>,
    /// The folder for curves.csv, summary.json and the report
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// Take the settings from this study file
    #[arg(long, value_name = "FILE")]
    study: Option<PathBuf>,
    /// The study's name in the report [default: the study file's, or the headset's]
    #[arg(long)]
    name: Option<String>,
    /// Compute only this new subject's curves, for a later --merge: one job's share on a cluster
    #[arg(long, value_name = "ID", conflicts_with = "merge")]
    subject: Vec<String>,
    /// Compute nothing, but join the shares that are in DIR into the whole result
    #[arg(long, conflicts_with = "force")]
    merge: bool,
    /// Compute curves again even if DIR has them
    #[arg(long)]
    force: bool,
}

/// What the command line says in place of a study's `[evaluation]` table.
#[derive(clap::Args)]
pub(super) struct ProtocolArgs {
    /// Any of bl1, bl2, war, astl and astl-plus, separated by commas [default: all that can run]
    #[arg(long, value_name = "NAMES", value_delimiter = ',')]
    algorithms: Vec<Algorithm>,
    /// Random splits of the sources for each new subject [default: 30]
    #[arg(long, value_name = "N", value_parser = positive())]
    runs: Option<usize>,
    /// The seed of the splits and of the random queries [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Labels asked for in each round [default: 5]
    #[arg(long, value_name = "N", value_parser = positive())]
    batch: Option<usize>,
    /// The label count at which a run ends [default: 50]
    #[arg(long, value_name = "N", value_parser = positive())]
    max_labels: Option<usize>,
    /// Score on this share of the new subject's epochs, which is never asked about [default: 0, or a
    /// third if only one subject has labels]
    #[arg(long, value_name = "SHARE")]
    held_out: Option<f64>,
    /// Give the learner no other subject, so that one pool is enough
    #[arg(long)]
    no_sources: bool,
    /// Treat every epoch on its own, even where a pool names items and choices
    #[arg(long)]
    ignore_items: bool,
}

impl ProtocolArgs {
    pub fn apply(self, protocol: &mut Protocol) -> Result<()> {
        if !self.algorithms.is_empty() {
            protocol.algorithms = self.algorithms;
        }
        protocol.runs = self.runs.unwrap_or(protocol.runs);
        protocol.seed = self.seed.unwrap_or(protocol.seed);
        protocol.batch = self.batch.unwrap_or(protocol.batch);
        protocol.max_labels = self.max_labels.unwrap_or(protocol.max_labels);
        protocol.held_out = self.held_out.or(protocol.held_out);
        protocol.no_sources |= self.no_sources;
        protocol.ignore_items |= self.ignore_items;
        protocol.check().map_err(bad_usage)
    }
}

impl Args {
    pub fn run(self) -> Result<()> {
        let monitor = console::monitor();
        let mut settings = Tables::read(self.study.as_deref(), &monitor)?;
        self.protocol.apply(&mut settings.protocol)?;
        let mut job = Job::new(&self.out, &settings.learning, &settings.protocol);
        job.name = self.name.or(settings.name);
        job.report = settings.report;
        job.force = self.force;
        job.scope = match (self.merge, self.subject.is_empty()) {
            (true, _) => Scope::Merge,
            (false, true) => Scope::All,
            (false, false) => Scope::Only(self.subject),
        };
        job.run(&self.pools, &monitor)?
            .iter()
            .for_each(tables::results);
        Ok(())
    }
}
