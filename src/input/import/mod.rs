//! Other programs' models. An import only translates a file into a document.

pub(super) mod contam;
