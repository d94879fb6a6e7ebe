//! Every network of every datapath computes its bank's polyphase matrix.

use banksmith_blocks::{
    Coefficients::{Free, Given},
    Datapath, Factored, Lattice, Lifting, Polyphase, delayed_lanes, stencil_networks,
};
use banksmith_design::wavelet;
use banksmith_graph::Response;
use banksmith_graph::network::Network;
use banksmith_oriented::plane::{Quadrant, Quincunx, Stencil};
use num_rational::BigRational;
use num_traits::ToPrimitive;

fn assert_computes(networks: &[Network], matrix: &[Vec<Vec<BigRational>>], name: &str) {
    assert!(!networks.is_empty(), "{name}");
    for network in networks {
        for (built, row) in network.responses(&network.values()).iter().zip(matrix) {
            let row: Vec<Vec<f64>> = row
                .iter()
                .map(|taps| taps.iter().map(|tap| tap.to_f64().unwrap()).collect())
                .collect();
            assert!(
                built
                    .minus(&Response::from_lanes(&row))
                    .weights()
                    .iter()
                    .all(|error| error.abs() < 1e-11),
                "{name}"
            );
        }
    }
}

#[test]
fn networks_equal_their_banks() {
    for name in ["haar", "db3", "sym8", "coif2", "bior1.3", "bior3.1", "bior4.4", "rbio2.4"] {
        let bank = wavelet(name).unwrap();
        let mut datapaths: Vec<Box<dyn Datapath>> = vec![
            Box::new(Polyphase { bank: &bank, coefficients: Free }),
            Box::new(Factored { bank: &bank }),
        ];
        if let Ok(lattice) = banksmith_design::Lattice::factor(&bank) {
            let round_trip_gain = bank.gain().clone();
            datapaths.push(Box::new(Lattice {
                lattice,
                coefficients: Free,
                gain_given: false,
                round_trip_gain,
            }));
        }
        for scheme in banksmith_design::Lifting::factor(&bank, 3).unwrap() {
            datapaths.push(Box::new(Lifting { scheme, coefficients: Free }));
        }
        for datapath in datapaths {
            assert_computes(&datapath.analysis(), &bank.analysis_matrix(), name);
            assert_computes(
                &datapath.synthesis(bank.round_trip().delay),
                &bank.synthesis_matrix(),
                name,
            );
        }
        for scheme in banksmith_design::Lifting::factor_unscaled(&bank, 3).unwrap() {
            let network = Lifting { scheme, coefficients: Free }.integer_analysis();
            assert_computes(network.as_slice(), &bank.analysis_matrix(), name);
        }
    }
}

#[test]
fn an_odd_delay_swaps_the_lanes() {
    let [x0, x1] = Network::new(2).1[..] else { unreachable!() };
    assert_eq!(delayed_lanes(&[x0, x1], 3), [x1.delayed(2), x0.delayed(1)]);
    assert_eq!(delayed_lanes(&[x0, x1], 2), [x0.delayed(1), x1.delayed(1)]);
}

fn mapped(name: &str) -> Quincunx {
    Quincunx::mapped(&wavelet(name).unwrap()).unwrap()
}

#[test]
fn networks_equal_their_stencils() {
    let quadrant = |order| Quadrant::new(order).unwrap();
    let banks = [
        Quincunx::neckels().passes(2),
        mapped("bior2.2").passes(2),
        mapped("bior4.4").passes(2),
        quadrant(1).passes(),
        quadrant(2).full_rate_passes(&banksmith_design::wavelet("db2").unwrap()).unwrap(),
        quadrant(4).passes(),
        quadrant(2).full_rate_passes(&wavelet("sym4").unwrap()).unwrap(),
    ];
    for (index, stencil) in banks.iter().flatten().flatten().enumerate() {
        let lanes =
            vec![vec![BigRational::default(); stencil.columns()]; stencil.rows() * stencil.parts];
        let mut matrix = vec![lanes; stencil.filters.len()];
        for (lanes, taps) in matrix.iter_mut().zip(&stencil.filters) {
            for tap in taps {
                lanes[tap.up * stencil.parts + tap.part][tap.left] += &tap.weight;
            }
        }
        for coefficients in [Free, Given] {
            assert_computes(&stencil_networks(stencil, coefficients), &matrix, &index.to_string());
        }
    }
}

#[test]
fn stencils_need_few_additions_and_constants() {
    let cost = |stencil: &Stencil| {
        let network = &stencil_networks(stencil, Free)[0];
        let additions: usize = network.sums().map(|(_, sum)| sum.products.len() - 1).sum();
        (additions, network.coefficients().iter().filter(|constant| !constant.exact).count())
    };
    let costs = |passes: [Vec<Stencil>; 2]| passes.iter().flatten().map(cost).collect::<Vec<_>>();
    let quadrant = Quadrant::new(2).unwrap().passes();
    assert_eq!(costs(quadrant), [(7, 0), (7, 0), (7, 0), (7, 1), (7, 0), (7, 1)]);
    // The two filters have 13 and 5 taps, or 41 and 25.
    assert_eq!(costs(mapped("bior2.2").passes(1)), [(11, 2), (11, 2)]);
    assert_eq!(costs(mapped("bior4.4").passes(1)), [(33, 15), (33, 15)]);
}
