//! Files that belong together, and so are replaced together or not at all.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::staged::{StagedFile, put_aside};
use super::{OutputFile, Stream, unwritable};
use crate::Result;

/// Changes to several files. None takes effect before [`Batch::commit`].
#[derive(Default)]
pub struct Batch {
    /// Each path with its new content, or `None` if the file is to be removed.
    changes: Vec<(PathBuf, Option<StagedFile>)>,
}

impl Batch {
    /// Prepares a file. A pipe or a device cannot wait, and is written at once.
    pub fn write(
        &mut self,
        file: &OutputFile,
        content: impl FnOnce(&mut Stream) -> io::Result<()>,
    ) -> Result<()> {
        if file.is_stream {
            return file.write(content);
        }
        let staged = file.stage(content).map_err(|error| unwritable(&file.path, &error))?;
        self.changes.push((file.path.clone(), Some(staged)));
        Ok(())
    }

    /// Prepares the removal of a file.
    pub fn remove(&mut self, path: &Path) {
        self.changes.push((path.to_owned(), None));
    }

    /// Makes the changes in their order. If one fails, those before it are undone.
    pub fn commit(self) -> Result<()> {
        let (mut done, count) = (Vec::<(PathBuf, Option<TempPath>)>::new(), self.changes.len());
        for (path, new) in self.changes {
            let change = || {
                // Nothing can fail after the last file, so that is replaced in one step.
                if done.len() + 1 < count || new.is_none() {
                    done.push((path.clone(), put_aside(&path)?));
                }
                new.map_or(Ok(()), |new| new.persist(&path))
            };
            if let Err(error) = change() {
                for (path, old) in done {
                    // There is nothing more to try if this fails too.
                    _ = match old {
                        Some(old) => {
                            old.keep().map_err(Into::into).and_then(|old| fs::rename(old, path))
                        }
                        None => fs::remove_file(path),
                    };
                }
                return Err(unwritable(&path, &error));
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    #[test]
    fn a_failure_at_the_last_file_takes_back_the_others() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        let mut batch = Batch::default();
        ["stale", "old"].iter().for_each(|name| fs::write(path(name), name).unwrap());
        batch.remove(&path("stale"));
        for name in ["old", "new", "last"] {
            let file = OutputFile { path: path(name), is_stream: false };
            batch.write(&file, |out| out.write_all(b"changed")).unwrap();
        }
        fs::create_dir(path("last")).unwrap();
        assert!(batch.commit().is_err());
        for name in ["stale", "old"] {
            assert_eq!(fs::read_to_string(path(name)).unwrap(), name);
        }
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 3);
    }
}
