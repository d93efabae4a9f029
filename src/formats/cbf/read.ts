// The Conic Benchmark Format: the part of versions 1 to 4 with linear, second-order, exponential, power and PSD cones.

import { type CompiledProgram, compile } from '../../problem/conic/compile.js';
import type { ConicEntries, ConicProgram } from '../../problem/conic/program.js';
import { checkAt, fileError, quote } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';
import { type Addressing, COORDINATE_SECTIONS, readCoordinates } from './coordinates.js';
import { endLine, isSpent, lastNumber, nextContent, requireContent, wholeNumber } from './lines.js';
import { readWeights, withPowerCones } from './powers.js';
import { readMatrixCones, readScalarCones, Side, type Structure } from './structure.js';

const LATEST_VERSION = 4;
const RELAX = '; delete the section to solve the relaxation';

/** Sections that are accepted only when empty. */
const REFUSED_SECTIONS = new Map([
  ['INT', `integer variables, which are not supported${RELAX}`],
  ['PSDVARRANK1', `rank-one constraints, which are not supported${RELAX}`],
  ['PSDCONRANK1', `rank-one constraints, which are not supported${RELAX}`],
]);

interface Contents extends Structure {
  sense?: ConicProgram['sense'];
  offset: number;
  readonly lists: (Addressing & ConicEntries)[];
}

/** Reads a section from its header line on. */
type SectionReader = (scanner: Scanner, contents: Contents) => void | Promise<void>;

function readVersion(scanner: Scanner): void {
  const version = lastNumber(scanner, 'the version', 1);
  if (version <= LATEST_VERSION) return;
  throw scanner.error(`CBF version ${version} is not supported: the latest known is ${LATEST_VERSION}`, 'unsupported');
}

function readSense(scanner: Scanner, contents: Contents): void {
  const word = scanner.word();
  if (!/^(MIN|MAX)$/i.test(word)) throw scanner.error(`OBJSENSE must be MIN or MAX, not ${quote(word)}`);
  endLine(scanner, word);
  contents.sense = word.toUpperCase() === 'MIN' ? 'minimize' : 'maximize';
}

function readOffset(scanner: Scanner, contents: Contents): void {
  contents.offset = scanner.number('the constant of the objective');
  endLine(scanner, 'the constant of the objective');
}

function refusal(keyword: string, what: string): SectionReader {
  return (scanner) => {
    if (wholeNumber(scanner, `the length of ${keyword}`, 0) === 0) return;
    throw scanner.error(`the ${keyword} section declares ${what}`, 'unsupported');
  };
}

function powerWeights(keyword: string): SectionReader {
  return async (scanner, { weights }) => {
    weights.set(keyword, await readWeights(scanner, keyword));
  };
}

function coordinates(keyword: string, addressing: Addressing): SectionReader {
  return async (scanner, contents) => {
    const held = contents.lists.reduce((sum, { value }) => sum + value.length, 0);
    contents.lists.push({ ...addressing, ...(await readCoordinates(scanner, contents, keyword, addressing, held)) });
  };
}

const SECTIONS = new Map<string, SectionReader>([
  ['VER', readVersion],
  ['OBJSENSE', readSense],
  ['OBJBCOORD', readOffset],
  ['POWCONES', powerWeights('POWCONES')],
  ['POW*CONES', powerWeights('POW*CONES')],
  ['VAR', (scanner, contents) => readScalarCones(scanner, contents, contents.variables)],
  ['CON', (scanner, contents) => readScalarCones(scanner, contents, contents.constraints)],
  ['PSDVAR', (scanner, contents) => readMatrixCones(scanner, contents, contents.variables)],
  ['PSDCON', (scanner, contents) => readMatrixCones(scanner, contents, contents.constraints)],
  ...Array.from(COORDINATE_SECTIONS, ([keyword, addressing]) => [keyword, coordinates(keyword, addressing)] as const),
  ...Array.from(REFUSED_SECTIONS, ([keyword, what]) => [keyword, refusal(keyword, what)] as const),
]);

/** Solving only the first of a sequence would pass for an answer to the whole file. */
async function refuseFurtherInstances(scanner: Scanner): Promise<void> {
  const { place } = scanner;
  if (isSpent(scanner) && !(await nextContent(scanner))) return;
  const cause = 'CHANGE starts a second problem, and a sequence of problems in one file is not supported';
  throw fileError(place, `${cause}; delete from this line on to solve the first`, 'unsupported');
}

/** Returns the line of each keyword. */
async function readSections(scanner: Scanner, contents: Contents): Promise<Map<string, number>> {
  const seen = new Map<string, number>();
  while (await nextContent(scanner)) {
    const word = scanner.word();
    const keyword = word.toUpperCase();
    if (keyword === 'CHANGE') return refuseFurtherInstances(scanner).then(() => seen);
    const read = SECTIONS.get(keyword);
    if (!read) {
      const hint = /^[\d+.-]/.test(word) ? `; ${[...seen.keys()].at(-1)} has more lines than it declares` : '';
      throw scanner.error(`expected a CBF keyword, found ${quote(word)}${hint}`);
    }
    if (seen.has(keyword)) throw scanner.error(`${keyword} is repeated, first on line ${seen.get(keyword)}`);
    seen.set(keyword, scanner.line);
    if (isSpent(scanner)) await requireContent(scanner, `the body of ${keyword}`);
    await read(scanner, contents);
  }
  return seen;
}

function scatter(length: number, lists: readonly ConicEntries[], index: 'row' | 'column'): Float64Array {
  const vector = new Float64Array(length);
  for (const list of lists) for (let e = 0; e < list.value.length; e++) vector[list[index][e]] = list.value[e];
  return vector;
}

function joined(lists: readonly ConicEntries[]): ConicEntries {
  if (lists.length === 1) return lists[0];
  const count = lists.reduce((sum, { value }) => sum + value.length, 0);
  const all = { row: new Int32Array(count), column: new Int32Array(count), value: new Float64Array(count) };
  let at = 0;
  for (const list of lists) {
    for (const part of ['row', 'column', 'value'] as const) all[part].set(list[part], at);
    at += list.value.length;
  }
  return all;
}

async function readProgram(scanner: Scanner, structure: Structure): Promise<ConicProgram> {
  const { variables, constraints } = structure;
  const contents: Contents = { ...structure, offset: 0, lists: [] };
  const seen = await readSections(scanner, contents);
  const { sense, offset, lists } = contents;
  if (!seen.has('VER')) throw scanner.error('the file has no VER section, with which a CBF file starts');
  if (!sense) throw scanner.error('the file has no OBJSENSE section to say MIN or MAX');
  if (variables.length + constraints.length === 0) {
    throw scanner.error('the file declares no variables and no constraints, and may be cut short');
  }
  const costs = lists.filter(({ constraint }) => constraint === 'none');
  const constants = lists.filter(({ variable }) => variable === 'none');
  const program = {
    sense,
    variables: variables.cones,
    constraints: constraints.cones,
    cost: scatter(variables.length, costs, 'column'),
    offset,
    A: joined(lists.filter((list) => !costs.includes(list) && !constants.includes(list))),
    constant: scatter(constraints.length, constants, 'row'),
  };
  return withPowerCones(program, variables.longPowers, constraints.longPowers);
}

/** Whether the first line that is no comment starts with a CBF keyword. That line is left unread. */
export async function startsAsCbf(scanner: Scanner): Promise<boolean> {
  if (!(await nextContent(scanner))) return false;
  const word = scanner.word();
  scanner.unreadLine();
  return SECTIONS.has(word.toUpperCase());
}

/** The problem, and the way back from a solution to the file's own variables and constraints. */
export async function readCbf(scanner: Scanner): Promise<CompiledProgram & Structure> {
  const [variables, constraints] = [new Side('variable', 'VAR'), new Side('constraint', 'CON')];
  const structure: Structure = { variables, constraints, weights: new Map() };
  const program = await readProgram(scanner, structure);
  let compiled!: CompiledProgram;
  checkAt({ file: scanner.file }, () => {
    compiled = compile(program);
  });
  return { ...compiled, ...structure };
}
