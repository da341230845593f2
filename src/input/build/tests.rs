use approx::assert_relative_eq;
use serde_json::{Value, json};

use crate::base::varying::Varying;
use crate::input::read_json;
use crate::model::network::{Link, Network, Node};

fn network(mut building: Value) -> Network {
    building["format"] = json!(1);
    read_json(&building.to_string()).unwrap().0
}

#[test]
fn heights_are_above_each_ends_level() {
    for (heights, expected) in [
        (json!({}), (3.1, 3.1)),
        (json!({"from_height": 2}), (2.1, 2.1)),
        (json!({"to_height": 2}), (5.1, 5.1)),
        (json!({"from_height": 1, "to_height": 2}), (1.1, 5.1)),
        (json!({"from_height": 3.3, "to_height": 0.3}), (3.4, 3.4)),
    ] {
        let mut link = json!({"from": "low", "to": "high", "element": {"type": "orifice", "area": 1}});
        link.as_object_mut().unwrap().extend(heights.as_object().unwrap().clone());
        let zones = json!({"low": {"volume": 1, "level": 0.1}, "high": {"volume": 1, "level": 3.1}});
        let network = network(json!({"zones": zones, "links": {"link": link}}));
        let (_, _, link) = network.links().next().unwrap();
        assert_relative_eq!(link.from_elevation, expected.0, epsilon = 1e-12);
        assert_relative_eq!(link.to_elevation, expected.1, epsilon = 1e-12);
        assert_eq!(link.from_elevation == link.to_elevation, expected.0 == expected.1);
    }
}

#[test]
fn the_graph_has_its_nodes_signals_and_defaults() {
    let duct = json!({"type": "duct", "length": 2, "diameter": 1, "roughness": 0});
    let network = network(json!({
        "site": {"elevation": 1500},
        "schedules": {"half": {"day": 0.5}, "angle": {"day": 30}},
        "facades": {"roof": {"cp": -0.6}},
        "zones": {"room": {"volume": 30}},
        "links": {
            "damper": {"from": "outdoors", "to": "room", "opening": "half",
                "element": {"type": "damper", "diameter": 0.2, "angle": "angle"}},
            "flue": {"from": "room", "to": "roof", "element": duct},
            "short flue": {"from": "room", "to": "roof", "element": duct, "inertance": 0},
        },
    }));
    // The standard atmosphere at 1500 m.
    assert_relative_eq!(network.outdoor.pressure, 84556.0, epsilon = 5.0);
    assert_eq!(network.zones[0].temperature, Varying::Constant(20.0));
    let ends: Vec<_> =
        network.links().map(|(from, to, _)| (network.graph[from], network.graph[to])).collect();
    assert_eq!(ends[..2], [(Node::Outdoors, Node::Zone(0)), (Node::Zone(0), Node::Facade(0))]);
    let links: Vec<&Link> = network.links().map(|(_, _, link)| link).collect();
    assert_eq!((links[0].opening, links[0].setting), (Varying::Signal(0), Varying::Signal(1)));
    assert_relative_eq!(links[1].inertance, 8.0 / std::f64::consts::PI, epsilon = 1e-12);
    assert_eq!((links[0].inertance, links[2].inertance), (0.0, 0.0));
}

#[test]
fn sealed_groups_pass_over_fixed_flows_and_shut_links() {
    let link =
        |from, to, opening: Value| json!({"from": from, "to": to, "opening": opening, "element": "hole"});
    let zones: Value =
        ["a", "b", "c", "d", "e"].into_iter().map(|name| (name, json!({"volume": 1}))).collect();
    let network = network(json!({
        "schedules": {"never": {"day": 0}, "sometimes": {"weekdays": 0, "weekend": 1}},
        "facades": {"wall": {"cp": 0.5}},
        "zones": zones,
        "elements": {"hole": {"type": "orifice", "area": 1}},
        "links": {
            "1": link("wall", "b", json!("sometimes")),
            "2": link("a", "d", json!(1)),
            "3": link("b", "d", json!("never")),
            "4": link("c", "outdoors", json!(0)),
            "5": {"from": "e", "to": "outdoors", "element": {"type": "fixed_flow", "mass_flow": 0}},
        },
    }));
    assert_eq!(network.sealed_groups(), [vec![0, 3], vec![2], vec![4]]);
}
