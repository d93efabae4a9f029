import { ShaderTimer } from './timer.js';

export type StreamCommand =
  | { readonly dispatch: (pass: GPUComputePassEncoder) => void }
  | { readonly copy: (encoder: GPUCommandEncoder, staging: GPUBuffer) => void };

/** Dispatches in a row share one pass, which costs the host much less than a pass each. */
export function encode(
  device: GPUDevice,
  encoder: GPUCommandEncoder,
  commands: readonly StreamCommand[],
  staging: GPUBuffer,
): void {
  let pass: GPUComputePassEncoder | undefined;
  for (const command of commands) {
    if ('dispatch' in command) {
      pass ??= encoder.beginComputePass(ShaderTimer.passOn(device));
      command.dispatch(pass);
    } else {
      pass?.end();
      pass = undefined;
      command.copy(encoder, staging);
    }
  }
  pass?.end();
}
