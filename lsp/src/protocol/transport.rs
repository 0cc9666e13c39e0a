//! Runs tower-lsp on standard input and output, until the editor says `exit` or goes away.

use std::io;
use std::pin::Pin;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::Notify;
use tower_lsp::jsonrpc::Request;
use tower_lsp::{LspService, Server};
use tower_service::Service;

use super::handlers::Handlers;
use crate::features::graph;

/// Requests that wait for a slow check must leave room for the edit that ends it.
const MOST_AT_ONCE: usize = 1 << 16;
/// The time for the last answers to get out, once the editor has finished speaking.
const FAREWELL: Duration = Duration::from_millis(200);

#[derive(Default)]
struct Ending {
    was_shut_down: AtomicBool,
    is_over: Notify,
}

/// tower-lsp notices `exit` only when another message follows, and at the end of the input it
/// waits for every answer. So this watches for both.
struct Watched<T> {
    inner: T,
    ending: Arc<Ending>,
}

impl<S: Service<Request>> Service<Request> for Watched<S> {
    type Response = S::Response;
    type Error = S::Error;
    type Future = S::Future;

    fn poll_ready(&mut self, context: &mut Context) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> S::Future {
        match request.method() {
            "shutdown" => self.ending.was_shut_down.store(true, Ordering::Relaxed),
            "exit" => self.ending.is_over.notify_one(),
            _ => return self.inner.call(request),
        }
        // Some editors send these with `null` or `{}` for parameters, which tower-lsp refuses.
        let (method, id, _) = request.into_parts();
        let bare = Request::build(method);
        self.inner.call(match id {
            Some(id) => bare.id(id).finish(),
            None => bare.finish(),
        })
    }
}

impl<R: AsyncRead + Unpin> AsyncRead for Watched<R> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context,
        buffer: &mut ReadBuf,
    ) -> Poll<io::Result<()>> {
        let before = buffer.filled().len();
        let result = Pin::new(&mut self.inner).poll_read(context, buffer);
        if result.is_ready() && buffer.filled().len() == before {
            self.ending.is_over.notify_one();
        }
        result
    }
}

/// Returns whether the editor asked the server to shut down before the end.
pub fn serve() -> io::Result<bool> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let ending = Arc::new(Ending::default());
    runtime.block_on(async {
        let (service, socket) =
            LspService::build(Handlers::new).custom_method(graph::METHOD, Handlers::graph).finish();
        let input = Watched { inner: tokio::io::stdin(), ending: ending.clone() };
        let server =
            Server::new(input, tokio::io::stdout(), socket).concurrency_level(MOST_AT_ONCE);
        tokio::select! {
            () = server.serve(Watched { inner: service, ending: ending.clone() }) => {}
            () = async { ending.is_over.notified().await; tokio::time::sleep(FAREWELL).await } => {}
        }
    });
    // A read of standard input cannot be interrupted, and a check need not finish.
    runtime.shutdown_background();
    Ok(ending.was_shut_down.load(Ordering::Relaxed))
}
