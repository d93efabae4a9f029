// Brings the side that a face relaxes back into its cone. Each round's combination changes neither the objective nor the
// residuals, and enough of it makes that round's lines definite beside those that outlived them. But "enough" may square
// with each round, and where the optimum is not attained it is finite only if a small violation is allowed.
import { splitFactors } from '../../problem/factors.js';
import { coneViolation, isNearlyInside } from '../../problem/measures/membership.js';
import { combineConstraints } from '../../problem/operators.js';
import { forEachEntry, isMatrix } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { type Cut, entryAt, multiplicity, setEntry } from './cut.js';
import type { Round } from './lines.js';

/** A multiple is found to within this factor, and then raised by it, to leave the next round some room. */
const STEP = 1.5;
/** Rounds are given up after this many flops of tests: a chain that long is out of reach in any case. */
const MOST_FLOPS = 2e9;

export interface Allowance {
  readonly ws: Workspace;
  /** How far outside its cone the point may stay. */
  readonly violation: number;
  /** How much may be added to an entry. */
  readonly growth: number;
}

/** An entry of the point, and its rate of change. */
interface Move {
  readonly block: number;
  readonly position: number;
  readonly rate: number;
}

/** For each constraint of some round, its entries. A factored one is multiplied out. */
function constraintEntries({ parent, chain }: Cut): Map<number, Move[]> {
  const entries = new Map(
    chain.rounds.flatMap(({ combination }) => [...combination.keys()].map((i): [number, Move[]] => [i, []])),
  );
  parent.blocks.forEach((data, block) => {
    const { rest, factors } = splitFactors(data);
    rest.rows.constraints.forEach((i, r) => {
      const own = entries.get(i);
      if (own) forEachEntry(rest.rows, r, (position, rate) => own.push({ block, position, rate }));
    });
    for (const i of factors?.constraints.filter((at) => entries.has(at)) ?? []) {
      const [row] = combineConstraints(
        { ...parent, blocks: [data] },
        new Float64Array(parent.b.length).fill(1, i, i + 1),
      );
      for (const [position, rate] of row.entries()) if (rate !== 0) entries.get(i)?.push({ block, position, rate });
    }
  });
  return entries;
}

function movesOf({ parent, numbering }: Cut, { combination }: Round, entries: Map<number, Move[]> | null): Move[] {
  return [...combination].flatMap(([at, weight]): Move[] => {
    if (entries) return (entries.get(at) ?? []).map((move) => ({ ...move, rate: weight * move.rate }));
    const block = numbering.blockOfPlace(at);
    const position = at - numbering.firstPlace[block];
    return [{ block, position, rate: weight / multiplicity(parent.blocks[block], position) }];
  });
}

/** About the least multiple from `least` to `most` that passes, or null. */
function leastMultiple(passes: (multiple: number) => boolean, least: number, most: number): number | null {
  if (passes(0)) return 0;
  if (!passes(most)) return null;
  // A point with no error allows no violation, and a geometric search cannot start from zero.
  let high = Math.min(most, Number.MAX_VALUE);
  let low = least > 0 ? least : Number.EPSILON ** 2 * high;
  while (high > STEP * low) {
    const middle = Math.sqrt(low) * Math.sqrt(high);
    if (passes(middle)) high = middle;
    else low = middle;
  }
  return STEP * high;
}

/** Changes `point`, which `cut` restored from `reduced`. It stops at the first round that would need too much. */
export function lift(cut: Cut, reduced: Solution, point: Solution, { ws, violation, growth }: Allowance): void {
  const { parent, numbering } = cut;
  const name = cut.side === 'primal' ? 'Z' : 'X';
  const values = point[name];
  const cones = cut.problem.blocks.map((block) =>
    block.type === 'free' ? { ...block, type: 'nonnegative' as const, size: 0 } : block,
  );
  const inner = reduced[name].map((part, k) => (cones[k].size === 0 ? new Float64Array(0) : part));
  const shift = violation + 2 * coneViolation(ws, cones, inner, name);
  const entries = cut.side === 'primal' ? constraintEntries(cut) : null;
  const isCut = cut.isCut.slice();
  let flops = 0;
  for (const round of cut.chain.rounds.toReversed()) {
    // A nonnegative entry is tested alone, and any other line with all that are back in its block.
    const tested = new Map<number, number[]>();
    for (const line of round.lines) isCut[line] = 0;
    for (const line of round.lines) {
      const k = numbering.blockOfLine(line);
      const [first, end] = [numbering.firstLine[k], numbering.firstLine[k + 1]];
      if (parent.blocks[k].type === 'nonnegative') tested.get(k)?.push(line - first) ?? tested.set(k, [line - first]);
      else if (!tested.has(k))
        tested.set(
          k,
          Array.from(isCut.subarray(first, end).keys()).filter((at) => !isCut[first + at]),
        );
    }
    const moves = movesOf(cut, round, entries);
    const before = moves.map(({ block, position }) => entryAt(parent.blocks[block], values[block], position));
    const moveTo = (multiple: number): void => {
      for (const [e, { block, position }] of moves.entries())
        setEntry(parent.blocks[block], values[block], position, before[e]);
      for (const { block, position, rate } of moves) {
        const [own, full] = [parent.blocks[block], values[block]];
        setEntry(own, full, position, entryAt(own, full, position) + multiple * rate);
      }
    };
    const passes = (multiple: number): boolean => {
      moveTo(multiple);
      return [...tested].every(([k, lines]) => {
        flops += isMatrix(parent.blocks[k]) ? lines.length ** 3 / 3 + 20 * lines.length ** 2 : lines.length;
        return isNearlyInside(ws, parent.blocks[k], values[k], lines, shift);
      });
    };
    const fastest = moves.reduce((most, { rate }) => Math.max(most, Math.abs(rate)), 0);
    const multiple = flops < MOST_FLOPS ? leastMultiple(passes, violation / fastest, growth / fastest) : null;
    moveTo(multiple ?? 0);
    if (multiple === null) return;
    if (entries) for (const [i, weight] of round.combination) point.y[i] -= multiple * weight;
  }
}
