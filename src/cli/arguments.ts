import { parseArgs } from 'node:util';
import { CommandError } from './process.js';

type Flags = Record<string, { type: 'string' | 'boolean'; short?: string }>;
type Values<F extends Flags> = { [K in keyof F]?: F[K]['type'] extends 'string' ? string : boolean };

function usageError(command: string, cause: string): CommandError {
  return new CommandError(`${cause}; see longstep ${command} --help`);
}

/** A command's flags, and its files, of which there must be one for each of `fileNames`. */
export function parseArguments<F extends Flags>(
  command: string,
  args: string[],
  fileNames: readonly string[],
  flags: F,
): { files: string[]; values: Values<F> } {
  // Not strict, because its own refusals speak to a programmer.
  const { positionals, values, tokens } = parseArgs({ args, options: flags as Flags, strict: false, tokens: true });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    if (!Object.hasOwn(flags, token.name)) throw usageError(command, `unknown option ${token.rawName}`);
    const hasValue = token.value !== undefined && (token.inlineValue || !token.value.startsWith('--'));
    if (hasValue !== (flags[token.name].type === 'string')) {
      throw usageError(command, `${token.rawName} ${hasValue ? 'takes no value' : 'needs a value'}`);
    }
  }
  if (positionals.length < fileNames.length) throw usageError(command, `${fileNames[positionals.length]} is missing`);
  if (positionals.length > fileNames.length) {
    throw usageError(command, `unexpected argument "${positionals[fileNames.length]}"`);
  }
  return { files: positionals, values: values as Values<F> };
}

export function numberFlag(flag: string, text: string): number {
  if (/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text)) return Number(text);
  throw new CommandError(`--${flag} must be a number, not "${text}"`);
}

const SIZE_PREFIXES = 'KMGT';

/** Bytes. Every prefix is a power of 1024, as memory is sold: 4G, 4GB and 4GiB are the same. */
export function sizeFlag(flag: string, text: string): number {
  const [, number, prefix] = /^((?:\d+\.?\d*|\.\d+)(?:e\+?\d+)?) ?(?:([KMGT])i?)?B?$/i.exec(text) ?? [];
  const bytes = Math.floor(Number(number) * 1024 ** (prefix ? SIZE_PREFIXES.indexOf(prefix.toUpperCase()) + 1 : 0));
  if (bytes > 0 && Number.isFinite(bytes)) return bytes;
  throw new CommandError(`--${flag} must be a number of bytes above 0, or a size such as 512M or 4G, not "${text}"`);
}
