/** The indices of a matrix, in the sets that its nonzeros connect. */
export class Partition {
  /** How many sets there are. Once that is 1, no further entry need be looked at. */
  count: number;
  private readonly parent: Int32Array;

  constructor(n: number) {
    this.count = n;
    this.parent = Int32Array.from({ length: n }, (_, i) => i);
  }

  join(i: number, j: number): void {
    const [p, q] = [this.root(i), this.root(j)];
    this.parent[p] = q;
    if (p !== q) this.count--;
  }

  /** Each set ascending, in the order of their first members. */
  sets(): number[][] {
    const sets = new Map<number, number[]>();
    for (let i = 0; i < this.parent.length; i++) if (!sets.get(this.root(i))?.push(i)) sets.set(this.root(i), [i]);
    return [...sets.values()];
  }

  private root(i: number): number {
    const { parent } = this;
    for (; parent[i] !== i; i = parent[i]) parent[i] = parent[parent[i]];
    return i;
  }
}
