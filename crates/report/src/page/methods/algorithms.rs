//! Each algorithm, with the settings that it ran with.

use std::collections::BTreeSet;

use oddball_learn::Algorithm::{self, Astl, AstlPlus, Bl1, Bl2, War};
use oddball_learn::{FirstLabels, Kernel, PlusSettings, Search, SvmSettings, WarSettings};
use oddball_preprocess::FeatureSettings;
use serde_json::json;

use super::recorded::Learning;
use crate::text::listed;

pub(super) fn paragraph(algorithms: &[Algorithm], learning: &Learning) -> String {
    let used: BTreeSet<Algorithm> = algorithms.iter().copied().collect();
    let has = |any: &[Algorithm]| any.iter().any(|algorithm| used.contains(algorithm));
    let settings = learning.settings.as_ref();
    let shared = [
        (learning
            .features
            .as_ref()
            .filter(|_| has(&[Bl1, Bl2, War, Astl])))
        .map(|settings| features(settings, has(&[AstlPlus]))),
        (settings.filter(|_| has(&[Bl1, Bl2]))).map(|settings| svm(&settings.svm)),
        (settings.filter(|_| has(&[War, Astl]))).map(|settings| war(&settings.war)),
    ];
    let each = used
        .iter()
        .map(|&algorithm| description(algorithm, learning));
    Vec::from_iter(each.chain(shared.into_iter().flatten())).join(" ")
}

fn description(algorithm: Algorithm, learning: &Learning) -> String {
    match algorithm {
        Bl1 => "BL1 was a support vector machine (SVM) trained on the pooled labelled subjects, \
                and never updated."
            .into(),
        Bl2 => "BL2 was an SVM trained on randomly chosen epochs of the new subject alone.".into(),
        War => "wAR combined a weighted adaptation regularisation classifier from each labelled \
                subject, and asked for labels at random."
            .into(),
        Astl => "ASTL (Wu, 2017a) fused adapted classifiers from the labelled and the unlabelled \
                 subjects by the spectral meta-learner (Parisi et al., 2014), and asked for the \
                 labels that it was least sure of."
            .into(),
        AstlPlus => plus(learning),
        other => format!("For {other}, see oddball's manual."),
    }
}

fn plus(learning: &Learning) -> String {
    let method = if learning.is_of_release_1 {
        "ASTL-plus was the learner of oddball's first release, which has since been replaced: a \
         Bayesian linear discriminant on each subject's whitened epochs, with a prior from the \
         other subjects."
    } else {
        "ASTL-plus is oddball's own method, and not from Wu (2017a). It is a Bayesian linear \
         discriminant on epochs that were whitened within each subject, without labels. The \
         target-minus-non-target response had a Gaussian prior, from the general shape of evoked \
         responses and from any other subjects. Expectation propagation combined that prior with \
         the answers and the unanswered epochs, and with the items and choices if any were in use. \
         Competing hypotheses about the response were averaged by their evidence, and the learner \
         asked for the labels that it was least sure of."
    };
    let off = (learning.settings.as_ref()).and_then(|settings| turned_off(&settings.plus));
    format!("{method}{}", off.unwrap_or_default())
}

/// The switches that are off, by their keys in a study file.
fn turned_off(settings: &PlusSettings) -> Option<String> {
    let table = json!(settings);
    let off = (table.as_object()?.iter()).filter(|(_, on)| **on == false);
    let keys = listed(off.map(|(key, _)| key));
    (!keys.is_empty()).then(|| format!(" It ran with {keys} turned off."))
}

fn features(settings: &FeatureSettings, beside_plus: bool) -> String {
    format!(
        "{} were up to {} principal components{}, fitted to the new subject's epochs without their \
         labels and applied to all subjects.",
        if beside_plus {
            "Except for ASTL-plus, the features"
        } else {
            "The features"
        },
        settings.components,
        if settings.scale {
            " scaled to [0, 1]"
        } else {
            ""
        }
    )
}

fn svm(settings: &SvmSettings) -> String {
    let grid = |values: Vec<f64>| Vec::from_iter(values.iter().map(f64::to_string)).join(", ");
    let caps = match settings.search {
        Search::Coarse => format!(
            ", tuning on at most {} epochs and training on at most {}",
            settings.tuning_epochs, settings.training_epochs
        ),
        _ => String::new(),
    };
    format!(
        "The SVMs were class-weighted with an RBF kernel; C ({}) and γ ({}) were chosen by \
         cross-validation in up to {} folds{caps}.",
        grid(settings.c_grid()),
        grid(settings.gamma_grid()),
        settings.folds
    )
}

fn war(settings: &WarSettings) -> String {
    let kernel = match settings.kernel {
        Kernel::Rbf => format!("an RBF kernel (γ = {})", settings.gamma),
        _ => "a linear kernel".into(),
    };
    let first_labels = match settings.first_labels {
        FirstLabels::Svm => "an SVM",
        _ => "a solution without them",
    };
    format!(
        "Weighted adaptation regularisation (Wu, 2017b) had {kernel}, a weight of {} for the new \
         subject, σ = {} and λ = {}, and took its first pseudo labels from {first_labels}.",
        settings.w_t, settings.sigma, settings.lambda
    )
}
