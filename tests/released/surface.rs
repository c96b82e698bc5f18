//! What a program shows to those who use it, as facts that can be compared.

use std::collections::{BTreeMap, BTreeSet};

use crate::harness::*;
use crate::released;

#[derive(Default)]
pub struct Surface {
    /// What someone may rely on. None may go.
    offers: BTreeSet<String>,
    /// What someone must supply, with the offer that it is a part of. A released offer gets no more.
    demands: BTreeMap<String, String>,
}

impl Surface {
    pub fn offer(&mut self, fact: String) {
        self.offers.insert(fact);
    }

    pub fn demand(&mut self, offer: &str, part: &str) {
        self.demands.insert(format!("{offer} requires {part}"), offer.into());
    }

    /// Offers each field of `value`, at any depth, with its type.
    pub fn offer_fields(&mut self, place: &str, value: &Value) {
        match value {
            Value::Null => self.offer(place.into()),
            Value::Bool(_) => self.offer_typed(place, "boolean"),
            Value::Number(_) => self.offer_typed(place, "number"),
            Value::String(_) => self.offer_typed(place, "string"),
            Value::Array(items) => {
                self.offer_typed(place, "array");
                items.iter().for_each(|item| self.offer_fields(&format!("{place}[]"), item));
            }
            Value::Object(fields) => {
                self.offer_typed(place, "object");
                for (name, value) in fields {
                    self.offer_fields(&format!("{place}.{name}"), value);
                }
            }
        }
    }

    /// Fails with a list of what `today` has lost, or asks for anew.
    #[track_caller]
    pub fn assert_kept_by(&self, today: &Self) {
        assert!(!self.offers.is_empty(), "nothing was read from the release");
        let mut lost = Vec::from_iter(self.offers.difference(&today.offers));
        // Of a lost route, it is enough to name the route.
        lost.dedup_by(|part, whole| part.starts_with(whole.as_str()));
        let lost = lost.into_iter().map(|offer| format!("- {offer}"));
        let added = today
            .demands
            .iter()
            .filter(|(demand, _)| !self.demands.contains_key(*demand))
            .filter(|(_, offer)| self.offers.contains(*offer))
            .map(|(demand, _)| format!("+ {demand}"));
        let breaks = Vec::from_iter(lost.chain(added));
        assert!(breaks.is_empty(), "this breaks the release:\n{}", breaks.join("\n"));
    }

    fn offer_typed(&mut self, place: &str, kind: &str) {
        self.offer(place.into());
        self.offer(format!("{place}: {kind}"));
    }
}

/// Reads a surface from the released program and from today's, and compares the two.
#[track_caller]
pub fn assert_kept(read: impl Fn(Installation) -> Surface) {
    read(released(&Engine::Sqlite)).assert_kept_by(&read(Installation::new(&Engine::Sqlite)));
}
