import type { Instance } from './instance.js';
import type { Point } from './point.js';
import type { Step } from './step/stepper.js';

/** Sees each f64 step in V-space, before the arrays are used again. */
export type Observer = (instance: Instance, point: Point, step: Step, next: Point) => void | Promise<void>;
