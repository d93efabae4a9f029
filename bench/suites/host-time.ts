// The host's own time under WebGPU, which caps what any GPU can gain, beside whole solves on the CPU.
import { figure, type TableRow } from '../../src/cli/bench-table.js';
import type { Bar } from '../harness/chart.js';
import { type Instance, nameOf } from '../harness/instance.js';
import { runLongstep } from '../harness/longstep.js';
import { inTemporaryFolder } from '../harness/package.js';
import { phaseColumns, type Report } from '../harness/report.js';
import { generatedOr, type Settings } from '../harness/settings.js';
import { labelOf, runAll } from './compare.js';

/** Opens the device and compiles the shaders, which a process does once. The host's time for it is the start. */
const WARM_UP: Instance = { family: 'planted', n: 25, m: 125, seed: 1 };

export async function hostTime(settings: Settings): Promise<Report> {
  const files = settings.files.map((file) => ({ file }));
  const instances: Instance[] = [
    ...(files.length > 0 ? (settings.generated ?? []) : generatedOr(settings, '200x1000')),
    ...files,
  ];
  const [rows, phases]: TableRow[][] = [[], []];
  const bars: Bar[] = [];
  const findings = new Set<string>();
  const data: unknown[] = [];
  for (const instance of instances) {
    const problem = nameOf(instance);
    const gpu = await runLongstep(
      { instance, options: { backend: 'webgpu', method: 'predictor-corrector' }, warmUp: WARM_UP },
      settings,
    );
    const host = gpu.seconds - gpu.phases.gpuWait;
    const start = gpu.warmUpPhases ? gpu.warmUpPhases.solve - gpu.warmUpPhases.gpuWait : 0;
    // Each kind of data is held against the peer that is best at it.
    const solvers = settings.solvers ?? ['cpu', 'file' in instance ? 'csdp' : 'cvxopt'];
    const others = await inTemporaryFolder((folder) => runAll(instance, folder, { ...settings, solvers }));
    const { status, iterations, gpuShare } = gpu;
    rows.push({
      problem,
      solver: 'longstep webgpu, host only',
      status,
      iterations,
      seconds: host,
      'start s': start,
      gpuShare,
    });
    phases.push({ problem, ...phaseColumns(gpu.phases) });
    bars.push({ group: problem, label: 'webgpu, waits excluded', value: host, own: true });
    for (const { solver, answer } of others) {
      const names = { problem, solver: labelOf(solver) };
      if (typeof answer === 'string') {
        rows.push({ ...names, status: answer });
        continue;
      }
      const { seconds } = answer;
      rows.push({
        ...names,
        status: answer.status,
        iterations: answer.iterations,
        seconds,
        'host ÷ this': figure(host / seconds),
        'with the start': figure((host + start) / seconds),
      });
      bars.push({ group: problem, label: names.solver, value: seconds, own: solver === 'cpu' });
    }
    for (const line of [`WebGPU adapter: ${gpu.adapter}.`, ...gpu.warnings]) findings.add(line);
    data.push({ instance, gpu, others });
  }
  const title = "The host's own time under WebGPU";
  return { title, tables: [rows, phases], findings: [...findings], chart: { unit: 's', bars }, data };
}
