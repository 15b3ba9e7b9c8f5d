//! The order of elimination: approximate minimum degree (Amestoy, Davis and Duff, 1996), with the dense rows last.

use crate::settings::linalg::{DENSE_DEGREE, LEAF_DEGREE, LEAF_ROUNDS};

/// A list of numbers for each index.
#[derive(Default)]
pub(super) struct Lists<T> {
    pub starts: Vec<usize>,
    pub items: Vec<T>,
}

impl<T: Copy + Default> Lists<T> {
    /// Each item goes to the list of its index, and keeps its order there.
    pub fn new(count: usize, pairs: impl Iterator<Item = (u32, T)> + Clone) -> Self {
        let mut starts = vec![0; count + 2];
        pairs.clone().for_each(|(index, _)| starts[index as usize + 2] += 1);
        (2..starts.len()).for_each(|index| starts[index] += starts[index - 1]);
        let mut items = vec![T::default(); starts[count + 1]];
        pairs.for_each(|(index, item)| {
            let next = &mut starts[index as usize + 1];
            items[*next] = item;
            *next += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    #[inline]
    pub fn of(&self, index: usize) -> &[T] {
        &self.items[self.starts[index]..self.starts[index + 1]]
    }
}

/// The rows in the order of elimination, given the positions off the diagonal, which may repeat.
pub(super) fn order(count: usize, entries: &[(u32, u32)]) -> Option<Vec<u32>> {
    let mut degrees = vec![0usize; count];
    entries.iter().for_each(|&(a, b)| [a, b].into_iter().for_each(|row| degrees[row as usize] += 1));
    let limit = (DENSE_DEGREE * (count as f64).sqrt()) as usize;
    let (mut edges, mut dense_neighbours) = (Vec::new(), vec![0; count]);
    for &(a, b) in entries {
        match [a, b].map(|row| degrees[row as usize] > limit) {
            [false, false] => edges.push((a, b)),
            [true, _] => dense_neighbours[b as usize] += 1,
            [false, true] => dense_neighbours[a as usize] += 1,
        }
    }
    let mut dense = Vec::from_iter((0..count as u32).filter(|&row| degrees[row as usize] > limit));
    dense.sort_by_key(|&row| degrees[row as usize]);
    let (mut order, mut is_placed) = (Vec::with_capacity(count), Vec::from_iter(degrees.iter().map(|&d| d > limit)));
    // Minimum degree does not see the dense rows, and might spread a row's dense neighbours to all those around it.
    for _ in 0..if dense_neighbours.iter().any(|&count| count > LEAF_DEGREE) { LEAF_ROUNDS } else { 0 } {
        eliminate_leaves(&mut edges, &dense_neighbours, &mut is_placed, &mut order);
    }
    order.extend(minimum_degree(&edges, &is_placed)?);
    order.extend(dense);
    Some(order)
}

/// Eliminates rows with very few neighbours, no two of which are adjacent, and joins the neighbours of each.
fn eliminate_leaves(edges: &mut Vec<(u32, u32)>, hidden: &[usize], is_placed: &mut [bool], order: &mut Vec<u32>) {
    let graph = Lists::new(hidden.len(), edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]));
    let (mut is_adjacent, mut neighbours) = (vec![false; hidden.len()], Vec::new());
    for row in 0..hidden.len() {
        if is_placed[row] || is_adjacent[row] || hidden[row] > LEAF_DEGREE {
            continue;
        }
        neighbours.clear();
        for &other in graph.of(row) {
            if neighbours.len() <= LEAF_DEGREE && !neighbours.contains(&other) {
                neighbours.push(other);
            }
        }
        if neighbours.len() + hidden[row] <= LEAF_DEGREE {
            is_placed[row] = true;
            order.push(row as u32);
            for (k, &other) in neighbours.iter().enumerate() {
                is_adjacent[other as usize] = true;
                edges.extend(neighbours[..k].iter().map(|&earlier| (earlier, other)));
            }
        }
    }
    edges.retain(|&(a, b)| !is_placed[a as usize] && !is_placed[b as usize]);
}

/// The order of the rows that are not yet placed.
fn minimum_degree(edges: &[(u32, u32)], is_placed: &[bool]) -> Option<Vec<u32>> {
    let rows = Vec::from_iter((0..is_placed.len() as u32).filter(|&row| !is_placed[row as usize]));
    let (count, mut places) = (rows.len(), vec![0; is_placed.len()]);
    rows.iter().zip(0u32..).for_each(|(&row, place)| places[row as usize] = place);
    let ends = edges.iter().map(|&(a, b)| (places[a as usize], places[b as usize]));
    // The crate takes for granted that the diagonal is listed.
    let pairs = ends.map(|(a, b)| (a.min(b), a.max(b))).chain((0..count as u32).map(|row| (row, row)));
    let Lists { starts, items } = Lists::new(count, pairs);
    let starts = starts.into_iter().map(|start| u32::try_from(start).ok()).collect::<Option<Vec<u32>>>()?;
    // faer 0.21 has this ordering too, but reads past a list's end when two rows have the same hash.
    let order = amd::order(count as u32, &starts, &items, &amd::Control::default()).ok()?.0;
    Some(order.into_iter().map(|place| rows[place as usize]).collect())
}
