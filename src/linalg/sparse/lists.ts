/** Lists of indices, end to end. List k has the items start[k] ≤ e < start[k + 1]. */
export interface IndexLists {
  readonly start: Int32Array;
  readonly index: Int32Array;
}

/** Sparse vectors, each with its indices ascending. */
export interface SparseVectors extends IndexLists {
  readonly value: Float64Array;
}

export function listCount({ start }: IndexLists): number {
  return start.length - 1;
}

export function lengthsOf({ start }: Pick<IndexLists, 'start'>): number[] {
  const lengths: number[] = [];
  for (let k = 1; k < start.length; k++) lengths.push(start[k] - start[k - 1]);
  return lengths;
}

export class ListsBuilder {
  private readonly start: number[] = [0];
  private index = new Int32Array(64);

  /** Appends the list of the items first ≤ e < end. */
  add(items: ArrayLike<number>, first = 0, end: number = items.length): void {
    let at = this.start[this.start.length - 1];
    if (at + end - first > this.index.length) {
      const old = this.index;
      this.index = new Int32Array(2 * (at + end - first));
      this.index.set(old);
    }
    for (let e = first; e < end; e++) this.index[at++] = items[e];
    this.start.push(at);
  }

  finish(): IndexLists {
    return { start: new Int32Array(this.start), index: this.index.slice(0, this.start[this.start.length - 1]) };
  }
}

/** For each of `count` indices, the lists that hold it, ascending. `source` has each item's place in the given lists. */
export function transposeLists({ start, index }: IndexLists, count: number): IndexLists & { source: Int32Array } {
  const total = start[start.length - 1];
  const begins = new Int32Array(count + 1);
  for (let e = 0; e < total; e++) begins[index[e] + 1]++;
  for (let i = 0; i < count; i++) begins[i + 1] += begins[i];
  const next = begins.slice();
  const [lists, source] = [new Int32Array(total), new Int32Array(total)];
  for (let k = 0; k + 1 < start.length; k++) {
    for (let e = start[k]; e < start[k + 1]; e++) {
      source[next[index[e]]] = e;
      lists[next[index[e]]++] = k;
    }
  }
  return { start: begins, index: lists, source };
}

export function transposeVectors(vectors: SparseVectors, count: number): SparseVectors {
  const { start, index, source } = transposeLists(vectors, count);
  const value = new Float64Array(source.length);
  for (let e = 0; e < source.length; e++) value[e] = vectors.value[source[e]];
  return { start, index, value };
}
