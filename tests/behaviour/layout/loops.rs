//! For Metal and Direct3D, naga moves a loop's `continuing` block to its top, and works out any `let` of the body again
//! there. By then the operands may have changed, so such a block may read only `var`s and what is older than the loop.

use crate::support::files_under;

fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|letter: char| !(letter.is_alphanumeric() || "_.".contains(letter)))
        .filter_map(|path| path.split('.').next())
}

/// The `let`s of a loop's body that its `continuing` block reads. It goes by the indentation.
fn lets_read_again(shader: &str) -> Vec<&str> {
    let lines: Vec<&str> = shader.lines().filter(|line| !line.is_empty()).collect();
    let indent = |line: &str| line.len() - line.trim_start().len();
    let mut found = Vec::new();
    for (index, start) in lines.iter().enumerate().filter(|(_, line)| line.trim() == "continuing {") {
        let block = lines[index + 1..].iter().take_while(|line| indent(line) > indent(start));
        let read: Vec<&str> = block.flat_map(|line| words(line)).collect();
        let body = lines[..index].iter().rev().take_while(|line| indent(line) >= indent(start));
        let lets = body.filter_map(|line| words(line[indent(start)..].strip_prefix("let ")?).next());
        found.extend(lets.filter(|name| read.contains(name)));
    }
    found
}

#[test]
fn no_continuing_block_reads_a_let_of_its_loop() {
    let wrong = "let end = 3;\nloop {\n    let is_over = a > end;\n    a++;\n    continuing {\n        break if is_over || a == end;\n    }\n}";
    assert_eq!(lets_read_again(wrong), ["is_over"]);
    for path in files_under("shaders") {
        assert_eq!(lets_read_again(&std::fs::read_to_string(&path).unwrap()), [""; 0], "{path:?}");
    }
}
