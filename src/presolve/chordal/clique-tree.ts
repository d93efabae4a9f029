// The maximal cliques of a chordal extension of a graph, in a forest where those that hold any one vertex are connected.
import type { Elimination } from '../../linalg/sparse/elimination.js';
import { triangle } from '../../problem/packed.js';

export const ROOT = -1;
/** How many of the latest cliques that hold a vertex are looked at for a better parent. */
const CANDIDATES = 16;

export interface TreeClique {
  /** Ascending, as is the separator. */
  readonly vertices: Int32Array;
  /** The vertices that it shares with earlier cliques. Its parent has them all. */
  readonly separator: Int32Array;
  /** An earlier clique, or `ROOT`. */
  readonly parent: number;
}

export interface CliqueTree {
  readonly cliques: readonly TreeClique[];
  /** The first clique that holds each vertex. The first that holds an edge is the later of its ends' homes. */
  readonly home: Int32Array;
}

export function treeOf(cliques: readonly TreeClique[], order: number): CliqueTree {
  const home = new Int32Array(order);
  for (let k = cliques.length - 1; k >= 0; k--) for (const v of cliques[k].vertices) home[v] = k;
  return { cliques, home };
}

/** Columns of the factor that share their rows. All numbers are places in the order of elimination. */
interface Supernode {
  readonly members: Int32Array;
  /** The members that have not been eliminated yet. */
  rest: Int32Array;
  readonly children: Supernode[];
}

/** Symbolic elimination. Returns the roots. */
function supernodesOf({ later }: Elimination): Supernode[] {
  const n = later.start.length - 1;
  const waiting = new Map<number, Supernode[]>();
  const [members, seenAt] = [new Int32Array(n), new Int32Array(n).fill(-1)];
  const roots: Supernode[] = [];
  for (let j = 0; j < n; j++) {
    const children = waiting.get(j) ?? [];
    waiting.delete(j);
    let count = 1;
    members[0] = seenAt[j] = j;
    for (const list of [
      later.index.subarray(later.start[j], later.start[j + 1]),
      ...children.map(({ rest }) => rest),
    ]) {
      for (let e = 0; e < list.length; e++) {
        if (seenAt[list[e]] !== j) members[count++] = list[e];
        seenAt[list[e]] = j;
      }
    }
    let node = children.find(({ rest }) => rest.length === count);
    if (!node) {
      const sorted = members.slice(0, count).sort();
      node = { members: sorted, rest: sorted, children: [] };
    }
    for (const child of children) if (child !== node) node.children.push(child);
    node.rest = node.rest.subarray(1);
    if (count === 1) roots.push(node);
    else if (!waiting.get(node.rest[0])?.push(node)) waiting.set(node.rest[0], [node]);
  }
  return roots;
}

/**
 * A clique may hang from any earlier one that holds its separator. The equations of all that hang from one clique are
 * a dense part of the Schur matrix, so each goes where there are fewest. An arrow's star of cliques becomes a chain.
 */
export function cliqueTree(elimination: Elimination): CliqueTree {
  const n = elimination.position.length;
  const vertexAt = new Int32Array(n);
  for (let v = 0; v < n; v++) vertexAt[elimination.position[v]] = v;
  const verticesOf = (places: Int32Array): Int32Array => places.map((place) => vertexAt[place]).sort();
  const queue = supernodesOf(elimination).map((node) => ({ node, parent: ROOT }));
  const holders = Array.from({ length: n }, (): number[] => []);
  const load: number[] = [];
  const cliques: TreeClique[] = [];
  for (let k = 0; k < queue.length; k++) {
    let { node, parent } = queue[k];
    const separator = verticesOf(node.rest);
    if (parent !== ROOT) {
      for (const other of holders[node.rest[0]].slice(-CANDIDATES)) {
        if (load[other] < load[parent] && holdsAll(cliques[other].vertices, separator)) parent = other;
      }
      load[parent] += triangle(separator.length);
    }
    load.push(triangle(separator.length));
    cliques.push({ vertices: verticesOf(node.members), separator, parent });
    for (const place of node.members) holders[place].push(k);
    for (const child of node.children.sort((p, q) => q.rest.length - p.rest.length))
      queue.push({ node: child, parent: k });
  }
  return treeOf(cliques, n);
}

function holdsAll(vertices: Int32Array, wanted: Int32Array): boolean {
  let found = 0;
  for (let e = 0; e < vertices.length && vertices[e] <= wanted[found]; e++) if (vertices[e] === wanted[found]) found++;
  return found === wanted.length;
}

/** Where each vertex of an ascending list is in a clique that holds them all. */
export function placesIn({ vertices }: TreeClique, wanted: Int32Array): Int32Array {
  let at = 0;
  return wanted.map((v) => {
    while (vertices[at] !== v) at++;
    return at;
  });
}

/** The places in a clique of its separator, and then of its other vertices. */
export function separatorFirst(clique: TreeClique): Int32Array {
  const order = new Int32Array(clique.vertices.length);
  let [shared, other] = [0, clique.separator.length];
  clique.vertices.forEach((v, at) => {
    order[clique.separator[shared] === v ? shared++ : other++] = at;
  });
  return order;
}
