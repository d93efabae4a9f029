import { type ErrorCode, type ErrorPlace, formatBytes, type LongstepError } from '../../runtime/errors.js';
import { parseDecimal } from './decimal.js';
import { foldTypography, textChunks } from './encoding.js';
import { fileError, quote } from './file-error.js';
import type { Chunks, Input } from './source.js';

const LF = 10;
const CR = 13;
const ZERO = 48;
const [PLUS, MINUS, LETTER_I, LETTER_M] = new TextEncoder().encode('+-im');
const IMAGINARY_UNITS = new TextEncoder().encode('jJiI');

const MAX_LINE_BYTES = 32 * 2 ** 20;
/** Text may be this long, plus BYTES_PER_NUMBER for each number read: endless blanks or comments soon pass that. */
const FREE_BYTES = 16 * 2 ** 20;
const BYTES_PER_NUMBER = 256;

const UTF8 = new TextDecoder();

const WORD = 0;
const BLANK = 1;
const LINE_END = 2;

/** The class of each byte, where `separators` count as blanks. */
function byteClasses(separators: string): Uint8Array {
  const classes = new Uint8Array(256);
  // DOS editors end a file with Ctrl-Z.
  for (const blank of ` \t\v\f\x1a${separators}`) classes[blank.charCodeAt(0)] = BLANK;
  classes[LF] = classes[CR] = LINE_END;
  return classes;
}

/**
 * Reads a stream of text line by line, waiting only when the lines at hand run out:
 *
 *     while (scanner.nextLine() || (await scanner.refill())) …
 *
 * Blank lines are skipped. Lines end in LF, CRLF or CR.
 */
export class Scanner {
  readonly file: string | undefined;
  /** The current line, counted from 1. At the end of the file, the last that was not blank. */
  line = 0;
  /** What the last call of `readNumbers` found. */
  numbers: Float64Array = new Float64Array(64);

  private readonly chunks: Chunks;
  private classes = byteClasses('');
  /** Whole lines up to `end`, then the start of an unfinished one up to `filled`. */
  private bytes = new Uint8Array(0);
  private end = 0;
  private filled = 0;
  private at = 0;
  private lineStart = 0;
  private insideLine = false;
  private lineEnds = 0;
  private afterCarriageReturn = false;
  private bytesRead = 0;
  private numbersRead = 0;

  constructor(input: Input) {
    this.file = input.file;
    this.chunks = textChunks(input);
  }

  get place(): ErrorPlace {
    return { file: this.file, line: this.line || undefined };
  }

  /** A refusal that names the file and the current line. */
  error(cause: string, code?: ErrorCode): LongstepError {
    return fileError(this.place, cause, code);
  }

  /** From now on these characters count as blanks. */
  setSeparators(separators: string): void {
    this.classes = byteClasses(separators);
  }

  /** Moves to the next line at hand. If there is none, call `refill`. */
  nextLine(): boolean {
    const { bytes, classes, end } = this;
    let at = this.at;
    if (this.insideLine) while (classes[bytes[at]] !== LINE_END) at++;
    let start = at;
    for (; at < end && classes[bytes[at]] !== WORD; at++) {
      if (classes[bytes[at]] === BLANK) continue;
      const endsPair = bytes[at] === LF && (at > 0 ? bytes[at - 1] === CR : this.afterCarriageReturn);
      if (!endsPair) this.lineEnds++;
      start = at + 1;
    }
    this.at = at;
    this.lineStart = start;
    this.insideLine = at < end;
    if (this.insideLine) this.line = this.lineEnds + 1;
    return this.insideLine;
  }

  /** Waits for the next line and moves to it. False at the end of the file. */
  async refill(): Promise<boolean> {
    while (await this.load()) if (this.nextLine()) return true;
    return false;
  }

  /** Makes the current line the next one again. */
  unreadLine(): void {
    this.at = this.lineStart;
    this.insideLine = false;
  }

  /** Releases the source. */
  async close(): Promise<void> {
    await this.chunks.return();
  }

  /** The next character of the line that is not a blank, or '' at its end. Bytes past ASCII come as in Latin-1. */
  peek(): string {
    const { bytes, classes } = this;
    while (classes[bytes[this.at]] === BLANK) this.at++;
    return classes[bytes[this.at]] === WORD ? String.fromCharCode(bytes[this.at]) : '';
  }

  /** Whether what is left of the line starts with this ASCII text. */
  startsWith(text: string): boolean {
    this.peek();
    for (let i = 0; i < text.length; i++) if (this.bytes[this.at + i] !== text.charCodeAt(i)) return false;
    return true;
  }

  /** The text up to the next blank, or '' at the end of the line. */
  word(): string {
    this.peek();
    const start = this.at;
    while (this.classes[this.bytes[this.at]] === WORD) this.at++;
    return this.decode(start, this.at);
  }

  /** The whole of the current line, for messages and other rare needs. */
  text(): string {
    let end = this.at;
    while (this.classes[this.bytes[end]] !== LINE_END) end++;
    return this.decode(this.lineStart, end);
  }

  /** The next word as a finite number. `what` names it in a refusal. */
  number(what: string): number {
    if (this.readNumbers(1) === 1) return this.numbers[0];
    throw this.notANumber(what);
  }

  /** The next word as a whole number. */
  integer(what: string): number {
    const value = this.number(what);
    if (Number.isInteger(value)) return value;
    throw this.error(`${what} must be a whole number, not ${value}`);
  }

  /** The refusal of the next word, where a number should be. */
  notANumber(what: string): LongstepError {
    const word = this.word();
    if (!word) return this.error(`the line ends before ${what}`);
    return this.error(`expected ${what}, found ${quote(word)}${explainWord(word)}`);
  }

  /** Reads into `numbers` until the line ends, `most` are read or a word is no finite number. Returns the count. */
  readNumbers(most: number = MAX_LINE_BYTES): number {
    const { bytes, classes } = this;
    let { at, numbers } = this;
    let count = 0;
    for (; count < most; count++) {
      while (classes[bytes[at]] === BLANK) at++;
      if (classes[bytes[at]] === LINE_END) break;
      if (count === numbers.length) numbers = this.growNumbers();
      // Most words are indices, which need none of the work of a decimal.
      let end = at;
      let index = 0;
      for (; (bytes[end] - ZERO) >>> 0 <= 9; end++) index = (index * 10 + bytes[end] - ZERO) | 0;
      if (classes[bytes[end]] !== WORD && end - at <= 9) numbers[count] = index;
      else {
        end = parseDecimal(bytes, at, numbers, count);
        if (classes[bytes[end]] === WORD || !Number.isFinite(numbers[count])) break;
      }
      at = end;
    }
    this.at = at;
    this.numbersRead += count;
    return count;
  }

  /**
   * Reads a complex number such as `1-2j`, `2i` or `1 + 2im` into `numbers[index]` and the next, if there is one.
   * With `hasReal` the real part has been read already, and a sign must follow.
   */
  readComplex(index: number, hasReal: boolean): boolean {
    const { bytes, classes, numbers } = this;
    const isSign = (at: number): boolean => bytes[at] === PLUS || bytes[at] === MINUS;
    this.peek();
    let at = hasReal ? this.at : parseDecimal(bytes, this.at, numbers, index);
    if (!hasReal && at === this.at) return false;
    if (isSign(at)) {
      const sign = bytes[at++] === MINUS ? -1 : 1;
      while (classes[bytes[at]] === BLANK) at++;
      const start = at;
      at = parseDecimal(bytes, start, numbers, index + 1);
      if (at === start) return false;
      numbers[index + 1] *= sign;
    } else if (hasReal) return false;
    else [numbers[index], numbers[index + 1]] = [0, numbers[index]];
    if (!IMAGINARY_UNITS.includes(bytes[at++])) return false;
    if (bytes[at - 1] === LETTER_I && bytes[at] === LETTER_M) at++;
    if (classes[bytes[at]] === WORD || !Number.isFinite(numbers[index]) || !Number.isFinite(numbers[index + 1]))
      return false;
    this.at = at;
    return true;
  }

  private growNumbers(): Float64Array {
    const larger = new Float64Array(2 * this.numbers.length);
    larger.set(this.numbers);
    this.numbers = larger;
    return larger;
  }

  private decode(start: number, end: number): string {
    return UTF8.decode(this.bytes.subarray(start, end));
  }

  /** Replaces the lines at hand with at least one more. */
  private async load(): Promise<boolean> {
    this.checkFiller();
    this.afterCarriageReturn = this.end > 0 && this.bytes[this.end - 1] === CR;
    this.bytes.copyWithin(0, this.end, this.filled);
    this.filled -= this.end;
    this.at = this.end = 0;
    while (this.end === 0) {
      if (this.filled > MAX_LINE_BYTES) {
        const cause = `the line needs more than the limit of ${formatBytes(MAX_LINE_BYTES)} for one line`;
        throw fileError({ file: this.file, line: this.lineEnds + 1 }, cause, 'limit');
      }
      const item = await this.chunks.next();
      if (item.done && this.filled === 0) return false;
      this.append(item.done ? Uint8Array.of(LF) : item.value);
    }
    foldTypography(this.bytes, this.end);
    this.bytesRead += this.end;
    return true;
  }

  private append(chunk: Uint8Array): void {
    const start = this.filled;
    this.filled += chunk.length;
    if (this.filled > this.bytes.length) {
      const larger = new Uint8Array(2 * this.filled);
      larger.set(this.bytes.subarray(0, start));
      this.bytes = larger;
    }
    this.bytes.set(chunk, start);
    let last = chunk.length - 1;
    while (last >= 0 && chunk[last] !== LF && chunk[last] !== CR) last--;
    if (last >= 0) this.end = start + last + 1;
  }

  private checkFiller(): void {
    const limit = FREE_BYTES + BYTES_PER_NUMBER * this.numbersRead;
    if (this.bytesRead <= limit) return;
    const need = `${formatBytes(this.bytesRead)} of text hold only ${this.numbersRead} numbers`;
    const rule = `${formatBytes(FREE_BYTES)} plus ${BYTES_PER_NUMBER} bytes a number`;
    throw fileError({ file: this.file, line: this.lineEnds }, `${need}, and the limit is ${rule}`, 'limit');
  }
}

const WORD_HINTS: readonly (readonly [RegExp, string])[] = [
  [/^[+-]?(nan|inf|infinity|1\.#\w+)$/i, 'every number must be finite'],
  [/^[+-]?[\d.]+[ed]\+?\d{3,}$/i, 'it is too large for double precision'],
  [/^\*{3,}$/, 'Fortran prints asterisks for a value too wide for its field, so the value is lost'],
  [/^(np|numpy)\./, "this is NumPy's repr of a number: write float(x) in its place"],
  [/^[+-]?[\d.]*\d,\d/, 'write decimals with a point, and no commas'],
  [/^[+-]?[\d.]+[ed][+-]?$|^[+-]$/i, 'the number is cut short'],
  [/^[+-]?\d+\/\d+$/, 'write a fraction as a decimal'],
  [/^[\d.e+-]*\d[ij]$/i, 'a complex number must be finite, and can only be the value of a sparse SDPA entry'],
  [/[^ -~]/, 'numbers, signs and the blanks between them must be plain ASCII'],
];

function explainWord(word: string): string {
  const hint = WORD_HINTS.find(([pattern]) => pattern.test(word.slice(0, 100)));
  return hint ? `; ${hint[1]}` : '';
}
