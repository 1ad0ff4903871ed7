//! Words from a file, as messages repeat them.

pub fn escape_controls(text: &str) -> String {
    let shown = |letter: char| match letter {
        '\t' => ' ',
        _ if letter.is_control() => char::REPLACEMENT_CHARACTER,
        _ => letter,
    };
    text.chars().map(shown).collect()
}

/// A word from a file, made short and safe to print on a terminal.
pub fn printable(word: &str) -> String {
    match word.char_indices().nth(200) {
        Some((end, _)) => escape_controls(&word[..end]) + "…",
        None => escape_controls(word),
    }
}

/// Makes `text` safe to stand between the tags of an XML element.
pub fn xml_text(text: &str) -> String {
    printable(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

/// What to say after an unknown `word`: the nearest of `known`, or else all of them.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    const MOST_LISTED: usize = 16;
    let known: Vec<&str> = known.into_iter().collect();
    let word: String = word.to_lowercase().chars().take(64).collect();
    let likeness = |name: &&str| strsim::jaro_winkler(&word, &name.to_lowercase());
    match known.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if likeness(nearest) > 0.75 || known.len() > MOST_LISTED => {
            format!("did you mean `{}`?", printable(nearest))
        }
        Some(_) => format!(
            "expected one of: {}",
            known.iter().map(|name| printable(name)).collect::<Vec<_>>().join(", ")
        ),
        None => "none is defined".into(),
    }
}

/// A count with its noun, whose plural ends in s: "no faults", "1 fault" or "2 faults".
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        count => format!("{count} {noun}s"),
    }
}

/// The byte offset of `part`, which must be a slice of `text`.
pub fn offset_in(text: &str, part: &str) -> usize {
    part.as_ptr().addr() - text.as_ptr().addr()
}
