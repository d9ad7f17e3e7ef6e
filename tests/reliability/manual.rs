//! Runs the examples of the manual, in a copy of its folder of files.

use std::fs;

use crate::common::ionsight;

fn words(line: &str) -> Vec<&str> {
    line.split_whitespace().map(|word| word.trim_matches('\'')).collect()
}

#[test]
fn every_example_prints_the_lines_that_it_shows() {
    let folder = tempfile::tempdir().unwrap();
    for entry in fs::read_dir("docs/reliability").unwrap().map(Result::unwrap) {
        fs::copy(entry.path(), folder.path().join(entry.file_name())).unwrap();
    }
    let pages =
        ["docs/reliability.md", "docs/systems.md"].map(|page| fs::read_to_string(page).unwrap());
    let (pages, mut examples) = (pages.concat().replace("\\\n", ""), 0);
    for block in pages.split("```console\n").skip(1).map(|rest| rest.split("```").next().unwrap()) {
        for example in block.split("$ ionsight ").skip(1) {
            let (command, shown) = example.split_once('\n').unwrap();
            let run = ionsight().current_dir(&folder).args(words(command)).output().unwrap();
            let output = String::from_utf8([run.stderr, run.stdout].concat()).unwrap();
            assert!(run.status.success(), "{command}\n{output}");
            for line in shown.lines().map(words).filter(|line| !line.is_empty()) {
                assert!(
                    output.lines().any(|found| words(found) == line),
                    "{line:?} is not in\n{output}"
                );
            }
            examples += 1;
        }
    }
    assert!(examples >= 8);
}
