//! A web server on loopback that notes what is posted to it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, Mutex};
use std::thread;

use rustls::{ServerConfig, ServerConnection, StreamOwned};

use super::eventually;

/// As a status: read the request, and never answer.
pub const SILENT: u16 = 0;

pub struct Receiver {
    pub url: String,
    shared: Arc<Shared>,
}

struct Shared {
    status: AtomicU16,
    requests: Mutex<Vec<Received>>,
}

#[derive(Debug, Clone)]
pub struct Received {
    /// The request's line and headers, in lower case.
    pub head: String,
    pub body: String,
}

impl Receiver {
    pub fn start(status: u16) -> Self {
        Self::listen(status, None)
    }

    pub fn with_tls(config: ServerConfig) -> Self {
        Self::listen(200, Some(config.into()))
    }

    fn listen(status: u16, tls: Option<Arc<ServerConfig>>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let scheme = if tls.is_some() { "https" } else { "http" };
        let url = format!("{scheme}://{}", listener.local_addr().unwrap());
        let shared = Arc::new(Shared { status: status.into(), requests: Mutex::default() });
        let own = shared.clone();
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let own = own.clone();
                let tls = tls.clone();
                thread::spawn(move || match tls {
                    Some(config) => {
                        own.serve(StreamOwned::new(ServerConnection::new(config).unwrap(), stream))
                    }
                    None => own.serve(stream),
                });
            }
        });
        Self { url, shared }
    }

    pub fn answer_with(&self, status: u16) {
        self.shared.status.store(status, Ordering::SeqCst);
    }

    pub fn requests(&self) -> Vec<Received> {
        self.shared.requests.lock().unwrap().clone()
    }

    /// The request of this number, counted from 1.
    #[track_caller]
    pub fn wait_for(&self, number: usize) -> Received {
        eventually("a request", || self.requests().get(number - 1).cloned())
    }
}

impl Shared {
    /// It also plays a proxy, which takes the tunnel's request itself.
    fn serve(&self, stream: impl Read + Write) -> Option<()> {
        let mut stream = BufReader::new(stream);
        let mut head = String::new();
        loop {
            let start = head.len();
            while !head[start..].ends_with("\r\n\r\n") {
                stream.read_line(&mut head).ok().filter(|read| *read > 0)?;
            }
            if !head[start..].starts_with("CONNECT ") {
                break;
            }
            stream.get_mut().write_all(b"HTTP/1.1 200 OK\r\n\r\n").ok()?;
        }
        let head = head.to_lowercase();
        let length = head.lines().find_map(|line| line.strip_prefix("content-length: "))?;
        let mut body = vec![0; length.parse().ok()?];
        stream.read_exact(&mut body).ok()?;
        let status = self.status.load(Ordering::SeqCst);
        self.requests.lock().unwrap().push(Received { head, body: String::from_utf8(body).ok()? });
        if status == SILENT {
            return stream.read(&mut [0]).ok().map(drop);
        }
        let answer =
            format!("HTTP/1.1 {status} X\r\nLocation: /elsewhere\r\nContent-Length: 0\r\n\r\n");
        stream.get_mut().write_all(answer.as_bytes()).ok()
    }
}
