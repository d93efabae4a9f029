// What SDPA files of both kinds may have around their numbers.
import type { Scanner } from '../io/scanner.js';

export const SEPARATORS = ',;(){}[]=';

/** A sparse entry is `matrix block i j value`. */
export const ENTRY_LENGTH = 5;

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
export function onlyCommentFollows(scanner: Scanner): boolean {
  const next = scanner.peek();
  return next === '' || (COMMENT_MARKS.includes(next) && !scanner.startsWith('***'));
}

/** Reads the numbers of a line on which only a comment may follow them. Returns their count. */
export function readDataLine(scanner: Scanner, what: string): number {
  const count = scanner.readNumbers();
  if (onlyCommentFollows(scanner) || (count === ENTRY_LENGTH && scanner.peek() === '*')) return count;
  throw scanner.notANumber(what);
}

export function hasComma(scanner: Scanner): boolean {
  return /\d,\d/.test(scanner.text());
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
