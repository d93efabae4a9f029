// The container of MATLAB's level 5 files (`save -v6` and `-v7`): numeric arrays, and structs of them.
import { formatBytes } from '../../runtime/errors.js';
import { ByteReader } from '../io/byte-reader.js';
import { fileError, quote } from '../io/file-error.js';
import { type Input, inflate } from '../io/source.js';
import type { Numbers, NumericArray } from './mat-array.js';
import { COMPRESSED, ElementReader, MATRIX, MAX_ELEMENT_BYTES } from './mat-elements.js';

/** What is not wanted or not understood is only described, as in `a cell array`. */
export type MatValue = NumericArray | { readonly kind: 'struct'; readonly fields: Variables } | Unread;
export type Variables = Map<string, MatValue>;

interface Unread {
  readonly kind: 'unread';
  readonly description: string;
}

interface ArrayHeader {
  readonly name: string;
  readonly arrayClass: number;
  readonly complex: boolean;
  readonly logical: boolean;
  readonly rows: number;
  readonly columns: number;
}

const HEADER_BYTES = 128;
/** Any list of numbers up to this long is read, since it may give the sizes of blocks. */
const SHORT_LIST = 1024;
const STRUCT = 2;
const SPARSE = 5;
const DOUBLE = 6;
const UINT64 = 15;
const OPAQUE = 17;
const CLASS_NAMES: Record<number, string | undefined> = { 1: 'a cell array', 2: 'a struct', 4: 'text' };
const EMPTY: NumericArray = { kind: 'numeric', rows: 0, columns: 0, real: [] };

function latin1(bytes: Uint8Array): string {
  return String.fromCharCode(...bytes);
}

/** Whether MATLAB or Octave wrote these first bytes, in any of their formats. */
export function isMatFile(head: Uint8Array): boolean {
  const text = latin1(head);
  const endsLikeOne = ['\0\x01IM', '\x01\0MI'].includes(text.slice(124));
  return endsLikeOne || /^(MATLAB \d\.\d MAT-file|\x89HDF|Octave-1-[LB]|# Created by Octave.*\s+# name: )/.test(text);
}

async function readArrayHeader(reader: ElementReader): Promise<ArrayHeader> {
  const flags = (await reader.numbers('the class of a variable', 2))[0];
  const arrayClass = flags & 0xff;
  const [rows, ...rest] = arrayClass === OPAQUE ? [1, 1] : Array.from(await reader.numbers('a list of sizes', 32));
  const name = latin1((await reader.data('the name of a variable', 4096)).bytes);
  if (![rows, ...rest].every((size) => Number.isInteger(size) && size >= 0)) {
    throw reader.damaged(`the sizes of ${quote(name)} are not valid`);
  }
  const columns = rest.reduce((product, size) => product * size, 1);
  return { name, arrayClass, complex: (flags & 0x800) !== 0, logical: (flags & 0x200) !== 0, rows, columns };
}

async function readDense(reader: ElementReader, header: ArrayHeader, name: string): Promise<NumericArray> {
  const { rows, columns } = header;
  const length = rows * columns;
  if (length > MAX_ELEMENT_BYTES) {
    const need = `${name} is ${rows} by ${columns}, which needs ${formatBytes(8 * length)}`;
    throw reader.pastLimit(need, formatBytes(MAX_ELEMENT_BYTES));
  }
  const real = await reader.numbers(name, length);
  const imaginary = header.complex ? await reader.numbers(name, length) : undefined;
  if (real.length !== length || (imaginary ?? real).length !== length) {
    throw reader.damaged(`${name} does not have ${rows} by ${columns} entries`);
  }
  return { kind: 'numeric', rows, columns, real, imaginary };
}

function isValidPattern({ rows, columns }: ArrayHeader, start: Numbers, row: Numbers): boolean {
  if (start.length !== columns + 1 || start[0] !== 0) return false;
  for (let j = 0; j < columns; j++) {
    if (!(Number.isInteger(start[j + 1]) && start[j] <= start[j + 1] && start[j + 1] <= row.length)) return false;
  }
  for (let e = 0; e < start[columns]; e++)
    if (!(Number.isInteger(row[e]) && row[e] >= 0 && row[e] < rows)) return false;
  return true;
}

async function readSparse(reader: ElementReader, header: ArrayHeader, name: string): Promise<NumericArray> {
  const { rows, columns } = header;
  const row = await reader.numbers(name, Number.POSITIVE_INFINITY);
  const start = await reader.numbers(name, columns + 1);
  if (!isValidPattern(header, start, row))
    throw reader.damaged(`the indices of the sparse matrix ${name} are not valid`);
  const count = start[columns];
  const most = Math.max(1, row.length);
  // MATLAB mislabels the values of a sparse logical array, which can only be ones.
  if (header.logical)
    return { kind: 'numeric', rows, columns, real: new Uint8Array(count).fill(1), sparse: { start, row } };
  const real = await reader.numbers(name, most);
  const imaginary = header.complex ? await reader.numbers(name, most) : undefined;
  if (real.length < count || (imaginary ?? real).length < count)
    throw reader.damaged(`${name} lacks some of its values`);
  return { kind: 'numeric', rows, columns, real, imaginary, sparse: { start, row } };
}

async function readStruct(reader: ElementReader, name: string): Promise<MatValue> {
  const width = (await reader.numbers(`the field names of ${name}`, 1))[0];
  const { bytes } = await reader.data(`the field names of ${name}`, 2 ** 20);
  if (bytes.length > 0 && !(width >= 1 && width <= 4096)) throw reader.damaged(`the fields of ${name} have no names`);
  const fields: Variables = new Map();
  for (let at = 0; at < bytes.length; at += width) {
    const field = latin1(bytes.subarray(at, at + width)).split('\0')[0];
    const { type, size } = await reader.tag();
    if (type !== MATRIX) throw reader.damaged(`the field ${quote(field)} of ${name} is no array`);
    const end = reader.bytes.position + size;
    const label = `${name}.${field.replace(/\W/g, '?')}`;
    fields.set(field, size === 0 ? EMPTY : await readValue(reader, await readArrayHeader(reader), label));
    await reader.skipTo(end);
  }
  return { kind: 'struct', fields };
}

function unread({ arrayClass }: ArrayHeader): Unread {
  const numeric = arrayClass >= SPARSE && arrayClass <= UINT64;
  return { kind: 'unread', description: CLASS_NAMES[arrayClass] ?? (numeric ? 'a matrix' : 'an object') };
}

async function readValue(reader: ElementReader, header: ArrayHeader, name: string): Promise<MatValue> {
  if (header.arrayClass === SPARSE) return readSparse(reader, header, name);
  if (header.arrayClass >= DOUBLE && header.arrayClass <= UINT64) return readDense(reader, header, name);
  return header.rows * header.columns === 0 ? EMPTY : unread(header);
}

class VariableReader {
  readonly variables: Variables = new Map();

  constructor(private readonly wanted: readonly string[]) {}

  async readElement(reader: ElementReader): Promise<void> {
    const { type, size } = await reader.tag();
    const end = reader.bytes.position + size;
    if (type === COMPRESSED) await this.readCompressed(reader, size);
    else if (type === MATRIX) await this.readVariable(reader);
    else throw reader.damaged(`the element at byte ${end - size - 8} is not a variable`);
    await reader.skipTo(end);
  }

  /** Returns whether the variable was wanted. If not, it may be left partly unread. */
  private async readVariable(reader: ElementReader): Promise<boolean> {
    const header = await readArrayHeader(reader);
    const { name } = header;
    if (!this.wanted.includes(name)) {
      const isShortList = header.arrayClass !== SPARSE && header.rows * header.columns <= SHORT_LIST;
      this.variables.set(name, isShortList ? await readValue(reader, header, quote(name)) : unread(header));
      return false;
    }
    if (this.variables.has(name)) throw reader.damaged(`it holds ${name} twice`);
    const isStruct = header.arrayClass === STRUCT && header.rows * header.columns === 1;
    this.variables.set(name, await (isStruct ? readStruct(reader, name) : readValue(reader, header, name)));
    return true;
  }

  private async readCompressed(outer: ElementReader, packedSize: number): Promise<void> {
    const { file } = outer;
    const packed = outer.bytes.section(packedSize);
    const reader = new ElementReader(new ByteReader(inflate(packed, 'deflate', file.name), file.name), file);
    try {
      const { type, size } = await reader.tag();
      if (type !== MATRIX) throw reader.damaged('a compressed element is not a variable');
      if (!(await this.readVariable(reader))) return;
      await reader.skipTo(8 + size);
      // Reaching the end verifies the checksum.
      if (!(await reader.bytes.atEnd())) throw reader.damaged('a compressed variable is longer than its tag says');
    } finally {
      await reader.bytes.close();
      await packed.return();
    }
  }
}

function isLittleEndian({ head, file }: Input): boolean {
  const text = latin1(head);
  const mark = text.slice(124);
  if (mark === '\0\x01IM' || mark === '\x01\0MI') return mark.endsWith('IM');
  if (text.startsWith('MATLAB 5.0')) throw fileError({ file }, 'the header of the MAT file is damaged or cut short');
  const format = text.includes('Octave') ? "Octave's own format" : 'a MAT 7.3 (HDF5) file';
  const fix = "save it again with save('-v7', 'problem.mat', 'A', 'b', 'c', 'K')";
  throw fileError({ file }, `this is ${format}, which is not supported; ${fix}`, 'unsupported');
}

/** Every variable of the file by name. Only those that are `wanted`, and short lists, are read. */
export async function readMat(input: Input, wanted: readonly string[]): Promise<Variables> {
  const bytes = new ByteReader(input.chunks, input.file);
  try {
    await bytes.atEnd();
    const file = { name: input.file, littleEndian: isLittleEndian(input), skippedBytes: 0, elements: 0 };
    const elements = new ElementReader(bytes, file);
    const reader = new VariableReader(wanted);
    await bytes.skip(HEADER_BYTES);
    while (!(await bytes.atEnd())) await reader.readElement(elements);
    return reader.variables;
  } finally {
    await bytes.close();
  }
}
