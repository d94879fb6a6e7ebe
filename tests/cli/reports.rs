//! `analyze`, `explore` and `report.html`.

use serde_json::Value;

use crate::support::{Scratch, assert_mentions, outcome};

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn analyze_gives_the_known_figures_and_the_filters_of_the_model() {
    let scratch = Scratch::new();
    scratch.generate("db3", "accuracy.max_error=0.01");
    let found = scratch.analyze("out");
    // Daubechies (1992) and Rioul (1993).
    let ideal = &found["ideal"];
    assert_eq!(ideal["vanishing_moments"], 3);
    assert!((number(&ideal["sobolev"]) - 1.415).abs() < 1e-3);
    assert!((number(&ideal["holder"]) - 1.0878).abs() < 1e-3);
    assert!(number(&found["vanishing_moments"]) < 3.0);

    scratch.write_samples("impulse.csv", &[0, 32767, 0, 0, 0, 0]);
    scratch.succeed("sim out impulse.csv -o bands.csv");
    for (beat, pair) in scratch.numbers("bands.csv").chunks(2).take(3).enumerate() {
        for (band, value) in pair.iter().enumerate() {
            let tap = number(&found["filters"]["analysis"][band][2 * beat]);
            assert!((value - 32767.0 * tap).abs() < 0.02);
        }
    }
    assert_mentions(
        &scratch.succeed("analyze out"),
        &["ideal", "built", "Sobolev exponent", "1.415", "latency"],
    );
}

#[test]
fn each_explored_point_is_built_by_its_flags_and_none_on_the_front_is_beaten() {
    let scratch = Scratch::new();
    for (spec, axis, sign) in [
        ("db2 --set accuracy.snr_db=50 --set hardware.effort=0", "snr_db", 1.0),
        ("db2 --set coefficients.method=rational --set hardware.effort=0", "deviation", -1.0),
    ] {
        let found: Value =
            serde_json::from_str(&scratch.succeed(&format!("explore {spec} --json"))).unwrap();
        let points = found["points"].as_array().unwrap();
        let place =
            |point: &Value| (number(&point["estimated_cells"]), sign * number(&point[axis]));
        let front: Vec<_> = points.iter().filter(|point| point["pareto"] == true).collect();
        assert!(front.len() >= 2 && front.len() < points.len());
        for (cells, merit) in front.iter().map(|point| place(point)) {
            assert!(!points.iter().map(place).any(|other| other.0 < cells && other.1 >= merit));
        }
        let flags = front[1]["flags"].as_array().unwrap().iter();
        let flags: String =
            flags.map(|flag| format!(" --set {}", flag.as_str().unwrap())).collect();
        let built = &scratch.analyze(&format!("db2{flags}"))["cores"][0];
        for key in ["structure", "adders", "estimated_cells", "snr_db"] {
            assert_eq!(built[key], front[1][key]);
        }
        assert_mentions(
            &scratch.read("build/db2-explore.svg"),
            &["<svg", "Pareto front", "lattice"],
        );
    }
    assert_mentions(&scratch.fail(2, "explore db2 -o plot.png"), &[".svg"]);
    assert_mentions(&scratch.fail(2, "explore db99"), &["unknown wavelet"]);
}

/// Loads a page into frames of two widths, and lists what is wrong with it in each.
const INSPECTOR: &str = r#"<!doctype html><body>
<iframe src="out/report.html" width="360"></iframe><iframe src="out/report.html" width="1400"></iframe>
<script>onload = () => {
  const faults = [];
  for (const frame of document.querySelectorAll("iframe")) {
    const page = frame.contentDocument, all = selector => [...page.querySelectorAll(selector)];
    const fault = text => faults.push(`${text} at ${frame.width}`);
    all("details").forEach(details => details.open = true);
    if (page.documentElement.scrollWidth > page.documentElement.clientWidth) fault("overflow");
    if (all("[src], [href], script").length) fault("outside file");
    const plots = all("figure svg").filter(plot => plot.getBoundingClientRect().width > 250);
    if (plots.length != 4) fault("missing plot");
    if (all(".diagram").length != 4) fault("missing diagram");
    for (const box of all(".diagram g"))
      for (const text of box.querySelectorAll("text"))
        if (text.getBoundingClientRect().right > box.querySelector("rect").getBoundingClientRect().right)
          fault("spilt text");
  }
  document.body.textContent = `faults: [${faults}]`;
}</script>"#;

fn inspected(scratch: &Scratch) -> String {
    scratch.write("inspector.html", INSPECTOR);
    let is_installed = |name: &&str| scratch.command(name).arg("--version").output().is_ok();
    let browser = ["chromium", "chromium-browser", "google-chrome"].into_iter().find(is_installed);
    let mut command = scratch.command(browser.expect("Chromium is not installed"));
    command.args([
        "--headless",
        "--disable-gpu",
        "--disable-quic",
        "--no-first-run",
        "--disable-sync",
    ]);
    command.args(["--disable-background-networking", "--disable-component-update"]);
    command.args(["--user-data-dir=profile", "--allow-file-access-from-files", "--dump-dom"]);
    // Chromium refuses to start its sandbox as root.
    if outcome(scratch.command("id").arg("-u")).stdout.trim() == "0" {
        command.arg("--no-sandbox");
    }
    outcome(command.arg(scratch.path("inspector.html"))).stdout
}

#[test]
fn the_report_stands_alone_and_fits_narrow_and_wide_windows() {
    let scratch = Scratch::new();
    scratch.generate("db4", "coefficients.method=rational hardware.structure=lattice");
    assert_mentions(&inspected(&scratch), &["faults: []"]);
    let page = scratch.read("out/report.html");
    scratch.write("out/report.html", &page.replace("overflow-x: auto", ""));
    assert_mentions(&inspected(&scratch), &["overflow at 360"]);
}

#[test]
fn the_reports_instances_compile() {
    for interface in ["axi-stream", "strobe"] {
        let scratch = Scratch::new();
        scratch.generate("haar", &format!("hardware.interface={interface}"));
        let page = scratch.read("out/report.html");
        let instances =
            page.split("<pre>").skip(1).map(|rest| rest.split("</pre>").next().unwrap());
        let tops: Vec<_> = instances
            .enumerate()
            .map(|(top, text)| format!("module top{top};\n{text}\nendmodule\n"))
            .collect();
        assert_eq!(tops.len(), 2);
        scratch.write("top.v", &tops.concat());
        let files = scratch.cores().into_iter().map(|core| core.1);
        let run = outcome(scratch.command("iverilog").args(["-Wportbind", "top.v"]).args(files));
        assert!(run.status == Some(0) && !run.stderr.contains("dangling"), "{}", run.stderr);
    }
}
