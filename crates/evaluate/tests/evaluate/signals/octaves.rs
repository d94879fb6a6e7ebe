//! The octave transform in doubles.

use banksmith_design::boundary::Rule as Boundary;
use banksmith_evaluate::{Plane, Transform};

use super::ideal;

#[test]
fn ideal_octaves_return_planes_of_any_size() {
    for (name, boundary) in [
        ("db3", Boundary::Zero),
        ("db2", Boundary::Periodization),
        ("bior2.2", Boundary::Mirror),
        ("db2", Boundary::Orthogonal { correlation: 0.9 }),
    ] {
        for (dimensions, [width, height]) in [(1, [37, 1]), (1, [0, 1]), (2, [19, 6]), (2, [1, 3])]
        {
            let transform = ideal(name, boundary, 3, dimensions);
            let values = (0..width * height).map(|n| (n * n % 17) as f64).collect();
            let plane = Plane { width, height, values };
            let bands = transform.analyse(&plane);
            let sizes: Vec<_> = bands.iter().map(Plane::size).collect();
            assert_eq!(transform.sizes(plane.size()), sizes);
            let back = transform.synthesise(&bands, plane.size());
            assert_eq!((back.size(), back.values.len()), (plane.size(), width * height));
            assert!(back.values.iter().zip(&plane.values).all(|(a, b)| (a - b).abs() < 1e-9));
        }
    }
}

#[test]
fn a_weight_is_the_norm_of_what_one_coefficient_becomes() {
    let transform = ideal("bior2.2", Boundary::Periodization, 2, 2);
    let silence = transform.analyse(&Plane { width: 24, height: 24, values: vec![0.0; 576] });
    for (index, band) in transform.bands().iter().enumerate() {
        let mut bands = silence.clone();
        bands[index].values[0] = 1.0;
        let energy: f64 = transform.synthesise(&bands, [24; 2]).values.iter().map(|x| x * x).sum();
        assert!((energy.sqrt() - band.weight).abs() < 1e-12, "{}", band.name);
    }
}
