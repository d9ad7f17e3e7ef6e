//! A model's answer as JSON and as CSV.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};

use crate::reliability::summary::{Field, Summary, Value};
use crate::report::csv::{csv_text, write_csv};
use crate::result::{FileDigest, Quantity};

const SCHEMA: u32 = 1;

/// Pairs that are written as a map, in their order.
struct Map<'a, V>(Vec<(&'a Field, V)>);

impl<V: Serialize> Serialize for Map<'_, V> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().map(|(field, value)| (&field.key, value)))
    }
}

impl Serialize for Summary {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let files = self.files.iter().cloned().map(FileDigest::of);
        let settings = self.settings.iter();
        let settings =
            settings.map(|s| (&s.field, Quantity { value: s.value, assumed: s.assumed }));
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("schema", &SCHEMA)?;
        map.serialize_entry("version", env!("CARGO_PKG_VERSION"))?;
        map.serialize_entry("model", self.model)?;
        map.serialize_entry("files", &files.collect::<Vec<_>>())?;
        map.serialize_entry("settings", &Map(settings.collect()))?;
        for (field, value) in &self.figures {
            map.serialize_entry(&field.key, value)?;
        }
        for table in &self.tables {
            let rows = table.rows.iter().map(|row| Map(table.fields.iter().zip(row).collect()));
            map.serialize_entry(table.key, &rows.collect::<Vec<_>>())?;
        }
        map.serialize_entry("assumptions", &self.assumptions)?;
        map.serialize_entry("warnings", &self.warnings)?;
        map.end()
    }
}

/// The main table, or without one the figures in a single row.
pub fn summary_csv(out: &mut impl Write, summary: &Summary) -> io::Result<()> {
    let (fields, figures): (Vec<_>, Vec<_>) = summary.figures.iter().cloned().unzip();
    let (fields, rows) = match summary.tables.iter().find(|table| table.is_main) {
        Some(table) => (&table.fields, &table.rows[..]),
        None => (&fields, std::slice::from_ref(&figures)),
    };
    let guarded = |value: &Value| match value {
        Value::Text(text) => Value::from(&*csv_text(text)),
        other => other.clone(),
    };
    let rows = rows.iter().map(|row| row.iter().map(guarded).collect::<Vec<_>>());
    write_csv(out, fields.iter().map(|field| csv_text(&field.key).into_owned()), rows)
}
