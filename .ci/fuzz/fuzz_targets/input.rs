//! The fuzzer's bytes as a file, so that they pass the decoder too.

use std::path::Path;

pub fn as_file(bytes: &[u8], read: impl FnOnce(&Path)) {
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("input");
    std::fs::write(&file, bytes).unwrap();
    read(&file);
}
