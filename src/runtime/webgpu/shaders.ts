import * as wgsl from '../../generated/shaders.js';

/** The two ways to compute a product. shaders/linalg/product.wgsl explains how they are put together. */
export const VARIANTS = ['registers', 'tiled'] as const;
export type Variant = (typeof VARIANTS)[number];

const SOURCES = {
  'congruence-registers': [wgsl.product, wgsl.congruence, wgsl.productRegisters],
  'congruence-tiled': [wgsl.product, wgsl.congruence, wgsl.productTiled],
  'partial-registers': [wgsl.product, wgsl.partial, wgsl.productRegisters],
  'partial-tiled': [wgsl.product, wgsl.partial, wgsl.productTiled],
  'gram-registers': [wgsl.product, wgsl.gram, wgsl.productRegisters],
  'gram-tiled': [wgsl.product, wgsl.gram, wgsl.productTiled],
  'gram-exact': [wgsl.gramExact],
  'cholesky-corner-f32': [wgsl.triangle, wgsl.choleskyRows, wgsl.numbersF32, wgsl.choleskyCorner],
  'cholesky-corner-fixed': [wgsl.triangle, wgsl.choleskyRows, wgsl.numbersFixed, wgsl.choleskyCorner],
  'cholesky-panel-f32': [wgsl.triangle, wgsl.choleskyRows, wgsl.numbersF32, wgsl.choleskyPanel],
  'cholesky-panel-fixed': [wgsl.triangle, wgsl.choleskyRows, wgsl.numbersFixed, wgsl.choleskyPanel],
  'cholesky-update-registers': [wgsl.triangle, wgsl.product, wgsl.choleskyUpdate, wgsl.productRegisters],
  'cholesky-update-tiled': [wgsl.triangle, wgsl.product, wgsl.choleskyUpdate, wgsl.productTiled],
  'cholesky-update-fixed': [wgsl.triangle, wgsl.numbersFixed, wgsl.choleskyUpdateFixed],
  'cholesky-solve': [wgsl.triangle, wgsl.choleskySolve],
  'sparse-schur': [wgsl.triangle, wgsl.sparseSchur],
  'sparse-rows': [wgsl.grid, wgsl.triangle, wgsl.sparseRows],
  'low-rank-f32': [wgsl.triangle, wgsl.lowRankSchur, wgsl.lowRankF32],
  'low-rank-fixed': [wgsl.triangle, wgsl.lowRankSchur, wgsl.lowRankFixed],
  'admm-product-registers': [wgsl.product, wgsl.admmProduct, wgsl.productRegisters],
  'admm-product-tiled': [wgsl.product, wgsl.admmProduct, wgsl.productTiled],
  'admm-unpack': [wgsl.grid, wgsl.admmUnpack],
  'admm-pack': [wgsl.grid, wgsl.admmPack],
  'admm-lengths': [wgsl.admmRows, wgsl.admmLengths],
  'admm-normalize': [wgsl.admmRows, wgsl.admmNormalize],
  'admm-weigh': [wgsl.admmRows, wgsl.admmWeigh],
  entrywise: [wgsl.grid, wgsl.entrywise],
  multiply: [wgsl.grid, wgsl.multiply],
  'multiply-transposed': [wgsl.grid, wgsl.multiplyTransposed],
  reduce: [wgsl.grid, wgsl.reduce],
  transpose: [wgsl.grid, wgsl.transpose],
};

export type Shader = keyof typeof SOURCES;
export type Workgroups = [x: number, y: number, z?: number];

export const MAX_WORKGROUPS = 65_535;
/** llvmpipe silently ends an invocation's loops after 65,535 rounds in all. This leaves room for the small ones. */
export const MAX_LOOP_ROUNDS = 30_000;
const GROUP_SIZE = 64;

/** The dispatch that gives each of `items` an invocation, for the shaders built on grid.wgsl. */
export function grid(items: number): Workgroups {
  const groups = Math.ceil(items / GROUP_SIZE);
  const folds = Math.ceil(groups / MAX_WORKGROUPS);
  return [Math.ceil(groups / folds), folds];
}

const known = new WeakMap<GPUDevice, Pipelines>();

/** The pipelines of a device. Streams hold on to the set, because their bind groups fit no other. */
export class Pipelines {
  private readonly compiled = new Map<Shader, GPUComputePipeline>();

  private constructor(private readonly device: GPUDevice) {}

  static of(device: GPUDevice): Pipelines {
    const pipelines = known.get(device) ?? new Pipelines(device);
    known.set(device, pipelines);
    return pipelines;
  }

  /** Whether there are more than those that time a device, so that it has been at work before. */
  get areCompiled(): boolean {
    return [...this.compiled.keys()].some((shader) => !shader.startsWith('gram') && shader !== 'reduce');
  }

  /** Call this inside error scopes: a shader that does not compile still yields a pipeline. */
  get(shader: Shader): GPUComputePipeline {
    const { device } = this;
    let pipeline = this.compiled.get(shader);
    if (!pipeline) {
      const module = device.createShaderModule({ label: shader, code: SOURCES[shader].join('\n') });
      pipeline = device.createComputePipeline({
        label: shader,
        layout: 'auto',
        compute: { module, entryPoint: 'main' },
      });
      this.compiled.set(shader, pipeline);
    }
    return pipeline;
  }

  /** After a fault, so that a pipeline that failed is not handed to a later solve on the same device. */
  forget(): void {
    known.delete(this.device);
  }
}
