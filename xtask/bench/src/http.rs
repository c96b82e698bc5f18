//! Just enough of an HTTP client to keep up with the floor on one core.

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::net::TcpStream;

/// `line` is the method and the path. `header` may be empty, and `body` null.
pub(crate) fn request(line: &str, header: &str, body: &Value) -> String {
    let body = if body.is_null() { String::new() } else { body.to_string() };
    let content = match body.len() {
        0 => String::new(),
        length => format!("Content-Type: application/json\r\nContent-Length: {length}\r\n"),
    };
    format!("{line} HTTP/1.1\r\nHost: localhost\r\n{header}{content}\r\n{body}")
}

/// `fields` are escaped already.
pub(crate) fn form(path: &str, header: &str, fields: &str) -> String {
    let content = format!(
        "Content-Type: application/x-www-form-urlencoded\r\nContent-Length: {}",
        fields.len()
    );
    format!("POST {path} HTTP/1.1\r\nHost: localhost\r\n{header}{content}\r\n\r\n{fields}")
}

pub(crate) fn bearer(token: &str) -> String {
    format!("Authorization: Bearer {token}\r\n")
}

pub(crate) fn text(value: &Value, key: &str) -> Result<String> {
    Ok(value[key].as_str().with_context(|| format!("no {key} in {value}"))?.into())
}

/// One request on a connection of its own, for setting up.
pub(crate) async fn call(port: u16, line: &str, header: &str, body: Value) -> Result<Value> {
    json_of(Connection::open(port).await?.exchange(&request(line, header, &body)).await?)
}

pub(crate) fn json_of(response: &str) -> Result<Value> {
    Ok(serde_json::from_str(response.split_once("\r\n\r\n").unwrap_or_default().1)?)
}

pub(crate) struct Connection {
    stream: TcpStream,
    buffer: Vec<u8>,
}

impl Connection {
    pub(crate) async fn open(port: u16) -> Result<Self> {
        let stream = TcpStream::connect(("127.0.0.1", port)).await?;
        stream.set_nodelay(true)?;
        Ok(Self { stream, buffer: Vec::with_capacity(4096) })
    }

    /// Returns the whole response, head and all. Anything but a success is an error.
    pub(crate) async fn exchange(&mut self, request: &str) -> Result<&str> {
        let response = self.send(request).await?;
        ensure!(response.starts_with("HTTP/1.1 20"), "unexpected response: {response}");
        Ok(response)
    }

    /// Like [`Connection::exchange`], whatever the status.
    pub(crate) async fn send(&mut self, request: &str) -> Result<&str> {
        self.stream.write_all(request.as_bytes()).await?;
        self.buffer.clear();
        while !is_complete(&self.buffer) {
            ensure!(
                self.stream.read_buf(&mut self.buffer).await? > 0,
                "the server closed the connection"
            );
        }
        Ok(str::from_utf8(&self.buffer)?)
    }
}

fn is_complete(response: &[u8]) -> bool {
    let mut lines = response.split_inclusive(|byte| *byte == b'\n');
    let mut head = 0;
    let mut length = None;
    for line in lines.by_ref() {
        head += line.len();
        if line == b"\r\n" {
            return length.map_or_else(
                || response.ends_with(b"\r\n0\r\n\r\n"),
                |length: usize| response.len() >= head + length,
            );
        }
        if let Some((name, value)) = line.split_at_checked("content-length:".len())
            && name.eq_ignore_ascii_case(b"content-length:")
        {
            length = str::from_utf8(value).ok().and_then(|value| value.trim().parse().ok());
        }
    }
    false
}
