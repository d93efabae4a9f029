// A model's statements as a conic program.
import {
  type ConicEntries,
  type ConicProgram,
  type ConicSet,
  forEachCoordinate,
  totalDimension,
} from '../problem/conic/program.js';
import type { Affine } from './affine.js';
import type { ConicConstraint } from './constraints.js';
import { ONE } from './terms.js';

export interface Statements {
  /** Coordinate j of these cones is the unknown j + 1, after ONE. */
  readonly variables: readonly ConicSet[];
  readonly constraints: readonly ConicConstraint[];
  readonly sense: ConicProgram['sense'];
  readonly objective: Affine;
}

/** Sorts the terms of some expressions into coefficients and constants, with a row for each of their entries. */
function tabulate(expressions: readonly Affine[], weights: Uint8Array): { A: ConicEntries; constant: Float64Array } {
  const capacity = expressions.reduce((sum, { terms }) => sum + terms.unknown.length, 0);
  const [row, column, value] = [new Int32Array(capacity), new Int32Array(capacity), new Float64Array(capacity)];
  const constant = new Float64Array(expressions.reduce((sum, { rows, cols }) => sum + rows * cols, 0));
  let count = 0;
  let r = 0;
  for (const { start, unknown, coefficient } of expressions.map(({ terms }) => terms)) {
    for (let k = 0; k + 1 < start.length; k++, r++) {
      for (let t = start[k]; t < start[k + 1]; t++) {
        if (unknown[t] === ONE) constant[r] = coefficient[t];
        else {
          row[count] = r;
          column[count] = unknown[t] - 1;
          // The program counts an off-diagonal entry of a PSD variable twice.
          value[count++] = coefficient[t] / weights[unknown[t] - 1];
        }
      }
    }
  }
  const A = { row: row.subarray(0, count), column: column.subarray(0, count), value: value.subarray(0, count) };
  return { A, constant };
}

export function programOf({ variables, constraints, sense, objective }: Statements): ConicProgram {
  const weights = new Uint8Array(totalDimension(variables));
  forEachCoordinate(variables, (j, _type, weight) => {
    weights[j] = weight;
  });
  const goal = tabulate([objective], weights);
  const cost = new Float64Array(weights.length);
  goal.A.column.forEach((j, e) => {
    cost[j] = goal.A.value[e];
  });
  return {
    sense,
    variables,
    constraints: constraints.map(({ cone }) => cone),
    cost,
    offset: goal.constant[0],
    ...tabulate(
      constraints.map(({ coordinates }) => coordinates),
      weights,
    ),
  };
}
