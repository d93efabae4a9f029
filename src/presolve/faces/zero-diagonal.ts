// The face of Z by its diagonal. An entry that is zero for every y forces its line to zero. That gives equations in y,
// under which further entries may be zero. An entry is put through exact elimination only once each of its unknowns is
// in some equation, so a problem with no such entry needs none.
import { type AffineForm, CONSTANT, ExactElimination, isConstant } from '../../linalg/exact/elimination.js';
import type { Budget } from '../../linalg/exact/rational.js';
import { addWeights, type Chain, forEachDiagonal, isCurved, type Round, type Weights } from './lines.js';
import type { Places } from './places.js';

/** Each nonzero on a line that is cut pays for this many exact operations, so that a long chain is followed to its end. */
const EARNED = 16;

class Search {
  readonly rounds: Round[] = [];
  readonly redundant = new Set<number>();
  contradiction: Weights | null = null;
  private readonly elimination: ExactElimination;
  private readonly isCut: Uint8Array;
  /** The equations that are not yet eliminated. */
  private pending: number[] = [];
  private readonly isInEquation: Uint8Array;
  /** For each line, how many unknowns of its diagonal entry are in no equation. */
  private readonly unmet: Int32Array;
  private linesOf?: number[][];
  /** The lines with no such unknown, and what is left of their diagonal entries. */
  private readonly open = new Map<number, AffineForm | null>();

  constructor(
    private readonly places: Places,
    private readonly budget: Budget,
  ) {
    this.elimination = new ExactElimination(budget);
    this.isCut = new Uint8Array(places.lines);
    this.isInEquation = new Uint8Array(places.problem.b.length);
    this.unmet = places.diagonalUsers.slice();
    places.problem.blocks.forEach((block, k) => {
      for (let line = places.firstLine[k]; isCurved(block) && line < places.firstLine[k + 1]; line++) {
        if (this.unmet[line] === 0 && !(block.cost[places.diagonalPlace(line) - places.firstPlace[k]] > 0))
          this.opens(line);
      }
    });
    for (const place of places.equations) this.addEquation(place);
  }

  /** Returns whether it cut a line. */
  round(): boolean {
    const { places } = this;
    const [lines, combination] = [new Set<number>(), new Map<number, number>()];
    for (const { first, second, ratio } of this.rounds.length === 0 ? places.opposites : []) {
      lines.add(first).add(second);
      addWeights(combination, [
        [places.diagonalPlace(first), 1],
        [places.diagonalPlace(second), ratio],
      ]);
    }
    if (this.rounds.length === 0 && lines.size === 0 && this.isClearAtZero()) return false;
    if (this.open.size > 0 || this.rounds.length > 0) this.eliminatePending();
    for (const [line, known] of this.open) {
      if (this.contradiction) break;
      const form = known ?? this.formOf(places.diagonalPlace(line));
      if (!form) continue;
      this.open.set(line, form);
      if (!this.elimination.reduce(form) || !isConstant(form)) continue;
      this.open.delete(line);
      const sign = form.entries.get(CONSTANT)?.sign ?? 0;
      if (sign < 0) this.contradiction = places.inCone(this.elimination.expand(form));
      if (sign !== 0) continue;
      lines.add(line);
      addWeights(combination, places.inCone(this.elimination.expand(form)));
    }
    if (this.contradiction || lines.size === 0) return false;
    this.rounds.push({ lines: [...lines], combination });
    for (const line of lines) this.cut(line);
    return true;
  }

  /** Whether y = 0 meets the pending equations and makes each open entry positive, so that none of those is always zero. */
  private isClearAtZero(): boolean {
    const { places } = this;
    const costAt = (place: number): number => places.column(place).cost;
    return (
      [...this.open.keys()].every((line) => costAt(places.diagonalPlace(line)) > 0) &&
      this.pending.every((place) => costAt(place) === 0)
    );
  }

  private opens(line: number): void {
    const { places } = this;
    // A line that no data touches is a block of its own to presolve, and cutting it would give no equation.
    if (!this.isCut[line] && !places.isOpaque[line] && places.usedOn(line).length > 0) this.open.set(line, null);
  }

  private cut(line: number): void {
    const { places } = this;
    const k = places.blockOfLine(line);
    const left = places.usedOn(line).filter((p) => places.isLeft(this.isCut, k, p));
    this.isCut[line] = 1;
    this.open.delete(line);
    this.budget.poll();
    for (const position of left) this.budget.earn(EARNED * (1 + this.addEquation(places.firstPlace[k] + position)));
  }

  /** Returns its length. */
  private addEquation(place: number): number {
    const { constraints } = this.places.column(place);
    this.pending.push(place);
    for (const i of constraints) {
      if (this.isInEquation[i]) continue;
      this.isInEquation[i] = 1;
      this.linesOf ??= this.findLines();
      for (const line of this.linesOf[i]) if (--this.unmet[line] === 0) this.opens(line);
    }
    return constraints.length;
  }

  /** For each unknown, the curved lines that have it on their diagonal. A nonnegative entry would give no new equation. */
  private findLines(): number[][] {
    const { problem, firstLine } = this.places;
    const lines = Array.from(problem.b, (): number[] => []);
    problem.blocks.forEach((block, k) => {
      if (isCurved(block)) forEachDiagonal(block, (i, line) => lines[i].push(firstLine[k] + line));
    });
    return lines;
  }

  private formOf(place: number): AffineForm | null {
    if (!this.budget.spend(1 + this.places.column(place).values.length)) return null;
    return { origin: place, entries: this.places.exactColumn(place), scale: 1, added: [], isDoubtful: false };
  }

  /** Short equations go first: they cause no fill, and the budget may end before the long ones. */
  private eliminatePending(): void {
    const { places, elimination } = this;
    const sized = this.pending.map((place) => ({ place, length: places.column(place).values.length }));
    this.pending = [];
    for (const { place } of sized.sort((p, q) => p.length - q.length)) {
      const form = this.formOf(place);
      if (!form || !elimination.reduce(form)) continue;
      const sign = form.entries.get(CONSTANT)?.sign ?? 0;
      if (!isConstant(form)) elimination.add(form);
      else if (sign === 0) this.redundant.add(place);
      else this.contradiction ??= places.inCone(addWeights(new Map(), elimination.expand(form), -sign));
    }
  }
}

export function zeroDiagonals(places: Places, budget: Budget): Chain {
  const search = new Search(places, budget);
  while (search.round());
  return search;
}
