//! Keeps out other users of the machine, who lack the token, and other web sites, whose requests
//! bear another Origin or, after a DNS rebinding, another Host.
//!
//! The Host may bear any port, as `ssh -L` lets the browser use another. The Origin must then be
//! exactly that Host, so a site on any other port of this machine is still refused.

use anyhow::{Result, anyhow};
use axum::extract::Request;
use axum::http::header::{HOST, ORIGIN};

#[derive(Clone)]
pub(super) struct Guard {
    port: u16,
    token: String,
    /// Lets the page's own script and style run, and no other.
    pub nonce: String,
}

impl Guard {
    pub fn new(port: u16) -> Result<Self> {
        Ok(Self {
            port,
            token: secret()?,
            nonce: secret()?,
        })
    }

    pub fn address(&self) -> String {
        format!("http://127.0.0.1:{}/?token={}", self.port, self.token)
    }

    /// Why a request is refused, if it is.
    pub fn refusal(&self, request: &Request) -> Option<&'static str> {
        let hosts: Vec<_> = request.headers().get_all(HOST).iter().collect();
        let host = match hosts[..] {
            [only] => only.to_str().ok().filter(|host| is_loopback(host)),
            _ => None,
        };
        let Some(host) = host else {
            return Some(
                "Refused: the Host is not this machine's. Use the address that oddball printed.",
            );
        };
        let own = format!("http://{host}");
        if !(request.headers().get_all(ORIGIN).iter()).all(|origin| *origin == own) {
            return Some("Refused: the request comes from another site.");
        }
        let given = request
            .uri()
            .query()
            .unwrap_or_default()
            .split('&')
            .find_map(|pair| pair.strip_prefix("token="));
        // Hashes compare in constant time.
        let is_right = given.is_some_and(|token| {
            blake3::hash(token.as_bytes()) == blake3::hash(self.token.as_bytes())
        });
        (!is_right).then_some(
            "Refused: the token is missing or wrong. Use the whole address that oddball printed.",
        )
    }

    pub fn content_policy(&self) -> String {
        format!(
            "default-src 'none'; script-src 'nonce-{0}'; style-src 'nonce-{0}'; img-src 'self' data:; \
             connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
            self.nonce
        )
    }
}

/// Whether a Host header is one of the names that only this machine can have, with any port or none.
fn is_loopback(host: &str) -> bool {
    let is_port = |text: &str| !text.starts_with('+') && text.parse::<u16>().is_ok();
    ["127.0.0.1", "localhost", "[::1]"]
        .iter()
        .filter_map(|name| host.strip_prefix(name))
        .any(|rest| rest.is_empty() || rest.strip_prefix(':').is_some_and(is_port))
}

fn secret() -> Result<String> {
    let mut bytes = [0; 16];
    getrandom::fill(&mut bytes)
        .map_err(|cause| anyhow!("the system gave no random numbers: {cause}"))?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}
