use std::fs;

use super::*;
use crate::signal::check_writable;
use crate::signal::tests::read_samples;
use crate::signal::tests::{fixture, with_file};

const ANY: RangeInclusive<i64> = -32768..=65535;

/// The image in the fixtures, whose values are `step` times those from 0 to 14.
fn ramp(step: i64) -> Grid<i64> {
    Grid::from_fn(5, 3, |row, column| step * (5 * row + column) as i64)
}

fn real(grid: &Grid<i64>) -> Grid<f64> {
    Grid::from_fn(grid.width, grid.height, |row, column| {
        grid.values[row * grid.width + column] as f64
    })
}

fn row(values: &[f64]) -> Grid<f64> {
    Grid { width: values.len(), height: 1, values: values.into() }
}

fn plane(name: &str) -> Options {
    Options { plane: Some(name.into()), ..Options::default() }
}

fn read(path: &Path) -> Result<Grid<i64>> {
    read_image(path, &Options::default(), ANY, 1 << 20)
}

fn cause(name: &str, contents: impl AsRef<[u8]>) -> String {
    let refusal = with_file(name, contents, read).unwrap_err();
    refusal.lines().next().unwrap().rsplit(": ").next().unwrap().into()
}

#[test]
fn grey_files_from_other_tools_give_their_stored_values() {
    for (step, names) in [
        (1, &["grey4.tif"][..]),
        (17, &["grey8.png", "grey_alpha.png", "grey_palette.png", "equal.png", "grey8.pgm"]),
        (17, &["lzw.tif", "packbits.tif", "white_is_zero.tif", "grey_alpha.tif", "float.tif"]),
        (292, &["grey12.tif", "grey12_tiled.tif"]),
        (4681, &["grey16.png", "grey16.pgm", "deflate.tif", "image.npy", "image.npz"]),
        (-100, &["signed.tif"]),
    ] {
        for name in names {
            assert_eq!(read(&fixture(name)), Ok(ramp(step)), "{name}");
        }
    }
    let tiled = Grid { width: 20, height: 18, values: (0..360).collect() };
    assert_eq!(read(&fixture("tiles.tif")), Ok(tiled));
    let odd = ramp(1).values.iter().map(|value| value % 2).collect();
    assert_eq!(read(&fixture("grey1.png")), Ok(Grid { values: odd, ..ramp(1) }));
}

#[test]
fn colour_is_read_a_plane_at_a_time() {
    let take = |name, wanted| read_image(&fixture(name), &plane(wanted), ANY, 5);
    for name in [
        "rgba.png",
        "palette.png",
        "rgb.ppm",
        "rgba.tif",
        "palette.tif",
        "planar.tif",
        "planar_tiled.tif",
    ] {
        for (wanted, step) in [("red", 1), ("Green", 2), ("blue", 3), ("2", 2)] {
            assert_eq!(take(name, wanted), Ok(ramp(step)), "{name}");
        }
        assert!(read(&fixture(name)).unwrap_err().to_string().contains("--plane takes red, green"));
    }
    for name in ["rgba.png", "palette.png", "rgba.tif", "grey_alpha.png", "grey_alpha.tif"] {
        assert_eq!(take(name, "alpha"), Ok(ramp(4)), "{name}");
    }
    for wanted in ["alpha", "0", "4"] {
        let error = take("rgb.ppm", wanted).unwrap_err();
        assert_eq!(error.message(), format!("the image has no plane `{wanted}`"));
    }
}

#[test]
fn text_is_read_as_people_save_it() {
    for (name, text) in [
        ("x.pgm", "P2\n# by hand\n3 # wide\n2\n1000\n1 2 3 # top\n4 5\n10"),
        ("x.PGM", "\u{feff}P2\r\n3 2\r\n10\r\n1 2 3 4 5 10\r\n"),
        ("x.pgm", "P5 3 2 10#\n\x01\x02\x03\x04\x05\n"),
        ("x.pgm", "P5\r\n3 2\r\n255\r\n\x01\x02\x03\x04\x05\n"),
        ("x.csv", "1,2,3\n4,5,10\n"),
        ("x.csv", ",0,1,2\n0,1,2,3\n1,4,5,10\n"),
        ("x.txt", "# savetxt\n1.0e+00 2.0e+00 3.0e+00\n4.0e+00 5.0e+00 1.0e+01\n"),
    ] {
        let expected = Grid { width: 3, height: 2, values: vec![1, 2, 3, 4, 5, 10] };
        assert_eq!(with_file(name, text, read), Ok(expected), "{text}");
    }
}

#[test]
fn doubtful_files_are_refused() {
    for (name, text, expected) in [
        ("x.pgm", "P2 2 1 9 1 10", "row 1 holds 10, and the header allows only 9"),
        ("x.pgm", "P2 2 1 9 1 -1", "`-1` is not a whole number from 0 to 65535"),
        ("x.pgm", "P2 9999 9999 9 1", "the header promises 99980001 values, and it holds 1"),
        ("x.pgm", "P5 1 1 255 ab", "the header promises 1 bytes, and it holds 2"),
        ("x.pgm", "P5 1 1 65536 ab", "its greatest value, 65536, is not from 1 to 65535"),
        ("x.pgm", "P5 0 1 255 ", "the image of 0 x 1 pixels is empty"),
        ("x.csv", "1,2,3\n4,5,6\n7,8\n", "a value is missing"),
        ("x.csv", "1,2\n3,inf\n", "inf is not a finite number"),
        ("x.csv", "1,2\n3,0.5\n", "the pixel 0.5 is not a whole number"),
        ("x.csv", "1,oops\n3,4\n5,6\n", "`oops` is not a number"),
        ("x.wav", "", "a WAV file cannot hold an image"),
    ] {
        assert_eq!(cause(name, text), expected, "{text}");
    }
    assert_eq!(
        read(&fixture("big_endian.npy")).unwrap_err().message(),
        "the array is 1-D, not 2-D"
    );
}

#[test]
fn a_lying_header_is_refused() {
    let promise = "the header promises 268435456 bytes of pixels, more than the file holds";
    assert_eq!(cause("x.pgm", "P5 16384 16384 255 a"), promise);
    for name in ["lying.png", "lying.tif"] {
        assert_eq!(read(&fixture(name)).unwrap_err().message(), promise, "{name}");
    }
    assert_eq!(
        cause("x.pgm", "P5 16384 16385 255 a"),
        "the image of 16384 x 16385 pixels is larger than the limit of 268435456 pixels"
    );
}

#[test]
fn an_image_that_does_not_fit_is_told_the_fix() {
    let refusal = |name, options: &Options, max_width| {
        read_image(&fixture(name), options, -128..=127, max_width).unwrap_err().to_string()
    };
    let bright = refusal("grey8.png", &Options::default(), 5);
    assert!(bright.starts_with("error: row 2, column 4: the pixel 136 is outside"), "{bright}");
    assert!(bright.ends_with("from 0 to 238: use --set input.bits=8 --set input.signed=false"));
    let halved = Options { scale: Some(0.5), ..Options::default() };
    assert!(refusal("signed.tif", &halved, 5).ends_with("bits=11 --set input.signed=true"));
    for name in ["grey8.png", "grey8.pgm", "lzw.tif", "image.npy"] {
        let wide = refusal(name, &Options::default(), 4);
        assert!(wide.starts_with("error: the image of 5 x 3 pixels is wider than the limit of 4"));
        assert!(wide.ends_with("help: use --set input.max_width=5"));
    }
    let error = read_samples(&fixture("grey8.png"), &Options::default(), ANY).unwrap_err();
    assert!(error.to_string().ends_with("--set bank.dimensions=2"));
}

#[test]
fn no_cut_or_changed_byte_makes_a_reader_panic() {
    let sources = [
        "palette.png",
        "grey16.pgm",
        "lzw.tif",
        "grey12.tif",
        "rgba.tif",
        "tiles.tif",
        "grey12_tiled.tif",
        "planar_tiled.tif",
    ];
    for name in sources {
        let bytes = fs::read(fixture(name)).unwrap();
        let Ok(Format::Picture(encoding)) = Format::of(name.as_ref()) else { panic!("{name}") };
        for index in 0..bytes.len() {
            let changed = [0, 1, 2, 3, 16, 0xff]
                .map(|byte| [&bytes[..index], &[byte], &bytes[index + 1..]].concat());
            for variant in changed.into_iter().chain([bytes[..index].to_vec()]) {
                drop(encoding.read(variant, 1 << 20).and_then(|read| read.into_plane(None)));
            }
        }
    }
}

#[test]
fn every_format_returns_what_was_written() {
    let folder = tempfile::tempdir().unwrap();
    let wide = Grid::from_fn(1500, 1, |_, column| column as i64);
    let tall = Grid::from_fn(1, 4, |row, _| row as i64);
    for extension in ["png", "pgm", "ppm", "tif", "tiff", "csv", "tsv", "npy", "npz"] {
        let path = folder.path().join(format!("x.{extension}"));
        assert_eq!(check_writable(&path), Ok(()));
        for (image, top) in [(&ramp(17), 255), (&ramp(4681), 65535), (&wide, 2047), (&tall, 3)] {
            write_image(&path, &real(image), 0..=top).unwrap();
            assert_eq!(read(&path).as_ref(), Ok(image), "{extension}");
        }
    }
    for (name, step, top) in [("grey8.pgm", 17, 255), ("grey16.pgm", 4681, 1 << 20)] {
        let path = folder.path().join(name);
        write_image(&path, &real(&ramp(step)), 0..=top).unwrap();
        assert_eq!(fs::read(path).unwrap(), fs::read(fixture(name)).unwrap());
    }
    assert!(is_image("x.TIF".as_ref()) && !is_image("x.npy".as_ref()));
}

#[test]
fn a_picture_clips_rounding_errors_and_refuses_more() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.png");
    write_image(&path, &row(&[-3.0, 0.6, 2.5, 258.0]), -256..=255).unwrap();
    for value in [-100.0, 70000.0] {
        let error = write_image(&path, &row(&[0.0, value]), -1 << 20..=1 << 20).unwrap_err();
        assert!(error.to_string().ends_with("help: write .npy, which holds any value"));
    }
    assert_eq!(read(&path).unwrap().values, [0, 1, 2, 255]);
}

#[test]
fn planes_keep_their_shapes_and_the_size_of_their_image() {
    let names = ["a1", "h1", "v1", "d1"].map(String::from);
    let empty = Grid { width: 0, height: 3, values: Vec::new() };
    let bands = [real(&ramp(1)), row(&[0.5, -1.0]), empty, row(&[7.0])];
    assert_eq!(read_planes(&fixture("planes.npz"), &names), Ok((bands.to_vec(), None)));

    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("x.npz");
    let named: Vec<_> = names.iter().cloned().zip(bands.clone()).collect();
    write_planes(&path, &named, [9, 4]).unwrap();
    assert_eq!(read_planes(&path, &names), Ok((bands.to_vec(), Some([9, 4]))));
    assert_eq!(zip::ZipArchive::new(fs::File::open(&path).unwrap()).unwrap().len(), names.len());
    let error = read_planes(&path, &["a2".into()]).unwrap_err();
    assert!(error.message().starts_with("there is no array `a2`"));
    let error = write_planes(&path.with_extension("csv"), &named, [9, 4]).unwrap_err();
    assert_eq!(error.message(), "only a .npz file holds the bands of an image");
}

#[test]
fn bands_are_drawn_in_quadrants_sized_by_their_content() {
    let (smooth, up, down) = (row(&[10.0, 20.0]), row(&[3.0]), row(&[-0.1]));
    let (detail, empty) = (row(&[-4.0, 0.0, 1.0]), row(&[]));
    let bands = [
        (vec![0, 0], &smooth),
        (vec![0, 1], &up),
        (vec![0, 2], &down),
        (vec![0, 3], &empty),
        (vec![1], &down),
        (vec![2], &detail),
        (vec![3], &smooth),
    ];
    let drawn = with_file("x.png", "", |path| draw_bands(path, &bands).and_then(|()| read(path)));
    let values = [[0, 255, 255, 1, 128], [1, 128, 128, 128, 128], [1, 128, 160, 192, 255]].concat();
    assert_eq!(drawn, Ok(Grid { width: 5, height: 3, values }));
}
