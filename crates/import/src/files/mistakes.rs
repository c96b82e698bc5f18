//! Files that people try to import and that hold no rows, each with what to do instead.

use crate::error::{FileError, unreadable};

const BINARY: [(&[u8], &str); 11] = [
    (b"\x1F\x8B", "this file is packed twice; unpack it first"),
    (b"PK\x03\x04", "this is a packed workbook or archive; unpack it first"),
    (b"\xD0\xCF\x11\xE0", "this workbook is encrypted or in the old .xls format; save it as CSV"),
    (b"\xFF\xFE\0\0", "the file is in UTF-32; save it as UTF-8"),
    (b"\0\0\xFE\xFF", "the file is in UTF-32; save it as UTF-8"),
    (b"SQLite format 3\0", "this is a database; export its table with `sqlite3 -csv -header`"),
    (b"PGDMP", "this is a dump of PostgreSQL; restore it, and export its table as CSV"),
    (b"BZh9", "this file is packed with bzip2; unpack it first"),
    (b"\xFD7zXZ", "this file is packed with xz; unpack it first"),
    (b"\x28\xB5\x2F\xFD", "this file is packed with Zstandard; unpack it first"),
    (b"-----BEGIN PGP", "this file is encrypted; decrypt it with `gpg` first"),
];

/// By how one of their lines starts.
const TEXTUAL: [(&[&str], &str); 3] = [
    (
        &[
            "CREATE TABLE ",
            "INSERT INTO ",
            "COPY public.",
            "-- PostgreSQL database",
            "-- MySQL dump",
        ],
        "this is an SQL dump; load it into a database, and export its table as CSV",
    ),
    (
        &["-[ RECORD ", "*************************** 1. row"],
        "this output has one line for each cell; export the table as CSV",
    ),
    (
        &["<?xml", "<!DOCTYPE", "<!doctype", "<html"],
        "this is XML or a web page; export CSV or JSON",
    ),
];

pub(super) fn check_bytes(start: &[u8]) -> Result<(), FileError> {
    if start.get(257..262) == Some(b"ustar") {
        return Err(unreadable("this is a tar archive; unpack it first"));
    }
    let mistake = BINARY.iter().find(|(mark, _)| start.starts_with(mark));
    mistake.map_or(Ok(()), |(_, advice)| Err(unreadable(*advice)))
}

/// `lines` are those up to where a header seems to be.
pub(super) fn check_text(lines: &str) -> Result<(), FileError> {
    let has_line = |mark: &&str| lines.lines().any(|line| line.starts_with(mark));
    let mistake = TEXTUAL.iter().find(|(marks, _)| marks.iter().any(has_line));
    mistake.map_or(Ok(()), |(_, advice)| Err(unreadable(*advice)))
}

pub(super) fn hint_without_header(sample: &str) -> &'static str {
    let is_name = |name: &str| name.chars().all(|c| c.is_ascii_uppercase() || c == '_');
    if sample.contains("\":") {
        "; if this is JSON, nothing may come before it"
    } else if sample.lines().any(|line| line.split_once('=').is_some_and(|(name, _)| is_name(name)))
    {
        "; if these are settings, they have no APP_KEY, BETTER_AUTH_SECRET or pepper"
    } else {
        ""
    }
}
