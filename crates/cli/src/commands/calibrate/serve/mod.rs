//! The labelling page. A server thread does the HTTP, and hands each request that passes the
//! guards to this thread, which owns the learner.

mod guard;
mod image;
mod routes;
mod view;

use std::net::{Ipv4Addr, TcpListener};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};

use self::guard::Guard;
use crate::console::{self, say};

/// Answer on a local web page, with the stimulus and the epoch's waveform
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oddball calibrate serve session")]
pub(super) struct Args {
    /// The calibration folder
    session: PathBuf,
    /// The port on 127.0.0.1 [default: a free one]
    #[arg(long, default_value_t = 0, hide_default_value = true)]
    port: u16,
    /// Only print the address, and open no browser
    #[arg(long)]
    no_open: bool,
}

impl Args {
    pub fn run(self) -> Result<()> {
        let mut calibration = super::open(&self.session)?;
        calibration.refresh()?;
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, self.port)).map_err(|cause| {
            anyhow!(
                "cannot listen on port {}: {cause}. Choose another --port.",
                self.port
            )
        })?;
        let guard = Guard::new(listener.local_addr()?.port())?;
        let address = guard.address();
        let (sender, jobs) = std::sync::mpsc::channel();
        let server = std::thread::spawn(move || routes::serve(listener, guard, sender));
        say!("{address}");
        console::note(
            "Open that address to answer. Each answer is saved at once; stop with Ctrl-C.",
        );
        if !self.no_open && std::io::IsTerminal::is_terminal(&std::io::stdout()) {
            // Without a browser, the printed address is enough.
            let _ = open::that_detached(&address);
        }
        for job in jobs {
            job(&mut calibration);
        }
        server
            .join()
            .map_err(|_| anyhow!("the server stopped"))?
            .context("the server stopped")
    }
}
