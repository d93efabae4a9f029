import { type Problem, solve } from 'longstep';

export const solveOn = (problem: Problem, device: GPUDevice, signal: AbortSignal) => solve(problem, { device, signal });
