// What SDPA files of both kinds may have around their numbers.
import { fileError } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';

export const SEPARATORS = ',;(){}[]=';

/** A sparse entry is `matrix block i j value`. */
export const ENTRY_LENGTH = 5;

/** In place of a count of numbers. */
export const COMPLEX_ENTRY = -1;

/** The numbers of one line. */
export interface NumberLine {
  readonly line: number;
  readonly numbers: Float64Array;
  /** Whether a comma stands between two digits, which may explain a count that is too high. */
  readonly hasComma: boolean;
}

export const COMMA_HINT = '; if a comma is a decimal mark or groups digits, write the number without it, as in 1234.5';

const COMMENT_MARKS = '"*#%';

/** Whether the current line is a comment. Refuses the SCIP-SDP sections that only look like one. */
export function isComment(scanner: Scanner): boolean {
  const mark = scanner.peek();
  if (mark === '') return true;
  if (mark !== '*') return COMMENT_MARKS.includes(mark);
  if (!scanner.startsWith('*INTEGER') && !scanner.startsWith('*RANK1')) return true;
  const section = /^\*(INTEGER|RANK1)\*?$/.exec(scanner.word());
  if (!section || /[a-z]/.test(scanner.word())) return true;
  const what = section[1] === 'INTEGER' ? 'integer variables' : 'rank-one constraints';
  const cause = `the *${section[1]} section declares ${what}, which are not supported`;
  throw scanner.error(`${cause}; delete the section to solve the relaxation`, 'unsupported');
}

/** Moves to the next line that is no comment. False at the end of the file. */
export async function nextDataLine(scanner: Scanner): Promise<boolean> {
  while (scanner.nextLine() || (await scanner.refill())) if (!isComment(scanner)) return true;
  return false;
}

/** Asterisks in a row are no comment where they could be Fortran's mark for a lost value. */
function onlyCommentFollows(scanner: Scanner): boolean {
  const next = scanner.peek();
  return next === '' || (COMMENT_MARKS.includes(next) && !scanner.startsWith('***'));
}

/** Reads the numbers of a line on which only a comment may follow them. Returns their count. */
export function readDataLine(scanner: Scanner, what: string, count: number = scanner.readNumbers()): number {
  if (onlyCommentFollows(scanner) || (count === ENTRY_LENGTH && scanner.peek() === '*')) return count;
  throw scanner.notANumber(what);
}

/**
 * Reads a line of the body. An entry with a complex value, such as `0.5-2j` or `0.5 - 2im`, gives `COMPLEX_ENTRY`,
 * and has its imaginary part as a sixth number.
 */
export function readBodyLine(scanner: Scanner): number {
  const count = scanner.readNumbers();
  const isSplit = count === ENTRY_LENGTH;
  const mayBeComplex = (isSplit || count === ENTRY_LENGTH - 1) && scanner.peek() !== '';
  if (!mayBeComplex || !scanner.readComplex(ENTRY_LENGTH - 1, isSplit)) return readDataLine(scanner, 'a number', count);
  if (onlyCommentFollows(scanner) || scanner.peek() === '*') return COMPLEX_ENTRY;
  throw scanner.error('an entry with a complex value must have a line to itself');
}

export function hasComma(scanner: Scanner): boolean {
  return /\d,\d/.test(scanner.text());
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

export async function requireLine(scanner: Scanner, what: string): Promise<void> {
  if (!(await nextDataLine(scanner))) throw scanner.error(`the file ends before ${what}`);
}

/** The count of the line's numbers, without any that belong to a label after `=`. */
function countBeforeLabel(scanner: Scanner, count: number): number {
  const text = scanner.text();
  const label = text.indexOf('=');
  return label < 0 ? count : Math.min(count, text.slice(0, label).match(/[^\s,;(){}[\]]+/g)?.length ?? 0);
}

function startsAsEntry(numbers: Float64Array, count: number): boolean {
  return count === ENTRY_LENGTH && numbers.subarray(0, 4).every((x, k) => Number.isInteger(x) && x >= Math.min(k, 1));
}

interface ListOptions {
  /** Ends a refusal of the list's length. */
  readonly hint?: string;
  /** Is told the count of a first line with too many numbers, in place of a refusal. */
  readonly onSurplus?: (count: number) => void;
}

/** Reads a list that may wrap over lines, and may be followed by a label. */
export async function readList(
  scanner: Scanner,
  length: number,
  noun: string,
  { hint = '', onSurplus }: ListOptions = {},
): Promise<Float64Array> {
  const list = new Float64Array(length);
  let firstLine = 0;
  let widest = 0;
  for (let filled = 0; filled < length; ) {
    await requireLine(scanner, `${noun} ${filled + 1} of ${length}`);
    firstLine ||= scanner.line;
    const count = countBeforeLabel(scanner, scanner.readNumbers());
    if (filled + count < length && !onlyCommentFollows(scanner)) {
      throw scanner.notANumber(`${noun} ${filled + count + 1} of ${length}`);
    }
    // Wrapped lines do not get longer, so what looks like an entry after shorter lines is one.
    if (filled > 0 && (filled + count > length || (widest < count && startsAsEntry(scanner.numbers, count)))) {
      const cause = `expected ${counted(length, noun)}, found ${filled}, and line ${scanner.line} does not hold the rest`;
      throw fileError({ file: scanner.file, line: firstLine }, cause + hint);
    }
    if (count > length && onSurplus) onSurplus(count);
    else if (count > length) {
      throw scanner.error(`expected ${counted(length, noun)}, found ${count}${hasComma(scanner) ? COMMA_HINT : hint}`);
    }
    list.set(scanner.numbers.subarray(0, Math.min(count, length)), filled);
    filled += count;
    widest = Math.max(widest, count);
  }
  return list;
}
