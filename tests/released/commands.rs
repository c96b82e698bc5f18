//! Commands, flags and settings.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use crate::harness::*;
use crate::surface::{Surface, assert_kept};

#[test]
fn every_command_keeps_its_flags_and_arguments() {
    assert_kept(|home| {
        let mut surface = Surface::default();
        read_command(&home, "", &mut surface);
        surface
    });
}

#[test]
fn every_setting_keeps_its_default_and_is_read_from_each_source() {
    assert_kept(|home| {
        let mut surface = Surface::default();
        for (usage, description) in section(&home.run("--help").ok(), "Settings") {
            let flag = usage.split(' ').next().unwrap();
            let name = flag.trim_start_matches('-').replace('-', "_").to_uppercase();
            surface.offer(format!("the flag {flag}"));
            // A default of several words is a description, which may be reworded.
            if let Some(default) = note(&description, "default").filter(|text| !text.contains(' '))
            {
                surface.offer(format!("{name} defaults to {default}"));
            }
            if is_read_from_the_environment(&home, &name) {
                surface.offer(format!("the variable {name}"));
            }
            if is_a_key_in_toml(&home, &name.to_lowercase()) {
                surface.offer(format!("the key {}", name.to_lowercase()));
            }
        }
        surface
    });
}

#[test]
fn json_output_keeps_its_fields() {
    assert_kept(|home| {
        let mut surface = Surface::default();
        for line in [
            "user create --email ann@example.com --username ann1 --password-stdin --json",
            "user list --json",
            "user show ann1 --json",
            "user disable ann1 --json",
            "user end-sessions ann1 --json",
            "user delete ann1 --json",
        ] {
            surface.offer_fields(&format!("{line} "), &home.run_with_input(line, PASSWORD).json());
        }
        surface
    });
}

fn read_command(home: &Installation, words: &str, surface: &mut Surface) {
    let help = home.run(&format!("help {words}")).ok();
    let command = format!("doorward{words}");
    surface.offer(command.clone());
    let usage = help.lines().find(|line| line.starts_with("Usage:")).unwrap();
    for required in usage.split(' ').filter(|word| word.starts_with(['<', '-'])) {
        surface.demand(&command, required);
    }
    for (usage, description) in [section(&help, "Arguments"), section(&help, "Options")].concat() {
        for spelling in usage.split(", ") {
            surface.offer(format!("{command} {spelling}"));
        }
        for value in note(&description, "possible values").iter().flat_map(|all| all.split(", ")) {
            surface.offer(format!("{command} {usage} = {value}"));
        }
    }
    for (name, _) in section(&help, "Commands").iter().filter(|(name, _)| name != "help") {
        read_command(home, &format!("{words} {name}"), surface);
    }
}

/// The entries under one heading of clap's help, each as its usage and its description. The
/// description follows on the same line, or on lines that are indented further.
fn section(help: &str, heading: &str) -> Vec<(String, String)> {
    const DESCRIPTION_INDENT: &str = "          ";
    let lines = help.lines().skip_while(|line| *line != format!("{heading}:")).skip(1);
    let mut entries: Vec<(String, String)> = Vec::new();
    for line in lines.take_while(|line| line.is_empty() || line.starts_with(' ')) {
        if line.is_empty() || line.starts_with(DESCRIPTION_INDENT) {
            entries.last_mut().unwrap().1.push_str(line);
        } else {
            let (usage, description) = line.trim().split_once("  ").unwrap_or((line.trim(), ""));
            entries.push((usage.into(), description.into()));
        }
    }
    entries
}

/// The text of `[name: text]` in a description.
fn note<'a>(description: &'a str, name: &str) -> Option<&'a str> {
    description.split_once(&format!("[{name}: "))?.1.split(']').next()
}

/// A value that is not text stops any command, with the name, if the variable is read at all.
fn is_read_from_the_environment(home: &Installation, name: &str) -> bool {
    let output = home.command().arg("migrate").env(name, OsStr::from_bytes(b"\xFF")).output();
    String::from_utf8_lossy(&output.unwrap().stderr).starts_with(&format!("error: {name} "))
}

/// An empty value counts as unset, and an unknown key is an error.
fn is_a_key_in_toml(home: &Installation, key: &str) -> bool {
    home.write("one.toml", format!("{key} = \"\"\n"));
    home.run("--config one.toml migrate").succeeded
}
