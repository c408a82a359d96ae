use std::sync::mpsc::Sender;

use axum::extract::{DefaultBodyLimit, Path, Request, State};
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::{self, Next};
use axum::response::{Html, IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use oddball_calibrate::{Calibration, Entry};
use serde::Deserialize;

use super::guard::Guard;
use super::image::image;
use super::view::view;

/// An answer takes some 40 bytes.
const LARGEST_BODY: usize = 1024;
const LARGEST_HEAD: usize = 16 << 10;

/// Work for the thread that owns the calibration.
pub(super) type Job = Box<dyn FnOnce(&mut Calibration) + Send>;

pub(super) fn serve(
    listener: std::net::TcpListener,
    guard: Guard,
    jobs: Sender<Job>,
) -> std::io::Result<()> {
    let page = (include_str!("page.html").replace("{nonce}", &guard.nonce))
        .replace("/* style */", include_str!("page.css"))
        .replace("/* script */", include_str!("page.js"));
    let router = Router::new()
        .route("/", get(Html(page)))
        .route("/api/state", get(state))
        .route("/api/answer", post(answer))
        .route("/api/undo", post(undo))
        .route("/stimulus/{epoch}", get(stimulus))
        .layer(DefaultBodyLimit::max(LARGEST_BODY))
        .layer(middleware::from_fn_with_state(guard, guarded))
        .with_state(jobs);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_all()
        .build()?;
    runtime
        .block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

async fn guarded(State(guard): State<Guard>, request: Request, next: Next) -> Response {
    let headers = request.headers();
    let head =
        request.uri().to_string().len() + headers.values().map(HeaderValue::len).sum::<usize>();
    let body = headers
        .get(header::CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse::<u64>().ok());
    let mut response = match guard.refusal(&request) {
        Some(reason) => (StatusCode::FORBIDDEN, reason).into_response(),
        None if head > LARGEST_HEAD => StatusCode::REQUEST_HEADER_FIELDS_TOO_LARGE.into_response(),
        None if body > Some(LARGEST_BODY as u64) => StatusCode::PAYLOAD_TOO_LARGE.into_response(),
        None => next.run(request).await,
    };
    let headers = response.headers_mut();
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-store"));
    headers.insert(
        header::REFERRER_POLICY,
        HeaderValue::from_static("no-referrer"),
    );
    headers.insert(
        header::X_CONTENT_TYPE_OPTIONS,
        HeaderValue::from_static("nosniff"),
    );
    if let Ok(policy) = guard.content_policy().parse() {
        headers.insert(header::CONTENT_SECURITY_POLICY, policy);
    }
    response
}

async fn delegate(
    jobs: Sender<Job>,
    work: impl FnOnce(&mut Calibration) -> Response + Send + 'static,
) -> Response {
    let (sender, response) = tokio::sync::oneshot::channel();
    // If either end has gone, the work or the response is dropped, and the client learns that.
    let _ = jobs.send(Box::new(move |calibration| {
        drop(sender.send(work(calibration)))
    }));
    response
        .await
        .unwrap_or_else(|_| StatusCode::SERVICE_UNAVAILABLE.into_response())
}

/// Makes a change, and responds with the page's data after it.
async fn respond(
    jobs: Sender<Job>,
    change: impl FnOnce(&mut Calibration) -> oddball_calibrate::Result<()> + Send + 'static,
) -> Response {
    delegate(jobs, |calibration| {
        match change(calibration)
            .map_err(Into::into)
            .and_then(|()| view(calibration))
        {
            Ok(view) => Json(view).into_response(),
            Err(error) => (StatusCode::CONFLICT, format!("{error:#}")).into_response(),
        }
    })
    .await
}

async fn state(State(jobs): State<Sender<Job>>) -> Response {
    respond(jobs, |calibration| calibration.refresh()).await
}

async fn answer(State(jobs): State<Sender<Job>>, Json(entry): Json<Entry>) -> Response {
    respond(jobs, move |calibration| {
        calibration.answer(&[entry]).map(drop)
    })
    .await
}

#[derive(Deserialize)]
struct Undo {
    revision: u64,
}

async fn undo(State(jobs): State<Sender<Job>>, Json(undo): Json<Undo>) -> Response {
    respond(jobs, move |calibration| {
        calibration.undo(Some(undo.revision)).map(drop)
    })
    .await
}

/// The client names an epoch, never a path.
async fn stimulus(State(jobs): State<Sender<Job>>, Path(epoch): Path<usize>) -> Response {
    delegate(jobs, move |calibration| match image(calibration, epoch) {
        Some((kind, bytes)) => ([(header::CONTENT_TYPE, kind)], bytes).into_response(),
        None => (
            StatusCode::NOT_FOUND,
            "This epoch has no image in the stimulus folder.",
        )
            .into_response(),
    })
    .await
}
