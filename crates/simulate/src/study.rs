//! A whole study: one recording a subject, and the study file that names them.

use std::fs::File;
use std::io::{ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;
use rayon::prelude::*;

use crate::brain::Brain;
use crate::error::Error;
use crate::schedule::Trial;
use crate::simulation::Simulation;
use crate::vendor::Mark;
use crate::{edf, schedule};

impl Simulation {
    /// Writes the recordings and `study.toml` into `folder`, and returns the path of the latter.
    /// Where there are items, an events file beside each recording names them. It replaces only
    /// files of an earlier simulation.
    pub fn write(&self, folder: &Path) -> Result<PathBuf, Error> {
        self.check()?;
        let names = (0..self.subjects)
            .flat_map(|subject| [self.file_name(subject), self.events_name(subject)]);
        let mut paths = names
            .chain(["study.toml".into()])
            .map(|name| folder.join(name));
        if let Some(path) = paths.find(|path| path.exists() && !is_simulated(path)) {
            return Err(Error::InTheWay(path));
        }
        std::fs::create_dir_all(folder).map_err(|cause| Error::Write {
            path: folder.into(),
            cause,
        })?;
        (0..self.subjects).into_par_iter().try_for_each(|subject| {
            let trials = write_whole(folder, &self.file_name(subject), |file| {
                self.record(subject, file)
            })?;
            let events = self.events_name(subject);
            if self.has_items() {
                return write_whole(folder, &events, |file| {
                    file.write_all(self.events_file(&trials).as_bytes())
                });
            }
            // An earlier simulation's events would replace those of the new recording.
            let path = folder.join(events);
            match std::fs::remove_file(&path) {
                Err(cause) if cause.kind() != ErrorKind::NotFound => {
                    Err(Error::Write { path, cause })
                }
                _ => Ok(()),
            }
        })?;
        write_whole(folder, "study.toml", |file| {
            file.write_all(self.study_file().as_bytes())
        })?;
        Ok(folder.join("study.toml"))
    }

    fn id(&self, subject: usize) -> String {
        format!(
            "s{:0digits$}",
            subject + 1,
            digits = self.subjects.to_string().len().max(2)
        )
    }

    fn file_name(&self, subject: usize) -> String {
        format!("{}.{}", self.id(subject), self.vendor.extension())
    }

    fn events_name(&self, subject: usize) -> String {
        format!("{}_events.tsv", self.id(subject))
    }

    /// Writes one subject's recording, and returns its trials.
    fn record(&self, subject: usize, file: &mut File) -> std::io::Result<Vec<Trial>> {
        let stream = |part: u64| {
            let mut rng = ChaCha8Rng::seed_from_u64(self.seed);
            rng.set_stream(16 * subject as u64 + part);
            rng
        };
        let (mut person, mut session) = (stream(0), stream(1 + self.vendor as u64));
        let (trials, seconds) = schedule::draw(self, &mut session);
        let (electrodes, amplifier) = (
            self.vendor.electrodes(self.whole_cap),
            self.vendor.amplifier(),
        );
        let mut brain = Brain::new(
            &electrodes,
            &amplifier,
            (&trials, seconds),
            &mut person,
            &mut session,
        );

        let sample = |time_s: f64| (time_s * amplifier.rate_hz as f64).round() as usize;
        let mut marks: Vec<Mark> = Vec::new();
        // In a task with items the subject only watches, and the events file has the stimuli.
        for trial in trials.iter().filter(|_| !self.has_items()) {
            marks.push((sample(trial.onset_s), usize::from(trial.is_target)));
            marks.extend(
                trial
                    .press
                    .map(|(time_s, as_target)| (sample(time_s), 2 + usize::from(as_target))),
            );
        }
        let (width, reserved) = self.vendor.flavour();
        let mut bytes = edf::header(width, reserved, seconds, &self.vendor.signals(&electrodes));
        for second in 0..seconds {
            self.vendor.record(
                &mut bytes,
                second,
                &brain.second(second, &mut session),
                &marks,
            );
            file.write_all(&bytes)?;
            bytes.clear();
        }
        Ok(trials)
    }

    /// The stimuli with their items. The last column says that they are simulated.
    fn events_file(&self, trials: &[Trial]) -> String {
        let choice_column = if self.choices { "choice\t" } else { "" };
        let mut text = format!("onset\tduration\ttrial_type\titem\t{choice_column}note\n");
        for trial in trials {
            let class = if trial.is_target {
                "target"
            } else {
                "nontarget"
            };
            text += &format!("{:.4}\t0\t{class}\titem{}\t", trial.onset_s, trial.item + 1);
            if self.choices {
                text += &format!("choice{}\t", trial.choice + 1);
            }
            text += &format!("{}\n", edf::MARK);
        }
        text
    }

    fn study_file(&self) -> String {
        let name = self.vendor.name();
        let quoted = |marker: &str| {
            if marker.parse::<u32>().is_ok() {
                marker.into()
            } else {
                format!("{marker:?}")
            }
        };
        let [nontarget, target, left, right]: [String; 4] = self.vendor.markers().map(quoted);
        let mut text = format!(
            "# {}: simulated EEG, from seed {}.\nname = \"simulated-{name}\"\nheadset = \"{name}\"\n\n[events]\n",
            edf::MARK,
            self.seed
        );
        if self.has_items() {
            text += "target = [\"target\"]\nnontarget = [\"nontarget\"]\nitem = \"item\"\n";
            text += if self.choices {
                "choice = \"choice\"\n"
            } else {
                ""
            };
        } else {
            text += &format!(
                "target = [{target}]\nnontarget = [{nontarget}]\n\n\
                 [responses]\ntarget = [{right}]\nnontarget = [{left}]\n"
            );
        }
        for subject in 0..self.subjects {
            let (id, file) = (self.id(subject), self.file_name(subject));
            text += &format!("\n[[subjects]]\nid = \"{id}\"\nrecordings = [\"{file}\"]\n");
        }
        text
    }
}

fn is_simulated(path: &Path) -> bool {
    let mut head = Vec::new();
    File::open(path)
        .and_then(|file| file.take(256).read_to_end(&mut head))
        .is_ok()
        && String::from_utf8_lossy(&head).contains(edf::MARK)
}

/// Writes under a temporary name, then renames.
fn write_whole<T>(
    folder: &Path,
    name: &str,
    write: impl FnOnce(&mut File) -> std::io::Result<T>,
) -> Result<T, Error> {
    let path = folder.join(name);
    let attempt = || {
        let mut file = tempfile::Builder::new()
            .prefix(".oddball-")
            .make_in(folder, |p| File::create_new(p))?;
        let outcome = write(file.as_file_mut())?;
        file.persist(&path)
            .map(|_| outcome)
            .map_err(|error| error.error)
    };
    attempt().map_err(|cause| Error::Write { path, cause })
}
