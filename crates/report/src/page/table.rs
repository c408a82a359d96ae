use crate::text::MISSING;

/// The first cell of each row names it.
#[derive(Default)]
pub(super) struct Table {
    /// Without one it gets no number.
    pub caption: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<String>>,
    /// The place on the page that each row's name links to, or none at all.
    pub anchors: Vec<String>,
    /// Whether the second column holds words, which are set left and may wrap.
    pub has_words: bool,
    pub number: usize,
}

impl Table {
    /// A column with no value in any row is left out.
    pub fn new<T: Into<String>>(
        caption: impl Into<String>,
        header: impl IntoIterator<Item = T>,
        rows: impl IntoIterator<Item = Vec<String>>,
    ) -> Self {
        let mut table = Self {
            caption: caption.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: rows.into_iter().collect(),
            ..Self::default()
        };
        for column in (1..table.header.len()).rev() {
            if table.values(column).next().is_none() {
                table.remove(column);
            }
        }
        table
    }

    /// Leaves out the column of this name if its values are all the same, and returns that value.
    pub fn drop_if_constant(&mut self, name: &str) -> Option<String> {
        let column = self.header.iter().position(|header| header == name)?;
        let first = self.values(column).next()?.clone();
        let is_constant = self.values(column).all(|value| *value == first);
        is_constant.then(|| {
            self.remove(column);
            first
        })
    }

    /// Moves the rows from `at` on into a table with the same columns and no caption.
    pub fn split_off(&mut self, at: usize) -> Self {
        Self {
            header: self.header.clone(),
            rows: self.rows.split_off(at),
            anchors: self.anchors.split_off(at.min(self.anchors.len())),
            has_words: self.has_words,
            ..Self::default()
        }
    }

    pub fn anchor(&self, row: &usize) -> Option<&String> {
        self.anchors.get(*row)
    }

    fn values(&self, column: usize) -> impl Iterator<Item = &String> {
        let cells = self.rows.iter().map(move |row| &row[column]);
        cells.filter(|&cell| !cell.is_empty() && cell != MISSING)
    }

    fn remove(&mut self, column: usize) {
        self.header.remove(column);
        for row in &mut self.rows {
            row.remove(column);
        }
    }
}
