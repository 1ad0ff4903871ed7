//! Reads just enough of a Rust file to know what it defines, and which paths it names.

pub type Path = Vec<String>;

const TYPE_KEYWORDS: [&str; 5] = ["struct", "enum", "union", "trait", "type"];
const VALUE_KEYWORDS: [&str; 4] = ["fn", "const", "static", "macro_rules"];

#[derive(Default)]
pub struct Source {
    /// The names of its items, apart from modules.
    pub items: Vec<String>,
    /// The types that other files can see.
    pub visible_types: Vec<String>,
    /// The names that `use` brings in, and what each stands for.
    pub aliases: Vec<(String, Path)>,
    /// What it imports, or names by a path in its code. A re-export is not among these.
    pub paths: Vec<Path>,
}

impl Source {
    pub fn read(text: &str) -> Self {
        let tokens = without_tests(&tokens(text));
        let (mut source, mut depth, mut at) = (Self::default(), 0, 0);
        while let Some(&token) = tokens.get(at) {
            let before = &tokens[..at];
            let is_visible = before.ends_with(&["pub"]) || matches!(before, [.., "pub", "(", _, ")"]);
            at += 1;
            let next = tokens.get(at).copied().unwrap_or_default();
            match token {
                "{" => depth += 1,
                "}" => depth -= 1,
                "use" if next != "<" => {
                    let mut aliases = Vec::new();
                    at += read_use_tree(&tokens[at..], Vec::new(), &mut aliases);
                    source.paths.extend(aliases.iter().filter(|_| !is_visible).map(|alias| alias.1.clone()));
                    source.aliases.append(&mut aliases);
                }
                _ if depth == 0 && TYPE_KEYWORDS.contains(&token) => {
                    source.items.push(next.into());
                    source.visible_types.extend(is_visible.then(|| next.into()));
                }
                _ if depth == 0 && VALUE_KEYWORDS.contains(&token) => {
                    source.items.push(tokens[at + usize::from(next == "!")].into());
                }
                _ if is_word(token) && next == "::" => {
                    let mut path = vec![token.to_owned()];
                    while tokens[at] == "::" && is_word(tokens[at + 1]) {
                        path.push(tokens[at + 1].into());
                        at += 2;
                    }
                    source.paths.push(path);
                }
                _ => (),
            }
        }
        source
    }
}

/// Returns the number of tokens in the tree.
fn read_use_tree(tokens: &[&str], mut path: Path, aliases: &mut Vec<(String, Path)>) -> usize {
    let (mut at, mut rename) = (0, None);
    loop {
        match tokens[at] {
            "{" => {
                while tokens[at] != "}" {
                    at += 1;
                    if tokens[at] != "}" {
                        at += read_use_tree(&tokens[at..], path.clone(), aliases);
                    }
                }
                return at + 1;
            }
            "," | "}" | ";" => {
                aliases.push((rename.unwrap_or_else(|| path[path.len() - 1].clone()), path));
                return at;
            }
            "as" => {
                at += 1;
                rename = Some(tokens[at].to_owned());
            }
            "::" => (),
            "self" if !path.is_empty() => (),
            segment => path.push(segment.into()),
        }
        at += 1;
    }
}

/// Leaves out each item that is marked `#[cfg(test)]`.
fn without_tests<'a>(mut tokens: &[&'a str]) -> Vec<&'a str> {
    let mut kept = Vec::new();
    while let [first, rest @ ..] = tokens {
        if !tokens.starts_with(&["#", "[", "cfg", "(", "test", ")", "]"]) {
            kept.push(*first);
            tokens = rest;
            continue;
        }
        let mut depth = 0;
        let ends_item = |token: &&str| {
            depth += i32::from(["{", "[", "("].contains(token)) - i32::from(["}", "]", ")"].contains(token));
            depth == 0 && ["}", ";"].contains(token)
        };
        tokens = &tokens[tokens.iter().position(ends_item).unwrap() + 1..];
    }
    kept
}

fn is_letter(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

fn is_word(token: &str) -> bool {
    token.starts_with(is_letter)
}

/// Words, `::` and single marks, without comments, strings and characters.
fn tokens(mut text: &str) -> Vec<&str> {
    let mut tokens = Vec::new();
    while let Some(first) = text.chars().next() {
        let skipped = skipped_length(text);
        let length = skipped.unwrap_or_else(|| match first {
            _ if is_letter(first) => text.find(|letter| !is_letter(letter)).unwrap_or(text.len()),
            _ if text.starts_with("::") => 2,
            _ => first.len_utf8(),
        });
        tokens.extend((skipped.is_none() && !first.is_whitespace()).then(|| &text[..length]));
        text = &text[length..];
    }
    tokens
}

/// The length of the comment, string or character that `text` starts with, if it does.
fn skipped_length(text: &str) -> Option<usize> {
    let through = |start: usize, end: &str| text[start..].find(end).map(|at| start + at + end.len());
    let hashes = text.strip_prefix('r').map(|rest| rest.len() - rest.trim_start_matches('#').len());
    if let Some(hashes) = hashes.filter(|hashes| text[hashes + 1..].starts_with('"')) {
        return through(hashes + 2, &format!("\"{}", "#".repeat(hashes)));
    }
    match text.as_bytes() {
        [b'/', b'/', ..] => through(2, "\n"),
        [b'/', b'*', ..] => through(2, "*/"),
        [b'\'', b'\\', ..] => through(3, "'"),
        // Otherwise it is a lifetime.
        [b'\'', ..] if text.chars().nth(2) == Some('\'') => through(1, "'"),
        [b'"', rest @ ..] => {
            let mut at = 0;
            while rest[at] != b'"' {
                at += if rest[at] == b'\\' { 2 } else { 1 };
            }
            Some(at + 2)
        }
        _ => None,
    }
}
