//! The rows of an unfinished study, one to a line in the order that they came, from which it can go on.

use std::fs::{self, File, TryLockError};
use std::io::{self, BufRead, BufReader, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use super::job::Row;

const PREFIX: &str = ".netsim-study-";

fn is_journal(name: &str) -> bool {
    let is_fingerprint = |rest: &str| rest.len() == 16 && rest.bytes().all(|byte| byte.is_ascii_hexdigit());
    name.strip_prefix(PREFIX).is_some_and(is_fingerprint)
}

pub(super) struct Journal {
    file: File,
    path: PathBuf,
    /// For each case, the offset in the file at which its line starts.
    starts: Vec<Option<u64>>,
    end: u64,
    done: usize,
}

impl Journal {
    pub fn open(folder: &Path, fingerprint: u64, cases: usize) -> io::Result<Self> {
        fs::create_dir_all(folder)?;
        let path = folder.join(format!("{PREFIX}{fingerprint:016x}"));
        let file = File::options().read(true).write(true).create(true).truncate(false).open(&path)?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(io::Error::other("the same study is running there"));
        }
        let (mut lines, mut line) = (BufReader::new(file.try_clone()?), Vec::new());
        let mut journal = Self { file, path, starts: vec![None; cases], end: 0, done: 0 };
        // A study that was killed may have left half a line.
        while lines.read_until(b'\n', &mut line)? > 0 && line.ends_with(b"\n") {
            let Ok(row) = serde_json::from_slice::<Row>(&line) else { break };
            journal.note(row.case, line.len());
            line.clear();
        }
        journal.file.set_len(journal.end)?;
        Ok(journal)
    }

    fn note(&mut self, case: usize, length: usize) {
        if let Some(start) = self.starts.get_mut(case) {
            self.done += usize::from(start.replace(self.end).is_none());
        }
        self.end += length as u64;
    }

    pub fn add(&mut self, row: &Row) -> io::Result<()> {
        let line = serde_json::to_string(row)? + "\n";
        self.file.seek(SeekFrom::Start(self.end))?;
        self.file.write_all(line.as_bytes())?;
        self.note(row.case, line.len());
        Ok(())
    }

    pub fn done(&self) -> usize {
        self.done
    }

    pub fn pending(&self) -> impl Iterator<Item = usize> {
        (0..self.starts.len()).filter(|&case| self.starts[case].is_none())
    }

    /// Reads the rows in the order of their cases.
    pub fn rows(&self) -> impl Iterator<Item = io::Result<Row>> {
        self.starts.iter().map(|start| {
            let (mut file, mut line) = (&self.file, String::new());
            file.seek(SeekFrom::Start(start.ok_or_else(|| io::Error::other("some cases have not run"))?))?;
            BufReader::new(file).read_line(&mut line)?;
            Ok(serde_json::from_str(&line)?)
        })
    }

    /// The journals of other studies in the folder.
    fn other_journals(&self) -> impl Iterator<Item = PathBuf> {
        let entries =
            self.path.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten();
        let journals = entries.filter(|entry| entry.file_name().to_str().is_some_and(is_journal));
        journals.map(|entry| entry.path()).filter(|path| *path != self.path)
    }

    pub fn has_rivals(&self) -> bool {
        self.other_journals().next().is_some()
    }

    /// Removes this journal, and those of other studies that have stopped.
    pub fn remove_all(&self) {
        let stopped =
            self.other_journals().filter(|path| File::open(path).is_ok_and(|file| file.try_lock().is_ok()));
        stopped.chain([self.path.clone()]).for_each(|path| drop(fs::remove_file(path)));
    }
}
