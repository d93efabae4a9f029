import * as wgsl from '../../generated/shaders.js';

/** The two ways to compute a product. shaders/linalg/product.wgsl explains how they are put together. */
export const VARIANTS = ['registers', 'tiled'] as const;
export type Variant = (typeof VARIANTS)[number];

const SOURCES = {
  'congruence-registers': [wgsl.product, wgsl.congruence, wgsl.productRegisters],
  'congruence-tiled': [wgsl.product, wgsl.congruence, wgsl.productTiled],
  'gram-registers': [wgsl.product, wgsl.gram, wgsl.productRegisters],
  'gram-tiled': [wgsl.product, wgsl.gram, wgsl.productTiled],
  'gram-exact': [wgsl.gramExact],
  gather: [wgsl.grid, wgsl.gather],
  multiply: [wgsl.grid, wgsl.multiply],
  'multiply-transposed': [wgsl.grid, wgsl.multiplyTransposed],
  reduce: [wgsl.grid, wgsl.reduce],
  transpose: [wgsl.grid, wgsl.transpose],
};

export type Shader = keyof typeof SOURCES;
export type Workgroups = [x: number, y: number, z?: number];

export const MAX_WORKGROUPS = 65_535;
const GROUP_SIZE = 64;

/** The dispatch that gives each of `items` an invocation, for the shaders built on grid.wgsl. */
export function grid(items: number): Workgroups {
  const groups = Math.ceil(items / GROUP_SIZE);
  const folds = Math.ceil(groups / MAX_WORKGROUPS);
  return [Math.ceil(groups / folds), folds];
}

const compiled = new WeakMap<GPUDevice, Map<Shader, GPUComputePipeline>>();

/** Call this inside error scopes: a shader that does not compile still yields a pipeline. */
export function pipelineFor(device: GPUDevice, shader: Shader): GPUComputePipeline {
  const pipelines = compiled.get(device) ?? new Map<Shader, GPUComputePipeline>();
  compiled.set(device, pipelines);
  let pipeline = pipelines.get(shader);
  if (!pipeline) {
    const module = device.createShaderModule({ label: shader, code: SOURCES[shader].join('\n') });
    pipeline = device.createComputePipeline({ label: shader, layout: 'auto', compute: { module, entryPoint: 'main' } });
    pipelines.set(shader, pipeline);
  }
  return pipeline;
}

/** After a fault, so that a pipeline that failed is not handed to a later solve on the same device. */
export function forgetPipelines(device: GPUDevice): void {
  compiled.delete(device);
}
