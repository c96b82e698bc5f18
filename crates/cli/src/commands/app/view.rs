//! How `doorward app` prints, for people and as JSON.

use std::io::{self, BufWriter, Write};

use anyhow::Result;
use doorward_domain::accounts::{Account, Bar};
use doorward_domain::internal::{
    Answer, Application, ClientSecret, Explanation, OriginPattern, Rule,
};
use doorward_domain::{Page, Window};
use doorward_web::provider::ClientInfo;
use serde_json::{Value, json};

use super::client;

pub(super) fn list(applications: &[Application], issuer: &str, json: bool) -> Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return Ok(writeln!(
            out,
            "{:#}",
            Value::from_iter(applications.iter().map(|it| fields(it, issuer, None)))
        )?);
    }
    let mut row = |[slug, name, demand, rules, origins]: [&str; 5]| {
        writeln!(out, "{slug:<16} {name:<24} {demand:<36} {rules:>5}  {origins}")
    };
    row(["SLUG", "NAME", "TAKES", "RULES", "ORIGINS"])?;
    for application in applications {
        row([
            application.slug.as_str(),
            application.name.as_str(),
            &application.demand.to_string(),
            &application.rules.len().to_string(),
            &origins(application).join(","),
        ])?;
    }
    Ok(())
}

pub(super) fn details(
    application: &Application,
    issuer: &str,
    secret: Option<&ClientSecret>,
    json: bool,
) -> Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return Ok(writeln!(out, "{:#}", fields(application, issuer, secret))?);
    }
    writeln!(out, "Name    {}", application.name)?;
    writeln!(out, "Slug    {}", application.slug)?;
    writeln!(out, "Takes   {}", application.demand)?;
    for origin in &application.origins {
        writeln!(out, "Origin  {origin}")?;
    }
    for rule in application.rules.iter() {
        writeln!(out, "Rule    {rule}")?;
    }
    if application.is_client() {
        writeln!(out)?;
        client::print_details(application, issuer, secret)?;
    }
    Ok(())
}

pub(super) fn proxy_file(lines: &str, json: bool) -> Result<()> {
    let text = if json { format!("{:#}\n", json!({"configuration": lines})) } else { lines.into() };
    Ok(io::stdout().write_all(text.as_bytes())?)
}

/// Prints a batch at a time, since there may be millions.
pub(super) fn entrants(json: bool, read: impl Fn(Window) -> Result<Page<Account>>) -> Result<()> {
    const BATCH: u32 = 1000;
    let mut page = read(Window::batch(None, BATCH))?;
    let mut out = BufWriter::new(io::stdout().lock());
    let mut gap = "";
    if json {
        write!(out, "[")?;
    } else {
        writeln!(out, "{:>8}  {:<36} {:<10} ROLES", "ID", "ACCOUNT", "TWO-FACTOR")?;
    }
    loop {
        for account in &page.items {
            let (id, name, roles) = (account.id.0, account.label(), account.role_names());
            let has_factor = account.has_second_factor();
            if json {
                let fields = json!({"id": id, "uuid": account.uuid, "name": name, "roles": roles, "totp_enabled": has_factor});
                write!(out, "{gap}\n  {fields}")?;
                gap = ",";
            } else {
                let factor = if has_factor { "on" } else { "off" };
                writeln!(out, "{id:>8}  {name:<36} {factor:<10} {}", roles.join(","))?;
            }
        }
        let Some(cursor) = page.next else { break };
        page = read(Window::batch(Some(cursor), BATCH))?;
    }
    if json {
        writeln!(out, "\n]")?;
    }
    Ok(out.flush()?)
}

pub(super) fn explanations(explanations: &[Explanation], json: bool) -> Result<()> {
    let mut out = io::stdout().lock();
    if json {
        return Ok(writeln!(
            out,
            "{:#}",
            Value::from_iter(explanations.iter().map(answer_fields))
        )?);
    }
    for explanation @ Explanation { application, answer, .. } in explanations {
        writeln!(out, "{}: {}", application.name, in_words(answer))?;
        match explanation.deciding_rule() {
            Some(rule) => writeln!(out, "  This rule decides: {rule}")?,
            None if matches!(answer, Answer::Barred(_)) => {}
            None => writeln!(out, "  The application as a whole decides: {}", application.demand)?,
        }
    }
    Ok(())
}

fn in_words(answer: &Answer) -> String {
    match answer {
        Answer::Public => "yes, this path is open to anyone".into(),
        Answer::Allowed => "yes, once signed in".into(),
        Answer::WithSecondFactor => "yes, once signed in with the second factor".into(),
        Answer::AfterEnrolling => "yes, after setting up two-factor login".into(),
        Answer::Lacks(permission) => format!("no, the account lacks {permission}"),
        Answer::Barred(Bar::Disabled) => "no, the account is banned".into(),
        Answer::Barred(Bar::Unverified) => {
            "no, the account has not verified its e-mail address".into()
        }
        Answer::Barred(Bar::Unapproved) => "no, the account is waiting for approval".into(),
    }
}

fn answer_fields(explanation: &Explanation) -> Value {
    let Explanation { application, answer, .. } = explanation;
    json!({
        "application": application.slug.as_str(),
        "allowed": answer.is_yes(),
        "reason": answer.code(),
        "permission": answer.lacking().map(|name| name.as_str()),
        "rule": explanation.deciding_rule().map(Rule::fields),
    })
}

fn fields(application: &Application, issuer: &str, secret: Option<&ClientSecret>) -> Value {
    let mut fields = json!({
        "id": application.id,
        "name": application.name.as_str(),
        "slug": application.slug.as_str(),
        "permission": application.demand.permission.as_ref().map(|name| name.as_str()),
        "second_factor": application.demand.second_factor,
        "origins": origins(application),
        "rules": Vec::from_iter(application.rules.iter().map(Rule::fields)),
        "created_at": application.created_at,
        "updated_at": application.updated_at,
    });
    if let Value::Object(client) =
        json!(ClientInfo::of(application, issuer, secret.map(ClientSecret::expose)))
    {
        client.into_iter().for_each(|(name, value)| fields[name] = value);
    }
    fields
}

fn origins(application: &Application) -> Vec<&str> {
    application.origins.iter().map(OriginPattern::as_str).collect()
}
