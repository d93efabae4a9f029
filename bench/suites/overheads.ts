// What a run costs besides the solve.
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { figure } from '../../src/cli/bench-table.js';
import { writeProblem } from '../../src/formats/write.js';
import { plantedProblem } from '../../src/problem/planted.js';
import { runLongstep } from '../harness/longstep.js';
import { COMMAND, inTemporaryFolder, ROOT } from '../harness/package.js';
import { attempt, medianRun, NoResult, numberAfter, runProcess } from '../harness/process.js';
import type { Report } from '../harness/report.js';
import type { Settings } from '../harness/settings.js';
import { writeSdpaFile } from '../peers/peer.js';
import { runSdpa } from '../peers/sdpa.js';

const READING_ORDER = 100;
const STARTUP_RUNS = 21;
const REPEATS = 400;

const REPEATED_SOLVES = `
  import { readFileSync } from 'node:fs';
  const [build, file] = process.argv.slice(1);
  let memories = 0;
  WebAssembly.Memory = new Proxy(WebAssembly.Memory, { construct: (Memory, args) => (memories++, new Memory(...args)) });
  const { readProblem, solve } = await import(build);
  const problem = await readProblem(readFileSync(file));
  const began = performance.now();
  let result;
  for (let i = 0; i < ${REPEATS}; i++) result = await solve(problem);
  const seconds = (performance.now() - began) / 1000 / ${REPEATS};
  console.log(JSON.stringify({ seconds, memories, status: result.status, iterations: result.iterations }));`;

/** longstep's time beside another's, which may be missing. */
function sideBySide(
  title: string,
  own: number,
  other: string,
  theirs: number | string,
  finding: (theirs: number) => string,
): Report {
  const rows = [
    { program: 'longstep', seconds: own },
    { program: other, seconds: theirs },
  ];
  const bars = rows.flatMap(({ program, seconds }) =>
    typeof seconds === 'string' ? [] : { group: '', label: program, value: seconds, own: program !== other },
  );
  const findings = typeof theirs === 'string' ? [] : [finding(theirs)];
  return { title, tables: [rows], findings, chart: { unit: 's', bars }, data: rows };
}

export function reading(settings: Settings): Promise<Report> {
  return inTemporaryFolder(async (folder) => {
    const bytesEach = writeProblem(plantedProblem(READING_ORDER, 200, settings.seed).problem, 'sdpa').length / 201;
    const { problem } = plantedProblem(READING_ORDER, Math.ceil((1e6 * settings.megabytes) / bytesEach), settings.seed);
    const file = await writeSdpaFile(problem, join(folder, 'large.dat-s'));
    const own = (await runLongstep({ instance: { file } }, settings)).seconds;
    const readBySdpa = async (): Promise<{ seconds: number }> => {
      const { stdout } = await runSdpa(file, folder, settings, { iterations: 0 });
      return { seconds: numberAfter(stdout, 'file +read time =') };
    };
    const theirs = await attempt(async () => (await medianRun(settings.runs, readBySdpa)).seconds);
    const title = `Seconds to read an SDPA file of ${figure(statSync(file).size / 1e6)} MB`;
    return sideBySide(
      title,
      own,
      'SDPA',
      theirs,
      (seconds) => `longstep reads ${figure(seconds / own)} times as fast.`,
    );
  });
}

export function startup(settings: Settings): Promise<Report> {
  return inTemporaryFolder(async (folder) => {
    const file = await writeSdpaFile(plantedProblem(3, 2, settings.seed).problem, join(folder, 'tiny.dat-s'));
    const time = async (...args: string[]): Promise<number> => {
      const runs = Math.max(STARTUP_RUNS, settings.runs);
      const { seconds, code } = await medianRun(runs, () => runProcess(process.execPath, args, settings));
      if (code !== 0) throw new NoResult(`node ${args.join(' ')} exited with code ${code}`);
      return seconds;
    };
    const own = await time(COMMAND, 'solve', file);
    const finding = (empty: number): string =>
      `The command takes ${figure(own - empty)} s more than an empty Node process.`;
    return sideBySide('Seconds for the command on a tiny problem', own, 'empty Node', await time('-e', ''), finding);
  });
}

export function repeated(settings: Settings): Promise<Report> {
  return inTemporaryFolder(async (folder) => {
    const file =
      settings.files[0] ??
      (await writeSdpaFile(plantedProblem(10, 20, settings.seed).problem, join(folder, 'small.dat-s')));
    const time = (build: URL): Promise<{ seconds: number }> =>
      medianRun(settings.runs, async () => {
        const args = ['--input-type=module', '-e', REPEATED_SOLVES, build.href, file];
        return JSON.parse((await runProcess(process.execPath, args, settings)).stdout);
      });
    const rows = [{ build: 'this', ...(await time(new URL('dist/node/index.js', ROOT))) }];
    if (settings.alsoBuild) rows.push({ build: 'other', ...(await time(pathToFileURL(settings.alsoBuild))) });
    const [own, other] = rows;
    const findings = other ? [`A solve takes ${figure(own.seconds / other.seconds)} of the other build's time.`] : [];
    const bars = rows.map(({ build, seconds }) => ({ group: '', label: build, value: seconds, own: build === 'this' }));
    const title = `Seconds for each of ${REPEATS} solves in one process`;
    return { title, tables: [rows], findings, chart: { unit: 's', bars }, data: rows };
  });
}
