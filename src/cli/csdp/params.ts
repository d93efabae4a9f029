// csdp's parameter file, param.csdp in the working directory.
import { readFileSync } from 'node:fs';

const DEFAULTS = {
  axtol: 1e-8,
  atytol: 1e-8,
  objtol: 1e-8,
  pinftol: 1e8,
  dinftol: 1e8,
  maxiter: 100,
  usexzgap: 1,
  printlevel: 1,
};

export type Parameters = typeof DEFAULTS;

/** These tune csdp's own algorithm, and have no counterpart. */
const IGNORED = ['minstepfrac', 'maxstepfrac', 'minstepp', 'minstepd', 'tweakgap', 'affine', 'perturbobj', 'fastmode'];

function isValid(key: string, value: number): boolean {
  return key.endsWith('tol') ? value > 0 : value >= 0 && Number.isFinite(value);
}

function readText(): string {
  try {
    const bytes = readFileSync('param.csdp');
    return new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes);
  } catch {
    // As for csdp, a file that cannot be read is no file.
    return '';
  }
}

export function readParameters(): { parameters: Parameters; warnings: string[] } {
  const parameters = { ...DEFAULTS };
  const warnings: string[] = [];
  for (const line of readText().split(/[\r\n]+/)) {
    if (!/^\s*[a-z\d]/i.test(line)) continue;
    const [name, text] = line.split('=');
    const key = name.trim().toLowerCase();
    const value = Number.parseFloat(text?.replace(/d/i, 'e'));
    if (text === undefined) warnings.push('param.csdp line missing =.  Skipping to next line.');
    else if (IGNORED.includes(key)) continue;
    else if (!Object.hasOwn(DEFAULTS, key)) warnings.push(`param.csdp: unrecognized parameter, ${key}`);
    else if (isValid(key, value)) parameters[key as keyof Parameters] = value;
    else warnings.push(`param.csdp: ignoring ${key}, whose value "${text.trim()}" is not valid`);
  }
  return { parameters, warnings };
}
