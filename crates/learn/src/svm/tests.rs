use super::*;

/// Scattered points from integer arithmetic, so that NumPy makes the same. One in six is a target.
pub(super) fn data(count: usize, first: usize) -> (DMatrix<f64>, Vec<Label>) {
    let is_target = |row: usize| (first + row).is_multiple_of(6);
    let features = DMatrix::from_fn(count, 6, |row, k| {
        let i = first + row;
        let scatter = (i * i * (2 * k + 3) + i * (17 * k + 5) + k * 31) % 1009;
        scatter as f64 / 1009.0 + if is_target(row) && k < 3 { 0.25 } else { 0.0 }
    });
    let label = |row| {
        if is_target(row) {
            Label::Target
        } else {
            Label::NonTarget
        }
    };
    (features, (0..count).map(label).collect())
}

pub(super) fn assert_close(found: &[f64], expected: &[f64]) {
    let worst = found
        .iter()
        .zip(expected)
        .map(|(a, b)| (a - b).abs())
        .fold(0.0, f64::max);
    assert!(worst < 0.01, "{found:?} against {expected:?}");
}

#[test]
fn both_solvers_agree_with_scikit_learn() {
    // SVC(C, gamma, class_weight={1: 5, 0: 1}, tol=1e-6).decision_function, scikit-learn 1.9.1
    let cases = [
        (
            0.5,
            0.0625,
            [-1.4208, -1.6385, -1.0292, -1.9235, -2.0082, -2.0639],
        ),
        (
            4.0,
            0.5,
            [-1.3114, -0.5103, -0.0579, 1.1578, 1.6713, 1.9352],
        ),
        (
            32.0,
            4.0,
            [-1.2243, -1.2322, 1.2596, -1.3358, -1.3664, -1.3429],
        ),
    ];
    let ((features, labels), (unseen, _)) = (data(300, 0), data(6, 1000));
    for (c, gamma, expected) in cases {
        let ours = train(&features, &labels, c, gamma);
        let linfa = train_with_linfa(&features, &labels, c, gamma).unwrap();
        assert_close(&ours.scores(&unseen), &expected);
        assert_close(&linfa.scores(&unseen), &expected);
        assert_close(&ours.scores(&features), &linfa.scores(&features));
    }
}

#[test]
fn working_sets_give_the_solution_of_linfa() {
    let (features, labels) = data(700, 0);
    for (c, gamma) in [(0.5, 0.0625), (4.0, 4.0)] {
        let linfa = train_with_linfa(&features, &labels, c, gamma).unwrap();
        assert_close(
            &train(&features, &labels, c, gamma).scores(&features),
            &linfa.scores(&features),
        );
    }
}

#[test]
fn a_start_at_the_bounds_gives_the_same_scores_even_with_the_classes_apart() {
    let (features, mut labels) = data(2000, 0);
    let mut order = Vec::from_iter(0..labels.len());
    order.sort_by_key(|&row| labels[row] == Label::Target);
    let features = features.select_rows(&order);
    labels.sort_by_key(|&label| label == Label::Target);
    for (c, gamma) in [(0.5, 0.5), (5.0, 0.0625), (500.0, 0.001)] {
        let mut solver = Solver::new(&labels, |_| true);
        solver.set_c(c);
        let bias = solver.solve(&mut Kernel::new(&features, gamma), TOLERANCE);
        let from_zero = Decision::rbf(gamma, bias, &features, &solver.coefficients());
        let unseen = data(20, 3000).0;
        let found = train(&features, &labels, c, gamma).scores(&unseen);
        assert_close(&found, &from_zero.scores(&unseen));
    }
}

#[test]
fn the_search_picks_what_scikit_learn_picks() {
    // GridSearchCV on balanced accuracy with the same grid and folds, scikit-learn 1.9.1
    let (features, labels) = data(300, 0);
    assert_eq!(
        tune(&features, &labels, &SvmSettings::default()),
        (32.0, 4.0)
    );
}

#[test]
fn held_out_scores_after_a_warm_start_are_those_of_a_fresh_fit() {
    let (features, labels) = data(150, 0);
    let mut kernel = Kernel::new(&features, 0.5);
    let mut solver = Solver::new(&labels, |row| row < 120);
    solver.set_c(0.01);
    solver.start_at_bounds();
    for c in [0.01, 0.5, 4.0, 32.0] {
        solver.set_c(c);
        let bias = solver.solve(&mut kernel, TOLERANCE);
        let used = features.rows(0, 120).into();
        let fresh = train_with_linfa(&used, &labels[..120], c, 0.5).unwrap();
        let score = |row: usize| solver.margin(row, bias) * solver::sign(labels[row]);
        let held_out: Vec<f64> = (120..150).map(score).collect();
        assert_close(&held_out, &fresh.scores(&features)[120..]);
    }
}

#[test]
fn giving_up_on_hopeless_candidates_changes_no_choice() {
    let settings = SvmSettings::default();
    for case in 0..20 {
        let (features, labels) = data(20 + 9 * case, 100 * case);
        let thorough = search::tune_in_stages(&features, &labels, &settings, &[]);
        assert_eq!(tune(&features, &labels, &settings), thorough, "case {case}");
    }
}

#[test]
fn equal_epochs_and_extreme_settings_give_finite_scores() {
    for (epochs, large_c) in [(60, 1e4), (610, 1e2)] {
        let (mut features, labels) = data(epochs, 0);
        features.rows_mut(0, 20).fill(0.5);
        for (c, gamma) in [(1e6, 1e-9), (1e6, 1e6), (1e-9, 1.0), (large_c, 1.0)] {
            let scores = train(&features, &labels, c, gamma).scores(&features);
            assert!(scores.iter().all(|score| score.is_finite()), "{c}, {gamma}");
        }
    }
}

#[test]
fn tiny_classes_still_train_and_one_class_does_not() {
    let (features, labels) = data(8, 0);
    let train = |rows: std::ops::Range<usize>| {
        let features = features.rows(rows.start, rows.len()).into();
        tune_and_train(&features, &labels[rows], &SvmSettings::default()).unwrap()
    };
    assert_eq!(train(1..6), None);
    for rows in [0..2, 0..5, 0..8] {
        let scores = train(rows).unwrap().scores(&features);
        assert!(scores[0] > scores[1], "{scores:?}");
    }
}

#[test]
fn a_subsample_keeps_the_share_of_targets() {
    let (features, labels) = data(600, 0);
    let (_, some) = subsample(&features, &labels, 120);
    assert_eq!(
        (
            some.len(),
            some.iter().filter(|&&l| l == Label::Target).count()
        ),
        (120, 20)
    );
}
