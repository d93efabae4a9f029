// A fill-reducing order by approximate minimum degree (Amestoy, Davis and Duff, 1996). The matrix is given as a union
// of cliques, which are the first elements of the quotient graph. So no clique is ever expanded to its pairs, and no
// variable has a neighbor but through an element.
import { type IndexLists, listCount, transposeLists } from './lists.js';

/** A variable with more cliques and more neighbors than this times √n would make every step slow. It goes last. */
const CROWDED = 10;
const NONE = -1;

/** Variables by their degree, in doubly linked lists. */
class DegreeLists {
  private readonly head: Int32Array;
  private readonly next: Int32Array;
  private readonly previous: Int32Array;
  private least = 0;

  constructor(n: number) {
    [this.head, this.next, this.previous] = [0, 1, 2].map(() => new Int32Array(n + 1).fill(NONE));
  }

  insert(i: number, degree: number): void {
    const first = this.head[degree];
    this.next[i] = first;
    this.previous[i] = NONE;
    if (first !== NONE) this.previous[first] = i;
    this.head[degree] = i;
    if (degree < this.least) this.least = degree;
  }

  remove(i: number, degree: number): void {
    const { next, previous } = this;
    if (next[i] !== NONE) previous[next[i]] = previous[i];
    if (previous[i] !== NONE) next[previous[i]] = next[i];
    else this.head[degree] = next[i];
  }

  takeLeast(): number {
    while (this.head[this.least] === NONE) this.least++;
    const i = this.head[this.least];
    this.remove(i, this.least);
    return i;
  }
}

class QuotientGraph {
  readonly order: Int32Array;
  private ordered = 0;
  /** How many variables are neither ordered nor put off to the end. */
  private left: number;
  /** How many variables each one stands for, or 0 once it is out of the graph. Those follow it in a ring. */
  private readonly weight: Int32Array;
  private readonly ring: Int32Array;
  private readonly degree: Int32Array;
  private readonly byDegree: DegreeLists;
  /** Each variable's elements. Its list never grows: a new element always absorbs one of them. */
  private readonly elements: IndexLists;
  private readonly elementCount: Int32Array;
  /** Each element's variables, some of them stale. A new element takes the name of one that it absorbs. */
  private members: Int32Array;
  private used: number;
  private readonly memberStart: Int32Array;
  private readonly memberEnd: Int32Array;
  /** The weight of each element's variables, or 0 once it is absorbed, and of those outside the newest element. */
  private readonly size: Int32Array;
  private readonly outside: Int32Array;
  private readonly elementMark: Int32Array;
  private readonly variableMark: Int32Array;
  private mark = 0;
  private readonly hash: Int32Array;
  private readonly hashHead: Int32Array;
  private readonly hashNext: Int32Array;

  constructor(
    private readonly n: number,
    cliques: IndexLists,
  ) {
    const count = listCount(cliques);
    [this.order, this.weight, this.ring, this.degree] = [0, 1, 2, 3].map(() => new Int32Array(n));
    [this.elementCount, this.variableMark, this.hash, this.hashNext] = [0, 1, 2, 3].map(() => new Int32Array(n));
    [this.size, this.outside, this.elementMark] = [0, 1, 2].map(() => new Int32Array(count));
    this.hashHead = new Int32Array(n).fill(NONE);
    this.byDegree = new DegreeLists(n);
    this.elements = transposeLists(cliques, n);
    this.used = cliques.index.length;
    this.members = new Int32Array(2 * this.used + n);
    this.members.set(cliques.index);
    this.memberStart = cliques.start.slice(0, count);
    this.memberEnd = cliques.start.slice(1);
    this.left = n;
    for (let i = n - 1; i >= 0; i--) this.admit(i);
  }

  eliminateAll(): void {
    while (this.left > 0) {
      const pivot = this.byDegree.takeLeast();
      this.emit(pivot);
      if (this.elementCount[pivot] === 0) continue;
      const element = this.formElement(pivot);
      this.measureOutside(element);
      this.pruneLists(element);
      this.mergeTwins(element);
      this.updateDegrees(element);
    }
  }

  private admit(i: number): void {
    const { start, index } = this.elements;
    const crowd = CROWDED * Math.sqrt(this.n);
    const degree = this.firstDegree(i, crowd);
    this.elementCount[i] = start[i + 1] - start[i];
    if (degree > crowd && this.elementCount[i] > crowd) {
      this.order[--this.left] = i;
      return;
    }
    this.weight[i] = 1;
    this.ring[i] = i;
    this.degree[i] = degree;
    this.byDegree.insert(i, degree);
    for (let e = start[i]; e < start[i + 1]; e++) this.size[index[e]]++;
  }

  /** Exact up to `most`, and an upper bound past it. */
  private firstDegree(i: number, most: number): number {
    const { members, memberStart, memberEnd, variableMark } = this;
    const { start, index } = this.elements;
    const mark = ++this.mark;
    variableMark[i] = mark;
    let degree = 0;
    for (let e = start[i]; e < start[i + 1]; e++) {
      const first = memberStart[index[e]];
      const end = memberEnd[index[e]];
      if (degree > most || end - first > most) degree += end - first - 1;
      else {
        for (let at = first; at < end; at++) {
          if (variableMark[members[at]] !== mark) degree++;
          variableMark[members[at]] = mark;
        }
      }
    }
    return Math.min(degree, this.n - 1);
  }

  private emit(variable: number): void {
    let i = variable;
    do {
      this.order[this.ordered++] = i;
      i = this.ring[i];
    } while (i !== variable);
    this.left -= this.weight[variable];
    this.weight[variable] = 0;
  }

  /** The union of the pivot's elements, which it absorbs. */
  private formElement(pivot: number): number {
    if (this.used + this.left > this.members.length) this.compact();
    const { members, memberStart, memberEnd, variableMark, weight } = this;
    const { start, index } = this.elements;
    const mark = ++this.mark;
    let end = this.used;
    for (let e = start[pivot], last = e + this.elementCount[pivot]; e < last; e++) {
      const old = index[e];
      for (let at = memberStart[old]; at < memberEnd[old]; at++) {
        const i = members[at];
        if (weight[i] === 0 || variableMark[i] === mark) continue;
        variableMark[i] = mark;
        members[end++] = i;
        this.byDegree.remove(i, this.degree[i]);
      }
      this.size[old] = 0;
    }
    const element = index[start[pivot]];
    memberStart[element] = this.used;
    memberEnd[element] = end;
    return element;
  }

  private compact(): void {
    const { members, memberStart, memberEnd, size } = this;
    this.members = new Int32Array(members.length);
    this.used = 0;
    for (let element = 0; element < size.length; element++) {
      if (size[element] === 0) continue;
      const first = this.used;
      for (let at = memberStart[element]; at < memberEnd[element]; at++) this.members[this.used++] = members[at];
      memberStart[element] = first;
      memberEnd[element] = this.used;
    }
  }

  private measureOutside(element: number): void {
    const { members, elementCount, elementMark, outside, size, weight, mark } = this;
    const { start, index } = this.elements;
    for (let at = this.memberStart[element]; at < this.memberEnd[element]; at++) {
      const i = members[at];
      for (let e = start[i], end = e + elementCount[i]; e < end; e++) {
        const other = index[e];
        outside[other] = (elementMark[other] === mark ? outside[other] : size[other]) - weight[i];
        elementMark[other] = mark;
      }
    }
  }

  /** Drops the elements that the new one covers. A variable that is left with no other is eliminated with the pivot. */
  private pruneLists(element: number): void {
    const { members, elementCount, outside, size, n } = this;
    const { start, index } = this.elements;
    for (let at = this.memberStart[element]; at < this.memberEnd[element]; at++) {
      const i = members[at];
      let kept = start[i];
      let degree = 0;
      let hash = 0;
      for (let e = start[i], end = e + elementCount[i]; e < end; e++) {
        const other = index[e];
        if (outside[other] <= 0) size[other] = 0;
        else {
          index[kept++] = other;
          degree += outside[other];
          hash = (hash + other) | 0;
        }
      }
      if (kept === start[i]) {
        this.emit(i);
        continue;
      }
      index[kept++] = element;
      elementCount[i] = kept - start[i];
      this.degree[i] = Math.min(this.degree[i], degree);
      this.hash[i] = (hash >>> 0) % n;
      this.hashNext[i] = this.hashHead[this.hash[i]];
      this.hashHead[this.hash[i]] = i;
    }
  }

  /** Variables with the same elements become one. */
  private mergeTwins(element: number): void {
    const { members, weight, ring, hashHead, hashNext } = this;
    for (let at = this.memberStart[element]; at < this.memberEnd[element]; at++) {
      if (weight[members[at]] === 0) continue;
      const bucket = this.hash[members[at]];
      for (let i = hashHead[bucket]; i !== NONE; i = hashNext[i]) {
        for (let j = hashNext[i]; j !== NONE && weight[i] > 0; j = hashNext[j]) {
          if (weight[j] === 0 || !this.areTwins(i, j)) continue;
          weight[i] += weight[j];
          weight[j] = 0;
          const after = ring[i];
          ring[i] = ring[j];
          ring[j] = after;
        }
      }
      hashHead[bucket] = NONE;
    }
  }

  /** Two lists with the same elements have them in the same order: that in which the elements were made. */
  private areTwins(i: number, j: number): boolean {
    const { start, index } = this.elements;
    const count = this.elementCount[i];
    if (count !== this.elementCount[j]) return false;
    for (let e = 0; e < count; e++) if (index[start[i] + e] !== index[start[j] + e]) return false;
    return true;
  }

  private updateDegrees(element: number): void {
    const { members, weight, degree } = this;
    const first = this.memberStart[element];
    let end = first;
    let size = 0;
    for (let at = first; at < this.memberEnd[element]; at++) {
      size += weight[members[at]];
      if (weight[members[at]] > 0) members[end++] = members[at];
    }
    for (let at = first; at < end; at++) {
      const i = members[at];
      degree[i] = Math.min(degree[i] + size, this.left) - weight[i];
      this.byDegree.insert(i, degree[i]);
    }
    this.size[element] = size;
    this.memberEnd[element] = this.used = end;
  }
}

/** The order in which to eliminate the n indices of a matrix whose nonzeros lie in these cliques. */
export function minimumDegree(n: number, cliques: IndexLists): Int32Array {
  const graph = new QuotientGraph(n, cliques);
  graph.eliminateAll();
  return graph.order;
}
