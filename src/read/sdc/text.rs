//! Tcl's lists, and its commands that only work on text.

use std::path::Path;

use rustc_hash::FxHashSet;

use super::control::{FLATTEN, forbidden};
use super::cursor::Cursor;
use super::script::{Outcome, fault};
use crate::base::pattern::matches;
use crate::{Error, ErrorKind};

/// The most bytes that one command may make of less.
const LONGEST: usize = 1 << 24;

pub fn misused<T>(name: &str) -> Outcome<T> {
    let cause = format!("`{name}` has wrong arguments, or ones that are not supported");
    Err(Error::new(ErrorKind::Unsupported, cause, format!("correct them, or {FLATTEN}")).into())
}

pub fn integer(text: &str) -> Outcome<i64> {
    text.trim().parse().or_else(|_| fault(format!("`{text}` is no whole number"), "correct it"))
}

pub fn number(text: &str) -> Outcome<f64> {
    if text == super::objects::UNKNOWN {
        let cause = "this number comes from a command that is not supported";
        return Err(Error::new(ErrorKind::Unsupported, cause, FLATTEN).into());
    }
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.map_or_else(
        || fault(format!("`{text}` is no number"), "write one such as 2.5, without a unit"),
        Ok,
    )
}

pub fn items(list: &str) -> Outcome<Vec<String>> {
    let (mut cursor, mut items) = (Cursor::new(list, None), Vec::new());
    loop {
        cursor.blank(true);
        if cursor.peek().is_none() {
            return Ok(items);
        } else if cursor.take("{") {
            items.push(cursor.braced()?.text);
            continue;
        }
        let (is_quoted, mut item) = (cursor.take("\""), String::new());
        while let Some(c) =
            cursor.next().filter(|&c| if is_quoted { c != '"' } else { !c.is_whitespace() })
        {
            if c == '\\' && cursor.take("\n") && !is_quoted {
                break;
            }
            item.push(if c == '\\' { cursor.escaped() } else { c });
        }
        items.push(item);
    }
}

pub fn joined(items: &[impl AsRef<str>]) -> String {
    let is_special = |c: char| c.is_whitespace() || "{}[]$\";\\".contains(c);
    let quoted = items.iter().map(AsRef::as_ref).map(|item| {
        let closed = format!("{item}}}");
        if !item.is_empty() && !item.contains(is_special) {
            item.to_owned()
        } else if Cursor::new(&closed, None).braced().is_ok_and(|word| word.text == item) {
            format!("{{{closed}")
        } else {
            item.chars()
                .flat_map(|c| is_special(c).then_some('\\').into_iter().chain([c]))
                .collect()
        }
    });
    quoted.collect::<Vec<_>>().join(" ")
}

/// The place that `text` names among so many items, such as `2` or `end-1`.
fn index(text: &str, count: usize) -> Outcome<i64> {
    match text.strip_prefix("end") {
        Some("") => Ok(count as i64 - 1),
        Some(offset) => Ok((count as i64 - 1).saturating_add(integer(offset)?)),
        None => integer(text),
    }
}

fn range(first: &str, last: &str, count: usize) -> Outcome<std::ops::Range<usize>> {
    let start = index(first, count)?.clamp(0, count as i64);
    Ok(start as usize..index(last, count)?.saturating_add(1).clamp(start, count as i64) as usize)
}

/// The value of the command, if it is one of these.
pub fn call(name: &str, words: &[&str]) -> Option<Outcome> {
    const OF_LISTS: [&str; 14] = [
        "list",
        "concat",
        "llength",
        "lindex",
        "lrange",
        "lreplace",
        "linsert",
        "lsearch",
        "lsort",
        "join",
        "split",
        "sizeof_collection",
        "add_to_collection",
        "remove_from_collection",
    ];
    match name {
        "string" => Some(string(words)),
        "format" => Some(format(words)),
        "file" => Some(file(words)),
        _ => OF_LISTS.contains(&name).then(|| list(name, words)),
    }
}

fn list(name: &str, words: &[&str]) -> Outcome {
    Ok(match (name, words) {
        ("list", _) => joined(words),
        ("concat", _) | ("add_to_collection", [_, _]) => words.join(" ").trim().to_owned(),
        ("llength" | "sizeof_collection", [list]) => items(list)?.len().to_string(),
        ("lindex", [list, at]) => {
            let all = items(list)?;
            all[range(at, at, all.len())?].concat()
        }
        ("lrange", [list, first, last]) => {
            let all = items(list)?;
            joined(&all[range(first, last, all.len())?])
        }
        ("lreplace", [list, first, last, new @ ..]) => spliced(list, [first, last], new)?,
        ("linsert", [list, "end", new @ ..]) => format!("{list} {}", joined(new)),
        ("linsert", [list, at, new @ ..]) => spliced(list, [at, "-1"], new)?,
        ("lsearch", [options @ .., list, wanted]) => {
            let [is_exact, is_negated, takes_all, is_inline] =
                ["-exact", "-not", "-all", "-inline"].map(|option| options.contains(&option));
            if options.iter().any(|it| !["-exact", "-not", "-all", "-inline", "-glob"].contains(it))
            {
                return misused(name);
            }
            let fits = |item: &str| item == *wanted || !is_exact && matches(wanted, item);
            let found = items(list)?.into_iter().enumerate().filter(|it| fits(&it.1) != is_negated);
            let mut found = found.map(|(at, item)| if is_inline { item } else { at.to_string() });
            match takes_all {
                true => joined(&found.collect::<Vec<_>>()),
                false => found.next().unwrap_or(if is_inline { "" } else { "-1" }.to_owned()),
            }
        }
        ("lsort", [list] | ["-unique", list]) => {
            let mut all = items(list)?;
            all.sort_unstable();
            all.dedup_by(|a, b| words.len() == 2 && a == b);
            joined(&all)
        }
        ("join", [list]) => items(list)?.join(" "),
        ("join", [list, gap]) if list.len() * gap.len() < LONGEST => items(list)?.join(gap),
        ("split", [text]) => joined(&Vec::from_iter(text.split([' ', '\t', '\n']))),
        ("split", [text, marks]) if (1..64).contains(&marks.len()) => {
            joined(&Vec::from_iter(text.split(|c| marks.contains(c))))
        }
        ("remove_from_collection", [list, others]) => {
            let others = FxHashSet::from_iter(items(others)?);
            joined(&Vec::from_iter(items(list)?.into_iter().filter(|item| !others.contains(item))))
        }
        _ => return misused(name),
    })
}

fn spliced(list: &str, [first, last]: [&str; 2], new: &[&str]) -> Outcome {
    let mut all = items(list)?;
    all.splice(range(first, last, all.len())?, new.iter().map(|&item| item.to_owned()));
    Ok(joined(&all))
}

fn string(words: &[&str]) -> Outcome {
    Ok(match words {
        ["equal", a, b] => u8::from(a == b).to_string(),
        ["compare", a, b] => (a.cmp(b) as i8).to_string(),
        ["match", pattern, text] => u8::from(matches(&pattern.replace('\\', ""), text)).to_string(),
        ["length", text] => text.chars().count().to_string(),
        ["tolower", text] => text.to_lowercase(),
        ["toupper", text] => text.to_uppercase(),
        ["trim", text] => text.trim().to_owned(),
        ["first", part, text] => {
            text.find(part).map_or(-1, |at| text[..at].chars().count() as i64).to_string()
        }
        ["range", text, first, last] => {
            let all: Vec<char> = text.chars().collect();
            all[range(first, last, all.len())?].iter().collect()
        }
        _ => return misused("string"),
    })
}

fn format(words: &[&str]) -> Outcome {
    let Some((pattern, values)) = words.split_first() else { return misused("format") };
    let (mut cursor, mut values, mut text) =
        (Cursor::new(pattern, None), values.iter(), String::new());
    loop {
        text += cursor.take_while(|c| c != '%');
        if cursor.take("%%") {
            text.push('%');
            continue;
        } else if !cursor.take("%") {
            return Ok(text);
        }
        let digits =
            |cursor: &mut Cursor| cursor.take_while(|c| c.is_ascii_digit()).parse::<u8>().ok();
        let (has_zeros, width) = (cursor.take("0"), digits(&mut cursor).map_or(0, usize::from));
        let places = cursor.take(".").then(|| digits(&mut cursor)).flatten().map_or(6, usize::from);
        text += &match (cursor.next(), values.next()) {
            (Some('d'), Some(value)) if has_zeros => format!("{:0width$}", integer(value)?),
            (Some('s' | 'd' | 'g'), Some(value)) => format!("{value:>width$}"),
            (Some('f'), Some(value)) => format!("{:width$.places$}", number(value)?),
            _ => return misused("format"),
        };
    }
}

/// The forms of `file` that look at a name alone.
fn file(words: &[&str]) -> Outcome {
    let path = match words {
        ["dirname", path] => {
            let folder = Path::new(path).parent().filter(|it| !it.as_os_str().is_empty());
            folder.unwrap_or(Path::new(".")).to_owned()
        }
        ["tail", path] => Path::new(path).file_name().unwrap_or_default().into(),
        ["join" | "normalize", parts @ ..] => parts.iter().collect(),
        _ => return forbidden("file"),
    };
    Ok(path.display().to_string())
}
