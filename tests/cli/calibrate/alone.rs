//! Calibrating without sources, and what is said of the result.

use oddball_pool::{Epochs, Label, Origin, Pool};
use rand::{RngExt, SeedableRng};

use super::{answer_queries, edit_pool, status};
use crate::common::Lab;

const START: &str = "calibrate start session --target out/pools/s01.h5";

fn simulated(subjects: usize) -> Lab {
    let lab = Lab::empty();
    lab.ok(&format!(
        "simulate --headset abm --out . --subjects {subjects} --stimuli 400 --targets 80 --interval 1"
    ));
    lab.ok("preprocess study.toml --out out");
    lab
}

fn interval(lab: &Lab) -> [f64; 2] {
    serde_json::from_value(status(lab)["estimated_bca_interval"].take()).unwrap()
}

#[test]
fn answers_narrow_the_interval_that_every_status_shows() {
    let lab = simulated(1);
    let truth = lab.pool("out/pools/s01.h5");
    let printed = lab
        .ok(&format!("{START} --ignore-labels --batch 20"))
        .stdout;
    let [low, high] = interval(&lab);
    let shown = format!("90% interval: {:.0}% to {:.0}%", 100.0 * low, 100.0 * high);
    assert!(printed.contains(&shown), "{printed}");
    assert!(
        lab.ok("calibrate ask session")
            .stdout
            .matches(&shown)
            .count()
            == 2
    );

    (0..5).for_each(|_| answer_queries(&lab, &truth, 20));
    let ([later_low, later_high], status) = (interval(&lab), status(&lab));
    assert!(later_high - later_low < high - low, "{status}");
    assert!((later_low..=later_high).contains(&status["estimated_bca"].as_f64().unwrap()));
    assert!(status["response_found"] == true, "{status}");
}

#[test]
fn one_labelled_subject_gets_a_model_that_works_on_later_epochs() {
    let lab = simulated(1);
    let pool = lab.pool("out/pools/s01.h5");
    for (name, epochs) in [
        ("out/pools/s01.h5", 0..250),
        ("later.h5", 250..pool.epochs().len()),
    ] {
        let part = pool.select(&Vec::from_iter(epochs)).unwrap();
        part.write(&lab.path(name)).unwrap();
    }
    assert!(lab.ok(START).stdout.contains("Nothing is left to ask"));
    let printed = lab.ok("predict session later.h5 --out p.csv").stdout;
    let (_, auc) = printed.trim_end().split_once("(AUC ").unwrap();
    assert!(
        auc.trim_end_matches(')').parse::<f64>().unwrap() > 0.7,
        "{printed}"
    );
}

#[test]
fn noise_is_said_to_show_no_response() {
    let lab = simulated(1);
    edit_pool(&lab, "out/pools/s01.h5", |pool| {
        let (epochs, mut rng) = (pool.epochs(), rand_chacha::ChaCha8Rng::seed_from_u64(1));
        let noise = epochs
            .values_uv()
            .iter()
            .map(|_| rng.random_range(-9.0..9.0));
        let (channels, times_s) = (epochs.channels().to_vec(), epochs.times_s().to_vec());
        let epochs = Epochs::new(noise.collect(), channels, times_s, epochs.rate_hz()).unwrap();
        let (stimuli, labels) = (pool.stimuli().to_vec(), pool.labels().to_vec());
        *pool = Pool::new("s01", "abm", epochs, stimuli, labels).unwrap();
    });
    let printed = lab.ok(&format!("{START} --ignore-labels")).stdout;
    assert!(
        printed.contains("No response to targets is evident"),
        "{printed}"
    );
    assert!(status(&lab)["findings"][0] == "no_response" && interval(&lab)[0] < 0.55);
}

#[test]
fn sources_may_be_unlabelled_and_answers_that_contradict_them_are_told() {
    let lab = simulated(4);
    let sources = "--ignore-labels --batch 20 --sources out/pools/s0[2-4].h5";
    lab.ok(&format!("{START} {sources}"));
    assert!(
        !lab.ok("calibrate status session")
            .stdout
            .contains("contradict")
    );
    let pool = lab.pool("out/pools/s01.h5");
    let swapped = (pool.labels().iter().enumerate().take(100))
        .map(|(epoch, &label)| format!("{epoch},{}\n", label != Some(Label::Target)));
    lab.write(
        "swapped.csv",
        "epoch,label\n".to_owned() + &String::from_iter(swapped),
    );
    let printed = lab.ok("calibrate answer session swapped.csv").stdout;
    assert!(printed.contains("The answers contradict"), "{printed}");

    for source in 2..=4 {
        edit_pool(&lab, &format!("out/pools/s0{source}.h5"), |pool| {
            (0..pool.labels().len()).for_each(|epoch| pool.set_label(epoch, None, Origin::Marker));
        });
    }
    let start = START.replace("session", "unlabelled");
    assert!(
        lab.ok(&format!("{start} {sources}"))
            .stdout
            .contains("90% interval")
    );
}
