//! Takes Plotly's script out of its crate. The crate only offers it together with MathJax, which no report uses.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "report")]
    let both = plotly::Plot::offline_js_sources();
    #[cfg(not(feature = "report"))]
    let both = "";
    let script = both.split_inclusive("</script>").next().unwrap_or_default();
    let folder = std::path::PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets it"));
    std::fs::write(folder.join("plotly.html"), script).expect("cargo's folder can be written");
}
