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
        if let Some(cell) = self.get_mut(row, column) {
            *cell = value;
        }
    }

    /// `None` where a lane has run out of steps.
    #[inline(always)]
    pub fn get_mut(&mut self, row: usize, column: usize) -> Option<&mut T> {
        self.cells.get_mut(row * self.width + column)
    }

    /// Makes room for so many rows in all.
    pub fn grow(&mut self, rows: usize) {
        self.cells.resize(self.cells.len().max(self.width * rows), T::default());
    }

    pub fn row(&self, row: usize) -> &[T] {
        &self.cells[row * self.width..][..self.width]
    }

    pub fn row_mut(&mut self, row: usize) -> &mut [T] {
        &mut self.cells[row * self.width..][..self.width]
    }
}
