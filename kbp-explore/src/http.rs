//! The HTTP server. It answers only its own page, on this machine.

use std::convert::Infallible;
use std::io;
use std::sync::Arc;
use std::time::Duration;

use http_body_util::{BodyExt, Full, Limited};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderName, HeaderValue};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper::{Method, Request, Response, StatusCode};
use hyper_util::rt::{TokioIo, TokioTimer};
use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::host::Host;

/// The largest request, which is a saved run that is being loaded.
const MOST_MEBIBYTES: usize = 8;
/// How long a client may take to send a request.
const PATIENCE: Duration = Duration::from_secs(30);

const SCRIPT: &str = "text/javascript; charset=utf-8";
const STYLE: &str = "text/css; charset=utf-8";
const JSON: &str = "application/json";

/// All that is served: no path of a request ever reaches the file system.
const FILES: &[(&str, &str, &str)] = &[
    ("/", "text/html; charset=utf-8", include_str!("../page/index.html")),
    ("/icon.svg", "image/svg+xml", include_str!("../page/icon.svg")),
    ("/style.css", STYLE, include_str!("../page/style.css")),
    ("/panels.css", STYLE, include_str!("../page/panels.css")),
    ("/agents.js", SCRIPT, include_str!("../page/agents.js")),
    ("/dom.js", SCRIPT, include_str!("../page/dom.js")),
    ("/layout.js", SCRIPT, include_str!("../page/layout.js")),
    ("/main.js", SCRIPT, include_str!("../page/main.js")),
    ("/moves.js", SCRIPT, include_str!("../page/moves.js")),
    ("/patches.js", SCRIPT, include_str!("../page/patches.js")),
    ("/server.js", SCRIPT, include_str!("../page/server.js")),
    ("/texts.js", SCRIPT, include_str!("../page/texts.js")),
    ("/timeline.js", SCRIPT, include_str!("../page/timeline.js")),
    ("/values.js", SCRIPT, include_str!("../page/values.js")),
    ("/worlds.js", SCRIPT, include_str!("../page/worlds.js")),
];

const HEADERS: [(HeaderName, &str); 3] = [
    (header::CACHE_CONTROL, "no-store"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    ),
];

type Reply = Response<Full<Bytes>>;
type Refusal = (StatusCode, String);

pub fn serve(listener: std::net::TcpListener, host: Arc<Host>) -> io::Result<()> {
    let port = listener.local_addr()?.port();
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        let listener = tokio::net::TcpListener::from_std(listener)?;
        loop {
            let Ok((stream, _)) = listener.accept().await else {
                // Such as too many open files, which passes as connections close.
                tokio::time::sleep(Duration::from_millis(50)).await;
                continue;
            };
            let _ = stream.set_nodelay(true);
            let host = Arc::clone(&host);
            let service = service_fn(move |request| respond(request, port, Arc::clone(&host)));
            let mut server = http1::Builder::new();
            server.timer(TokioTimer::new()).header_read_timeout(PATIENCE);
            tokio::spawn(server.serve_connection(TokioIo::new(stream), service));
        }
    })
}

async fn respond(
    request: Request<Incoming>,
    port: u16,
    host: Arc<Host>,
) -> Result<Reply, Infallible> {
    Ok(route(request, port, host)
        .await
        .unwrap_or_else(|(status, why)| reply(status, "text/plain; charset=utf-8", why)))
}

async fn route(request: Request<Incoming>, port: u16, host: Arc<Host>) -> Result<Reply, Refusal> {
    if !is_from_own_page(&request, port) {
        let why = format!("kbp answers only its own page, at http://127.0.0.1:{port}/");
        return Err((StatusCode::FORBIDDEN, why));
    }
    let answer = match (request.method(), request.uri().path()) {
        (&Method::GET, "/status") => host.status(),
        (&Method::POST, "/cancel") => host.cancel(),
        (&Method::POST, "/act") => work_on(request, move |command| host.act(command)).await?,
        (&Method::POST, "/ask") => work_on(request, move |question| host.ask(question)).await?,
        (method, path) => {
            let is_read = [Method::GET, Method::HEAD].contains(method);
            let file = FILES.iter().find(|file| is_read && file.0 == path);
            let &(_, kind, text) = file.ok_or((StatusCode::NOT_FOUND, "not found".into()))?;
            return Ok(reply(StatusCode::OK, kind, text));
        }
    };
    Ok(reply(StatusCode::OK, JSON, answer.to_string()))
}

/// Another site can make a browser send requests here, or point its own name at 127.0.0.1. It
/// cannot choose the `Origin` or the `Host`.
fn is_from_own_page(request: &Request<Incoming>, port: u16) -> bool {
    let is_own = |authority: &str| {
        let (name, given) = authority.split_once(':').unwrap_or((authority, "80"));
        ["127.0.0.1", "localhost"].contains(&name) && given == port.to_string()
    };
    let values = |name| request.headers().get_all(name).iter().map(|it| it.to_str().unwrap_or(""));
    values(header::HOST).count() == 1
        && values(header::HOST).all(is_own)
        && request.uri().authority().is_none_or(|authority| is_own(authority.as_str()))
        && values(header::ORIGIN).all(|origin| origin.strip_prefix("http://").is_some_and(is_own))
}

/// Reads a request and answers it on another thread, so that progress is still reported.
async fn work_on<T: DeserializeOwned + Send + 'static>(
    request: Request<Incoming>,
    work: impl FnOnce(T) -> Result<Value, String> + Send + 'static,
) -> Result<Value, Refusal> {
    let most = MOST_MEBIBYTES << 20;
    let too_large = || {
        let why = format!("that is more than {MOST_MEBIBYTES} MiB; use `kbp run --replay` for it");
        (StatusCode::PAYLOAD_TOO_LARGE, why)
    };
    if request.body().size_hint().lower() > most as u64 {
        return Err(too_large());
    }
    let body = tokio::time::timeout(PATIENCE, Limited::new(request.into_body(), most).collect())
        .await
        .map_err(|_| (StatusCode::REQUEST_TIMEOUT, "the request did not arrive".into()))?
        .map_err(|_| too_large())?;
    let asked = serde_json::from_slice(&body.to_bytes())
        .map_err(|error| (StatusCode::BAD_REQUEST, error.to_string()))?;
    tokio::task::spawn_blocking(|| work(asked))
        .await
        .map_err(|error| (StatusCode::INTERNAL_SERVER_ERROR, error.to_string()))?
        .map_err(|why| (StatusCode::UNPROCESSABLE_ENTITY, why))
}

fn reply(status: StatusCode, kind: &'static str, body: impl Into<Bytes>) -> Reply {
    let mut response = Response::new(Full::new(body.into()));
    *response.status_mut() = status;
    for (name, value) in HEADERS.into_iter().chain([(header::CONTENT_TYPE, kind)]) {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
