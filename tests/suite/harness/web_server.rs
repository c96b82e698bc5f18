//! A web server on loopback that answers as a function says.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::thread;

use super::Value;
use super::receiver::SILENT;

#[derive(Debug, Clone)]
pub struct Asked {
    pub path: String,
    /// Those of the query and of a form, as one object.
    pub fields: Value,
    /// By their names in lower case.
    pub headers: Value,
}

/// Returns its URL. `answer` gives a status and a body, which is HTML if it starts like that.
pub fn serve(answer: impl Fn(Asked) -> (u16, String) + Send + Sync + 'static) -> String {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let url = format!("http://{}", listener.local_addr().unwrap());
    let answer = Arc::new(answer);
    thread::spawn(move || {
        for stream in listener.incoming().flatten() {
            let answer = answer.clone();
            thread::spawn(move || exchange(stream, &*answer));
        }
    });
    url
}

pub fn fields_in(encoded: &str) -> Value {
    url::form_urlencoded::parse(encoded.as_bytes()).into_owned().collect()
}

fn exchange(stream: TcpStream, answer: &dyn Fn(Asked) -> (u16, String)) -> Option<()> {
    let mut stream = BufReader::new(stream);
    let head = Vec::from_iter(
        stream.by_ref().lines().map_while(Result::ok).take_while(|line| !line.is_empty()),
    );
    let target = head.first()?.split(' ').nth(1)?;
    let (path, query) = target.split_once('?').unwrap_or((target, ""));
    let headers = head.iter().filter_map(|line| line.split_once(": "));
    let headers = Value::from_iter(headers.map(|(name, value)| (name.to_lowercase(), value)));
    let mut form = vec![0; headers["content-length"].as_str().unwrap_or("0").parse().ok()?];
    stream.read_exact(&mut form).ok()?;
    let fields = fields_in(&format!("{query}&{}", String::from_utf8(form).ok()?));

    let (status, body) = answer(Asked { path: path.into(), fields, headers });
    if status == SILENT {
        return stream.read(&mut [0]).ok().map(drop);
    }
    let media_type = if body.starts_with('<') { "text/html" } else { "application/json" };
    let head = format!(
        "HTTP/1.1 {status} X\r\nContent-Type: {media_type}\r\nContent-Length: {}\r\nConnection: close",
        body.len()
    );
    write!(stream.get_mut(), "{head}\r\n\r\n{body}").ok()
}
