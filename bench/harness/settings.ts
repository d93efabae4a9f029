import { readdirSync, statSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import type { Generated } from './instance.js';
import { type Limits, UNREPEATED_SECONDS } from './process.js';

const SOLVERS = ['cpu', 'webgpu', 'auto', 'cvxopt', 'sdpa', 'csdp'] as const;
export type Solver = (typeof SOLVERS)[number];

export interface Settings extends Limits {
  /** Those that `--planted` and `--tomography` ask for, if either is given. */
  readonly generated?: Generated[];
  readonly files: string[];
  /** Another Node to time the command on. */
  readonly alsoNode?: string;
  /** The `dist/node/index.js` of another build to time. */
  readonly alsoBuild?: string;
  readonly solvers?: Solver[];
  readonly tolerance: number;
  readonly runs: number;
  readonly seed: number;
  readonly megabytes: number;
  /** A Python that has Clarabel. */
  readonly clarabel?: string;
  /** And one that has SCS. */
  readonly scs?: string;
  readonly out: string;
}

export const OPTIONS_HELP: string = `  --planted NxM,...     planted problems of order N with M constraints
  --tomography NxM,...  state tomography problems
  --solvers A,B,...     of ${SOLVERS.join(', ')}
  --only PATTERN        take only the files whose names match this regular expression
  --except PATTERN      leave those out
  --also-node PATH      where the command is timed, time it on this Node too
  --also-build PATH     in "dense-builds", "repeated" and "command", time the build with this dist/node/index.js too
  --tolerance X         default 1e-8
  --threads N           default one a core
  --runs N              report the median of N runs, unless the first takes ${UNREPEATED_SECONDS} s (default 1)
  --limit SECONDS       give up on a run after this long (default 600)
  --seed N              default 1
  --megabytes N         the size of the file for "reading" (default 100)
  --clarabel PYTHON     a Python with clarabel, and scipy or cvxpy (default python3, or else one from micromamba)
  --scs PYTHON          a Python with scs and scipy (default one from micromamba)
  --out FOLDER          where the table, the JSON and the chart go (default .cache/bench)`;

function positive(name: string, text: string): number {
  if (!(Number(text) > 0)) throw new Error(`--${name} must be a positive number, not "${text}"`);
  return Number(text);
}

function sizes(family: Generated['family'], list: string | undefined, seed: number): Generated[] {
  return (list?.split(',') ?? []).map((text) => {
    const [, n, m] = (/^(\d+)x(\d+)$/.exec(text) ?? []).map(Number);
    if (!(m >= 2 && m < (n * (n + 1)) / 2))
      throw new Error(`--${family} takes NxM with 2 ≤ M < N(N + 1)/2, not "${text}"`);
    return { family, n, m, seed };
  });
}

function solver(name: string): Solver {
  const known = SOLVERS.find((candidate) => candidate === name);
  if (!known) throw new Error(`--solvers takes ${SOLVERS.join(', ')}, not "${name}"`);
  return known;
}

function problemFiles(path: string): string[] {
  if (!statSync(path).isDirectory()) return [resolve(path)];
  const names = readdirSync(path).filter((name) => /\.(dat-s|dat|cbf|mat|m)(\.gz)?$/.test(name));
  return names.sort().map((name) => resolve(join(path, name)));
}

function matches(pattern: string | undefined, file: string, otherwise: boolean): boolean {
  return pattern === undefined ? otherwise : new RegExp(pattern).test(basename(file));
}

export function parseSettings(args: string[]): Settings {
  const text = { type: 'string' } as const;
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      planted: text,
      tomography: text,
      solvers: text,
      only: text,
      except: text,
      'also-node': text,
      'also-build': text,
      tolerance: text,
      threads: text,
      runs: text,
      limit: text,
      seed: text,
      megabytes: text,
      clarabel: text,
      scs: text,
      out: text,
    },
  });
  const { only, except } = values;
  const seed = positive('seed', values.seed ?? '1');
  const generated = [...sizes('planted', values.planted, seed), ...sizes('tomography', values.tomography, seed)];
  return {
    generated: generated.length > 0 ? generated : undefined,
    files: positionals
      .flatMap(problemFiles)
      .filter((file) => matches(only, file, true) && !matches(except, file, false)),
    alsoNode: values['also-node'],
    alsoBuild: values['also-build'],
    solvers: values.solvers?.split(',').map(solver),
    tolerance: positive('tolerance', values.tolerance ?? '1e-8'),
    threads: values.threads === undefined ? undefined : positive('threads', values.threads),
    runs: Math.ceil(positive('runs', values.runs ?? '1')),
    limit: positive('limit', values.limit ?? '600'),
    seed,
    megabytes: positive('megabytes', values.megabytes ?? '100'),
    clarabel: values.clarabel,
    scs: values.scs,
    out: values.out ?? '.cache/bench',
  };
}

/** The generated problems that were asked for, or else planted ones of the sizes given. */
export function generatedOr(settings: Settings, defaults: string): Generated[] {
  return settings.generated ?? sizes('planted', defaults, settings.seed);
}
