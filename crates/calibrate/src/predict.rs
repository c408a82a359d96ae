//! Applies a model file to a pool file.

use std::path::Path;

use oddball_learn::{Items, Prediction, area_under_roc, balanced_accuracy};
use oddball_pool::{Label, Pool};
use oddball_study::files;

use crate::edits;
use crate::error::{Error, Result};
use crate::event::Monitor;
use crate::model_file::ModelFile;
use crate::sheets::Labelling;
use crate::verdict::{Winner, ranking, verdicts, winners};

/// What a model found in a pool.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Predicted {
    /// Each epoch's score.
    pub prediction: Prediction,
    /// How many epochs are predicted to be targets.
    pub targets: usize,
    /// Each choice's winner, where choices are in use.
    pub winners: Vec<Winner>,
    /// How well the predictions match the pool's own labels, if it has any.
    pub accuracy: Option<Accuracy>,
}

/// How well predictions match a pool's true labels. Shares run from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Accuracy {
    /// The epochs that have a true label.
    pub epochs: usize,
    /// How many of them are predicted right.
    pub right: usize,
    /// The mean of the two classes' accuracies, if both occur.
    pub bca: Option<f64>,
    /// The area under the ROC curve, if both classes occur.
    pub auc: Option<f64>,
    /// The choices whose target is known.
    pub choices: usize,
    /// How many of them the target wins.
    pub choices_right: usize,
    /// Whether the model learnt from some of these very labels, which flatters every figure here.
    pub is_in_sample: bool,
}

enum Format {
    /// A table, with the delimiter of its cells.
    Table(u8),
    Pool,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        let ending = path
            .extension()
            .map(|ending| ending.to_string_lossy().to_lowercase());
        match ending.as_deref() {
            Some("csv") | None => Ok(Self::Table(b',')),
            Some("tsv") => Ok(Self::Table(b'\t')),
            Some("h5") => Ok(Self::Pool),
            Some(_) => Err(Error::UnknownEnding(path.into())),
        }
    }
}

/// Scores a pool file, and writes `out`: a table if it ends in `.csv` or `.tsv`, and a labelled pool
/// if it ends in `.h5`. The pool's own labels serve only to measure the accuracy.
pub fn predict(
    model_path: &Path,
    pool_path: &Path,
    out: &Path,
    ignore_items: bool,
    monitor: &Monitor,
) -> Result<Predicted> {
    let (model, pool) = (ModelFile::read(model_path)?, Pool::read(pool_path)?);
    let resolved = |path: &Path| dunce::canonicalize(path).ok();
    if [model_path, pool_path]
        .map(resolved)
        .contains(&resolved(out))
    {
        return Err(Error::Invalid(format!(
            "{} is one of the inputs, and would be lost. Choose another --out.",
            out.display()
        )));
    }
    let format = Format::of(out)?;
    let items = match ignore_items {
        true => None,
        false => model
            .items_of(&pool, monitor)
            .map_err(|cause| Error::file(pool_path, cause.to_string()))?,
    };
    let (uses_items, epochs) = (items.is_some(), pool.epochs().len());
    let prediction = model.score(&pool, uses_items, monitor).map_err(|cause| {
        let (pool, model) = (pool_path.display(), model_path.display());
        Error::Invalid(format!("{pool} does not fit {model}: {cause}"))
    })?;
    let items = items.unwrap_or_else(|| Items::singletons(epochs));
    let verdicts = verdicts(&items, &vec![None; epochs], &prediction);
    let labelling = Labelling {
        pool: &pool,
        items: &items,
        uses_items,
        prediction: &prediction,
        verdicts: &verdicts,
    };
    match format {
        Format::Table(delimiter) => files::write(out, labelling.sheet(delimiter)?)?,
        Format::Pool => {
            files::create_folder(files::folder_of(out))?;
            edits::keep_unless_predicted(out, monitor)?;
            labelling.labelled_pool().write(out)?;
        }
    }
    Ok(Predicted {
        targets: (0..epochs)
            .filter(|&epoch| labelling.verdict(epoch).label == Label::Target)
            .count(),
        winners: if uses_items {
            winners(&ranking(&pool, &items, &verdicts))
        } else {
            Vec::new()
        },
        accuracy: accuracy(&labelling, &model),
        prediction,
    })
}

fn accuracy(labelling: &Labelling, model: &ModelFile) -> Option<Accuracy> {
    let Labelling {
        pool,
        items,
        prediction,
        verdicts,
        ..
    } = labelling;
    let truth = pool.true_labels();
    let known = || (truth.iter().enumerate()).filter_map(|(epoch, label)| Some((epoch, (*label)?)));
    known().next()?;
    let predicted = |epoch: usize| labelling.verdict(epoch).label;
    let sign = |epoch: usize| {
        if predicted(epoch) == Label::Target {
            1.0
        } else {
            -1.0
        }
    };
    let of_items = items.labels(&truth);
    let targets: Vec<usize> = (items.choices().iter())
        .filter_map(|members| {
            members
                .iter()
                .copied()
                .find(|&item| of_items[item] == Some(Label::Target))
        })
        .collect();
    Some(Accuracy {
        epochs: known().count(),
        right: known()
            .filter(|&(epoch, label)| predicted(epoch) == label)
            .count(),
        bca: balanced_accuracy(known().map(|(epoch, label)| (label, sign(epoch)))),
        auc: area_under_roc(known().map(|(epoch, label)| (label, prediction.scores[epoch]))),
        choices: targets.len(),
        choices_right: targets
            .iter()
            .filter(|&&item| verdicts[item].label == Label::Target)
            .count(),
        is_in_sample: model.was_fitted_on(pool),
    })
}
