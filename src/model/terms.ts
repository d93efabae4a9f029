// The storage behind an expression: a list of affine functions of a model's scalar unknowns.

/** The unknown that stands for the number 1, so that a constant is a term like any other. */
export const ONE = 0;

/** Function k is the sum of coefficient[t] times unknown[t], for start[k] ≤ t < start[k + 1]. No unknown repeats. */
export interface Terms {
  readonly start: Int32Array;
  readonly unknown: Int32Array;
  readonly coefficient: Float64Array;
}

/** Adds `weight` times function k of `source` to the function that is being built. */
export type Add = (source: Terms, k: number, weight: number) => void;

/**
 * Where each unknown was last written. Stale values are told by reading the place back, so it is never cleared, and
 * picking one entry of a large matrix takes no time in proportion to the model.
 */
let lastPlace: Int32Array = new Int32Array(0);

function grown<T extends Int32Array | Float64Array>(array: T, larger: T): T {
  larger.set(array);
  return larger;
}

/** Builds `count` functions, each a weighted sum of others. `builder` returns the routine that builds function k. */
export function combine(count: number, builder: (add: Add) => (k: number) => void): Terms {
  const start = new Int32Array(count + 1);
  let unknown = new Int32Array(4);
  let coefficient = new Float64Array(4);
  let first = 0;
  let end = 0;

  const addTerm = (u: number, value: number): void => {
    if (u >= lastPlace.length) lastPlace = grown(lastPlace, new Int32Array(2 * u + 2));
    const place = lastPlace[u];
    if (place >= first && place < end && unknown[place] === u) {
      coefficient[place] += value;
      return;
    }
    if (end === unknown.length) {
      unknown = grown(unknown, new Int32Array(2 * end));
      coefficient = grown(coefficient, new Float64Array(2 * end));
    }
    lastPlace[u] = end;
    unknown[end] = u;
    coefficient[end++] = value;
  };
  const add: Add = (source, k, weight) => {
    if (weight === 0) return;
    for (let t = source.start[k]; t < source.start[k + 1]; t++) {
      if (source.coefficient[t] !== 0) addTerm(source.unknown[t], weight * source.coefficient[t]);
    }
  };

  const build = builder(add);
  for (let k = 0; k < count; k++) {
    build(k);
    start[k + 1] = first = end;
  }
  return { start, unknown: unknown.slice(0, end), coefficient: coefficient.slice(0, end) };
}

/** Function k is coefficient[k] times unknown[k]. */
export function monomials(unknown: Int32Array, coefficient: Float64Array): Terms {
  const start = new Int32Array(unknown.length + 1);
  for (let k = 0; k < start.length; k++) start[k] = k;
  return { start, unknown, coefficient };
}

/** The functions' values where the unknowns have the given ones. */
export function evaluate({ start, unknown, coefficient }: Terms, point: ArrayLike<number>): Float64Array {
  const values = new Float64Array(start.length - 1);
  for (let k = 0; k < values.length; k++) {
    for (let t = start[k]; t < start[k + 1]; t++) values[k] += coefficient[t] * point[unknown[t]];
  }
  return values;
}
