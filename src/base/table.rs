//! Values by step.

/// A row for each step.
#[derive(Clone)]
pub(crate) struct Table<T> {
    pub width: usize,
    cells: Vec<T>,
}

impl<T: Clone + Default> Table<T> {
    pub fn new(width: usize, rows: usize) -> Self {
        Self { width, cells: vec![T::default(); width * rows] }
    }

    #[inline(always)]
    pub fn set(&mut self, row: usize, column: usize, value: T) {
        // A lane that has run out of steps has no row.
        if let Some(cell) = self.cells.get_mut(row * self.width + column) {
            *cell = value;
        }
    }

    pub fn row(&self, row: usize) -> &[T] {
        &self.cells[row * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.width..][..self.width]
    }
}
