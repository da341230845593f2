//! Ctrl-C and its like: a run that is stopped clears away its unfinished files.

use crate::output::folder::abandon_unfinished;

/// The exit status of a program that Ctrl-C has stopped.
const INTERRUPTED: i32 = 130;

pub(super) fn clear_up_when_stopped() {
    // If another handler is in place, the next run clears up instead.
    let install = || drop(ctrlc::set_handler(|| abandon_unfinished(|| std::process::exit(INTERRUPTED))));
    keeping_nohup(install);
}

/// `nohup` starts a program with hang-ups ignored, and the handler would undo that.
#[cfg(unix)]
#[allow(unsafe_code, reason = "no safe interface tells whether a signal is ignored")]
fn keeping_nohup(install: impl FnOnce()) {
    // SAFETY: zeros are a valid `sigaction`, and a null action only reads the present one into it.
    let is_ignored = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    };
    install();
    if is_ignored {
        // SAFETY: ignoring a signal runs no code.
        unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    }
}

#[cfg(not(unix))]
fn keeping_nohup(install: impl FnOnce()) {
    install();
}
