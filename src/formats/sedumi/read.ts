// SeDuMi's data in a MAT file: minimize cᵀx with Ax = b and x in K. That is (P) as it stands.
import { checkSize } from '../../problem/limits.js';
import type { BlockTriplets, Problem } from '../../problem/types.js';
import { checkAt, fileError, quote } from '../io/file-error.js';
import type { Input } from '../io/source.js';
import { type Cones, indexField, readCones } from './cones.js';
import { readMat, type Variables } from './mat.js';
import { columnsOf, forEachNonzero, lengthOf, type NumericArray, rowsOf, type Vectors } from './mat-array.js';
import { checkMissingCones } from './missing-cones.js';
import { RowAssembler } from './rows.js';

const WANTED = ['A', 'At', 'b', 'c', 'C', 'K'];

/** Variables that give away the data of another solver. */
const OTHER_LAYOUTS = { MOSEK: ['bardim', 'bara', 'blc', 'prob'], SDPT3: ['blk'], 'SDPA-M': ['mDIM', 'bLOCKsTRUCT'] };

interface Data {
  readonly file: string | undefined;
  readonly A: NumericArray;
  readonly b: NumericArray;
  readonly c: NumericArray;
  readonly K: Variables | undefined;
}

function refuseOtherLayouts(variables: Variables, file: string | undefined): void {
  const isMatrix = (name: string): boolean => variables.get(name)?.kind === 'numeric';
  const missing = [['A', 'At'], ['b'], ['c', 'C']].find((names) => !names.some(isMatrix));
  if (!missing) return;
  const solver = Object.entries(OTHER_LAYOUTS).find(([, names]) => names.some((name) => variables.has(name)));
  const held = [...variables].slice(0, 12).map(([name, value]) => {
    return `${quote(name)}${value.kind === 'numeric' ? '' : ` (${value.kind === 'struct' ? 'a struct' : value.description})`}`;
  });
  const what = solver ? `holds a ${solver[0]} problem, not SeDuMi data` : 'does not hold SeDuMi data';
  const cause = `it has no matrix named ${missing.join(' or ')}, only ${held.join(', ') || 'an empty list of variables'}`;
  throw fileError({ file }, `this MAT file ${what} (A or At, b, c and K): ${cause}`, 'unsupported');
}

/** The matrix that goes by one of the names, whose entries must all be finite. */
function pick(variables: Variables, names: readonly string[], file: string | undefined): NumericArray {
  const name = names.find((candidate) => variables.get(candidate)?.kind === 'numeric') as string;
  const array = variables.get(name) as NumericArray;
  forEachNonzero(array, (index, real, imaginary) => {
    if (Number.isFinite(real) && Number.isFinite(imaginary)) return;
    const entry = `${name}(${(index % array.rows) + 1}, ${Math.floor(index / array.rows) + 1})`;
    throw fileError({ file }, `${entry} is ${Number.isFinite(real) ? imaginary : real}; every number must be finite`);
  });
  return array;
}

function pickData(variables: Variables, file: string | undefined): Data {
  refuseOtherLayouts(variables, file);
  const K = variables.get('K');
  if (K && K.kind !== 'struct' && !(K.kind === 'numeric' && lengthOf(K) === 0)) {
    throw fileError({ file }, 'K must be one struct, with fields such as f, l, q, r and s');
  }
  const [A, b, c] = [['At', 'A'], ['b'], ['c', 'C']].map((names) => pick(variables, names, file));
  const twin = variables.get('A');
  if (twin?.kind === 'numeric' && twin !== A && !areTransposes(A, twin)) {
    throw fileError({ file }, 'the file holds both A and At, and one is not the transpose of the other');
  }
  return { file, A, b, c, K: K?.kind === 'struct' ? K.fields : undefined };
}

function areTransposes(At: NumericArray, A: NumericArray): boolean {
  if (At.rows !== A.columns || At.columns !== A.rows) return false;
  if (lengthOf(A) === 0) return true;
  const [columns, rows] = [columnsOf(At), rowsOf(A)];
  for (let i = 0; i < A.rows; i++) {
    const [first, second]: number[][] = [[], []];
    columns(i, (index, real, imaginary) => first.push(index, real, imaginary));
    rows(i, (index, real, imaginary) => second.push(index, real, -imaginary));
    if (first.length !== second.length || first.some((value, e) => value !== second[e])) return false;
  }
  return true;
}

/** SeDuMi takes an empty b or c, or a scalar 0, as zeros of any length. */
function isPlaceholder(array: NumericArray): boolean {
  let zero = lengthOf(array) <= 1;
  if (zero) forEachNonzero(array, () => (zero = false));
  return zero;
}

/** With no K, all of x is nonnegative. */
function defaultCones({ A, b, c, file }: Data): Cones {
  const fromA = A.columns === lengthOf(b) ? A.rows : A.columns;
  const l: NumericArray = { kind: 'numeric', rows: 1, columns: 1, real: [isPlaceholder(c) ? fromA : lengthOf(c)] };
  return readCones(new Map([['l', l]]), file);
}

function constraintCount({ A, b, c, file }: Data, n: number): number {
  const cones = `the cones in K have ${n} entries`;
  if (!isPlaceholder(c) && lengthOf(c) !== n) throw fileError({ file }, `c has ${lengthOf(c)} entries, but ${cones}`);
  if (A.rows !== n && A.columns !== n && lengthOf(A) > 0) {
    throw fileError({ file }, `A is ${A.rows} by ${A.columns}, but ${cones}`);
  }
  const m = lengthOf(A) / n;
  if (!isPlaceholder(b) && lengthOf(b) !== m) {
    throw fileError({ file }, `b has ${lengthOf(b)} entries, but A has ${m} constraints`);
  }
  return m;
}

/** Column i of At, which is the conjugate of row i of A. A square matrix is taken as At. */
function constraintVectors(A: NumericArray, n: number): Vectors {
  if (A.rows === n || lengthOf(A) === 0) return columnsOf(A);
  const rows = rowsOf(A);
  return (i, visit) => rows(i, (index, real, imaginary) => visit(index, real, -imaginary));
}

/** The real parts of b, then the imaginary parts of the constraints in K.ycomplex. */
function rightSide({ b, file }: Data, m: number, complexRows: readonly number[]): Float64Array {
  const values = new Float64Array(m + complexRows.length);
  const places = new Map(complexRows.map((i, r) => [i, m + r]));
  forEachNonzero(b, (i, real, imaginary) => {
    const place = places.get(i);
    values[i] = real;
    if (place !== undefined) values[place] = imaginary;
    else if (imaginary !== 0)
      throw fileError({ file }, `b(${i + 1}) is complex, but K.ycomplex does not list ${i + 1}`);
  });
  return values;
}

function missingConesWarning(variables: Variables, { A, b, c, file }: Data, length: number): string {
  // The cost may be a whole matrix beside triangles in A, so its length need not be theirs.
  const n =
    [A.rows, A.columns].includes(length) || lengthOf(A) === 0 ? length : A.columns === lengthOf(b) ? A.rows : A.columns;
  const m = lengthOf(A) / n;
  checkAt({ file }, () => checkSize([{ type: 'nonnegative', size: n }], m));
  const constraint = constraintVectors(A, n);
  const vectors: Vectors = (i, visit) => (i < m ? constraint(i, visit) : forEachNonzero(c, visit));
  return checkMissingCones({ variables, c, n, m, vectors }, file);
}

export async function readSedumi(input: Input): Promise<Problem> {
  const { file } = input;
  const variables = await readMat(input, WANTED);
  const data = pickData(variables, file);
  const cones = data.K ? readCones(data.K, file) : defaultCones(data);
  const n = cones.starts[cones.blocks.length];
  const warnings = data.K ? [] : [missingConesWarning(variables, data, n)];
  const m = constraintCount(data, n);
  const complexRows = data.K ? [...indexField(data.K, 'ycomplex', m, file)] : [];
  checkAt({ file }, () => checkSize(cones.blocks, m + complexRows.length));

  const assembler = new RowAssembler(cones);
  const add = assembler.add.bind(assembler);
  forEachNonzero(data.c, add);
  const C = assembler.finish();
  const constraint = constraintVectors(data.A, n);
  const A: BlockTriplets[] = [];
  for (let i = 0; i < m; i++) {
    constraint(i, add);
    A.push(assembler.finish());
  }
  // Im(aᴴx) = Re((ia)ᴴx).
  for (const i of complexRows) {
    constraint(i, (index, real, imaginary) => add(index, -imaginary, real));
    A.push(assembler.finish());
  }
  const b = rightSide(data, m, complexRows);
  return { blocks: cones.blocks, C, A, b, convention: { form: 'primal', sign: 1, offset: 0 }, warnings };
}
