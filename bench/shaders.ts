// The useful flops a second of the two main shaders, beside jax-js's f32 product on the same adapter.
//   npm run bench:shaders -- [--order 200] [--rows 1000] [--runs 3] [--variant registers|tiled]
import { parseArgs } from 'node:util';
import { Calibration } from '../src/backend/webgpu/calibration.js';
import { DeviceCongruence } from '../src/backend/webgpu/dense/congruence.js';
import { planLayout } from '../src/backend/webgpu/dense/layout.js';
import { FloatSum } from '../src/backend/webgpu/dense/sums.js';
import { groupWidth } from '../src/constraints/dense/group.js';
import { findAdapter, identify, noAdapterError, requestDevice } from '../src/runtime/webgpu/devices.js';
import { causeOf } from '../src/runtime/webgpu/fault.js';
import { VARIANTS, type Variant } from '../src/runtime/webgpu/shaders.js';
import { CommandStream, largestBuffer } from '../src/runtime/webgpu/stream.js';

const BASELINE_SIDES = [512, 1024];

const { values } = parseArgs({
  options: {
    order: { type: 'string', default: '200' },
    rows: { type: 'string', default: '1000' },
    runs: { type: 'string', default: '3' },
    variant: { type: 'string' },
  },
});
const [order, rows, runs] = [values.order, values.rows, values.runs].map(Number);
const variants = VARIANTS.filter((variant) => variant === (values.variant ?? variant));
if (![order, rows, runs].every((value) => Number.isInteger(value) && value > 0) || variants.length === 0) {
  console.error(`--order, --rows and --runs take positive integers, and --variant one of ${VARIANTS.join(', ')}`);
  process.exit(2);
}

/** The flops a second of each shader's faster variant, and of the baseline at its faster size. */
const fastest = { congruence: 0, gram: 0, 'jax-js matmul': 0 };

const filled = (length: number): Float32Array<ArrayBuffer> => new Float32Array(length).map((_, at) => Math.sin(at));

/** The best of several runs, after one that compiles. */
async function report(
  name: keyof typeof fastest,
  detail: string,
  flops: number,
  run: () => Promise<unknown>,
): Promise<void> {
  await run();
  let best = Infinity;
  for (let i = 0; i < runs; i++) {
    const began = performance.now();
    await run();
    best = Math.min(best, (performance.now() - began) / 1000);
  }
  fastest[name] = Math.max(fastest[name], flops / best);
  console.log(`| ${name}, ${detail} | ${best.toFixed(3)} | ${(flops / best / 1e9).toFixed(2)} |`);
}

async function acquire(): Promise<GPUAdapter> {
  const adapter = await findAdapter(true);
  if (typeof adapter === 'string') throw noAdapterError(adapter);
  return adapter;
}

/** Times one panel, which is all the rows unless they are too many for one buffer. */
async function timeShaders(device: GPUDevice, variant: Variant, rate: number): Promise<void> {
  const width = groupWidth([order]);
  const layout = planLayout(rows, width, { bufferBytes: largestBuffer(device), budgetBytes: Infinity });
  const stream = new CommandStream(device, { waitSeconds: 0 });
  const [data, scratch, buffer] = [0, 1, 2].map(() => stream.buffer(16 * layout.panels[0].quads * width));
  const panel = { ...layout.panels[0], buffer };
  stream.write(data, filled(data.size / 4));

  const congruence = new DeviceCongruence(stream, [order], variant, rate);
  const pivots = new Int32Array(order).map((_, i) => order - 1 - i);
  congruence.setFactors([{ lower: Float64Array.from(filled(order * order)), pivots }], 1);
  await report('congruence', variant, panel.rows * order ** 3, async () => {
    await congruence.form(panel, data, scratch, buffer);
    await stream.finish();
  });

  const sum = new FloatSum(stream, layout, variant, rate);
  const list = stream.buffer(4 * width);
  stream.write(list, Uint32Array.from(Array(width).keys()));
  const target = { gram: new Float64Array(panel.rows ** 2), order: panel.rows };
  await report('gram', variant, panel.rows * (panel.rows + 1) * width, async () => {
    await sum.sum(panel, panel, { list, begin: 0, end: width });
    sum.collect(panel, panel, target);
    await stream.finish();
  });
  stream.destroy();
}

/** jax-js expects a browser's globals, so it is given them, with the same adapter behind. */
async function timeBaseline(): Promise<void> {
  const navigator = { value: { gpu: { requestAdapter: acquire }, userAgent: 'Node' } };
  Object.defineProperty(Object.assign(globalThis, (await import('webgpu')).globals), 'navigator', navigator);
  const jax = await import('@jax-js/jax');
  await jax.init('webgpu');
  jax.defaultDevice('webgpu');
  try {
    for (const side of BASELINE_SIDES) {
      const x = jax.numpy.array(filled(side * side)).reshape([side, side]);
      await report('jax-js matmul', `${side} × ${side}`, 2 * side ** 3, async () => {
        const product = await jax.numpy.matmul(x.ref, x.ref).data();
        if (product.at(-1) === 0) throw new Error('its product came back as zeros');
      });
    }
  } finally {
    jax.getWebGPUDevice().destroy();
  }
}

const adapter = await acquire();
const { description } = identify(adapter.info);
const device = await requestDevice(adapter);
const calibration = new Calibration(device, description, { waitSeconds: 0 });
console.log(`${description}; n = ${order}, m = ${rows}\n\n| shader | seconds | useful GFLOP/s |\n|---|---|---|`);
for (const variant of variants) {
  const rate = await calibration.rate(variant);
  await timeShaders(device, variant, rate);
  console.log(`| the solver's short timing, ${variant} | | ${(rate / 1e9).toFixed(2)} |`);
}
device.destroy();
await timeBaseline().catch((error) => console.log(`jax-js does not run here: ${causeOf(error)}`));
const { 'jax-js matmul': baseline, ...own } = fastest;
if (baseline > 0) {
  const ratios = Object.entries(own).map(([name, rate]) => `${name} ${(rate / baseline).toFixed(2)}`);
  console.log(`\nSpeed beside the faster jax-js product: ${ratios.join(', ')}`);
}
