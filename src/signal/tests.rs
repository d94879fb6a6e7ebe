use std::fs;
use std::path::PathBuf;

use super::*;

/// The signal in the fixtures, and the second column of those that have two.
const SIGNAL: [i64; 3] = [1, -2, 100];
const SECOND: [i64; 3] = [4, 5, -6];
const RANGE: RangeInclusive<i64> = -32768..=32767;

pub fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src/signal/fixtures").join(name)
}

fn column(name: &str) -> Options {
    Options { column: Some(name.into()), ..Options::default() }
}

fn scale(factor: f64) -> Options {
    Options { scale: Some(factor), ..Options::default() }
}

pub fn with_file<T>(
    name: &str,
    contents: impl AsRef<[u8]>,
    read: impl FnOnce(&Path) -> Result<T>,
) -> Result<T, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(name);
    fs::write(&path, contents).unwrap();
    read(&path)
        .map_err(|error| error.to_string().replace(&format!("{}/", folder.path().display()), ""))
}

fn samples(name: &str, contents: impl AsRef<[u8]>, options: &Options) -> Result<Vec<i64>, String> {
    with_file(name, contents, |path| Ok(read_samples(path, options, RANGE)?.values))
}

/// Writes bands of one length row by row, as `sim` does.
fn write_bands(path: &Path, bands: &[(&str, Vec<f64>)], rate: Option<u32>, is_sized: bool) {
    let (names, length) = (bands.iter().map(|band| band.0).collect::<Vec<_>>(), bands[0].1.len());
    let mut writer = Writer::create(path, Some(&names), rate, is_sized.then_some(length)).unwrap();
    let values: Vec<f64> =
        (0..length).flat_map(|row| bands.iter().map(move |band| band.1[row])).collect();
    let (first, rest) = values.split_at(bands.len());
    [first, &[], rest].into_iter().try_for_each(|rows| writer.write(rows)).unwrap();
    writer.finish().unwrap();
}

fn cause(refusal: Result<Vec<i64>, String>) -> String {
    refusal.unwrap_err().lines().next().unwrap().replace("error: ", "")
}

#[test]
fn text_is_read_as_people_save_it() {
    for text in [
        "1\n-2\n100",
        "\u{feff}ecg\r\n1\r\n\r\n\u{2212}2\r\n+1e2\r\n\r\n",
        "Record 100, lead II\n\nvalue\n 1.0\n-2.0\n100.0\n",
        "# made by savetxt\n1\n# a remark\n-2\n100\n",
        "1,\n-2,\n,\n100,\n",
        "Rate,360\nTime (s),ECG\n0,1\n0.1,-2\n0.2,100\n",
        "'Elapsed time','MLII'\n'hh:mm','mV'\n'0:00',1\n'0:01',-2\n'0:02',100\n",
        "sep=;\nZeit;Wert\n0,0;1,0\n0,5;-2,0\n1,0;100,0\n",
        "2024-01-05\t1\tok\n2024-01-06\t-2\n2024-01-07\t100\tok\n",
        "# t  x\n  0    1\n  1   -2\n  2  100\n",
        ",0\n0,1\n1,-2\n2,100\n",
        "\"n\",\"x\",\"note\"\n\"0\",\"1\",\"a, b\"\n\"1\",\"-2\",\"c\nd\"\n\"2\",\"100\",\"\"\n",
    ] {
        assert_eq!(samples("x.CSV", text, &Options::default()), Ok(SIGNAL.into()), "{text}");
    }
}

#[test]
fn doubtful_text_is_refused() {
    for (text, expected) in [
        ("", "the file holds no samples"),
        ("title\n", "the file holds no samples"),
        ("time\n0\n1\n", "no column looks like a signal rather than times or labels"),
        ("t,x\n0,1\nNA,2\n2,3\n", "row 3: `NA` is not a number"),
        ("12x\n2\n3\n", "row 1: `12x` is not a number"),
        ("x\n1\n\n#N/A\n3\n", "row 4: `#N/A` is not a number"),
        ("NaN\n2\n3\n", "row 1: NaN is not a finite number"),
        ("x\n1\n\"\"\n3\n", "row 3: a value is missing"),
        ("t,x\n0,1\n1,\n2,3\n", "row 3: a value is missing"),
        ("t,x\n0,oops\n1,2\n2,3\n", "row 2: `oops` is not a number"),
        ("t,x\n0,1,5\n1,2\n2,3\n", "row 2 has 3 cells, and the table has 2 columns"),
        (
            "t,x\n0:00,1\n0:01,2\n0:02,2\nSum,5\n",
            "row 5: `Sum` does not belong with the rows above",
        ),
        ("x,note\n1,a\n2,\"b\n3,c\n", "row 3: a quotation mark is never closed"),
        ("\"1,234\"\n\"12\"\n", "row 1: the comma in `1,234` could mark decimals or thousands"),
        ("a;1.000\nb;12\n", "row 1: the point in `1.000` could mark decimals or thousands"),
        ("0,5\n1,25\n", "2 columns could be the signal"),
        ("1,2,3,4\n", "the file is a single row of 4 values"),
    ] {
        assert_eq!(cause(samples("x.csv", text, &Options::default())), expected, "{text}");
    }
}

#[test]
fn flags_settle_what_is_ambiguous() {
    let text = "I,II\n1,4\n-2,5\n100,-6\n";
    assert_eq!(
        samples("x.csv", text, &Options::default()).unwrap_err(),
        "error: 2 columns could be the signal\n --> x.csv\nhelp: choose one with --column: 1 (`I`) or 2 (`II`)"
    );
    assert_eq!(samples("x.csv", text, &column("ii")), Ok(SECOND.into()));
    assert_eq!(samples("x.csv", text, &column("1")), Ok(SIGNAL.into()));
    assert_eq!(cause(samples("x.csv", text, &column("0"))), "there is no column `0`");
    let commas = Options { decimal_comma: true, ..scale(4.0) };
    assert_eq!(samples("x.csv", "0,25\n-0,5\n25\n", &commas), Ok(SIGNAL.into()));
}

#[test]
fn a_sample_that_does_not_fit_is_told_the_fix() {
    assert_eq!(
        samples("x.csv", "x\n1\n\n40000\n", &Options::default()).unwrap_err(),
        "error: row 4: the sample 40000 is outside the input's range of -32768 to 32767\n --> x.csv\nhelp: raise input.bits, or shrink the signal with --scale 0.5"
    );
    assert_eq!(
        samples("x.csv", "0\n0.75\n-1\n", &Options::default()).unwrap_err(),
        "error: row 2: the sample 0.75 is not a whole number\n --> x.csv\nhelp: --scale multiplies each sample and rounds it; --scale 32768 fills the input's range"
    );
    assert_eq!(
        cause(samples("x.csv", "1\n", &scale(32768.0))),
        "row 1: the sample 1 scales to 32768, outside the input's range of -32768 to 32767"
    );
    assert_eq!(samples("x.csv", "1\n3\n-1.2\n", &scale(0.5)), Ok(vec![0, 2, -1]));
    let unsigned =
        read_samples(&fixture("stereo.wav"), &column("1"), 0..=255).unwrap_err().to_string();
    assert!(unsigned.starts_with("error: index 1, channel 1: the sample -2 is outside"));
    assert!(unsigned.ends_with("help: the signal has negative samples: set input.signed = true"));
}

#[test]
fn files_from_numpy_and_scipy_are_read() {
    let read = |name, options: &Options| read_samples(&fixture(name), options, RANGE);
    for name in ["big_endian.npy", "timed.npz", "u8.wav", "i4.wav", "f4.wav", "f8.wav"] {
        let samples = read(name, &Options::default()).unwrap();
        assert_eq!(samples.values, SIGNAL, "{name}");
        assert_eq!(samples.sample_rate, name.ends_with("wav").then_some(8000));
    }
    for index in 0..12 {
        let expected = if index < 8 { SIGNAL } else { SIGNAL.map(i64::abs) };
        assert_eq!(read("types.npz", &column(&format!("arr_{index}"))).unwrap().values, expected);
    }
    for name in ["fortran.npy", "rows.npy", "stereo.wav"] {
        assert_eq!(read(name, &column("2")).unwrap().values, SECOND, "{name}");
    }
    for name in ["fortran.npy", "rows.npy", "stereo.wav", "named.npz"] {
        let bands = read_bands(&fixture(name), &["low", "high"]).unwrap();
        assert_eq!(
            bands.values,
            [SIGNAL, SECOND].map(|band| band.map(|value| value as f64)),
            "{name}"
        );
    }
    let (parts, _) = read_channels(&fixture("complex.npy"), &Options::default(), RANGE, 2).unwrap();
    assert_eq!(parts[0], read("complex.npy", &column("1")).unwrap().values);
    assert!(
        parts[0].iter().any(|&real| real != 0) && parts[1].iter().all(|&imaginary| imaginary == 0)
    );
}

#[test]
fn an_extensible_wav_gives_its_valid_bits() {
    let file = [
        &b"RIFF\0\0\0\0WAVELIST\x01\0\0\0x\0"[..], // an odd chunk and its padding
        b"fmt \x28\0\0\0\xfe\xff\x01\0\x40\x1f\0\0\0\x7d\0\0\x04\0\x20\0", // mono, 32-bit words
        b"\x16\0\x18\0\x04\0\0\0\x01\0\0\0\0\0\x10\0\x80\0\0\xaa\0\x38\x9b\x71", // 24 bits of PCM
        b"data\xff\xff\xff\xff\0\x01\0\0\0\xfe\xff\xff\0\x64\0\0", // of unknown length
    ];
    assert_eq!(samples("x.wav", file.concat(), &Options::default()), Ok(SIGNAL.into()));
}

#[test]
fn a_lying_header_is_refused() {
    let npy = b"\x93NUMPY\x01\0\x45\0{'descr':'<f8','fortran_order':False,'shape':(9999999999,9999999999)}";
    assert_eq!(
        cause(samples("x.npy", npy, &Options::default())),
        format!("the header promises {} values, and the file holds 0", usize::MAX)
    );
    let wav = fs::read(fixture("i4.wav")).unwrap();
    assert_eq!(
        cause(samples("x.wav", &wav[..wav.len() - 1], &Options::default())),
        "the header promises 12 bytes of samples, and the file holds 11"
    );
}

#[test]
fn no_cut_or_changed_byte_makes_a_reader_panic() {
    let mut files = vec![("x.csv", b"sep=;\n# a\nt;\"x\"\n0:00;1,5\n0:01;-2\n".to_vec())];
    files.extend(
        ["fortran.npy", "named.npz", "stereo.wav", "f8.wav"]
            .map(|name| (name, fs::read(fixture(name)).unwrap())),
    );
    let folder = tempfile::tempdir().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        for index in 0..bytes.len() {
            let changed = [0, b'\n', b'0', 0xff]
                .map(|byte| [&bytes[..index], &[byte], &bytes[index + 1..]].concat());
            for variant in changed.iter().map(Vec::as_slice).chain([&bytes[..index]]) {
                fs::write(&path, variant).unwrap();
                drop((
                    read_samples(&path, &column("1"), RANGE),
                    read_bands(&path, &["low", "high"]),
                ));
            }
        }
    }
}

#[test]
fn every_format_returns_what_was_written() {
    let folder = tempfile::tempdir().unwrap();
    for extension in ["csv", "txt", "tsv", "npy", "npz", "wav"] {
        let path = folder.path().join(format!("x.{extension}"));
        let rate = matches!(extension, "npz" | "wav").then_some(360);
        for peak in [-32768.0, 32768.0, -8388609.0, 2147483648.0, 0.1] {
            let bands = [("low", vec![peak, 1.0]), ("high", vec![0.0, -3.0])];
            write_bands(&path, &bands, Some(360), peak > 0.0);
            let expected = Bands {
                values: bands.map(|(_, values)| values).into(),
                sample_rate: rate,
                length: None,
            };
            assert_eq!(read_bands(&path, &["low", "high"]), Ok(expected), "{extension}");
        }
        write_samples(&path, &[1.0, -2.0, 32768.0], Some(360)).unwrap();
        let expected = Samples { values: vec![1, -2, 32768], sample_rate: rate };
        assert_eq!(
            read_samples(&path, &Options::default(), -2..=32768),
            Ok(expected),
            "{extension}"
        );
    }
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 6);
}

#[test]
fn written_files_equal_those_of_numpy_and_scipy() {
    let folder = tempfile::tempdir().unwrap();
    let bands = [SIGNAL, SECOND].map(|band| ("", band.map(|value| value as f64).to_vec()));
    let ordinary = folder.path().join("ordinary");
    fs::write(&ordinary, "").unwrap();
    for name in ["rows.npy", "stereo.wav"] {
        let path = folder.path().join(name);
        write_bands(&path, &bands, Some(8000), true);
        assert_eq!(fs::read(&path).unwrap(), fs::read(fixture(name)).unwrap());
        assert_eq!(
            path.metadata().unwrap().permissions(),
            ordinary.metadata().unwrap().permissions()
        );
    }
}

#[test]
fn csv_holds_bands_of_different_lengths() {
    let bands = [("a2", vec![-0.0]), ("d1", vec![1.5, 2.0, 3.0]), ("d2", vec![4.0])];
    let (text, read) = with_file("x.csv", "", |path| {
        write_frame_bands(path, &bands, None, 5)?;
        Ok((fs::read_to_string(path).unwrap(), read_bands(path, &["a2", "d1", "d2"])?))
    })
    .unwrap();
    assert_eq!(text, "a2,d1,d2\n0,1.5,4\n,2,\n,3,\n");
    assert_eq!(read.values, bands.map(|(_, values)| values));
}

#[test]
fn any_number_of_ragged_bands_survive_with_the_length_where_it_fits() {
    let folder = tempfile::tempdir().unwrap();
    for lengths in [vec![0, 1], vec![1, 0, 0], vec![3], [0, 2, 1, 0].repeat(512)] {
        let band = |(index, &length)| (format!("b{index}"), vec![index as f64; length]);
        let bands: Vec<_> = lengths.iter().enumerate().map(band).collect();
        let (names, values): (Vec<_>, Vec<_>) =
            bands.iter().map(|(name, values)| (name.as_str(), values.clone())).unzip();
        for name in ["x.npz", "x.csv", "x.tsv"] {
            let (path, is_noted) = (folder.path().join(name), name == "x.npz");
            write_frame_bands(&path, &bands, Some(360), 5).unwrap();
            let (sample_rate, length) = is_noted.then_some((360, 5)).unzip();
            let expected = Bands { values: values.clone(), sample_rate, length };
            assert_eq!(read_bands(&path, &names), Ok(expected), "{name}");
        }
    }
}

#[test]
fn the_wrong_bands_are_refused() {
    let refusal =
        |text| with_file("x.csv", text, |path| read_bands(path, &["a1", "d1"])).unwrap_err();
    assert_eq!(
        refusal("a1,hi\n1,2\n"),
        "error: there is no column `d1`, only 1 (`a1`) and 2 (`hi`)\n --> x.csv\nhelp: name the bands a1 and d1"
    );
    assert!(
        refusal("1\n2\n")
            .starts_with("error: the bands a1 and d1 need 2 columns, and the file has 1\n")
    );
}

#[test]
fn a_bad_output_path_is_refused_early() {
    assert_eq!(
        check_writable(Path::new("out.mat")).unwrap_err().to_string(),
        "error: the name out.mat does not end in a known format\nhelp: use .csv, .txt, .tsv, .npy, .npz, .wav, .png, .pgm, .ppm, .tif or .tiff"
    );
    let error = check_writable(Path::new("absent/out.csv")).unwrap_err();
    assert_eq!(error.message(), "there is no folder absent to write into");
    assert_eq!(check_writable(Path::new("out.csv")), Ok(()));
}

#[test]
fn files_of_several_pieces_come_back_whole() {
    let folder = tempfile::tempdir().unwrap();
    let band = |step: f64| (0..PIECE / 2 + 3).map(|index| index as f64 * step).collect::<Vec<_>>();
    let bands = [("low", band(1.0)), ("high", band(-1.0))];
    for (name, is_sized) in [("x.npy", true), ("x.npy", false), ("x.npz", true), ("x.wav", true)] {
        let path = folder.path().join(name);
        write_bands(&path, &bands, None, is_sized);
        let read = read_bands(&path, &["low", "high"]).unwrap().values;
        assert!(read.iter().eq(bands.iter().map(|band| &band.1)), "{name}");
    }
    // The fault lies in the second piece, and the fix must suit the last sample as well.
    let refusal = read_samples(&folder.path().join("x.npy"), &column("1"), 0..=32768).unwrap_err();
    assert!(refusal.message().starts_with("index 32769, column 1: the sample 32769 is outside"));
    let refusal = read_samples(&folder.path().join("x.wav"), &column("1"), 0..=3).unwrap_err();
    assert!(refusal.to_string().ends_with(&format!("--scale {}", 1.0 / 16384.0)), "{refusal}");
}

#[test]
fn quick_rounding_agrees_with_the_exact_or_declines() {
    let all = i64::MIN..=i64::MAX;
    let rounded = |values: &[f64], scale, range| {
        let mut words = Vec::new();
        push_rounded(values, scale, range, &mut words).then_some(words)
    };
    assert_eq!(
        rounded(&[0.5, 1.5, -2.5, -0.0, 1e15], Some(1.0), &all),
        Some(vec![0, 2, -2, 0, 10i64.pow(15)])
    );
    for value in [0.5, 1e-30, f64::NAN, f64::INFINITY, 4e15, -1e300] {
        assert_eq!(rounded(&[1.0, value], None, &all), None, "{value}");
    }
}

#[derive(Debug, PartialEq)]
pub struct Samples {
    values: Vec<i64>,
    sample_rate: Option<u32>,
}

pub fn read_samples(path: &Path, options: &Options, range: RangeInclusive<i64>) -> Result<Samples> {
    let (mut signals, sample_rate) = read_channels(path, options, range, 1)?;
    Ok(Samples { values: signals.remove(0), sample_rate })
}
