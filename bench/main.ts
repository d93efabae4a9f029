// The benchmarks of the built package. docs/performance.md gives the method.

import { publish, type Report } from './harness/report.js';
import { OPTIONS_HELP, parseSettings, type Settings } from './harness/settings.js';
import { admmHostTime, autoBesidePath, besideScs, largestByAdmm } from './suites/admm.js';
import { networks, powerFlow } from './suites/chordal.js';
import { compare } from './suites/compare.js';
import { cvxpy } from './suites/cvxpy.js';
import { denseBuilds, growth, threads } from './suites/dense.js';
import { hostTime } from './suites/host-time.js';
import { lowRank, phaseRetrieval } from './suites/low-rank.js';
import { modelling } from './suites/modelling.js';
import { cones, graphicalLasso } from './suites/nonsymmetric.js';
import { reading, repeated, startup } from './suites/overheads.js';
import { chain, sparse } from './suites/sparse.js';
import { warmStart } from './suites/warm-start.js';
import { command, manyBlocks, maxCuts, wholeProcess } from './suites/whole-process.js';

const SUITES = new Map<string, [run: (settings: Settings) => Promise<Report>, about: string]>([
  ['compare', [compare, 'the backends beside CVXOPT, SDPA and CSDP']],
  ['threads', [threads, 'the CPU backend on 1, 2, 4, ... threads']],
  ['host-time', [hostTime, "the host's own time under webgpu, beside the CPU backend and a peer"]],
  ['growth', [growth, 'time and peak memory as the problem grows']],
  ['dense-builds', [denseBuilds, 'time and peak memory of dense solves on the CPU, beside another build']],
  ['low-rank', [lowRank, 'factors of rank two beside full matrices']],
  ['phase-retrieval', [phaseRetrieval('phase-retrieval'), 'time and peak memory at n = 1,000 and m = 5,000']],
  ['complex-retrieval', [phaseRetrieval('complex-phase-retrieval'), 'the same with a complex signal']],
  ['sparse', [sparse, 'files with a sparse Schur matrix, beside Clarabel or SDPA']],
  ['cvxpy', [cvxpy, 'max-cut, control and a parameter sweep through the Python package, beside Clarabel']],
  ['cones', [cones, 'CBF files with exponential and power cones, beside Clarabel']],
  ['graphical-lasso', [graphicalLasso, 'one of order 60, beside CVXPY with SCS']],
  ['chain', [chain, 'time and peak memory of a chain of small blocks, at m = 10,000 and 100,000']],
  ['whole-process', [wholeProcess, 'the command beside csdp, sdpa and dsdp5 on SDPA files']],
  ['many-blocks', [manyBlocks, 'the same on 5,000 blocks of order 4, coupled by 500 constraints']],
  ['max-cut', [maxCuts, 'the command beside dsdp5, on some files and a random graph of order 3,000']],
  ['command', [command, 'the command on some files, alone or beside another build']],
  ['networks', [networks, 'networks of order 1,000 and 5,000, or some files, beside Clarabel']],
  ['power-flow', [powerFlow, 'examples/power-flow.mjs on MATPOWER files']],
  ['admm', [besideScs, 'five problems with very many constraints, or some files, beside SCS']],
  ['admm-large', [largestByAdmm, 'time and peak memory at 250,000 constraints, and of nearest correlation models']],
  ['admm-host', [admmHostTime, "the host's own time in ADMM under webgpu, beside the CPU backend"]],
  ['auto', [autoBesidePath, 'the method auto beside predictor-corrector, on some files']],
  ['reading', [reading, "a large SDPA file, beside SDPA's reader"]],
  ['startup', [startup, 'the command on a tiny problem, beside an empty Node process']],
  ['repeated', [repeated, 'one small SDPA file solved 400 times in a process, beside another build']],
  ['modelling', [modelling, 'time and memory to build models, at a usual size and ten times that']],
  ['warm-start', [warmStart, 'iterations saved by starting from a nearby result']],
]);

const USAGE = `Usage: npm run bench -- SUITE [FILE or FOLDER ...] [options]

${[...SUITES].map(([name, [, about]]) => `  ${name.padEnd(22)}${about}`).join('\n')}

${OPTIONS_HELP}`;

const [name, ...args] = process.argv.slice(2);
try {
  const suite = SUITES.get(name);
  if (!suite) throw new Error(USAGE);
  const settings = parseSettings(args);
  publish(name, await suite[0](settings), settings.out);
} catch (error) {
  console.error((error as Error).message);
  process.exitCode = 2;
}
