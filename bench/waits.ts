// How often an iteration awaits the device, on a Lovász number: npm run bench:waits -- [CONSTRAINTS]
// Submissions are planned for a GPU's rate whatever the adapter, since a slow one is awaited so that a solve can stop.
import { Calibration } from '../src/backend/webgpu/calibration.js';
import { lovaszProblem } from '../src/problem/lovasz.js';
import { findAdapter, identify, requestDevice } from '../src/runtime/webgpu/devices.js';
import { solveProblem } from '../src/solver/solve.js';

const PLANNED_RATE = 1e12;
const m = Number(process.argv[2] ?? 5000);
const adapter = await findAdapter(true);
if (typeof adapter === 'string') throw new Error(adapter);
const device = await requestDevice(adapter);
if (identify(adapter.info).software) Calibration.prototype.rate = async (): Promise<number> => PLANNED_RATE;

const counts = { waits: 0, submissions: 0 };
let pending = 0;

/** Waits that overlap count once. */
function counted<T>(wait: Promise<T>): Promise<T> {
  if (pending++ === 0) counts.waits++;
  return wait.finally(() => pending--);
}

function replace<T extends object, K extends keyof T>(target: T, method: K, wrap: (original: T[K]) => T[K]): void {
  const original = (target[method] as () => void).bind(target) as T[K];
  Object.defineProperty(target, method, { value: wrap(original) });
}

replace(device.queue, 'onSubmittedWorkDone', (done) => () => counted(done()));
replace(device.queue, 'submit', (submit) => (work) => {
  counts.submissions++;
  return submit(work);
});
replace(device, 'createBuffer', (create) => (descriptor) => {
  const buffer = create(descriptor);
  replace(buffer, 'mapAsync', (map) => (mode) => counted(map(mode)));
  return buffer;
});

const { adapter: name, warnings } = await solveProblem(lovaszProblem(m, 1), {
  backend: 'webgpu',
  device,
  method: 'predictor-corrector',
  maxIterations: 2,
  onIteration({ iteration, factor }): void {
    console.log(`iteration ${iteration}, ${factor}: ${counts.waits} waits, ${counts.submissions} submissions`);
    counts.waits = counts.submissions = 0;
  },
});
console.log([`m = ${m} on ${name}`, ...warnings].join('\n'));
device.destroy();
