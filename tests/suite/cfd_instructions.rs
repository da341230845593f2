//! The CFD solver gives the same bits with every instruction set.

use std::process::Command;

#[test]
fn the_instruction_set_does_not_change_the_velocities() {
    // Enough iterations for Anderson's method to have begun.
    for (case, iterations) in [("heated-cavity", "60"), ("annex20", "200")] {
        let [plain, widest] = ["none", ""].map(|limit| {
            let mut command = Command::new(env!("CARGO_BIN_EXE_netsim"));
            command.args(["cfd-trial", case, "--period", iterations]).env("NETSIM_SIMD", limit);
            let output = command.output().unwrap();
            assert!(output.status.success());
            String::from_utf8(output.stdout).unwrap()
        });
        assert!(plain.contains("velocities") && !plain.contains("null"), "{case}");
        assert!(plain == widest, "{case}");
    }
}
