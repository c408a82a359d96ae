use nalgebra::DVector;
use rand::RngExt;

use super::*;

/// The paper's equations for E, M0, M and alpha, entry by entry. Returns the scores of all epochs
/// and the E-weighted training accuracy.
fn literal(
    x: &DMatrix<f64>,
    source: &[Label],
    answers: &[Option<Label>],
    guesses: Option<&[f64]>,
    settings: &WarSettings,
) -> (DVector<f64>, f64) {
    let (n, m) = (source.len(), answers.len());
    let known = |i: usize| {
        if i < n {
            Some(source[i])
        } else {
            answers[i - n]
        }
    };
    let class = |i: usize| known(i).or_else(|| guesses.map(|g| Label::of_score(g[i - n])));
    let side = |i: usize| if i < n { 0..n } else { n..n + m };
    let e = DVector::from_fn(n + m, |i, _| {
        let count = |label| side(i).filter(|&j| known(j) == Some(label)).count() as f64;
        let (targets, others) = (count(Label::Target), count(Label::NonTarget));
        let overall = if i < n { 1.0 } else { settings.w_t };
        match known(i) {
            None => 0.0,
            Some(Label::Target) if others > 0.0 => overall * others / targets,
            Some(_) => overall,
        }
    });
    let y = DVector::from_fn(n + m, |i, _| {
        if class(i) == Some(Label::Target) {
            1.0
        } else {
            -1.0
        }
    });
    let sign = |i: usize, j: usize| if (i < n) == (j < n) { 1.0 } else { -1.0 };
    let m0 = DMatrix::from_fn(n + m, n + m, |i, j| {
        sign(i, j) / (side(i).len() * side(j).len()) as f64
    });
    let size = |i: usize| side(i).filter(|&j| class(j) == class(i)).count();
    let mc = DMatrix::from_fn(n + m, n + m, |i, j| {
        let on_both_sides = (n..n + m).any(|k| class(k) == class(i));
        let counts = class(i).is_some() && class(i) == class(j) && on_both_sides;
        if counts {
            sign(i, j) / (size(i) * size(j)) as f64
        } else {
            0.0
        }
    });
    let k = DMatrix::from_fn(n + m, n + m, |i, j| match settings.kernel {
        Kernel::Linear => x.row(i).dot(&x.row(j)),
        Kernel::Rbf => (-settings.gamma * (x.row(i) - x.row(j)).norm_squared()).exp(),
    });
    let system = (DMatrix::from_diagonal(&e) + (m0 + mc) * settings.lambda) * &k
        + DMatrix::identity(n + m, n + m) * settings.sigma;
    let f = k * system.lu().solve(&e.component_mul(&y)).unwrap();
    let right: f64 = (0..n + m)
        .filter(|&i| (f[i] > 0.0) == (y[i] > 0.0))
        .map(|i| e[i])
        .sum();
    (f, right / e.sum())
}

#[test]
fn both_kernels_equal_the_literal_equation() {
    let mut rng = crate::seed::generator(7);
    let (n, m) = (60, 45);
    for case in 0..24 {
        let mut settings = Settings::default();
        settings.war.kernel = [Kernel::Linear, Kernel::Rbf][case % 2];
        settings.war.lambda = if case == 23 { 0.0 } else { 10.0 };
        let x = DMatrix::from_fn(n + m, 20, |i, _| {
            rng.random::<f64>() + if i < n { 0.2 } else { 0.0 }
        });
        let label = |i: usize| {
            if i % 5 == 3 {
                Label::Target
            } else {
                Label::NonTarget
            }
        };
        let source: Vec<Label> = (0..n).map(label).collect();
        // No answers, one class only, and both.
        let answered = [0, 3, 12][case / 2 % 3];
        let answers: Vec<_> = (0..m).map(|i| (i < answered).then(|| label(i))).collect();
        let guesses = match case / 6 {
            0 => None,
            1 => Some(vec![-1.0; m]),
            _ => Some((0..m).map(|_| rng.random_range(-2.0..1.0)).collect()),
        };
        let (expected, accuracy) =
            literal(&x, &source, &answers, guesses.as_deref(), &settings.war);

        let domain = Domain::new(Arc::new(x.rows(0, n).into()), source, &settings).unwrap();
        let adaptation = Adaptation::new(Arc::new(domain));
        let recipient = Recipient::new(0, Arc::new(x.rows(n, m).into()));
        let round = Round::new(&recipient, &answers, guesses.as_deref(), &settings.war);
        let fit = Adaptation::fit_all([(&adaptation, &round)].into_iter())
            .unwrap()
            .remove(0);
        let error = (DVector::from_column_slice(&fit.scores) - expected.rows(n, m)).amax();
        assert!(error < 1e-8, "case {case}: {error}");
        assert!((adaptation.training_accuracy(&fit, &round) - accuracy).abs() < 1e-12);

        let parts = adaptation.decision(&fit, &recipient, settings.war.gamma);
        let decision = Decision::sum(parts.into_iter().map(|part| (1.0, part))).unwrap();
        assert!(
            (DVector::from_vec(decision.scores(&x)) - expected).amax() < 1e-8,
            "case {case}"
        );
    }
}

#[test]
fn sources_that_are_solved_together_get_the_fits_that_they_get_alone() {
    let (mut rng, settings) = (crate::seed::generator(8), Settings::default());
    let mut features = || Arc::new(DMatrix::from_fn(40, 7, |_, _| rng.random::<f64>()));
    let labels = Vec::from_iter((0..40).map(|i| Label::of_score(f64::from(i % 4) - 2.5)));
    let recipient = Recipient::new(0, features());
    let sources = (0..11).map(|_| Domain::new(features(), labels.clone(), &settings).unwrap());
    let sources: Vec<_> = sources.map(Arc::new).map(Adaptation::new).collect();
    let rounds = Vec::from_iter((0..11).map(|source| {
        let guesses = Vec::from_iter((0..40).map(|i| f64::from(source - i)));
        Round::new(&recipient, &[None; 40], Some(&guesses), &settings.war)
    }));
    let together = Adaptation::fit_all(sources.iter().zip(&rounds)).unwrap();
    assert_eq!(together.len(), 11);
    for (job, fit) in sources.iter().zip(&rounds).zip(together) {
        let alone = Adaptation::fit_all([job].into_iter()).unwrap();
        assert_eq!(alone[0].scores, fit.scores);
    }
}

#[test]
fn stored_first_fits_serve_only_their_recipient_and_only_without_answers() {
    let (mut rng, settings) = (crate::seed::generator(9), Settings::default());
    let mut features = || Arc::new(DMatrix::from_fn(40, 7, |_, _| rng.random::<f64>()));
    let labels = Vec::from_iter((0..40).map(|i| Label::of_score(f64::from(i % 4) - 2.5)));
    let (source, recipients) = (features(), [0, 1].map(|at| Recipient::new(at, features())));
    let domain = || Arc::new(Domain::new(source.clone(), labels.clone(), &settings).unwrap());
    let (shared, mut answered) = (domain(), [None; 40]);
    answered[3] = Some(Label::Target);
    for answers in [answered, [None; 40], answered, [None; 40]] {
        for recipient in &recipients {
            let round = Round::new(recipient, &answers, None, &settings.war);
            let both = [shared.clone(), domain()].map(Adaptation::new);
            let fits = Adaptation::first_fits(&both, &round, &answers).unwrap();
            assert_eq!(fits[0].scores, fits[1].scores);
        }
    }
}
