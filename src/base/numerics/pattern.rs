//! The order and the fill of a sparse symmetric matrix, found once for all its factorisations.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

/// The most columns in a [`Panel`].
pub(super) const PANEL: usize = 8;
const MOST_ENTRIES: usize = 100_000_000;

/// Where the factor of a graph's matrix has entries. Rows and columns are in elimination order.
#[derive(Debug)]
pub(crate) struct Pattern {
    row_of_vertex: Vec<u32>,
    column_starts: Vec<u32>,
    /// The rows of each column's entries below the diagonal, ascending.
    pub(super) rows: Vec<u32>,
    /// The same for the entries of the matrix itself, without the fill, and their places in the factor.
    edge_starts: Vec<u32>,
    pub(super) edge_rows: Vec<u32>,
    pub(super) edge_places: Vec<u32>,
    pub(super) panels: Vec<Panel>,
    /// For each panel and each row below it, where its list starts in `places`.
    lists: Vec<u32>,
    /// The places of a panel's further rows in a later column, counted back from that column's end. Neighbouring
    /// columns then mostly share one list.
    places: Vec<u32>,
}

/// Neighbouring columns that have the same rows below them. They change the later columns together.
#[derive(Clone, Debug)]
pub(super) struct Panel {
    pub columns: Range<usize>,
    first_list: usize,
}

/// The factor would have more entries than is practical.
#[derive(Debug)]
pub(crate) struct TooDense;

/// The latest patterns, for the variants of a model to share.
#[derive(Debug, Default)]
pub(crate) struct Patterns(Mutex<Shelf>);

type Edges = Vec<(u32, u32)>;

#[derive(Debug, Default)]
struct Shelf {
    kept: VecDeque<(Arc<Pattern>, Edges)>,
    analyses: usize,
}

impl Patterns {
    /// As [`Pattern::analyse`]. Other threads wait for it, since they probably want the same.
    pub fn of(&self, size: usize, edges: Edges) -> Result<Arc<Pattern>, TooDense> {
        const MOST_KEPT: usize = 6;
        let mut shelf = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((pattern, _)) =
            shelf.kept.iter().find(|(pattern, own)| pattern.size() == size && *own == edges)
        {
            return Ok(pattern.clone());
        }
        let pattern = Arc::new(Pattern::analyse(size, &edges)?);
        shelf.analyses += 1;
        shelf.kept.push_front((pattern.clone(), edges));
        shelf.kept.truncate(MOST_KEPT);
        Ok(pattern)
    }

    pub fn analyses(&self) -> usize {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).analyses
    }
}

impl Pattern {
    /// Orders the vertices `0..size` by approximate minimum degree.
    pub fn analyse(size: usize, edges: &[(u32, u32)]) -> Result<Self, TooDense> {
        let row_of_vertex = minimum_degree_order(size, edges);
        let mut later = vec![Vec::new(); size];
        for &(a, b) in edges {
            let (a, b) = (row_of_vertex[a as usize], row_of_vertex[b as usize]);
            later[a.min(b) as usize].push(a.max(b));
        }
        let (mut edge_starts, mut edge_rows) = (vec![0], Vec::new());
        for rows in &mut later {
            rows.sort_unstable();
            rows.dedup();
            edge_rows.extend_from_slice(rows);
            edge_starts.push(edge_rows.len() as u32);
        }
        let (column_starts, rows) = fill(later)?;
        let mut pattern = Self {
            row_of_vertex,
            column_starts,
            rows,
            edge_starts,
            edge_rows,
            edge_places: Vec::new(),
            panels: Vec::new(),
            lists: Vec::new(),
            places: Vec::new(),
        };
        let places =
            |column| pattern.edge_rows[pattern.edges(column)].iter().map(move |&row| (column, row as usize));
        pattern.edge_places =
            (0..size).flat_map(places).map(|(column, row)| pattern.slot(column, row) as u32).collect();
        pattern.schedule_panels()?;
        Ok(pattern)
    }

    #[inline(always)]
    pub fn size(&self) -> usize {
        self.row_of_vertex.len()
    }

    #[inline(always)]
    pub fn row_of(&self, vertex: usize) -> usize {
        self.row_of_vertex[vertex] as usize
    }

    /// The entries of the factor.
    pub fn fill(&self) -> usize {
        self.rows.len()
    }

    /// The multiplications of one factorisation.
    pub fn work(&self) -> usize {
        (0..self.size()).map(|column| self.column(column).len().pow(2) / 2).sum()
    }

    /// Where the weight of an edge between two rows is given. A row of `size()` or more stands for the ground.
    pub fn edge_slot(&self, a: usize, b: usize) -> usize {
        let (first, second) = (a.min(b), a.max(b));
        if second >= self.size() {
            return self.edge_rows.len() + first.min(self.size());
        }
        let edges = self.edges(first);
        edges.start + self.edge_rows[edges].partition_point(|&row| (row as usize) < second)
    }

    #[inline(always)]
    pub(super) fn edges(&self, column: usize) -> Range<usize> {
        self.edge_starts[column] as usize..self.edge_starts[column + 1] as usize
    }

    /// Where the edge between two rows lies among the entries of the factor.
    pub fn slot(&self, a: usize, b: usize) -> usize {
        let (first, second) = (a.min(b), a.max(b));
        let column = self.column(first);
        column.start + self.rows[column].partition_point(|&row| (row as usize) < second)
    }

    #[inline(always)]
    pub(super) fn column(&self, column: usize) -> Range<usize> {
        self.column_starts[column] as usize..self.column_starts[column + 1] as usize
    }

    /// The later columns that a panel changes. With each come the places of the panel's rows below it, counted back
    /// from its end.
    #[inline(always)]
    pub(super) fn targets(&self, panel: &Panel) -> impl Iterator<Item = (usize, &[u32])> {
        let rows = &self.rows[self.column(panel.columns.end - 1)];
        let lists = rows.iter().zip(&self.lists[panel.first_list..]).zip((0..rows.len()).rev());
        lists.map(|((&row, &list), below)| (row as usize, &self.places[list as usize..][..below]))
    }

    fn schedule_panels(&mut self) -> Result<(), TooDense> {
        let (mut panels, mut lists, mut places) = (Vec::new(), Vec::new(), Vec::new());
        let continues = |column: usize| {
            let previous = &self.rows[self.column(column - 1)];
            previous.len() == self.column(column).len() + 1 && previous[0] as usize == column
        };
        let mut first = 0;
        while first < self.size() {
            let end = (first + 1..self.size().min(first + PANEL))
                .take_while(|&column| continues(column))
                .last()
                .unwrap_or(first)
                + 1;
            panels.push(Panel { columns: first..end, first_list: lists.len() });
            let rows = &self.rows[self.column(end - 1)];
            for (index, &row) in rows.iter().enumerate() {
                let target = &self.rows[self.column(row as usize)];
                if index > 0 && rows[index - 1] + 1 == row && continues(row as usize) {
                    lists.push(lists[lists.len() - 1] + 1);
                    continue;
                }
                lists.push(places.len() as u32);
                let mut candidates = target.iter().zip((1..=target.len() as u32).rev());
                places.extend(
                    rows[index + 1..]
                        .iter()
                        .filter_map(|row| Some(candidates.find(|(own, _)| *own == row)?.1)),
                );
            }
            if places.len() > MOST_ENTRIES {
                return Err(TooDense);
            }
            first = end;
        }
        (self.panels, self.lists, self.places) = (panels, lists, places);
        Ok(())
    }
}

fn minimum_degree_order(size: usize, edges: &[(u32, u32)]) -> Vec<u32> {
    let both_ways = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
    let mut entries: Vec<(u32, u32)> = both_ways.chain((0..size as u32).map(|i| (i, i))).collect();
    entries.sort_unstable();
    entries.dedup();
    let starts: Vec<usize> =
        (0..=size).map(|column| entries.partition_point(|entry| (entry.0 as usize) < column)).collect();
    let rows: Vec<usize> = entries.iter().map(|entry| entry.1 as usize).collect();
    match amd::order(size, &starts, &rows, &amd::Control::default()) {
        Ok((_, row_of_vertex, _)) => row_of_vertex.into_iter().map(|row| row as u32).collect(),
        // Any order is correct, only slower.
        Err(_) => (0..size as u32).collect(),
    }
}

/// Eliminating a column joins its later neighbours, which the first of them inherits.
fn fill(mut later: Vec<Vec<u32>>) -> Result<(Vec<u32>, Vec<u32>), TooDense> {
    let (mut starts, mut rows) = (vec![0], Vec::new());
    for column in 0..later.len() {
        let mut neighbours = std::mem::take(&mut later[column]);
        neighbours.sort_unstable();
        neighbours.dedup();
        if let Some((&parent, rest)) = neighbours.split_first() {
            later[parent as usize].extend_from_slice(rest);
        }
        rows.append(&mut neighbours);
        if rows.len() > MOST_ENTRIES {
            return Err(TooDense);
        }
        starts.push(rows.len() as u32);
    }
    Ok((starts, rows))
}
