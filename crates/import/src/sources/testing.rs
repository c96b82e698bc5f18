//! Reading files as an import does, and saying in one line what each person would bring.

use doorward_domain::Timestamp;
use doorward_domain::internal::{CodeParameters, Membership, Newcomer, OldFactor, OldPassword};
use secrecy::ExposeSecret;

use crate::files::InputFile;
use crate::run::ImportError;
use crate::run::people::Reading;
use crate::run::plan::Plan;
use crate::table::ColumnChoices;

/// Shown as `bcrypt`.
pub(crate) const BCRYPT: &str = "$2b$04$/2mjj0vSQOT.OQcylmFEl.OmugcrC54JWkcq2nmJGUNpNMn6b.Wmq";
/// `1234567890` in Base32.
pub(crate) const KEY: &str = "GEZDGNBVGY3TQOJQ";
const NOW: Timestamp = Timestamp::from_timestamp_nanos(1_800_000_000_000_000_000);

#[derive(Debug, Default)]
pub(crate) struct Outcome {
    source: &'static str,
    pub(crate) people: Vec<String>,
    pub(crate) names: Vec<[String; 2]>,
    warnings: Vec<String>,
    failure: Option<String>,
}

pub(crate) fn read(files: &[&str]) -> Outcome {
    read_with(files, &ColumnChoices::default())
}

pub(crate) fn read_ignoring(files: &[&str], columns: &[&str]) -> Outcome {
    let ignore = columns.iter().map(ToString::to_string).collect();
    read_with(files, &ColumnChoices { ignore, ..ColumnChoices::default() })
}

pub(crate) fn read_with(files: &[&str], choices: &ColumnChoices) -> Outcome {
    let open =
        |text: &&str| InputFile::of_upload("file", text.as_bytes().into(), None, u64::MAX).unwrap();
    let mut outcome = Outcome::default();
    outcome.failure = outcome
        .fill(&Vec::from_iter(files.iter().map(open)), choices)
        .err()
        .map(|it| it.to_string());
    outcome
}

impl Outcome {
    fn fill(&mut self, files: &[InputFile], choices: &ColumnChoices) -> Result<(), ImportError> {
        let mut plan = Plan::of(files, None, choices, &mut || {})?;
        self.source = plan.source.name;
        self.warnings = plan.warnings.clone();
        for row in plan.rows()? {
            self.people.push(
                match plan.read(&row.map_err(|it| ImportError::Choice(it.to_string()))?, NOW)? {
                    Reading::Person(person) => {
                        let account = &person.account;
                        self.names.push(
                            [&account.first_name, &account.last_name].map(ToString::to_string),
                        );
                        describe(&person).replace(BCRYPT, "bcrypt")
                    }
                    Reading::LeftOut(what) => format!("left out: {what}"),
                    Reading::Refused(reason) => format!("refused: {reason}"),
                },
            );
        }
        Ok(())
    }

    #[track_caller]
    pub(crate) fn is(&self, source: &str, people: &[&str]) -> &Self {
        assert_eq!(self.failure, None);
        assert_eq!(self.people, people);
        assert_eq!(self.source, source);
        self
    }

    #[track_caller]
    pub(crate) fn warns(&self, part: &str) -> &Self {
        assert!(self.warnings.iter().any(|warning| warning.contains(part)), "{self:#?}");
        self
    }

    /// The last row.
    #[track_caller]
    pub(crate) fn refuses(&self, cause: &str) {
        let last = self.people.last();
        assert!(
            last.is_some_and(|it| it.starts_with("refused") && it.contains(cause)),
            "{self:#?}"
        );
    }

    #[track_caller]
    pub(crate) fn fails(&self, cause: &str) {
        assert!(self.failure.as_ref().is_some_and(|failure| failure.contains(cause)), "{self:#?}");
    }
}

fn describe(person: &Newcomer) -> String {
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    let mut words = vec![person.account.label().into(), person.standing(NOW).name().to_owned()];
    words.extend(person.password.as_ref().map(|password| match password {
        OldPassword::Plain(plain) => format!("plain:{}", plain.as_typed()),
        OldPassword::Unlabelled(hash) | OldPassword::Hash { text: hash, secret: None } => {
            hash.as_typed().into()
        }
        OldPassword::Hash { text: hash, secret: Some(secret) } => {
            format!("{} with {}", hash.as_typed(), text(secret.expose_secret()))
        }
    }));
    words.extend(person.factor.as_ref().map(|factor| match factor {
        OldFactor::Stranded(_) => "stranded".into(),
        OldFactor::Authenticator(it) if it.parameters() == CodeParameters::default() => {
            format!("totp:{}", text(it.key()))
        }
        OldFactor::Authenticator(it) => {
            let CodeParameters { algorithm, digits, period_seconds } = it.parameters();
            format!("totp:{}/{}/{digits}/{period_seconds}", text(it.key()), algorithm.name())
        }
    }));
    words.extend(person.memberships.iter().map(|membership| match membership {
        Membership::OwnRole(name) => format!("own:{name}"),
        Membership::Role(name) => format!("role:{name}"),
        Membership::Group(name) => format!("group:{name}"),
    }));
    words.join(" ")
}
