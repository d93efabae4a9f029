// What SDPA files of both kinds may have around their numbers.
import type { Scanner } from './scanner.js';

export const SEPARATORS = ',(){}[]=';

/** The numbers of one line. */
export interface Row {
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

/** Reads the numbers of a line on which only a comment may follow them. Returns their count. */
export function readDataLine(scanner: Scanner, what: string): number {
  const count = scanner.readNumbers();
  const next = scanner.peek();
  if (next === '') return count;
  // A comment cannot stand where Fortran's overflow marks could be a lost value.
  if (COMMENT_MARKS.includes(next) && (count === 5 || !/\*{3}/.test(scanner.text()))) return count;
  throw scanner.notANumber(what);
}

export function hasComma(scanner: Scanner): boolean {
  return /\d,\d/.test(scanner.text());
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
