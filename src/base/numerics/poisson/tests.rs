use std::f64::consts::PI;

use super::*;

/// On a unit cube whose cells grow by `stretch` from end to end: the iterations, and the largest error of
/// sin πx sin πy sin πz.
fn sine(cells: usize, stretch: f64) -> (usize, f64) {
    let line = |line: usize| (stretch.powf(line as f64 / cells as f64) - 1.0) / (stretch - 1.0);
    let lines: [Vec<f64>; 3] = std::array::from_fn(|_| (0..=cells).map(line).collect());
    let (lattice, width) = (Lattice::new([cells; 3]), |cell: usize| line(cell + 1) - line(cell));
    let conductance = [0, 1, 2].map(|axis| {
        let mut faces = lattice.zeros();
        for place in lattice.faces(axis) {
            let area = width(place[(axis + 1) % 3]) * width(place[(axis + 2) % 3]);
            faces[lattice.index(place)] = (area / gap(&lines[axis], place[axis])) as f32;
        }
        faces
    });
    let exact = |place: [usize; 3]| {
        place.map(|cell| (PI * (line(cell) + 0.5 * width(cell))).sin()).iter().product::<f64>()
    };
    let mut poisson = Poisson::new(&lines, conductance);
    for place in lattice.places() {
        let volume: f64 = place.map(width).iter().product();
        poisson.source()[lattice.index(place)] = (3.0 * PI * PI * exact(place) * volume) as f32;
    }
    let Potential { values: x, iterations, converged } = poisson.solve(1e-5);
    assert!(converged);
    let errors = lattice.places().map(|place| (f64::from(x[lattice.index(place)]) - exact(place)).abs());
    (iterations, errors.fold(0.0, f64::max))
}

#[test]
fn the_error_is_of_second_order_and_the_iterations_stay_few() {
    for stretch in [1.001, 30.0] {
        let [coarse, fine] = [30, 60].map(|cells| sine(cells, stretch));
        assert!((3.5..4.5).contains(&(coarse.1 / fine.1)), "{coarse:?} {fine:?}");
        assert!(fine.0 <= coarse.0 + 2 && fine.0 <= 12, "{coarse:?} {fine:?}");
    }
}

#[test]
fn threads_do_not_change_the_result() {
    let on = |threads| crate::base::threads::Pool::new(threads).unwrap().run(|| sine(56, 3.0));
    assert_eq!(on(1), on(3));
}

#[test]
fn a_source_with_no_way_out_is_reported_as_unconverged() {
    let (lattice, lines) = (Lattice::new([4; 3]), std::array::from_fn(|_| vec![0.0, 1.0, 2.0, 3.0, 4.0]));
    let conductance = [0, 1, 2].map(|axis| {
        let mut faces = lattice.zeros();
        let inner = lattice.faces(axis).filter(|place| (1..4).contains(&place[axis]));
        inner.for_each(|place| faces[lattice.index(place)] = 1.0);
        faces
    });
    let mut poisson = Poisson::new(&lines, conductance);
    poisson.source()[lattice.index([1, 2, 1])] = 1.0;
    assert!(!poisson.solve(1e-5).converged);
}
