// Decimal text to the nearest double, without making a string.

const ZERO = 48;
const PLUS = 43;
const MINUS = 45;
const POINT = 46;

/** The first 15 digits fit a double exactly, and a few more are kept beside them. */
const FULL_HEAD = 1e14;
const TAIL_DIGITS = 9;
/** 10²² is the last power of ten that a double holds exactly. */
const EXACT_POWER = 22;
/** Within this range no product below overflows or becomes subnormal. */
const MAX_POWER = 250;
/** Bounds the relative error of the dropped digits (10⁻²³) and of the arithmetic (2⁻⁹⁵). */
const UNCERTAINTY = 2 ** -72;
const ROUNDING = 4 * Number.EPSILON;

/** a·b − p exactly, where p is the rounded product (Dekker). */
function productError(a: number, b: number, p: number): number {
  const aSplit = 134217729 * a;
  const bSplit = 134217729 * b;
  const aHigh = aSplit - (aSplit - a);
  const bHigh = bSplit - (bSplit - b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - p + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

/** 10^k is HIGH[MAX_POWER + k] + LOW[MAX_POWER + k]. */
const HIGH = new Float64Array(2 * MAX_POWER + 1);
const LOW = new Float64Array(2 * MAX_POWER + 1);

function tabulatePowers(step: number, baseHigh: number, baseLow: number): void {
  HIGH[MAX_POWER] = 1;
  for (let k = MAX_POWER; k > 0 && k < 2 * MAX_POWER; k += step) {
    const product = HIGH[k] * baseHigh;
    const error = productError(HIGH[k], baseHigh, product) + HIGH[k] * baseLow + LOW[k] * baseHigh;
    HIGH[k + step] = product + error;
    LOW[k + step] = error - (HIGH[k + step] - product);
  }
}
tabulatePowers(1, 10, 0);
tabulatePowers(-1, 0.1, -5.551115123125783e-18);

/** (head · 10^tailDigits + tail) · 10^power, correctly rounded; NaN if it is too near a tie to tell, or out of range. */
function scale(head: number, tail: number, tailDigits: number, power: number): number {
  if (tailDigits === 0 && Math.abs(power) <= EXACT_POWER) {
    return power < 0 ? head / HIGH[MAX_POWER - power] : head * HIGH[MAX_POWER + power];
  }
  if (Math.abs(power) > MAX_POWER) return Number.NaN;
  const shift = HIGH[MAX_POWER + tailDigits];
  const high = head * shift;
  const low = productError(head, shift, high) + tail;
  const factor = HIGH[MAX_POWER + power];
  const product = high * factor;
  const rest = productError(high, factor, product) + high * LOW[MAX_POWER + power] + low * factor;
  const margin = product * UNCERTAINTY + Math.abs(rest) * ROUNDING;
  const value = product + (rest + margin);
  return value === product + (rest - margin) ? value : Number.NaN;
}

function parseSlowly(bytes: Uint8Array, start: number, end: number): number {
  return Math.abs(Number(new TextDecoder().decode(bytes.subarray(start, end)).replace(/d/i, 'e')));
}

/**
 * Parses the number at `start` into `out[index]` and returns where it ends, or `start` if there is none.
 * Takes `.25`, `+1.` and Fortran's `1D+01`. The bytes must end with one that no number holds.
 */
export function parseDecimal(bytes: Uint8Array, start: number, out: Float64Array, index: number): number {
  let at = start;
  const negative = bytes[at] === MINUS;
  if (negative || bytes[at] === PLUS) at++;
  const first = at;
  let head = 0;
  let tail = 0;
  let tailDigits = 0;
  let power = 0;
  let point = -1;
  for (; ; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >>> 0 > 9) {
      if (digit !== POINT - ZERO || point >= 0) break;
      point = at;
    } else if (head < FULL_HEAD) head = head * 10 + digit;
    else if (tailDigits < TAIL_DIGITS) {
      tail = tail * 10 + digit;
      tailDigits++;
    } else power++;
  }
  if (at - first === (point < 0 ? 0 : 1)) return start;
  if (point >= 0) power -= at - point - 1;

  // Setting bit 5 lowers the case, and clearing bit 0 turns e into d.
  if (((bytes[at] | 32) & ~1) === 100) {
    const sign = bytes[at + 1];
    let end = sign === MINUS || sign === PLUS ? at + 2 : at + 1;
    let exponent = 0;
    for (; (bytes[end] - ZERO) >>> 0 <= 9; at = ++end) exponent = Math.min(exponent * 10 + bytes[end] - ZERO, 1e8);
    power += sign === MINUS ? -exponent : exponent;
  }
  let value = scale(head, tail, tailDigits, power);
  if (Number.isNaN(value)) value = parseSlowly(bytes, start, at);
  out[index] = negative ? -value : value;
  return at;
}
