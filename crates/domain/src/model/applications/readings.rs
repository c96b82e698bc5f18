//! The ways in which applications read a path.
//!
//! A proxy passes a path on as the client wrote it, and servers and frameworks disagree on what it
//! then means: Express keeps `..` as a segment, Tomcat drops `;` parameters first, IIS takes `\` for
//! `/`. Several of them may also stand in a row. So the readings of a path are all that can be reached
//! from it by any sequence of such steps. Case is left to the comparison with a rule.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

/// These bound the work that a client can cause.
const MAX_READINGS: usize = 64;
const MAX_BYTES: usize = 32 * 1024;

/// Each gives `None` if there is no telling what an application would make of the path.
const STEPS: &[fn(&str) -> Option<String>] = &[
    |path| unescaped(path.as_bytes(), |_| true),
    |path| unescaped(path.as_bytes(), |byte| !matches!(byte, b'/' | b'\\')),
    |path| unescaped(path.as_bytes(), |byte| byte == b'.'),
    |path| Some(path.replace('\\', "/")),
    |path| Some(path.replace(['\t', '\r', '\n'], "")),
    |path| Some(path.nfkc().collect()),
    |path| Some(before(path, ';').into()),
    |path| Some(before(path, '?').into()),
    |path| Some(before(path, '#').into()),
    |path| Some(before(path, '\0').into()),
    |path| Some(with_each_segment(path, |segment| before(segment, ';'))),
    |path| Some(with_each_segment(path, str::trim)),
    |path| Some(with_each_segment(path, as_windows_file_name)),
    |path| Some(with_single_slashes(path)),
    |path| Some(without_dot_segments(path)),
    |path| Some(without_host(path).into()),
];

/// Every reading of `path`, or `None` if it could mean anything.
pub(super) fn readings(path: &[u8]) -> Option<Vec<Cow<'_, str>>> {
    if !path.starts_with(b"/") {
        return None;
    }
    if is_plain(path) {
        return Some(vec![str::from_utf8(path).ok()?.into()]);
    }
    // A client has no other way to write these characters, so their escapes mean nothing else.
    let mut found = vec![unescaped(path, |byte| byte == b' ' || !byte.is_ascii())?];
    let mut done = 0;
    while let Some(reading) = found.get(done).cloned() {
        if found.len() > MAX_READINGS || found.iter().map(String::len).sum::<usize>() > MAX_BYTES {
            return None;
        }
        for step in STEPS {
            let next = step(&reading)?;
            if !found.contains(&next) {
                found.push(next);
            }
        }
        done += 1;
    }
    Some(found.into_iter().map(Cow::Owned).collect())
}

/// Whether no step would change `path`, as is so for nearly every request.
fn is_plain(path: &[u8]) -> bool {
    path.iter().all(|byte| byte.is_ascii_alphanumeric() || b"/-_.~@:,=+".contains(byte))
        && !path.ends_with(b".")
        && !path.windows(2).any(|pair| matches!(pair, b"//" | b"./"))
}

/// Decodes the escapes of the `chosen` bytes. Servers repair bad UTF-8 and read `%u002e` each in
/// their own way, so those give `None`.
fn unescaped(mut rest: &[u8], chosen: impl Fn(u8) -> bool) -> Option<String> {
    let mut bytes = Vec::with_capacity(rest.len());
    while let [first, tail @ ..] = rest {
        rest = tail;
        let mut escaped = [0];
        match (first, tail) {
            (b'%', [b'u' | b'U', digits @ ..]) if starts_with_hex(digits, 4) => return None,
            (b'%', [high, low, after @ ..])
                if hex::decode_to_slice([*high, *low], &mut escaped).is_ok()
                    && chosen(escaped[0]) =>
            {
                bytes.extend(escaped);
                rest = after;
            }
            _ => bytes.push(*first),
        }
    }
    String::from_utf8(bytes).ok()
}

fn starts_with_hex(bytes: &[u8], count: usize) -> bool {
    bytes.get(..count).is_some_and(|digits| digits.iter().all(u8::is_ascii_hexdigit))
}

fn before(text: &str, end: char) -> &str {
    text.split_once(end).map_or(text, |(start, _)| start)
}

fn with_each_segment(path: &str, change: fn(&str) -> &str) -> String {
    Vec::from_iter(path.split('/').map(change)).join("/")
}

/// Windows ignores dots and spaces at the end of a name.
fn as_windows_file_name(segment: &str) -> &str {
    match segment.trim_end_matches(['.', ' ']) {
        "" => segment,
        name => name,
    }
}

fn with_single_slashes(path: &str) -> String {
    let mut characters = Vec::from_iter(path.chars());
    characters.dedup_by(|one, other| (*one, *other) == ('/', '/'));
    String::from_iter(characters)
}

/// As in RFC 3986, where an empty segment counts like any other.
fn without_dot_segments(path: &str) -> String {
    let mut kept = Vec::new();
    for segment in path.split('/').skip(1) {
        match segment {
            "." => {}
            ".." => drop(kept.pop()),
            name => kept.push(name),
        }
    }
    format!("/{}", kept.join("/"))
}

/// A URL parser takes `//host/path` for a host and a path.
fn without_host(path: &str) -> &str {
    let Some(rest) = path.strip_prefix("//") else { return path };
    let rest = rest.trim_start_matches('/');
    rest.find('/').map_or("/", |start| &rest[start..])
}
