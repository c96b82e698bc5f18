//! Files that import each other in a circle. A module and its own children may.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use super::imports::{Crate, Name};

type Graph = BTreeMap<Name, BTreeSet<Name>>;

/// A circle between a module and its children has a step down and a step up. So those that count
/// are the ones that remain without the steps down, or without the steps up.
pub(super) fn faults(code: &Crate) -> BTreeSet<String> {
    let graphs = [
        graph(code, |from, to| !to.starts_with(from)),
        graph(code, |from, to| !from.starts_with(to)),
    ];
    let circles = graphs
        .iter()
        .flat_map(|graph| graph.keys().filter_map(|start| shortest_circle(graph, start)));
    let describe = |mut circle: Vec<&Name>| {
        // The same circle is found from each of its files.
        let first = (0..circle.len()).min_by_key(|index| circle[*index]).unwrap_or(0);
        circle.rotate_left(first);
        let files = circle.iter().chain(circle.first()).map(|module| code.path_of(module));
        format!("these import each other in a circle: {}", Vec::from_iter(files).join(" → "))
    };
    circles.map(describe).collect()
}

fn graph(code: &Crate, keeps_step: fn(&Name, &Name) -> bool) -> Graph {
    let steps_from = |from: &Name| {
        let imported = code.imports_of(from).into_iter().filter_map(|import| import.defined_in);
        imported.filter(|to| keeps_step(from, to)).collect()
    };
    code.files().map(|(module, _)| (module.clone(), steps_from(module))).collect()
}

fn shortest_circle<'a>(graph: &'a Graph, start: &'a Name) -> Option<Vec<&'a Name>> {
    let mut seen = BTreeSet::new();
    let mut ways = VecDeque::from([vec![start]]);
    while let Some(way) = ways.pop_front() {
        for next in graph.get(*way.last()?)? {
            if next == start {
                return Some(way);
            }
            if seen.insert(next) {
                ways.push_back([&way[..], &[next]].concat());
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    fn circles(files: &[(&str, &str)]) -> Vec<String> {
        let found = faults(&Crate::of(files)).into_iter();
        found.map(|fault| fault.split_once(": ").unwrap().1.to_owned()).collect()
    }

    #[test]
    fn a_circle_is_named_once_with_all_its_files() {
        let files = [
            ("lib.rs", "mod a; mod b; mod c;"),
            ("a.rs", "use crate::b::{self, B};"),
            ("b.rs", "use super::c::*;"),
            ("c.rs", "fn f() { println!(\"{}\", crate::a::A); }"),
        ];
        assert_eq!(circles(&files), ["a.rs → b.rs → c.rs → a.rs"]);
    }

    #[test]
    fn a_reexport_hides_no_circle() {
        let files = [
            ("lib.rs", "mod a; mod b; pub use a::A; pub use b::B as Other;"),
            ("a.rs", "use crate::Other;"),
            ("b.rs", "use super::A;"),
        ];
        assert_eq!(circles(&files), ["a.rs → b.rs → a.rs"]);
    }

    #[test]
    fn a_module_and_its_children_may_import_each_other() {
        let files = [
            ("lib.rs", "mod a;"),
            ("a/mod.rs", "mod child; use child::Child; struct A;"),
            ("a/child.rs", "use super::A; pub(super) struct Child;"),
        ];
        assert_eq!(circles(&files), [""; 0]);
    }

    #[test]
    fn a_circle_through_another_module_is_not_excused_by_a_child() {
        let files = [
            ("lib.rs", "mod a; mod b;"),
            ("a.rs", "mod child; fn f() { child::run() }"),
            ("a/child.rs", "use crate::b::B;"),
            ("b.rs", "use crate::a::f;"),
        ];
        assert_eq!(circles(&files), ["a.rs → a/child.rs → b.rs → a.rs"]);
    }

    #[test]
    fn what_only_unit_tests_import_does_not_count() {
        let files = [
            ("lib.rs", "mod a; mod b;"),
            ("a.rs", "use crate::b::B;"),
            ("b.rs", "#[cfg(test)] mod tests { use crate::a::A; }"),
        ];
        assert_eq!(circles(&files), [""; 0]);
    }
}
