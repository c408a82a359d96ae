//! Reports on made-up pools.

use oddball_learn::{Algorithm, ChoicePoint, Curve, Point, Protocol};
use oddball_pool::{Epochs, Label, Pool, Spectrum, Stimulus, Warning};
use oddball_report::{Report, Settings, Setup, Study};
use serde_json::{Value, json};

/// A repeatable number from -1 to 1.
fn noise(at: usize) -> f32 {
    ((at as f64 * 12.9898).sin() * 43_758.545_3).fract() as f32
}

/// 63 electrodes of the 10-10 system, and then names of no known position.
fn channel(at: usize) -> String {
    let rows = ["AF", "F", "FC", "C", "CP", "P", "PO"];
    let columns = ["z", "1", "2", "3", "4", "5", "6", "7", "8"];
    match rows.get(at / 9) {
        Some(row) => format!("{row}{}", columns[at % 9]),
        None => format!("E{at}"),
    }
}

/// Every fourth epoch is a target, which lies `response_uv` higher.
fn pool(subject: usize, [epochs, channels, samples]: [usize; 3], response_uv: f32) -> Pool {
    let width = channels * samples;
    let is_target = |epoch: usize| epoch.is_multiple_of(4);
    let values = (0..epochs * width)
        .map(|at| noise(at + 1_000_003 * subject) + f32::from(is_target(at / width)) * response_uv);
    let signal = Epochs::new(
        values.collect(),
        (0..channels).map(channel).collect(),
        (0..samples).map(|sample| sample as f64 / 64.0).collect(),
        64.0,
    );
    let labels = (0..epochs).map(|epoch| Some(Label::of_score(is_target(epoch).into())));
    let stimuli = vec![Stimulus::new("run", 0.0, "1"); epochs];
    let mut pool = Pool::new(
        format!("s{subject}"),
        "cap",
        signal.unwrap(),
        stimuli,
        labels.collect(),
    )
    .unwrap();
    let spectrum = |bins: usize| {
        let frequencies = (1..=bins).map(|bin| bin as f64 / 2.0).collect();
        Some(Spectrum::new(
            frequencies,
            (0..bins * channels).map(|at| noise(at).exp()).collect(),
        ))
    };
    (pool.quality.raw_spectrum, pool.quality.filtered_spectrum) = (spectrum(256), spectrum(64));
    pool
}

fn study(pools: &[Pool]) -> Study {
    Study::new("made up", &Vec::from_iter(pools))
}

fn small_pools(count: usize) -> Vec<Pool> {
    Vec::from_iter((0..count).map(|subject| pool(subject, [8, 2, 5], 3.0)))
}

/// Five runs, in which each algorithm gains 1% a round from the start that `start` gives it for a
/// subject.
fn curves(pools: &[Pool], start: impl Fn(Algorithm, usize) -> f64) -> Vec<Curve> {
    let mut curves = Vec::new();
    for (subject, pool) in pools.iter().enumerate() {
        for (run, &algorithm) in (0..5).flat_map(|run| Algorithm::ALL.iter().map(move |a| (run, a)))
        {
            let points = Protocol::default()
                .label_counts()
                .into_iter()
                .map(|labels| {
                    let mut point = Point::default();
                    point.labels = labels;
                    point.bca = Some(start(algorithm, subject) + labels as f64 / 500.0);
                    point
                });
            curves.push(Curve::new(&pool.subject, run, algorithm, points.collect()));
        }
    }
    curves
}

fn with_curves(mut study: Study, pools: &[Pool], curves: &[Curve]) -> Study {
    let mut protocol = Protocol::default();
    protocol.runs = 5;
    study.setup = Some(Setup::new(protocol, json!({}), Vec::new()));
    study.summarise(curves).unwrap();
    study.add_patterns(&Vec::from_iter(pools), curves);
    study
}

fn evaluated(pools: &[Pool], start: impl Fn(Algorithm, usize) -> f64) -> Study {
    with_curves(study(pools), pools, &curves(pools, start))
}

fn drawing(pools: &[Pool], channels: &[&str]) -> Study {
    let mut settings = Settings::default();
    settings.channels = channels.iter().map(|&name| name.into()).collect();
    Study::with_settings("made up", &Vec::from_iter(pools), &settings)
}

/// The page, with plain spaces and apostrophes.
fn page(study: &Study) -> String {
    let html = Report::new(&[study]).unwrap().html;
    html.replace('\u{a0}', " ").replace("&#39;", "'")
}

#[track_caller]
fn assert_says(page: &str, phrases: &[&str]) {
    for phrase in phrases {
        assert!(page.contains(phrase), "no {phrase:?}");
    }
}

#[test]
fn the_first_screen_leads_with_the_paired_difference_and_keeps_the_papers_tests() {
    let page = page(&evaluated(
        &small_pools(8),
        |algorithm, subject| match algorithm {
            Algorithm::Astl => 0.585 + 0.002 * (subject as f64 - 3.5),
            Algorithm::War => 0.55,
            _ => 0.5,
        },
    ));
    assert_says(
        &page,
        &[
            "ASTL (active semi-supervised transfer learning) did best",
            "by 3.5 points (95% confidence interval 3.1 to 3.9)",
            "won on 8 of 8 subjects. That lead is significant",
            // Seven of the ten pairs have the least p-value, 2/256.
            "p = 0.0112, corrected for 10 comparisons",
            "Dunn's test of these two",
            "58.5% with no labels from the new subject, and 68.5% with 50",
            "needed 10 labels to match the 60.0%",
            "saves 80%",
            "<dt>BL1</dt>",
            "Saved (%)",
            "raised no warning",
        ],
    );
    assert!(!page.contains("Simulated data"));
}

#[test]
fn a_lead_on_half_the_subjects_could_be_chance() {
    let study = evaluated(&small_pools(8), |algorithm, subject| match algorithm {
        Algorithm::Astl => [0.75, 0.66][subject % 2],
        _ => 0.7,
    });
    assert_says(
        &page(&study),
        &["won on 4 of 8 subjects. That lead could be chance"],
    );
}

#[test]
fn columns_that_say_nothing_are_left_out() {
    let start = |algorithm, _| {
        if algorithm == Algorithm::Bl2 {
            0.5
        } else {
            0.7
        }
    };
    let page = page(&evaluated(&small_pools(8), start));
    assert_says(
        &page,
        &["The other algorithms need no labels to reach the 60.0%"],
    );
    for column in [
        "Saved (%)",
        "Labels to match BL2",
        "AUC with",
        "Unlabelled<",
    ] {
        assert!(!page.contains(column), "{column}");
    }
}

#[test]
fn held_out_scores_lead_beside_the_auc_and_the_choices() {
    let pools = small_pools(6);
    let mut curves = curves(&pools, |algorithm, _| {
        if algorithm == Algorithm::Astl {
            0.8
        } else {
            0.6
        }
    });
    for curve in &mut curves {
        let bca = if curve.algorithm == Algorithm::War {
            0.72
        } else {
            0.61
        };
        for point in &mut curve.points {
            (point.bca_held_out, point.auc_held_out) = (Some(bca), Some(bca + 0.1));
        }
        curve.choices = Vec::from_iter([(1, 0.25), (5, 0.75)].map(|(repeats, right)| {
            let mut point = ChoicePoint::default();
            (point.repeats, point.choices, point.right) = (repeats, 4, right);
            point
        }));
    }
    assert_says(
        &page(&with_curves(study(&pools), &pools, &curves)),
        &[
            "wAR (weighted adaptation regularisation) did best",
            "on the held-out epochs was 72.0%",
            "(AUC) was 82.0%",
            "25.0% from 1 repeat, and 75.0% from 5 repeats",
            "Scores on the still unlabelled epochs",
        ],
    );
}

#[test]
fn the_methods_describe_the_astl_plus_that_gave_the_results() {
    let pools = small_pools(2);
    let curves = curves(&pools, |_, _| 0.6);
    let study = with_curves(study(&pools), &pools, &curves);
    assert_says(&page(&study), &["Expectation propagation"]);
    let mut saved = json!(study);
    saved["setup"]
        .as_object_mut()
        .unwrap()
        .remove("is_of_release_1")
        .unwrap();
    let mut old: Study = serde_json::from_value(saved).unwrap();
    old.summarise(&curves).unwrap();
    assert_says(&page(&old), &["the learner of oddball's first release"]);
    assert!(!page(&old).contains("Expectation propagation"));
}

/// The first channel holds a signal and noise, and the second that noise alone. The best weights
/// are 1 and -1, but the signal lies only on the first.
#[test]
fn an_activation_pattern_shows_where_the_signal_is_and_not_the_weights() {
    let (signals, noises) = ([2.0, 2.0, -2.0, -2.0], [5.0, -5.0, 5.0, -5.0]);
    let values =
        std::iter::zip(signals, noises).flat_map(|(signal, noise)| [signal + noise, noise]);
    let epochs = Epochs::new(
        values.collect(),
        vec!["Pz".into(), "Fz".into()],
        vec![0.3],
        64.0,
    );
    let labels = signals.map(|signal| Some(Label::of_score(signal.into())));
    let stimuli = vec![Stimulus::new("run", 0.0, "1"); 4];
    let pools = [Pool::new("s", "cap", epochs.unwrap(), stimuli, labels.into()).unwrap()];
    let mut curves = curves(&pools, |_, _| 0.6);
    for curve in &mut curves {
        curve.scores = signals.map(|signal| 10.0 * signal + 3.0).into();
    }
    let saved = json!(with_curves(study(&pools), &pools, &curves));
    assert_eq!(
        saved["setup"]["patterns"]["by_subject_uv"]["s"],
        json!([2.0, 0.0])
    );
}

#[test]
fn the_study_names_the_channels_to_draw_and_an_absent_one_is_doubted() {
    let pools = Vec::from_iter((0..2).map(|subject| pool(subject, [8, 18, 5], 3.0)));
    let study = drawing(&pools, &["FZ", "Oz", "AF3"]);
    let drawn = [
        "grand average at Fz",
        "grand average at AF3",
        "s1: ERP at Fz",
        "s1: ERP at AF3",
    ];
    assert_says(&page(&study), &drawn);
    assert!(matches!(&study.doubts()[..], [only] if only.contains("cannot draw Oz")));
}

#[test]
fn channels_of_unknown_position_are_named_and_too_many_leave_the_maps_out() {
    let with_channels = |count| page(&study(&[pool(0, [8, count, 5], 3.0)]));
    assert_says(
        &with_channels(64),
        &["s0: scalp maps", "The scalp maps leave out E63"],
    );
    let page = with_channels(128);
    assert_says(
        &page,
        &[
            "There are no scalp maps",
            "positions are unknown",
            "s0: all channels",
        ],
    );
    assert!(!page.contains(": scalp maps"));
}

#[test]
fn a_result_at_chance_is_doubted() {
    let pools = Vec::from_iter((0..8).map(|subject| pool(subject, [8, 2, 5], 3.0)));
    let doubts = evaluated(&pools, |_, subject| 0.42 + 0.01 * subject as f64).doubts();
    assert!(doubts[0].contains("not clearly above chance"), "{doubts:?}");
}

#[test]
fn only_the_subject_with_swapped_labels_is_doubted() {
    let responses = [3.0, 2.0, -3.0, 4.0, 3.0].into_iter().enumerate();
    let pools = Vec::from_iter(responses.map(|(subject, uv)| pool(subject, [40, 4, 20], uv)));
    let doubts = study(&pools).doubts();
    assert_eq!(doubts.len(), 1, "{doubts:?}");
    assert!(doubts[0].starts_with("s2: the response is the inverse"));
}

#[test]
fn waves_are_class_means_with_their_standard_errors() {
    let epochs = Epochs::new(
        vec![1.0, 3.0, 10.0, 20.0, 30.0],
        vec!["Pz".into()],
        vec![0.0],
        64.0,
    );
    let labels = [1.0, 1.0, -1.0, -1.0, -1.0].map(|score| Some(Label::of_score(score)));
    let stimuli = vec![Stimulus::new("run", 0.0, "1"); 5];
    let pool = Pool::new("s", "cap", epochs.unwrap(), stimuli, labels.into()).unwrap();
    let saved: Value =
        serde_json::from_str(&serde_json::to_string(&study(&[pool])).unwrap()).unwrap();
    let subject = &saved["subjects"][0];
    assert_eq!(
        subject["target_wave"],
        json!({"mean_uv": [2.0], "error_uv": [1.0]})
    );
    assert_eq!(
        subject["nontarget_wave"],
        json!({"mean_uv": [20.0], "error_uv": [5.77]})
    );
    assert_eq!(subject["difference_uv"], json!([-18.0]));
}

#[test]
fn pools_of_any_shape_and_size_give_a_report_that_survives_saving() {
    let mut pools = vec![
        pool(0, [0, 2, 5], 1.0),
        pool(1, [1, 1, 1], 1.0),
        pool(2, [8, 300, 2], 0.0),
        pool(3, [8, 2, 1001], f32::MAX / 2.0),
    ];
    pools[1].quality.raw_spectrum = Some(Spectrum::new(vec![0.0, 1.0, 2.0], vec![f32::NAN; 3]));
    pools[2].quality.filtered_spectrum = Some(Spectrum::new(vec![1.0, 2.0], vec![0.0]));
    let study = study(&pools);
    let html = Report::new(&[&study]).unwrap().html;
    assert!(!html.contains("\"NaN") && !html.contains("NaN\n"));
    let loaded: Study = serde_json::from_str(&serde_json::to_string(&study).unwrap()).unwrap();
    assert!(Report::new(&[&loaded]).unwrap().html == html);
}

/// Noise is the most costly thing to draw, and each subject has every panel that there is.
#[test]
fn a_hundred_subjects_of_64_channels_stay_under_10_mb() {
    let mut pools = Vec::from_iter((0..100).map(|subject| pool(subject, [8, 64, 128], 0.1)));
    for pool in &mut pools {
        pool.quality
            .warnings
            .push(Warning::on_channel("AF1", "flat"));
    }
    let mut curves = curves(&pools, |_, subject| 0.6 + 0.002 * subject as f64);
    for curve in &mut curves {
        curve.scores = (0..8).map(noise).collect();
    }
    let page = page(&with_curves(
        drawing(&pools, &["Fz", "Cz", "Pz"]),
        &pools,
        &curves,
    ));
    assert_says(
        &page,
        &[
            "s99: scalp maps",
            "s99: activation pattern",
            "s99: ERP at Pz",
        ],
    );
    println!("the page has {} bytes", page.len());
    assert!(page.len() < 10_000_000);
}
