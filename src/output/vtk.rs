//! Cells and their values as a VTK unstructured grid (`.vtu`), which ParaView opens.

use std::fmt::Write;

use super::xml::escaped;
use crate::base::text::number;

const QUAD: u8 = 9;
const HEXAHEDRON: u8 = 12;
/// A cell's corners, in VTK's order. A quad has the first four.
const CORNERS: [[usize; 3]; 8] =
    [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0], [0, 0, 1], [1, 0, 1], [1, 1, 1], [0, 1, 1]];

/// Quads or hexahedra, with values by cell.
pub(super) struct Mesh {
    points: Vec<[f64; 3]>,
    /// For each cell in turn, its corners' places in `points`.
    corners: Vec<usize>,
    corners_per_cell: usize,
    /// The number by which the caller knows each cell.
    cells: Vec<usize>,
    /// The `DataArray` elements so far.
    values: String,
}

impl Mesh {
    /// The cells between `lines` that are `kept`, numbered along x, then y, then z. One line in z makes it flat.
    pub fn rectilinear(lines: [&[f64]; 3], kept: impl Fn(usize) -> bool) -> Self {
        let [nx, ny, nz] = lines.map(|lines| lines.len() - 1);
        let corners_per_cell = if nz == 0 { 4 } else { 8 };
        let cells: Vec<usize> = (0..nx * ny * nz.max(1)).filter(|&cell| kept(cell)).collect();
        let mut places = vec![None; (nx + 1) * (ny + 1) * (nz + 1)];
        let (mut points, mut corners) = (Vec::new(), Vec::new());
        for cell in &cells {
            for offset in &CORNERS[..corners_per_cell] {
                let [i, j, k] =
                    [cell % nx + offset[0], cell / nx % ny + offset[1], cell / (nx * ny) + offset[2]];
                corners.push(*places[(k * (ny + 1) + j) * (nx + 1) + i].get_or_insert_with(|| {
                    points.push([lines[0][i], lines[1][j], lines[2][k]]);
                    points.len() - 1
                }));
            }
        }
        Self { points, corners, corners_per_cell, cells, values: String::new() }
    }

    /// Moves the points in the plan.
    pub fn move_points(&mut self, to: impl Fn([f64; 2]) -> [f64; 2]) {
        for [x, y, _] in &mut self.points {
            [*x, *y] = to([*x, *y]);
        }
    }

    /// Adds a scalar, or with three components a vector.
    pub fn add<const N: usize>(&mut self, name: &str, of_cell: impl Fn(usize) -> [f64; N]) {
        let rows = self.cells.iter().map(|&cell| of_cell(cell).map(number::text));
        self.values += &array("Float32", name, N, rows);
    }

    /// The `VTKFile` element.
    pub fn finish(self) -> String {
        let (count, size) = (self.cells.len(), self.corners_per_cell);
        format!(
            "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"LittleEndian\">\n<UnstructuredGrid>\n\
             <Piece NumberOfPoints=\"{}\" NumberOfCells=\"{count}\">\n<Points>\n{}</Points>\n\
             <Cells>\n{}{}{}</Cells>\n<CellData>\n{}</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n",
            self.points.len(),
            // To the micrometre, even in the coordinates of a map.
            array(
                "Float64",
                "points",
                3,
                self.points.iter().map(|point| point.map(|part| (part * 1e6).round() / 1e6 + 0.0))
            ),
            array("Int64", "connectivity", 1, self.corners.chunks(size)),
            array("Int64", "offsets", 1, (1..=count).map(|cell| [cell * size])),
            array("UInt8", "types", 1, (0..count).map(|_| [if size == 4 { QUAD } else { HEXAHEDRON }])),
            self.values,
        )
    }
}

fn array(
    kind: &str,
    name: &str,
    components: usize,
    rows: impl Iterator<Item = impl IntoIterator<Item = impl std::fmt::Display>>,
) -> String {
    let components =
        if components > 1 { format!(" NumberOfComponents=\"{components}\"") } else { String::new() };
    let mut text =
        format!("<DataArray type=\"{kind}\" Name=\"{}\"{components} format=\"ascii\">\n", escaped(name));
    for row in rows {
        for value in row {
            let _ = write!(text, "{value} ");
        }
        text.pop();
        text.push('\n');
    }
    text + "</DataArray>\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    fn body<'a>(file: &'a str, name: &str) -> &'a str {
        let (_, rest) = file.split_once(&format!("Name=\"{name}\"")).unwrap();
        rest.split(['>', '<']).nth(1).unwrap().trim()
    }

    #[test]
    fn a_flat_grid_keeps_only_the_chosen_cells_and_their_points() {
        let mut mesh = Mesh::rectilinear([&[0.0, 1.0, 3.0], &[5.0, 6.0, 7.5], &[0.0]], |cell| cell % 2 == 1);
        mesh.add("a<b", |cell| [cell as f64, 0.5, 0.0]);
        let file = mesh.finish();
        assert_eq!(body(&file, "points"), "1 5 0\n3 5 0\n3 6 0\n1 6 0\n3 7.5 0\n1 7.5 0");
        assert_eq!(body(&file, "connectivity"), "0 1 2 3\n3 2 4 5");
        assert_eq!([body(&file, "offsets"), body(&file, "types")], ["4\n8", "9\n9"]);
        assert_eq!(body(&file, "a&lt;b"), "1 0.5 0\n3 0.5 0");
    }

    #[test]
    fn stacked_hexahedra_share_a_face() {
        let file = Mesh::rectilinear([&[0.0, 1.0], &[0.0, 1.0], &[0.0, 1.0, 2.0]], |_| true).finish();
        assert_eq!(body(&file, "connectivity"), "0 1 2 3 4 5 6 7\n4 5 6 7 8 9 10 11");
        assert_eq!(body(&file, "types"), "12\n12");
    }
}
