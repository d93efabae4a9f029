// Each problem of test/traps/problems in a process of its own, and beside an earlier build if its folder is given:
//
//     npm run bench:traps -- [../earlier-checkout]
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const FOLDER = fileURLToPath(new URL('../test/traps/problems/', import.meta.url));
const MOST_MILLISECONDS = 60_000;

/** A program that solves the problem with the build in `root`, and prints the status first. */
function programFor(file: string, root: string): string {
  const path = resolve(FOLDER, file);
  const bytes = `readFileSync(${JSON.stringify(path)})`;
  const problem = file.endsWith('.json') ? `JSON.parse(${bytes})` : `await readProblem(${bytes}, { name: '${file}' })`;
  const source = file.endsWith('.mjs')
    ? readFileSync(path, 'utf8')
    : `import { readFileSync } from 'node:fs';
       import { readProblem, solve } from 'longstep';
       console.log((await solve(${problem}, { backend: 'cpu', threads: 1 })).status);`;
  return source.replace(
    /'longstep(\/model)?'/g,
    (_, model) => `'${pathToFileURL(resolve(root, 'dist/node', model ? 'model.js' : 'index.js'))}'`,
  );
}

function timed(file: string, root: string): { status: string; seconds: number } {
  const began = performance.now();
  const options = { input: programFor(file, root), encoding: 'utf8', timeout: MOST_MILLISECONDS } as const;
  const { stdout, status } = spawnSync(process.execPath, ['--input-type=module'], {
    ...options,
    killSignal: 'SIGKILL',
  });
  const printed = stdout.split(/\s/)[0] || 'no result';
  return { status: status === 0 ? printed : `${printed} (failed)`, seconds: (performance.now() - began) / 1000 };
}

const [earlier] = process.argv.slice(2);
const cases: { file: string; expect: string }[] = JSON.parse(readFileSync(resolve(FOLDER, 'index.json'), 'utf8'));
console.table(
  cases.map(({ file, expect }) => {
    const own = timed(file, fileURLToPath(new URL('..', import.meta.url)));
    const other = earlier ? timed(file, earlier) : undefined;
    const beside = other && { earlier: other.status, 'time over earlier': +(own.seconds / other.seconds).toFixed(2) };
    return { file, expect, status: own.status, seconds: +own.seconds.toFixed(2), ...beside };
  }),
);
