use super::*;
#[test]
fn trial() {
    let grids: Vec<f64> =
        std::env::var("G").unwrap_or("2.5,1".into()).split(',').map(|x| x.parse().unwrap()).collect();
    for case in std::env::var("C").unwrap().split(',') {
        let start = std::time::Instant::now();
        let v = solve_with(
            |s, l, c| {
                let mut l = l.clone();
                let mut s = s.clone();
                if crate::cfd::knob(5) > 0.0 {
                    s.surfaces[11].kind = crate::cfd::section::SurfaceKind::Flux;
                    l.surfaces[11] = 0.0;
                }
                let mut r =
                    if case.contains('r') { radiating_room(&s, &l, c) } else { thesis_room(&s, &l, c) };
                if case.contains('f') {
                    r.wall_decay = 0.05
                }
                if crate::cfd::knob(0) > 0.0 {
                    r.problem.physics.convection = Convection::Limited
                }
                r
            },
            case.contains('6'),
            &grids,
        );
        match v {
            Ok(v) => println!("@ {case} {v:.4?} {:.1?}", start.elapsed()),
            Err(e) => println!("@ {case} {e}"),
        }
    }
}
