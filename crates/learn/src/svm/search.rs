//! The choice of C and gamma, by stratified cross-validation on balanced accuracy.
//!
//! Most of the solver's steps refine digits that cannot change the choice. So each candidate is
//! solved to ever finer tolerances, and given up as soon as it could not beat the best one so far
//! even if every held-out epoch near the boundary came out right.

use nalgebra::DMatrix;
use oddball_pool::Label;

use super::kernel::Kernel;
use super::solver::{Solver, TOLERANCE, is_soft};
use crate::settings::SvmSettings;

/// The tolerances that come before the final one.
const ROUGH_TOLERANCES: [f64; 5] = [0.25, 0.12, 0.06, 0.025, 0.008];
/// A score that is within this many tolerances of 0 may yet change its sign. That is no proven bound,
/// but single scores seldom move so far, and the best case needs all of them to move the right way.
const REACH: f64 = 2.0;

/// The best `(C, gamma)`. Ties go to the smaller gamma, then to the smaller C.
pub(super) fn tune(
    features: &DMatrix<f64>,
    labels: &[Label],
    settings: &SvmSettings,
) -> (f64, f64) {
    tune_in_stages(features, labels, settings, &ROUGH_TOLERANCES)
}

pub(super) fn tune_in_stages(
    features: &DMatrix<f64>,
    labels: &[Label],
    settings: &SvmSettings,
    rough_tolerances: &[f64],
) -> (f64, f64) {
    let (cs, gammas) = (settings.c_grid(), settings.gamma_grid());
    // Each class is dealt round the folds in turn.
    let mut seen = [0, 0];
    let place = |&label: &Label| {
        let seen = &mut seen[usize::from(label == Label::Target)];
        *seen += 1;
        *seen - 1
    };
    let mut fold_of: Vec<usize> = labels.iter().map(place).collect();
    let count = settings.folds.min(seen[0]).min(seen[1]);
    let (mut best, mut best_total) = ((cs[cs.len() / 2], gammas[gammas.len() / 2]), -1.0);
    if count < 2 || cs.len() * gammas.len() == 1 {
        return best;
    }
    fold_of.iter_mut().for_each(|place| *place %= count);
    for &gamma in &gammas {
        // One kernel serves every fold and C, and each C starts from the solution of the last.
        let mut kernel = Kernel::new(features, gamma);
        let fold = |fold: usize| Fold::new(labels, |row| fold_of[row] == fold);
        let mut folds: Vec<Fold> = (0..count).map(fold).collect();
        for (at, &c) in cs.iter().enumerate() {
            for fold in &mut folds {
                fold.solver.set_c(c);
                if at == 0 && is_soft(c, gamma) {
                    fold.solver.start_at_bounds();
                }
            }
            let to_beat = best_total + 1e-12;
            if let Some(total) = total_above(to_beat, &mut folds, &mut kernel, rough_tolerances) {
                (best, best_total) = ((c, gamma), total);
            }
        }
    }
    best
}

/// The sum of the folds' balanced accuracies, if that is above `to_beat`.
fn total_above(
    to_beat: f64,
    folds: &mut [Fold],
    kernel: &mut Kernel,
    rough_tolerances: &[f64],
) -> Option<f64> {
    let mut at_best = vec![1.0; folds.len()];
    let rough = rough_tolerances.iter().map(|&rough| (rough, REACH * rough));
    for (tolerance, doubt) in rough.chain([(TOLERANCE, 0.0)]) {
        for (at, fold) in folds.iter_mut().enumerate() {
            at_best[at] = fold.accuracy(kernel, tolerance, doubt);
            if at_best.iter().sum::<f64>() <= to_beat {
                return None;
            }
        }
    }
    Some(at_best.iter().sum())
}

struct Fold {
    solver: Solver,
    /// The held-out non-targets and targets.
    held_out: [Vec<usize>; 2],
}

impl Fold {
    fn new(labels: &[Label], is_held_out: impl Fn(usize) -> bool) -> Self {
        let held_out = [Label::NonTarget, Label::Target].map(|class| {
            let rows = (0..labels.len()).filter(|&row| is_held_out(row) && labels[row] == class);
            rows.collect()
        });
        let solver = Solver::new(labels, |row| !is_held_out(row));
        Self { solver, held_out }
    }

    /// The balanced accuracy, where a score that is wrong by less than `doubt` counts as right.
    fn accuracy(&mut self, kernel: &mut Kernel, tolerance: f64, doubt: f64) -> f64 {
        let bias = self.solver.solve(kernel, tolerance);
        let recall = |rows: &[usize], is_right: &dyn Fn(f64) -> bool| {
            let margins = rows
                .iter()
                .map(|&row| self.solver.margin(row, bias) + doubt);
            margins.filter(|&margin| is_right(margin)).count() as f64 / rows.len() as f64
        };
        // A score of 0 is a non-target.
        let [nontargets, targets] = &self.held_out;
        (recall(nontargets, &|margin| margin >= 0.0) + recall(targets, &|margin| margin > 0.0))
            / 2.0
    }
}
