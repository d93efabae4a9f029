// The sections of a CBF file that declare variables and constraints.

import { checkCones } from '../../problem/conic/compile.js';
import { type ConeType, type ConicSet, dimension } from '../../problem/conic/program.js';
import { checkAt, quote } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';
import { lastNumber, requireContent, wholeNumber } from './lines.js';
import type { LongPowerCone } from './powers.js';

const MAX_CONES = 2 ** 22;

const CONE_TYPES = new Map<string, ConeType>([
  ['F', 'free'],
  ['L=', 'zero'],
  ['L+', 'nonnegative'],
  ['L-', 'nonpositive'],
  ['Q', 'second-order'],
  ['QR', 'rotated-second-order'],
  ['EXP', 'exponential'],
  ['EXP*', 'exponential'],
]);

const OTHER_CONES: readonly (readonly [RegExp, string])[] = [
  [/^(@\d+:)?POWH\*?$/, 'half power cones are not supported; state them with POW'],
  [/^GMEAN(ABS)?\*?$/, 'geometric mean cones are not supported; state them with POW'],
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
  readonly longPowers: LongPowerCone[] = [];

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
  /** What POWCONES and POW*CONES have declared. */
  readonly weights: Map<string, readonly number[][]>;
}

function readConeCount(scanner: Scanner, keyword: string): number {
  const count = lastNumber(scanner, `the number of cones of ${keyword}`, 0);
  if (count <= MAX_CONES) return count;
  throw scanner.error(`${keyword} needs ${count} cones, and the limit is ${MAX_CONES}`, 'limit');
}

function coneType(scanner: Scanner, word: string, what: string): ConeType {
  const name = word.toUpperCase();
  const type = CONE_TYPES.get(name);
  if (type) return type;
  const other = OTHER_CONES.find(([pattern]) => pattern.test(name));
  if (other) throw scanner.error(`the cone ${quote(word)}: ${other[1]}`, 'unsupported');
  throw scanner.error(
    `expected ${what} (one of ${[...CONE_TYPES.keys()].join(', ')}, @k:POW, @k:POW*), found ${quote(word)}`,
  );
}

function readPowerCone(scanner: Scanner, structure: Structure, side: Side, kind: number, isDual: boolean): void {
  const keyword = isDual ? 'POW*CONES' : 'POWCONES';
  const weights = structure.weights.get(keyword)?.[kind];
  if (!weights) throw scanner.error(`no ${keyword} section before this line declares a cone @${kind}`);
  const size = lastNumber(scanner, `the length of a power cone with ${weights.length} weights`, weights.length);
  const isBlock = size === 3 && weights.length === 2;
  if (!isBlock) side.longPowers.push({ first: side.length, size, weights, isDual });
  side.add(isBlock ? { type: 'power', size, alpha: weights[0], isDual } : { type: 'free', size });
}

function readCone(scanner: Scanner, structure: Structure, side: Side, what: string): void {
  const word = scanner.word();
  const isDual = word.endsWith('*');
  const power = /^@(\d+):POW\*?$/i.exec(word);
  if (power) {
    readPowerCone(scanner, structure, side, Number(power[1]), isDual);
    return;
  }
  const type = coneType(scanner, word, what);
  const size = lastNumber(scanner, 'the length of the cone', type === 'rotated-second-order' ? 2 : 0);
  if (type === 'exponential' && size !== 3) throw scanner.error(`the length of ${word} must be 3, not ${size}`);
  if (size > 0) side.add(isDual ? { type, size, isDual } : { type, size });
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
    readCone(scanner, structure, side, what);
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
