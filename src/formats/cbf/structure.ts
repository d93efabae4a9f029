// The sections of a CBF file that declare variables and constraints.

import { checkCones } from '../../problem/conic/compile.js';
import { type ConeType, type ConicSet, dimension } from '../../problem/conic/program.js';
import { checkAt, quote } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';
import { lastNumber, requireContent, wholeNumber } from './lines.js';

const MAX_CONES = 2 ** 22;

const CONE_TYPES = new Map<string, ConeType>([
  ['F', 'free'],
  ['L=', 'zero'],
  ['L+', 'nonnegative'],
  ['L-', 'nonpositive'],
  ['Q', 'second-order'],
  ['QR', 'rotated-second-order'],
]);

const OTHER_CONES: readonly (readonly [RegExp, string])[] = [
  [/^EXP\*?$/, 'exponential cones are not supported'],
  [/^(@\d+:)?POWH?\*?$/, 'power cones are not supported'],
  [/^GMEAN(ABS)?\*?$/, 'geometric mean cones, which are power cones, are not supported'],
  [/^(ONE|INF)NORM$/, 'the 1-norm and ∞-norm cones are not supported; state them as inequalities'],
  [/^SVECPSD$/, 'vectorized PSD cones are not supported; state them with PSDVAR or PSDCON'],
];

/** The variables or the constraints, with their coordinates numbered in the order of declaration. */
export class Side {
  readonly cones: ConicSet[] = [];
  length = 0;
  firstScalar = 0;
  scalars = 0;
  readonly matrices: { first: number; order: number }[] = [];

  constructor(
    readonly noun: 'variable' | 'constraint',
    readonly keyword: 'VAR' | 'CON',
  ) {}

  add(cone: ConicSet): void {
    if (cone.type === 'psd') this.matrices.push({ first: this.length, order: cone.size });
    else this.scalars += cone.size;
    this.cones.push(cone);
    this.length += dimension(cone);
  }
}

export interface Structure {
  readonly variables: Side;
  readonly constraints: Side;
}

function readConeCount(scanner: Scanner, keyword: string): number {
  const count = lastNumber(scanner, `the number of cones of ${keyword}`, 0);
  if (count <= MAX_CONES) return count;
  throw scanner.error(`${keyword} needs ${count} cones, and the limit is ${MAX_CONES}`, 'limit');
}

function readConeType(scanner: Scanner, what: string): ConeType {
  const word = scanner.word();
  const name = word.toUpperCase();
  const type = CONE_TYPES.get(name);
  if (type) return type;
  const other = OTHER_CONES.find(([pattern]) => pattern.test(name));
  if (other) throw scanner.error(`the cone ${quote(word)}: ${other[1]}`, 'unsupported');
  throw scanner.error(`expected ${what} (one of ${[...CONE_TYPES.keys()].join(', ')}), found ${quote(word)}`);
}

function checkStructure(scanner: Scanner, { variables, constraints }: Structure): void {
  checkAt(scanner.place, () => checkCones([...variables.cones, ...constraints.cones]));
}

/** VAR or CON, from its header on. */
export async function readScalarCones(scanner: Scanner, structure: Structure, side: Side): Promise<void> {
  const { keyword, noun } = side;
  const total = wholeNumber(scanner, `the number of ${noun}s`, 0);
  const count = readConeCount(scanner, keyword);
  side.firstScalar = side.length;
  for (let k = 1; k <= count; k++) {
    const what = `cone ${k} of the ${count} in ${keyword}`;
    await requireContent(scanner, what);
    const type = readConeType(scanner, what);
    const size = lastNumber(scanner, 'the length of the cone', type === 'rotated-second-order' ? 2 : 0);
    if (size > 0) side.add({ type, size });
  }
  if (side.scalars !== total) {
    throw scanner.error(
      `${keyword} declares ${total} ${noun}s, but the lengths of its cones add up to ${side.scalars}`,
    );
  }
  checkStructure(scanner, structure);
}

/** PSDVAR or PSDCON, from its header on. */
export async function readMatrixCones(scanner: Scanner, structure: Structure, side: Side): Promise<void> {
  const keyword = `PSD${side.keyword}`;
  const count = readConeCount(scanner, keyword);
  for (let k = 1; k <= count; k++) {
    const what = `the order of matrix ${k} of the ${count} in ${keyword}`;
    await requireContent(scanner, what);
    side.add({ type: 'psd', size: lastNumber(scanner, what, 1) });
  }
  checkStructure(scanner, structure);
}
