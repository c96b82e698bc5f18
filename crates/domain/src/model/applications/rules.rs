use std::collections::HashMap;
use std::ops::{Deref, Range};

use super::rule_path::caseless;
use super::{Effect, Rule};

/// An application's rules, indexed so that a request costs the same however many there are.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rules {
    list: Vec<Rule>,
    /// The places in `list`, by the rule's path without case.
    by_path: HashMap<String, Vec<usize>>,
    /// From the fewest segments that any of those paths has to the most.
    depths: Range<usize>,
}

impl Rules {
    /// The places of the rules that cover this method and path. Applications differ on whether case
    /// matters, so a guard covers its path in any case, and a public rule only as it is written.
    pub(super) fn covering(&self, method: &str, path: &str) -> Vec<usize> {
        let in_any_case = caseless(path);
        let slashes = in_any_case.bytes().enumerate().filter(|(_, byte)| *byte == b'/');
        let ends = slashes.map(|(end, _)| end).chain([in_any_case.len()]);
        let ends = ends.take(self.depths.end).skip(self.depths.start);
        let above = ends.filter_map(|end| self.by_path.get(&in_any_case[..end]));
        let covers = |place: &usize| {
            let rule = &self.list[*place];
            rule.covers_method(method) && (rule.effect != Effect::Public || rule.path.covers(path))
        };
        above.flatten().copied().filter(covers).collect()
    }
}

impl From<Vec<Rule>> for Rules {
    fn from(list: Vec<Rule>) -> Self {
        let mut by_path = HashMap::<_, Vec<_>>::new();
        for (place, rule) in list.iter().enumerate() {
            by_path.entry(rule.path.caseless().into_owned()).or_default().push(place);
        }
        let depths = || list.iter().map(|rule| rule.path.depth());
        let depths = depths().min().unwrap_or(0)..depths().max().map_or(0, |most| most + 1);
        Self { list, by_path, depths }
    }
}

impl Deref for Rules {
    type Target = [Rule];

    fn deref(&self) -> &[Rule] {
        &self.list
    }
}
