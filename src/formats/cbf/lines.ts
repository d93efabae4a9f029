// The lines of a CBF file. Comments and blank lines are allowed anywhere, since real files have them so.
import { quote } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';

/** Whether nothing but a comment is left on the line. */
export function isSpent(scanner: Scanner): boolean {
  const next = scanner.peek();
  return next === '' || next === '#';
}

/** Moves to the next line at hand that is no comment. If there is none, call `nextContent`. */
export function contentAtHand(scanner: Scanner): boolean {
  while (scanner.nextLine()) if (!isSpent(scanner)) return true;
  return false;
}

/** Moves to the next line that is no comment. False at the end of the file. */
export async function nextContent(scanner: Scanner): Promise<boolean> {
  while (scanner.nextLine() || (await scanner.refill())) if (!isSpent(scanner)) return true;
  return false;
}

export async function requireContent(scanner: Scanner, what: string): Promise<void> {
  if (!(await nextContent(scanner))) throw scanner.error(`the file ends before ${what}, and may be cut short`);
}

export function endLine(scanner: Scanner, after: string): void {
  if (!isSpent(scanner)) throw scanner.error(`unexpected ${quote(scanner.word())} after ${after}`);
}

export function wholeNumber(scanner: Scanner, what: string, least: number): number {
  const value = scanner.integer(what);
  if (value < least) throw scanner.error(`${what} must be at least ${least}, not ${value}`);
  return value;
}

/** A whole number that ends its line. */
export function lastNumber(scanner: Scanner, what: string, least: number): number {
  const value = wholeNumber(scanner, what, least);
  endLine(scanner, what);
  return value;
}
