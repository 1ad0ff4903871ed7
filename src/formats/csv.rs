//! Tables of numbers with named columns, as scripts and spreadsheets write them.

use csv::{ReaderBuilder, StringRecord, Trim};

use super::Source;
use crate::util::error::{Error, Result};
use crate::util::text::printable;

const DELIMITERS: [u8; 4] = *b",;\t|";

/// A title and notes may take this many lines above the header.
const MAX_LINES_ABOVE_HEADER: usize = 1000;

struct Header<const N: usize> {
    /// The byte offset of its line.
    at: usize,
    delimiter: u8,
    /// Where each wanted column is.
    columns: [usize; N],
    width: usize,
}

/// Calls `take` with each row's numbers, in the order of `names`. It may refuse a row, and say why.
///
/// Other columns, empty rows, lines that start with `# ` and repeats of the header are passed over.
pub fn read_rows<const N: usize, T>(
    source: &Source,
    names: [&str; N],
    take: impl Fn([f64; N]) -> Result<T, String>,
) -> Result<Vec<T>> {
    let header = find_header(source, names)?;
    let body = &source.text[header.at..];
    // A spreadsheet's #DIV/0! in the first column must not pass for a comment, and drop its row.
    let is_glued = |&(at, _): &(usize, &str)| {
        body[at + 2..].starts_with(|next: char| !next.is_whitespace() && next != '#')
    };
    if let Some((at, _)) = body.match_indices("\n#").find(is_glued) {
        return Err(
            source.error(header.at + at + 1, "this is no number; a comment needs a space after its `#`")
        );
    }
    let mut reader = reader(body, header.delimiter);
    let mut numbers = Numbers { delimiter: header.delimiter, mark: None, is_decimal: false };
    let mut doubt = None;
    let (mut rows, mut record) = (Vec::new(), StringRecord::new());
    loop {
        let start = reader.position().byte() as usize;
        // The reader's position is before any lines that it skips.
        let error_in = |column: usize, cause: String| {
            let skipped =
                body[start..].split_inclusive('\n').take_while(|line| *line == "\n" || line.starts_with('#'));
            let row = header.at + start + skipped.map(str::len).sum::<usize>();
            source.error(row + field_offset(&source.text[row..], header.delimiter, column), cause)
        };
        let error = |cause: String| error_in(0, cause);
        if !reader.read_record(&mut record).map_err(|cause| error(cause.to_string()))? {
            return doubt.filter(|_| !numbers.is_decimal).map_or(Ok(rows), Err);
        }
        let field = |index: usize| record.get(header.columns[index]).unwrap_or_default().trim();
        if record.iter().all(|field| field.trim().is_empty())
            || (0..N).all(|index| is_named(field(index), names[index]))
        {
            continue;
        }
        // A note may run over lines, but an open quote must not swallow rows.
        let is_row = |line: &str| {
            let is_number = |field: &&str| unquoted(field).replace(',', ".").parse::<f64>().is_ok();
            record.len() < header.width
                || line.split(char::from(header.delimiter)).filter(is_number).count() >= N
        };
        if let Some(column) = record.iter().position(|field| field.split('\n').skip(1).any(is_row)) {
            return Err(error_in(column, "a quote in this row is never closed".into()));
        }
        if record.iter().skip(header.width).any(|field| !field.is_empty()) {
            return Err(error(format!(
                "this row has {} fields, and the header only {}",
                record.len(),
                header.width
            )));
        }
        let mut values = [0.0; N];
        for (index, value) in values.iter_mut().enumerate() {
            let in_column =
                |cause: String| error_in(header.columns[index], format!("`{}` {cause}", names[index]));
            *value = numbers.read(field(index)).map_err(in_column)?;
            doubt = doubt.or_else(|| numbers.doubt(field(index)).map(in_column));
        }
        rows.push(take(values).map_err(error)?);
    }
}

fn reader(text: &str, delimiter: u8) -> csv::Reader<&[u8]> {
    let mut builder = ReaderBuilder::new();
    builder.has_headers(false).flexible(true).delimiter(delimiter).comment(Some(b'#')).trim(Trim::None);
    builder.from_reader(text.as_bytes())
}

/// Where a field of the text's first row starts, or else where that row ends.
fn field_offset(text: &str, delimiter: u8, column: usize) -> usize {
    let (mut passed, mut is_quoted) = (0, false);
    let is_there = |byte: u8| {
        let has_arrived = passed == column || (byte == b'\n' && !is_quoted);
        is_quoted ^= byte == b'"';
        passed += usize::from(byte == delimiter && !is_quoted);
        has_arrived
    };
    text.bytes().position(is_there).unwrap_or(text.len())
}

/// After a space, the reader leaves a field's quotes on.
fn unquoted(field: &str) -> &str {
    field.trim().trim_matches('"').trim()
}

fn is_named(field: &str, name: &str) -> bool {
    unquoted(field).eq_ignore_ascii_case(name)
}

fn find_header<const N: usize>(source: &Source, names: [&str; N]) -> Result<Header<N>> {
    // The line with the most of the names, if none has them all.
    let mut nearest = (0, names.to_vec());
    let mut at = 0;
    for line in source.text.split_inclusive('\n').take(MAX_LINES_ABOVE_HEADER) {
        for delimiter in DELIMITERS {
            // NumPy writes its header as a comment.
            let Some(Ok(fields)) = reader(line.trim_start_matches('#'), delimiter).into_records().next()
            else {
                continue;
            };
            let places = names.map(|name| {
                (0..fields.len()).filter(|&index| is_named(&fields[index], name)).collect::<Vec<_>>()
            });
            let missing: Vec<&str> =
                names.iter().zip(&places).filter(|found| found.1.is_empty()).map(|found| *found.0).collect();
            if missing.is_empty() {
                return match places.iter().position(|found| found.len() > 1) {
                    Some(twice) => {
                        Err(source.error(at, format!("there are two columns named `{}`", names[twice])))
                    }
                    None => Ok(Header {
                        at,
                        delimiter,
                        columns: places.map(|found| found[0]),
                        width: fields.len(),
                    }),
                };
            }
            if missing.len() < nearest.1.len() {
                nearest = (at, missing);
            }
        }
        if names.iter().all(|name| line.split_whitespace().any(|word| is_named(word, name))) {
            return Err(
                source.error(at, "separate the columns by commas, semicolons, tabs or bars, not by spaces")
            );
        }
        at += line.len();
    }
    Err(missing_header(source, nearest.0, &names, &nearest.1))
}

fn missing_header(source: &Source, at: usize, names: &[&str], missing: &[&str]) -> Error {
    if missing.len() == names.len() {
        return source.error(at, format!("there is no header; the first row should be {}", names.join(",")));
    }
    source.error(at, format!("the header lacks {}; it needs {}", missing.join(", "), names.join(",")))
}

/// Reads numbers with a decimal point or a decimal comma.
struct Numbers {
    delimiter: u8,
    /// The mark that the file has used so far.
    mark: Option<char>,
    /// Whether some number has shown that it does not separate thousands.
    is_decimal: bool,
}

impl Numbers {
    fn read(&mut self, field: &str) -> Result<f64, String> {
        let text = unquoted(field);
        let shown = || printable(text);
        if text.is_empty() {
            return Err("is empty".into());
        }
        let parsed = if text.contains([',', '−']) {
            text.replace(',', ".").replace('−', "-").parse::<f64>()
        } else {
            text.parse()
        };
        let Some(value) = parsed.ok().filter(|value| value.is_finite()) else {
            let digits = text.replace(['.', ',', '\'', '−', ' ', '\u{a0}', '\u{202f}'], "");
            let hint =
                if digits.parse::<i128>().is_ok() { "; leave out any separators of thousands" } else { "" };
            return Err(format!("needs a finite number, not `{}`{hint}", shown()));
        };
        if let Some(mark) = text.chars().find(|&letter| letter == '.' || letter == ',') {
            if mark != *self.mark.get_or_insert(mark) {
                return Err(format!(
                    "is `{}`, but an earlier number has the other decimal mark; use points or commas, not both",
                    shown()
                ));
            }
            // Semicolons go with decimal commas, and the other delimiters with points.
            self.is_decimal |= (mark == ',') == (self.delimiter == b';') || !is_grouped(text, mark);
        }
        Ok(value)
    }

    /// What to say of a field that was read, if no number settles what its mark means.
    fn doubt(&self, field: &str) -> Option<String> {
        let (mark, text) = (self.mark.filter(|_| !self.is_decimal)?, printable(unquoted(field)));
        Some(format!(
            "is `{text}`, whose `{mark}` may separate thousands or decimals; write `{}` or `{text}0`",
            text.replace(mark, "")
        ))
    }
}

/// Whether `mark` may separate thousands, as in 12,345.
fn is_grouped(text: &str, mark: char) -> bool {
    let digits = text.trim_start_matches(['-', '+', '−']);
    digits.split_once(mark).is_some_and(|(before, after)| {
        (1..=3).contains(&before.len())
            && !before.starts_with('0')
            && after.len() == 3
            && after.bytes().all(|digit| digit.is_ascii_digit())
    })
}

/// A name as one field of one line, which no spreadsheet will run as a formula.
pub fn text_field(name: &str) -> String {
    let guard = if name.starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    let text = format!("{guard}{}", crate::util::text::escape_controls(name));
    if text.contains([',', ';', '"']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
