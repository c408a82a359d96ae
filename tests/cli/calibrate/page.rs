//! The guards of the labelling page, on a server that the test starts.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use oddball_pool::Pool;

use super::{START, answers, started};
use crate::common::Lab;

const PNG: &[u8] = b"\x89PNG\r\n\x1a\nnot much of an image";

struct Server {
    process: Child,
    host: String,
    token: String,
}

impl Server {
    fn start(lab: &Lab) -> Self {
        let mut process = lab
            .command("calibrate serve session")
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .unwrap();
        let mut address = String::new();
        BufReader::new(process.stdout.as_mut().unwrap())
            .read_line(&mut address)
            .unwrap();
        let (host, token) = address
            .trim()
            .strip_prefix("http://")
            .unwrap()
            .split_once("/?token=")
            .unwrap();
        assert!(
            host.starts_with("127.0.0.1:") && token.len() == 32,
            "{address}"
        );
        Self {
            process,
            host: host.into(),
            token: token.into(),
        }
    }

    /// Sends a request in which `HOST` and `TOKEN` stand for the right ones. Returns status and text.
    fn send(&self, line: &str, headers: &str, body: &str) -> (u16, String) {
        let request = format!("{line} HTTP/1.1\r\n{headers}\r\nConnection: close\r\n\r\n{body}");
        let mut stream = TcpStream::connect(&self.host).unwrap();
        stream
            .write_all(
                request
                    .replace("HOST", &self.host)
                    .replace("TOKEN", &self.token)
                    .as_bytes(),
            )
            .unwrap();
        let mut response = Vec::new();
        // A server that refuses a request unread may reset the connection after its response.
        let _ = stream.read_to_end(&mut response);
        let response = String::from_utf8_lossy(&response);
        (response[9..12].parse().unwrap(), response.into())
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.send(&format!("GET {path}?token=TOKEN"), "Host: HOST", "")
    }

    fn post(&self, target: &str, headers: &str, body: &str) -> u16 {
        let headers = format!(
            "{headers}\r\nContent-Type: application/json\r\nContent-Length: {}",
            body.len()
        );
        self.send(&format!("POST {target}"), &headers, body).0
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().unwrap();
        self.process.wait().unwrap();
    }
}

#[test]
fn only_a_request_with_the_token_host_and_origin_gets_through() {
    let lab = started();
    let server = Server::start(&lab);
    assert_ne!(server.token, Server::start(&lab).token);
    let (answer, body) = (
        "/api/answer?token=TOKEN",
        r#"{"epoch": 3, "reply": "target"}"#,
    );
    for path in [
        "/",
        "/api/state",
        "/stimulus/0",
        "/?token=",
        "/?token=TOKEN0",
    ] {
        assert_eq!(
            server.send(&format!("GET {path}"), "Host: HOST", "").0,
            403,
            "{path}"
        );
    }
    assert_eq!(server.post("/api/answer", "Host: HOST", body), 403);
    for headers in [
        "Host: other.example",
        "Host: HOST.other.example",
        "Host: HOST\r\nOrigin: http://other.example",
        "Host: HOST\r\nOrigin: null",
        "Host: localhost.other.example:9000",
        "Host: localhost:9000@other.example",
        "Host: HOST\r\nOrigin: http://127.0.0.1:9",
        "Host: localhost:9\r\nOrigin: http://HOST",
        "Host: localhost:9\r\nOrigin: http://localhost:90",
    ] {
        assert_eq!(server.post(answer, headers, body), 403, "{headers}");
    }
    let padded = format!("{body:2000}");
    assert_eq!(server.post(answer, "Host: HOST", &padded), 413);
    let chunked = "Host: HOST\r\nContent-Type: application/json\r\nTransfer-Encoding: chunked";
    assert_eq!(
        server
            .send(
                &format!("POST {answer}"),
                chunked,
                &format!("7d0\r\n{padded}\r\n0\r\n\r\n")
            )
            .0,
        413
    );
    assert_eq!(
        server.post(
            answer,
            &format!("Host: HOST\r\nX-Long: {}", "x".repeat(20_000)),
            body
        ),
        431
    );
    assert_eq!(
        server.post(
            answer,
            "Host: HOST",
            r#"{"epoch": 9999, "reply": "target"}"#
        ),
        409
    );
    assert!(answers(&lab).is_empty());

    assert_eq!(
        server.post(answer, "Host: HOST\r\nOrigin: http://HOST", body),
        200
    );
    // An undo from a page that has not seen that answer must not take it back.
    assert_eq!(
        server.post("/api/undo?token=TOKEN", "Host: HOST", r#"{"revision": 0}"#),
        409
    );
    assert_eq!(answers(&lab), [(3, "target".into())].into());
    let (status, state) = server.get("/api/state");
    assert!(status == 200 && !state.contains("score") && !state.contains("probability"));
    // The labels are set aside, and the marker would give them away.
    assert!(state.contains(r#""marker":null"#) && !state.contains(r#""marker":""#));

    // Through `ssh -L`, the browser names the tunnel's port.
    let tunnel = "Host: localhost:9\r\nOrigin: http://localhost:9";
    assert_eq!(server.post(answer, tunnel, body), 200);
    assert_eq!(server.post("/api/answer", tunnel, body), 403);
}

/// Starts a calibration whose first epochs have these images.
fn start_with_images(lab: &Lab, names: &[&str], folder: &str) {
    let old = lab.pool("out/pools/s01.h5");
    let mut stimuli = old.stimuli().to_vec();
    (stimuli.iter_mut().zip(names))
        .for_each(|(stimulus, &name)| stimulus.stim_file = Some(name.into()));
    let pool = Pool::new(
        "s01",
        "emotiv",
        old.epochs().clone(),
        stimuli,
        old.labels().to_vec(),
    )
    .unwrap();
    pool.write(&lab.path("out/pools/s01.h5")).unwrap();
    lab.ok(&format!("{START} --stimuli {folder}"));
}

#[cfg(unix)]
#[test]
fn a_link_into_the_data_sets_own_annex_is_followed_and_no_other() {
    let lab = Lab::preprocessed(2);
    let stored = [
        "set/.git/annex/objects/k/own.png",
        "set/.git/beside.png",
        "set/code/plot.png",
        "other/.git/annex/objects/k/foreign.png",
    ];
    lab.write("set/stimuli/README", "");
    for (at, name) in stored.into_iter().enumerate() {
        lab.write(name, PNG);
        let link = lab.path(&format!("set/stimuli/{at}.png"));
        std::os::unix::fs::symlink(format!("../../{name}"), link).unwrap();
    }
    let names = [
        "0.png",
        "1.png",
        "2.png",
        "3.png",
        "../.git/annex/objects/k/own.png",
    ];
    start_with_images(&lab, &names, "set/stimuli");
    let server = Server::start(&lab);
    let statuses = [0, 1, 2, 3, 4].map(|epoch| server.get(&format!("/stimulus/{epoch}")).0);
    assert_eq!(statuses, [200, 404, 404, 404, 404]);
}

#[test]
fn no_file_is_served_but_the_named_images_in_the_stimulus_folder() {
    let lab = Lab::preprocessed(2);
    for name in ["images/faces/a.png", "images/unnamed.png", "outside.png"] {
        lab.write(name, PNG);
    }
    lab.write("images/notes.png", "<script>no image</script>");
    #[cfg(unix)]
    std::os::unix::fs::symlink(lab.path("outside.png"), lab.path("images/link.png")).unwrap();
    let outside = lab.path("outside.png");
    let names = [
        "faces/a.png",
        "../outside.png",
        outside.to_str().unwrap(),
        "link.png",
        "notes.png",
        "faces",
    ];
    start_with_images(&lab, &names, "images");

    let server = Server::start(&lab);
    let (status, image) = server.get("/stimulus/0");
    assert!(
        status == 200
            && image.contains("content-type: image/png")
            && image.ends_with("of an image")
    );
    for epoch in [1, 2, 3, 4, 5, 6, 9999] {
        assert_eq!(server.get(&format!("/stimulus/{epoch}")).0, 404, "{epoch}");
    }
    for path in [
        "/stimulus/unnamed.png",
        "/stimulus/..%2Foutside.png",
        "/stimulus/../session.json",
        "/session.json",
    ] {
        assert!(matches!(server.get(path).0, 400 | 404), "{path}");
    }
}
