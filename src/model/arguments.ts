// An argument that means nothing must not pass unnoticed, or a problem other than the author's is solved. Functions
// that have always ignored one go on doing so, since programs rely on that, and warn. The others refuse it.
import { describe, invalid, isList, isRecord } from '../problem/input/fields.js';
import { LongstepError } from '../runtime/errors.js';

type Call = ArrayLike<unknown>;

const VARIABLES = ['symmetric', 'psd'];
const ENTRYWISE = "write { nonnegative: true } for a scalar, vector or matrix, or add model.constrain(X, '>=', 0)";
/** What to write for the options of other modelling languages, by their lower-case names. */
const OPTION_ADVICE = new Map([
  ['nonneg', ENTRYWISE],
  ['nonnegative', ENTRYWISE],
  ['pos', ENTRYWISE],
  ['positive', ENTRYWISE],
  ['nonpos', 'negate a variable that is { nonnegative: true }'],
  ['psd', 'write model.psd(n), or model.hermitian(n, { psd: true })'],
  ['symmetric', 'write model.symmetric(n)'],
  ['hermitian', 'write model.hermitian(n)'],
  ['complex', 'write model.hermitian(n), or x.plus(y.times({ re: 0, im: 1 })) for two real variables'],
  ['diag', 'write diag(model.vector(n))'],
  ['integer', 'longstep has no integer variables'],
  ['boolean', 'longstep has no integer variables'],
  ['name', 'variables have no names'],
  ['bounds', 'state bounds with model.constrain()'],
]);

/** Whether the call came from `map`, `reduce` or their like, which add an index and the array. */
function isCallback(call: Call): boolean {
  const [index, array] = [call[call.length - 2], call[call.length - 1]];
  return call.length >= 3 && typeof index === 'number' && isList(array) && array[index] === call[call.length - 3];
}

/** The arguments that the author wrote, of which there may be `count`. */
export function written(operation: string, call: Call, count: number, advice = ''): unknown[] {
  const own = Array.prototype.slice.call(call, 0, isCallback(call) ? Math.min(count, call.length - 2) : call.length);
  for (let k = count; k < own.length; k++) {
    if (own[k] === undefined) continue;
    const takes = ['no arguments', 'one argument'][count] ?? `${count} arguments`;
    const hint = (VARIABLES.includes(operation) && adviceOn(own[k])) || advice;
    throw invalid(operation, `takes ${takes}, but also got ${describe(own[k])}${hint && `; ${hint}`}`);
  }
  return own;
}

const warned = new Set<string>();

/** What `read` makes of an argument. If it refuses the argument, that is ignored, with one warning for each message. */
export function unlessIgnored<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof LongstepError && error.code === 'invalid-problem')) throw error;
    if (!warned.has(error.message)) console.warn(`longstep/model ignored an argument: ${error.message}`);
    warned.add(error.message);
    return undefined;
  }
}

const nextIndex = new Map<string, number>();

/** Whether the call looks like one of `Array.from`, whose second arguments count up from 0. */
function isCounted(operation: string, call: Call): boolean {
  const index = call[1];
  if (call.length !== 2 || !(index === 0 || (index !== undefined && index === nextIndex.get(operation)))) {
    nextIndex.delete(operation);
    return false;
  }
  nextIndex.set(operation, (index as number) + 1);
  return true;
}

/** Whether the call came from `map`, `Array.from` or their like. */
export function isMapped(operation: string, call: Call): boolean {
  return isCounted(operation, call) || isCallback(call);
}

/** As `written`, but surplus arguments are ignored with a warning. */
export function tolerated(operation: string, call: Call, count: number, advice = ''): unknown[] {
  if (count <= 1 && isCounted(operation, call)) return Array.prototype.slice.call(call, 0, count);
  return unlessIgnored(() => written(operation, call, count, advice)) ?? Array.prototype.slice.call(call, 0, count);
}

/** As `tolerated` for the order of a square matrix, which may be given twice. */
export function checkSquare(operation: string, call: Call, advice: string): void {
  if (!isMapped(operation, call) && call[1] !== call[0]) tolerated(operation, call, 1, advice);
}

function adviceOn(options: unknown): string | undefined {
  const names =
    typeof options === 'string' ? [options] : isRecord(options) && !isList(options) ? Object.keys(options) : [];
  return names.map((name) => OPTION_ADVICE.get(name.toLowerCase())).find(Boolean);
}

/** Whether a variable's options ask for `nonnegative`. Whatever else they hold is ignored with a warning. */
export function isNonnegative(operation: string, options: unknown, advice?: string): boolean {
  unlessIgnored(() => flagOf(operation, options, 'nonnegative', advice));
  return isRecord(options) && options.nonnegative === true;
}

/** The one flag that a variable's options may hold. */
export function flagOf(operation: string, options: unknown, flag: 'nonnegative' | 'psd', advice = ''): boolean {
  if (options === undefined) return false;
  if (!isRecord(options) || isList(options) || 'kind' in options) {
    const hint = options === flag ? `write { ${flag}: true }` : (adviceOn(options) ?? advice);
    throw invalid(operation, `takes options such as { ${flag}: true }, not ${describe(options)}${hint && `; ${hint}`}`);
  }
  for (const [name, value] of Object.entries(options)) {
    if (value === undefined || (name === flag && typeof value === 'boolean')) continue;
    if (name === flag) throw invalid(operation, `needs ${flag} to be true or false, not ${describe(value)}`);
    const hint = name.toLowerCase() === flag ? `write { ${flag}: true }` : flag === 'psd' ? undefined : adviceOn(name);
    throw invalid(operation, `has no option "${name}"; ${hint ?? `its only option is ${flag}`}`);
  }
  return options[flag] === true;
}
