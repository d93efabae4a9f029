// Ways to make a real device fail. Each starts to act when it is called, and returns a function that ends it.
import { intercept } from './device.js';

/** Changes what is read back. The first eight bytes, a submission's serial number, are left alone. */
export function tamper(change: (values: Float32Array) => void) {
  return (device) => {
    const prototype = Object.getPrototypeOf(device.createBuffer({ size: 4, usage: 1 }));
    const original = prototype.getMappedRange;
    prototype.getMappedRange = function () {
      const bytes = original.call(this).slice(0);
      change(new Float32Array(bytes, 8));
      return bytes;
    };
    return () => Object.assign(prototype, { getMappedRange: original });
  };
}

/** Drops the dispatches of the shaders whose names start with `name`, so that their outputs keep old values. */
export function skipShader(name: string) {
  return (device) =>
    intercept(device, 'createCommandEncoder', (create) => {
      const encoder = create();
      intercept(encoder, 'beginComputePass', (begin) => {
        const pass = begin();
        let label = '';
        intercept(pass, 'setPipeline', (set, pipeline) => {
          set(pipeline);
          label = pipeline.label;
        });
        intercept(pass, 'dispatchWorkgroups', (dispatch, ...groups) => label.startsWith(name) || dispatch(...groups));
        return pass;
      });
      return encoder;
    });
}

/** Calls `act` once, when a shader whose name starts with `name` is next about to be submitted. */
export function beforeShader(device, name: string, act: () => void) {
  const stop = intercept(device, 'createCommandEncoder', (create) => {
    const encoder = create();
    intercept(encoder, 'beginComputePass', (begin) => {
      const pass = begin();
      intercept(pass, 'setPipeline', (set, pipeline) => {
        set(pipeline);
        if (!pipeline.label.startsWith(name) || hasActed) return;
        hasActed = true;
        stop();
        act();
      });
      return pass;
    });
    return encoder;
  });
  let hasActed = false;
}

/** Each fault, and what the warning about it has to say. */
export const FAULTS = [
  {
    name: 'a lost device',
    cause: /device was lost/,
    start: (device) =>
      intercept(device.queue, 'submit', (submit, work) => {
        submit(work);
        device.destroy();
      }),
  },
  {
    name: 'running out of memory',
    cause: /out of memory/,
    start: (device) =>
      intercept(device.queue, 'submit', (submit, work) => {
        // 64 GiB, which is within WebGPU's limits and which the driver refuses outright.
        device.createTexture({ size: [4096, 4096, 256], format: 'rgba32float', usage: 2 });
        submit(work);
      }),
  },
  {
    name: 'a validation error',
    cause: /validation error/,
    start: (device) =>
      intercept(device, 'createCommandEncoder', (create) => {
        const encoder = create();
        encoder.popDebugGroup();
        return encoder;
      }),
  },
  { name: 'dropped submissions', cause: /stale/, start: (device) => intercept(device.queue, 'submit', () => {}) },
  { name: 'stale sums', cause: /wrong/, start: skipShader('reduce') },
  { name: 'zeros', cause: /wrong/, start: tamper((values) => values.fill(0)) },
  { name: 'one NaN', cause: /wrong/, start: tamper((values) => values.fill(NaN, 0, 1)) },
  { name: 'one wrong sign', cause: /wrong/, start: tamper((values) => values.fill(-values[0], 0, 1)) },
];
