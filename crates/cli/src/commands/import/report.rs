//! What an import tells the operator at its end.

use anyhow::{Result, ensure};
use doorward_domain::import::ImportCounts;
use doorward_domain::internal::{Census, ImportReport, ImportStanding, PasswordKind};

use super::Arguments;

/// Fails if refused rows have kept the others out.
pub(super) fn print(report: &ImportReport, arguments: &Arguments) -> Result<()> {
    let ImportReport { source, counts, census, unused_columns, warnings, refused, .. } = report;
    let is_doomed = report.is_doomed(arguments.skip_invalid);
    println!("Source: {source}.");
    if is_doomed {
        println!(
            "The rows that were not refused would make {}.",
            counted(counts.accounts, "account")
        );
    } else {
        print_counts(report, arguments);
    }
    print_census(census);
    for (file, columns) in unused_columns {
        println!("{file}: columns not used: {}", columns.join(", "));
    }
    warnings.iter().for_each(|warning| println!("Warning: {warning}"));
    ensure!(
        !is_doomed,
        "rows refused: {refused}. Nothing was imported; correct them, or use --skip-invalid"
    );
    Ok(())
}

fn print_counts(report: &ImportReport, arguments: &Arguments) {
    let ImportCounts { accounts, renumbered, without_password, keys, unchanged } = report.counts;
    let verb = if arguments.dry_run { "Dry run: would import" } else { "Imported" };
    println!("{verb} {} and {}.", counted(accounts, "account"), counted(keys, "key"));
    let remarks = [
        (report.refused, "row", "refused"),
        (unchanged, "row", "imported before, and left alone"),
        (renumbered, "account", "given a new id, since the old one was not free"),
        (without_password, "account", "without a password, until one is set by a reset"),
    ];
    for (count, noun, remark) in remarks.into_iter().filter(|(count, ..)| *count > 0) {
        println!("{} {remark}.", counted(count, noun));
    }
}

fn print_census(census: &Census) {
    let standings = census.standings.iter().map(|(standing, count)| {
        let name = match standing {
            ImportStanding::BannedUntil => "banned until a date",
            ImportStanding::Deleted => "deleted there, and disabled here",
            other => other.name(),
        };
        (*count, name.into())
    });
    print_section("Standing", standings);
    let passwords = census.passwords.iter().map(|(kind, count)| {
        let name = match kind {
            PasswordKind::Hashed(hash) if hash.is_weak => {
                format!("{}, which is weak, and so wrapped in Argon2id", hash.name)
            }
            PasswordKind::Hashed(hash) => hash.name.into(),
            PasswordKind::Plain => "plain, and so hashed with Argon2id".into(),
            PasswordKind::None => "none".into(),
        };
        (*count, name)
    });
    print_section("Passwords", passwords);
    let factors = [
        (census.authenticators, "authenticator apps (TOTP), carried over".into()),
        (census.dropped_factors, "dropped, so that a password is enough".into()),
    ];
    print_section("Second factors", factors);
    let memberships = census.memberships.iter().map(|((name, role), count)| {
        let name = name.escape_debug();
        let line = match role {
            Some(role) => format!("{name}: gets the role {role}"),
            None => format!("{name}: gets no role, unless --map-role gives it one"),
        };
        (*count, line)
    });
    print_section("Roles and groups", memberships);
    print_section(
        "Left behind",
        census.left_behind.iter().map(|(what, count)| (*count, (*what).into())),
    );
}

fn print_section(heading: &str, lines: impl IntoIterator<Item = (u64, String)>) {
    for (index, (count, line)) in lines.into_iter().filter(|(count, _)| *count > 0).enumerate() {
        if index == 0 {
            println!("{heading}:");
        }
        println!("{count:>9}  {line}");
    }
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
