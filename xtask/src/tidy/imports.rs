//! Which file of a crate names which.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Attribute, Item, ItemMod, UseTree};

/// The segments of a path. As a module's name, it leads there from the crate's root.
pub(super) type Name = Vec<String>;

/// Stops a chain of re-exports that leads back to itself, which would not compile anyway.
const MOST_REEXPORTS: usize = 16;

/// A crate's files by module, without those that only its unit tests compile.
pub(super) struct Crate(BTreeMap<Name, File>);

pub(super) struct File {
    pub(super) path: PathBuf,
    /// Every path of two segments or more, whether in a `use` or in the code.
    written: Vec<Name>,
    /// What each name that a `use` brings in stands for.
    aliases: BTreeMap<String, Name>,
}

/// One path in a file, and where it leads.
pub(super) struct Import {
    /// The last module that the path names as it is written. `None` if it leaves the crate.
    pub(super) through: Option<Name>,
    /// The module that defines the item, after any re-exports. `None` if another crate does.
    pub(super) defined_in: Option<Name>,
    pub(super) text: String,
}

impl Crate {
    /// `source` gives a file's text, if it exists.
    pub(super) fn read(root: &Path, source: impl Fn(&Path) -> Option<String>) -> Result<Self> {
        let mut files = BTreeMap::new();
        let mut unread = vec![(Name::new(), vec![root.to_owned()])];
        while let Some((module, candidates)) = unread.pop() {
            let (path, text) = candidates
                .iter()
                .find_map(|path| Some((path.clone(), source(path)?)))
                .with_context(|| format!("cannot read any of {candidates:?}"))?;
            let syntax = syn::parse_file(&text).with_context(|| path.display().to_string())?;
            let mut file = File { path, written: Vec::new(), aliases: BTreeMap::new() };
            for item in &syntax.items {
                match item {
                    Item::Mod(child) if is_for_tests(&child.attrs) => {}
                    Item::Mod(child) if child.content.is_none() => {
                        let name = [&module[..], &[child.ident.to_string()]].concat();
                        unread.push((name, places_of(child, &file.path, module.is_empty())));
                    }
                    Item::Use(import) => file.add_use(Name::new(), &import.tree),
                    other => file.add_paths(other.to_token_stream()),
                }
            }
            files.insert(module, file);
        }
        Ok(Self(files))
    }

    pub(super) fn files(&self) -> impl Iterator<Item = (&Name, &File)> {
        self.0.iter()
    }

    pub(super) fn path_of(&self, module: &Name) -> String {
        self.0.get(module).map(|file| file.path.display().to_string()).unwrap_or_default()
    }

    pub(super) fn imports_of(&self, module: &Name) -> Vec<Import> {
        let written = self.0.get(module).into_iter().flat_map(|file| &file.written);
        let import = |path: &Name| Import {
            through: self.walk(module, path).map(|(through, _)| through),
            defined_in: self.definer(module, path, MOST_REEXPORTS),
            text: path.join("::"),
        };
        BTreeSet::from_iter(written).into_iter().map(import).collect()
    }

    /// Follows `path` from the module `from` for as long as it names modules, and gives the rest.
    fn walk<'a>(&self, from: &Name, path: &'a [String]) -> Option<(Name, &'a [String])> {
        let mut module = from.clone();
        for (index, segment) in path.iter().enumerate() {
            match segment.as_str() {
                "crate" => module.clear(),
                "self" => {}
                "super" => module.truncate(module.len().checked_sub(1)?),
                _ => {
                    module.push(segment.clone());
                    if !self.0.contains_key(&module) {
                        module.pop();
                        return (index > 0).then_some((module, &path[index..]));
                    }
                }
            }
        }
        Some((module, &[]))
    }

    fn definer(&self, from: &Name, path: &[String], hops: usize) -> Option<Name> {
        let (module, rest) = self.walk(from, path)?;
        match rest.first().and_then(|item| self.0.get(&module)?.aliases.get(item)) {
            Some(original) => self.definer(&module, original, hops.checked_sub(1)?),
            None => Some(module),
        }
    }
}

impl File {
    fn add_use(&mut self, mut path: Name, tree: &UseTree) {
        let (last, alias) = match tree {
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree);
            }
            UseTree::Group(group) => {
                return group.items.iter().for_each(|tree| self.add_use(path.clone(), tree));
            }
            UseTree::Glob(_) => return self.written.push(path),
            UseTree::Name(name) => (&name.ident, &name.ident),
            UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        path.push(last.to_string());
        self.aliases.insert(alias.to_string(), path.clone());
        self.written.push(path);
    }

    /// Reads tokens rather than syntax, so that it also sees the paths in macro calls.
    fn add_paths(&mut self, tokens: TokenStream) {
        let mut path = Name::new();
        let mut colons = 0;
        for token in tokens {
            match &token {
                TokenTree::Punct(mark) if mark.as_char() == ':' => colons += 1,
                TokenTree::Ident(word) => {
                    if colons != 2 {
                        self.end_path(&mut path);
                    }
                    path.push(word.to_string());
                    colons = 0;
                }
                // `pub(super)` and `pub(in crate::x)` import nothing.
                TokenTree::Group(_) if path == ["pub"] => path.clear(),
                TokenTree::Group(group) => {
                    self.end_path(&mut path);
                    self.add_paths(group.stream());
                }
                // A macro's `$crate::` is resolved where the macro is called.
                TokenTree::Punct(mark) if mark.as_char() == '$' => {
                    self.end_path(&mut path);
                    path.push("$".into());
                    colons = 2;
                }
                TokenTree::Punct(_) | TokenTree::Literal(_) => self.end_path(&mut path),
            }
        }
        self.end_path(&mut path);
    }

    fn end_path(&mut self, path: &mut Name) {
        if path.len() > 1 {
            self.written.push(path.clone());
        }
        path.clear();
    }
}

fn is_for_tests(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| attribute.meta.to_token_stream().to_string() == "cfg (test)")
}

/// The files that may hold `child`, which the file `parent` declares.
fn places_of(child: &ItemMod, parent: &Path, is_root: bool) -> Vec<PathBuf> {
    let folder = parent.parent().unwrap_or(parent);
    let stated = child.attrs.iter().find(|attribute| attribute.path().is_ident("path"));
    if let Some(Ok(stated)) = stated.map(|attribute| attribute.meta.require_name_value()) {
        let relative = stated.value.to_token_stream().to_string();
        return vec![joined(folder, Path::new(relative.trim_matches('"')))];
    }
    let owns_its_folder = is_root || parent.ends_with("mod.rs");
    let folder = if owns_its_folder { folder.to_owned() } else { parent.with_extension("") };
    vec![folder.join(format!("{}.rs", child.ident)), folder.join(format!("{}/mod.rs", child.ident))]
}

fn joined(folder: &Path, relative: &Path) -> PathBuf {
    let mut path = folder.to_owned();
    for part in relative.components() {
        if part == Component::ParentDir {
            path.pop();
        } else {
            path.push(part);
        }
    }
    path
}

#[cfg(test)]
impl Crate {
    /// A crate of these files, whose root is `lib.rs`.
    pub(super) fn of(files: &[(&str, &str)]) -> Self {
        let source = |path: &Path| {
            files.iter().find(|(name, _)| Path::new(name) == path).map(|(_, text)| (*text).into())
        };
        Self::read(Path::new("lib.rs"), source).unwrap()
    }
}
