//! A pipelined adder graph that can be edited and put back as it was.

use banksmith_graph::{Label, pow2};

use super::row::Row;

pub type Id = usize;

/// `±2^shift` times a node, `delay` beats ago. Only delays along whole paths need be positive.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link {
    pub node: Id,
    pub delay: i32,
    pub shift: i32,
    pub negate: bool,
}

impl Link {
    pub fn to(node: Id) -> Self {
        Self { node, ..Self::default() }
    }

    #[inline]
    pub fn gain(self) -> f64 {
        if self.negate { -pow2(self.shift) } else { pow2(self.shift) }
    }

    /// This link as the reader behind `outer` sees it.
    pub fn within(self, outer: Self) -> Self {
        Self {
            delay: self.delay + outer.delay,
            shift: self.shift + outer.shift,
            negate: self.negate != outer.negate,
            ..self
        }
    }

    /// The reverse of [`Self::within`].
    pub fn relative_to(self, outer: Self) -> Self {
        self.within(Self { delay: -outer.delay, shift: -outer.shift, ..outer })
    }
}

/// One operand of one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge {
    pub reader: Id,
    pub side: usize,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    #[default]
    Free,
    Input,
    Adder,
    /// An output port, with one operand.
    Sink,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Node {
    pub kind: Kind,
    pub links: [Link; 2],
    /// The stage of the network that it belongs to.
    pub region: usize,
    /// Another region reads it, so it stays what it is.
    pub pinned: bool,
    /// It rounds to whole numbers, and its operands stay what they are.
    pub integer: bool,
    pub label: Option<Label>,

    /// When it works, in adder delays, on the beat that it calls the present.
    pub time: i32,
    /// Which valid bit it follows; always 0 with a strobe.
    pub stage: i32,
    pub inverted: bool,
    /// How many bits coarser it is than its noise gain suggests.
    pub coarseness: i32,

    // The rest follows from the above and from the node's neighbours.
    pub lsb: i32,
    /// The position just above its highest bit.
    pub top: i32,
    /// What a unit of rounding error here costs, in cells.
    pub noise_price: f64,
    /// Its power on the test signal.
    pub power: f64,
    /// Equal for responses that differ only by delay, shift and sign.
    pub signature: u64,
    /// How many registers deep its delay line is.
    pub oldest: i32,
    pub price: f64,
}

impl Node {
    #[inline]
    pub fn links(&self) -> &[Link] {
        match self.kind {
            Kind::Free | Kind::Input => &[],
            Kind::Sink => &self.links[..1],
            Kind::Adder => &self.links,
        }
    }

    pub fn bits(&self) -> i32 {
        (self.top - self.lsb).max(1)
    }
}

/// A set of nodes that is cheap to empty.
#[derive(Clone, Default)]
pub struct Marks {
    pub list: Vec<Id>,
    marked: Vec<bool>,
}

impl Marks {
    #[inline]
    pub fn contains(&self, id: Id) -> bool {
        self.marked.get(id) == Some(&true)
    }

    #[inline]
    pub fn insert(&mut self, id: Id) -> bool {
        if self.marked.len() <= id {
            self.marked.resize(id + 1, false);
        }
        let new = !std::mem::replace(&mut self.marked[id], true);
        if new {
            self.list.push(id);
        }
        new
    }

    pub fn clear(&mut self) {
        self.list.drain(..).for_each(|id| self.marked[id] = false);
    }
}

/// Which of a node's two rows: its response to the inputs, or the outputs' response to it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

#[derive(Clone, Default)]
pub struct Circuit {
    pub nodes: Vec<Node>,
    pub readers: Vec<Vec<Edge>>,
    rows: Vec<[Row; 2]>,
    free: Vec<Id>,

    /// Since the last commit: nodes with new operands, with new readers, and to be priced again.
    pub rewired: Marks,
    pub reread: Marks,
    pub unpriced: Marks,
    saved: Marks,
    old_nodes: Vec<Node>,
    old_rows: Vec<(Id, Direction, Row)>,
    spare_rows: Vec<Row>,
}

impl std::ops::Index<Id> for Circuit {
    type Output = Node;

    fn index(&self, id: Id) -> &Node {
        &self.nodes[id]
    }
}

impl Circuit {
    #[inline]
    pub fn link(&self, edge: Edge) -> Link {
        self.nodes[edge.reader].links[edge.side]
    }

    #[inline]
    pub fn row(&self, id: Id, direction: Direction) -> &Row {
        &self.rows[id][direction as usize]
    }

    /// For fields that no price depends on.
    #[inline]
    pub fn note(&mut self, id: Id) -> &mut Node {
        if self.saved.insert(id) {
            self.old_nodes.push(self.nodes[id]);
        }
        &mut self.nodes[id]
    }

    /// For fields that the prices of the node and its operands depend on.
    #[inline]
    pub fn edit(&mut self, id: Id) -> &mut Node {
        self.unpriced.insert(id);
        for link in self.nodes[id].links() {
            self.unpriced.insert(link.node);
        }
        self.note(id)
    }

    fn attach(&mut self, id: Id) {
        for (side, link) in self.nodes[id].links().iter().enumerate() {
            self.readers[link.node].push(Edge { reader: id, side });
        }
    }

    fn detach(&mut self, id: Id) {
        for link in self.nodes[id].links() {
            self.readers[link.node].retain(|edge| edge.reader != id);
        }
    }

    /// Puts another node in this one's place.
    fn replace(&mut self, id: Id, node: Node) {
        let old = *self.edit(id);
        self.detach(id);
        self.nodes[id] = Node { price: old.price, ..node };
        self.attach(id);
        self.edit(id);
        self.rewired.insert(id);
        for link in old.links().iter().chain(node.links()) {
            self.reread.insert(link.node);
        }
    }

    pub fn create(&mut self, node: Node) -> Id {
        let id = self.free.pop().unwrap_or_else(|| {
            self.nodes.push(Node::default());
            self.readers.push(Vec::new());
            self.rows.push(Default::default());
            self.nodes.len() - 1
        });
        self.replace(id, node);
        self.reread.insert(id);
        id
    }

    pub fn relink(&mut self, edge: Edge, link: Link) {
        let old = std::mem::replace(&mut self.edit(edge.reader).links[edge.side], link);
        self.readers[old.node].retain(|other| *other != edge);
        self.readers[link.node].push(edge);
        self.unpriced.insert(link.node);
        self.rewired.insert(edge.reader);
        self.reread.insert(old.node);
        self.reread.insert(link.node);
    }

    /// Frees the adders that have lost their last reader. False if a pinned one is among them.
    pub fn sweep(&mut self) -> bool {
        let (mut index, mut intact) = (0, true);
        while let Some(&id) = self.reread.list.get(index) {
            index += 1;
            if self.nodes[id].kind == Kind::Adder && self.readers[id].is_empty() {
                self.replace(id, Node { kind: Kind::Free, ..self.nodes[id] });
                (index, intact) = (0, intact && !self.nodes[id].pinned);
            }
        }
        intact
    }

    pub fn spare_row(&mut self) -> Row {
        self.spare_rows.pop().unwrap_or_default()
    }

    /// Whether the row differs from the one that it replaces.
    pub fn set_row(&mut self, id: Id, direction: Direction, row: Row) -> bool {
        let old = std::mem::replace(&mut self.rows[id][direction as usize], row);
        let changed = old != self.rows[id][direction as usize];
        self.old_rows.push((id, direction, old));
        changed
    }

    pub fn commit(&mut self) {
        self.spare_rows.extend(self.old_rows.drain(..).map(|old| old.2));
        // A pinned node's number is not used again, because regions refer to it.
        let freed = self
            .saved
            .list
            .iter()
            .filter(|&&id| self.nodes[id].kind == Kind::Free && !self.nodes[id].pinned);
        self.free.extend(freed);
        self.old_nodes.clear();
        for marks in [&mut self.saved, &mut self.rewired, &mut self.reread, &mut self.unpriced] {
            marks.clear();
        }
    }

    pub fn undo(&mut self) {
        for (id, direction, row) in self.old_rows.iter_mut().rev() {
            std::mem::swap(&mut self.rows[*id][*direction as usize], row);
        }
        for index in 0..self.old_nodes.len() {
            let (id, old) = (self.saved.list[index], self.old_nodes[index]);
            let rewired = old.links() != self.nodes[id].links();
            if rewired {
                self.detach(id);
            }
            self.nodes[id] = old;
            if rewired {
                self.attach(id);
            }
        }
        self.commit();
    }

    /// Appends to `order` all that `id` reaches and `seen` lacks, each after all that it reaches.
    /// The walk goes no further than `stop`.
    pub fn reach(
        &self,
        id: Id,
        direction: Direction,
        stop: Option<Id>,
        seen: &mut Marks,
        order: &mut Vec<Id>,
    ) {
        if !seen.insert(id) {
            return;
        }
        match direction {
            _ if stop == Some(id) => {}
            Direction::Forward => self.readers[id]
                .iter()
                .for_each(|edge| self.reach(edge.reader, direction, stop, seen, order)),
            Direction::Backward => self.nodes[id]
                .links()
                .iter()
                .for_each(|link| self.reach(link.node, direction, stop, seen, order)),
        }
        order.push(id);
    }

    /// The edge by which a node is merely a part of its one reader's sum.
    pub fn parent(&self, id: Id) -> Option<Edge> {
        let node = &self.nodes[id];
        match self.readers[id][..] {
            [edge]
                if node.kind == Kind::Adder
                    && !node.pinned
                    && self.nodes[edge.reader].kind == Kind::Adder =>
            {
                Some(edge)
            }
            _ => None,
        }
    }
}
