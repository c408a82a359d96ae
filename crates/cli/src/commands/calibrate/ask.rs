use std::io::{IsTerminal, Read};
use std::path::PathBuf;

use anyhow::{Context, Result, bail};
use crossterm::event::{self, Event, KeyCode, KeyEventKind, KeyModifiers};
use crossterm::terminal;
use oddball_calibrate::{Calibration, Entry, Error, Reply, Status};

use super::answer::describe_undone;
use crate::console::{counted, emit, printable};

const KEYS: &str = "[t]arget  [n]on-target  [s]kip  [u]ndo  [q]uit";

/// Answer in the terminal, one key an answer
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball calibrate ask session")]
pub(super) struct Args {
    /// The calibration folder
    session: PathBuf,
}

enum Action {
    Reply(Reply),
    Undo,
    Quit,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut calibration = super::open(&self.session)?;
        calibration.refresh()?;
        converse(&mut calibration, &Keyboard::new()?)?;
        super::print_status(&calibration.status()?, &self.session);
        Ok(())
    }
}

fn converse(calibration: &mut Calibration, keyboard: &Keyboard) -> Result<()> {
    let mut told = Vec::new();
    loop {
        let (state, status) = (calibration.state()?, calibration.status()?);
        let Some(&epoch) = state.queries.first() else {
            break;
        };
        for finding in status
            .findings
            .iter()
            .filter(|finding| !told.contains(*finding))
        {
            keyboard.show(&format!("\n{finding}\n"));
        }
        told.clone_from(&status.findings);
        keyboard.show(&format!(
            "\n{}\n{}{KEYS} > ",
            progress(&status),
            question(calibration, epoch)
        ));
        let outcome = match keyboard.next()? {
            Action::Quit => break,
            Action::Undo => {
                let undone = calibration.undo(Some(state.revision))?;
                describe_undone(calibration, &undone)
            }
            Action::Reply(reply) => match calibration.answer(&[Entry { epoch, reply }]) {
                Ok(_) => format!("Saved {} as {}.", calibration.describe(epoch), reply.name()),
                // A person can try again, but the next line of a pipe is meant for the next query.
                Err(Error::Answer(cause)) if keyboard.is_raw => format!("\nerror: {cause}"),
                Err(error) => return Err(error.into()),
            },
        };
        keyboard.show(&format!("{outcome}\n"));
    }
    keyboard.show("\n");
    Ok(())
}

fn progress(status: &Status) -> String {
    let estimate = status
        .estimate()
        .map(|text| format!(", estimated balanced accuracy {text}"));
    format!(
        "{} answered{}",
        status.answered_items.unwrap_or(status.answered),
        estimate.unwrap_or_default()
    )
}

fn question(calibration: &Calibration, epoch: usize) -> String {
    let stimulus = &calibration.pool().stimuli()[epoch];
    let mut text = String::new();
    if let Some(items) = calibration.items() {
        let item = items.item_of(epoch);
        let shown = counted(items.showings(item).len(), "time");
        text += &format!(
            "Was {} a target? It was shown {shown}.\n",
            items.describe(calibration.pool(), item)
        );
    }
    text += &format!(
        "Epoch {epoch}: {} at {:.3} s",
        stimulus.recording, stimulus.onset_s
    );
    if let Some(marker) = super::shown_marker(calibration, epoch) {
        text += &format!(", marker {marker}");
    }
    let found = calibration
        .stimulus_image(epoch)
        .map(|path| path.display().to_string());
    if let Some(image) = found.or(stimulus.stim_file.clone()) {
        text += &format!("\n  image {image}");
    }
    text + "\n"
}

/// Single keys from a terminal, or lines of one letter from a pipe.
struct Keyboard {
    is_raw: bool,
}

impl Keyboard {
    fn new() -> Result<Self> {
        let is_raw = std::io::stdin().is_terminal();
        if is_raw {
            terminal::enable_raw_mode()
                .context("cannot read single keys from this terminal; use `serve` or `answer`")?;
        }
        Ok(Self { is_raw })
    }

    fn show(&self, text: &str) {
        let text = printable(text).replace('\n', if self.is_raw { "\r\n" } else { "\n" });
        emit(text.as_bytes());
    }

    fn next(&self) -> Result<Action> {
        if !self.is_raw {
            return next_piped();
        }
        loop {
            let Event::Key(key) = event::read()? else {
                continue;
            };
            let is_control = key.modifiers.contains(KeyModifiers::CONTROL);
            let action = match key.code {
                // A key that is held down must not answer queries unseen.
                _ if key.kind != KeyEventKind::Press => None,
                KeyCode::Char('c' | 'd') if is_control => Some(Action::Quit),
                KeyCode::Char(letter) if !is_control => action_of(letter),
                KeyCode::Esc => Some(Action::Quit),
                _ => None,
            };
            if let Some(action) = action {
                return Ok(action);
            }
        }
    }
}

impl Drop for Keyboard {
    fn drop(&mut self) {
        if self.is_raw {
            let _ = terminal::disable_raw_mode();
        }
    }
}

/// Reads whole lines, as the letters of a word such as "target" would answer several queries.
fn next_piped() -> Result<Action> {
    loop {
        let mut line = String::new();
        if std::io::BufRead::read_line(&mut std::io::stdin().lock().take(1024), &mut line)? == 0 {
            return Ok(Action::Quit);
        }
        let word = line.trim();
        let letter = word.parse::<char>().ok().and_then(action_of);
        match letter.or_else(|| word.parse().ok().map(Action::Reply)) {
            Some(action) => return Ok(action),
            None if word.is_empty() => {}
            None => bail!(
                "{word:?} on standard input is not an answer. Give one of t, n, s, u or q on each line."
            ),
        }
    }
}

fn action_of(letter: char) -> Option<Action> {
    match letter.to_ascii_lowercase() {
        't' => Some(Action::Reply(Reply::Target)),
        'n' => Some(Action::Reply(Reply::NonTarget)),
        's' => Some(Action::Reply(Reply::Skip)),
        'u' => Some(Action::Undo),
        'q' => Some(Action::Quit),
        _ => None,
    }
}
