//! ASTL and plain wAR (Wu 2017, Figure 1 and Algorithm 1): one wAR classifier a source, fused.

use std::sync::{Arc, OnceLock};

use oddball_pool::Label;

use crate::active::{RandomOrder, most_uncertain};
use crate::answers::Answers;
use crate::data::{Source, Task};
use crate::decision::Decision;
use crate::error::{Error, Result};
use crate::learner::Learner;
use crate::model::Model;
use crate::prediction::Prediction;
use crate::sml;
use crate::vector::add_scaled;
use crate::war::{Adaptation, Domain, Fit, Recipient, Round};

/// The two algorithms differ in how they weight the sources and choose the queries.
enum Strategy {
    /// Weights from training accuracy; random queries.
    War(RandomOrder),
    /// Weights from SML; the most uncertain queries.
    Astl,
}

/// The sources' classifiers for one subject.
pub(crate) struct Adaptive<'a> {
    task: &'a Task<'a>,
    strategy: Strategy,
    recipient: Recipient,
    sources: Vec<Adaptation>,
    /// The last round's weight and fit of each source.
    fits: Vec<(f64, Fit)>,
    /// The last round's fused scores, which are the next round's pseudo labels.
    fused: Option<Vec<f64>>,
}

impl<'a> Adaptive<'a> {
    pub fn war(task: &'a Task<'a>, labelled: &[&Source], seed: u64) -> Result<Self> {
        let order = RandomOrder::new(task.signals().epochs.len(), seed);
        Self::new(
            task,
            task.new,
            &domains(task, labelled)?,
            Strategy::War(order),
        )
    }

    /// First labels each unlabelled source from the labelled ones, then uses them all.
    pub fn astl(task: &'a Task<'a>, labelled: &[&Source], unlabelled: &[usize]) -> Result<Self> {
        let mut sources = domains(task, labelled)?;
        for &subject in unlabelled {
            let features = task.features(subject)?;
            let mut labeller =
                Self::new(task, subject, &sources[..labelled.len()], Strategy::Astl)?;
            let scores = labeller.update(&Answers::none(features.nrows()))?.scores;
            let guesses: Vec<Label> = scores.into_iter().map(Label::of_score).collect();
            if guesses.iter().any(|&guess| guess != guesses[0]) {
                sources.push(Arc::new(Domain::new(
                    features.clone(),
                    guesses,
                    &task.cohort.settings,
                )?));
            }
        }
        Self::new(task, task.new, &sources, Strategy::Astl)
    }

    fn new(
        task: &'a Task<'a>,
        subject: usize,
        sources: &[Arc<Domain>],
        strategy: Strategy,
    ) -> Result<Self> {
        let recipient = Recipient::new(subject, task.features(subject)?.clone());
        let sources = sources.iter().cloned().map(Adaptation::new).collect();
        Ok(Self {
            task,
            strategy,
            recipient,
            sources,
            fits: Vec::new(),
            fused: None,
        })
    }
}

/// The sources as wAR needs them. Each is prepared once for all learners of the task.
fn domains(task: &Task, labelled: &[&Source]) -> Result<Vec<Arc<Domain>>> {
    let domain = |source: &&Source| {
        let prepare = || {
            let (features, labels) = source.examples(task)?;
            Domain::new(features, labels, &task.cohort.settings).map(Arc::new)
        };
        let prepared = source.cache.get::<OnceLock<Result<Arc<Domain>>>>();
        prepared.get_or_init(prepare).clone()
    };
    labelled.iter().map(domain).collect()
}

impl Learner for Adaptive<'_> {
    fn update(&mut self, answers: &Answers) -> Result<Prediction> {
        let features = &self.recipient.features;
        answers.check_len(features.nrows())?;
        let (known, settings) = (answers.labels(), &self.task.cohort.settings.war);
        let round = Round::new(&self.recipient, known, self.fused.as_deref(), settings);
        let fits = match self.fused {
            Some(_) => Adaptation::fit_all(self.sources.iter().map(|source| (source, &round)))?,
            None => Adaptation::first_fits(&self.sources, &round, known)?,
        };

        let weights = match self.strategy {
            Strategy::War(_) => (self.sources.iter().zip(&fits))
                .map(|(adaptation, fit)| adaptation.training_accuracy(fit, &round))
                .collect(),
            Strategy::Astl => {
                let scores: Vec<&[f64]> = fits.iter().map(|fit| fit.scores.as_slice()).collect();
                let unlabelled: Vec<usize> =
                    (0..known.len()).filter(|&e| known[e].is_none()).collect();
                sml::weights(&scores, &unlabelled)
            }
        };
        let mut fused = vec![0.0; known.len()];
        for (weight, fit) in weights.iter().zip(&fits) {
            add_scaled(&mut fused, *weight, &fit.scores);
        }
        self.fits = weights.into_iter().zip(fits).collect();
        self.fused = Some(fused.clone());
        Ok(Prediction::of_scores(fused))
    }

    fn choose(&self, candidates: &[usize], count: usize) -> Vec<usize> {
        match (&self.strategy, &self.fused) {
            (Strategy::War(order), _) => order.first(candidates, count),
            (Strategy::Astl, Some(fused)) => most_uncertain(fused, candidates, count),
            (Strategy::Astl, None) => Vec::new(),
        }
    }

    fn model(&self) -> Result<Model> {
        let gamma = self.task.cohort.settings.war.gamma;
        let parts = self
            .sources
            .iter()
            .zip(&self.fits)
            .flat_map(|(adaptation, (weight, fit))| {
                adaptation
                    .decision(fit, &self.recipient, gamma)
                    .into_iter()
                    .map(|part| (*weight, part))
            });
        let decision = Decision::sum(parts)
            .ok_or_else(|| Error::Data("there is no model before the first update".into()))?;
        Model::on_components(self.task, decision)
    }

    fn remembers(&self) -> bool {
        true
    }
}
