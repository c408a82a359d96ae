//! Decides what each pool can do in an evaluation, and fits the protocol's defaults to the pools.

use oddball_pool::{Label, Pool};
use oddball_preprocess::FeatureSettings;

use super::protocol::Protocol;
use super::truth::Truth;
use crate::algorithm::Algorithm;
use crate::data::Source;
use crate::error::{Error, Result};
use crate::items::Items;

/// A pool with fewer epochs than this says too little to be a source.
const FEWEST_SOURCE_EPOCHS: usize = 10;
/// With fewer targets than this, one epoch moves the balanced accuracy by over five points.
const FEW_TARGETS: usize = 10;
/// What a lone labelled subject holds out, unless told otherwise.
const LONE_HELD_OUT: f64 = 1.0 / 3.0;

/// The lists are of places among the pools, rising.
pub(super) struct Roles {
    /// The protocol as it will be run.
    pub protocol: Protocol,
    pub truths: Vec<Truth>,
    /// The pools that take part, as new subjects or as sources.
    pub members: Vec<usize>,
    /// The members with true labels of both classes.
    pub labelled: Vec<usize>,
    pub new_subjects: Vec<usize>,
    pub notes: Vec<String>,
    /// How many principal components are fitted on a new subject, if any algorithm takes them.
    components: usize,
}

impl Roles {
    pub fn assign(pools: &[Pool], features: &FeatureSettings, protocol: &Protocol) -> Result<Self> {
        protocol.check()?;
        let takes_features = protocol.algorithms != [Algorithm::AstlPlus];
        let mut roles = Self {
            protocol: protocol.clone(),
            truths: Vec::new(),
            members: Vec::new(),
            labelled: Vec::new(),
            new_subjects: Vec::new(),
            notes: Vec::new(),
            components: if takes_features {
                features.components
            } else {
                0
            },
        };
        let mut uses_items = false;
        for pool in pools {
            let items = Items::of(pool).filter(|_| !protocol.ignore_items);
            if let Some(items) = &items {
                roles.notes.extend(items.check(pool)?);
                uses_items = true;
            }
            roles.truths.push(Truth::new(pool, items));
        }
        let labelled: Vec<usize> = (0..pools.len())
            .filter(|&at| Source::can_use(&roles.truths[at].labels))
            .collect();
        if labelled.is_empty() {
            return Err(Error::Data(
                "too few subjects: evaluation needs a pool with true labels of both classes, and \
                 none has them. To label a new subject, use `oddball calibrate`."
                    .into(),
            ));
        }
        if pools.len() == 1 && !protocol.no_sources {
            return Err(Error::Data(
                "too few subjects: with one pool, there is no other subject to learn from. Add \
                 pools, or give --no-sources to evaluate this one alone."
                    .into(),
            ));
        }
        if labelled.len() == 1 {
            roles.protocol.held_out.get_or_insert(LONE_HELD_OUT);
        }
        if uses_items || labelled.len() == 1 {
            roles.fit_max_labels(&labelled);
        }
        for (at, pool) in pools.iter().enumerate() {
            roles.place(at, pool, labelled.contains(&at));
        }
        if roles.new_subjects.is_empty() {
            let (pool, truth) = (&pools[labelled[0]], &roles.truths[labelled[0]]);
            let (lack, key) = roles.shortfall(pool, truth).unwrap_or_default();
            let cause = format!("{lack}, and no other subject has enough. Lower {key}.");
            return Err(Error::subject(&pool.subject, cause));
        }
        roles.fit_algorithms()?;
        Ok(roles)
    }

    /// The default label count suits the paper's studies. A task with few items, or one short
    /// recording, may not have so many to ask about.
    fn fit_max_labels(&mut self, labelled: &[usize]) {
        let share = self.protocol.held_out_share();
        let mut most: Vec<usize> = (labelled.iter())
            .map(|&at| self.truths[at].most_answers(share))
            .collect();
        most.sort_unstable();
        let (wanted, median) = (self.protocol.max_labels, most[(most.len() - 1) / 2]);
        if median > 0 && most.iter().all(|&most| most < wanted) {
            self.protocol.max_labels = median;
            self.notes.push(format!(
                "no subject can be asked {wanted} questions and have something left to score, so \
                 the curves end at {median} labels"
            ));
        }
    }

    /// Gives one pool its roles, with a note unless it can do everything.
    fn place(&mut self, at: usize, pool: &Pool, is_labelled: bool) {
        let (id, truth, share) = (
            &pool.subject,
            &self.truths[at],
            self.protocol.held_out_share(),
        );
        let shortfall = self.shortfall(pool, truth);
        let is_new = is_labelled && shortfall.is_none();
        let is_source = !self.protocol.no_sources && pool.epochs().len() >= FEWEST_SOURCE_EPOCHS;
        if is_new || is_source {
            self.members.push(at);
            self.labelled.extend(is_labelled.then_some(at));
        }
        if !is_new {
            let (lack, role) = match truth.known() {
                _ if is_labelled => (shortfall.unwrap_or_default().0, "a source"),
                0 => ("it has no true labels".into(), "an unlabelled source"),
                _ => (
                    "it has labels of one class only".into(),
                    "an unlabelled source",
                ),
            };
            self.notes.push(if is_source {
                format!("{id} is left out of the results and serves only as {role}: {lack}")
            } else {
                format!("{id} is left out: {lack}")
            });
            return;
        }
        self.new_subjects.push(at);
        let is_target = |&epoch: &usize| truth.label_of(epoch) == Some(Label::Target);
        let targets = (0..pool.epochs().len()).filter(is_target).count();
        if targets < FEW_TARGETS {
            self.notes.push(format!(
                "{id} has very few targets ({targets}), so its accuracy is uncertain: each target \
                 counts for {:.0} points or more",
                50.0 / targets as f64
            ));
        }
        if share > 0.0 && !truth.can_hold_out() {
            self.notes.push(format!(
                "{id} has no held-out scores, because that takes two choices, or two items of each \
                 class"
            ));
        }
    }

    /// Why a labelled pool cannot be the new subject, and the setting that asks too much of it.
    fn shortfall(&self, pool: &Pool, truth: &Truth) -> Option<(String, &'static str)> {
        let (epochs, components) = (pool.epochs().len(), self.components);
        if truth.most_answers(self.protocol.held_out_share()) >= self.protocol.max_labels {
            let lack = format!("{epochs} epochs are too few for {components} principal components");
            return (epochs <= components).then_some((lack, "components under [features]"));
        }
        let unit = if truth.items.len() < pool.epochs().len() {
            "items"
        } else {
            "epochs"
        };
        let labelled = if truth.known() < truth.items.len() {
            "labelled "
        } else {
            ""
        };
        let lack = format!(
            "{} {labelled}{unit} are too few to ask for {} labels and score the rest",
            truth.known(),
            self.protocol.max_labels
        );
        Some((lack, "max_labels"))
    }

    /// Without labelled sources, the default algorithms shrink to those that can run.
    fn fit_algorithms(&mut self) -> Result<()> {
        let (protocol, others) = (&mut self.protocol, self.labelled.len() - 1);
        if let Some(wanted) = protocol
            .labelled_sources
            .filter(|&n| n > others && !protocol.no_sources)
        {
            return Err(Error::Setting(format!(
                "labelled_sources = {wanted}, but a subject has only {others} labelled others. Lower it."
            )));
        }
        if !protocol.no_sources && protocol.labelled_sources.unwrap_or(others) > 0 {
            return Ok(());
        }
        if protocol.algorithms == Algorithm::ALL {
            protocol
                .algorithms
                .retain(|algorithm| !algorithm.needs_sources());
        }
        match protocol
            .algorithms
            .iter()
            .find(|algorithm| algorithm.needs_sources())
        {
            Some(algorithm) => Err(Error::Data(format!(
                "{algorithm} needs sources: other subjects with true labels of both classes. \
                 Without them, only astl-plus and bl2 can run."
            ))),
            None => Ok(()),
        }
    }
}
