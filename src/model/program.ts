// A model's statements as a conic program.
import {
  type ConicEntries,
  type ConicProgram,
  forEachCoordinate,
  type RowSquares,
  totalDimension,
} from '../problem/conic/program.js';
import { withoutSquares } from './affine/entries.js';
import { ONE } from './affine/terms.js';
import type { Conic, Square } from './affine/types.js';
import { lower, type Statements } from './lower.js';

interface Table {
  readonly A: ConicEntries;
  readonly constant: Float64Array;
  readonly squares?: readonly RowSquares[];
}

/** Sorts the terms of some constraints into coefficients, constants and squares, with a row for each coordinate. */
function tabulate(constraints: readonly Conic[], weights: Uint8Array): Table {
  const capacity = constraints.reduce((sum, { coordinates }) => sum + coordinates.unknown.length, 0);
  const [row, column, value] = [new Int32Array(capacity), new Int32Array(capacity), new Float64Array(capacity)];
  const constant = new Float64Array(constraints.reduce((sum, { cones }) => sum + totalDimension(cones), 0));
  const squares: RowSquares[] = [];
  const latest = new Map<Square['matrix'], RowSquares>();
  const addSquare = (r: number, { matrix, vector }: Square, weight: number): void => {
    let item = latest.get(matrix);
    if (item?.row !== r) {
      item = { row: r, matrix, factors: [], weights: [] };
      latest.set(matrix, item);
      squares.push(item);
    }
    item.factors.push(vector);
    item.weights.push(weight);
  };
  let [count, first] = [0, 0];
  for (const { cones, coordinates } of constraints) {
    const { place, unknown, coefficient, derived } = coordinates;
    for (let t = 0; t < place.length; t++) {
      const r = first + place[t] / 2;
      if (unknown[t] === ONE) constant[r] = coefficient[t];
      else if (unknown[t] < 0) addSquare(r, derived[~unknown[t]] as Square, coefficient[t]);
      else {
        row[count] = r;
        column[count] = unknown[t] - 1;
        // The program counts an off-diagonal entry of a PSD variable twice.
        value[count++] = coefficient[t] / weights[unknown[t] - 1];
      }
    }
    first += totalDimension(cones);
  }
  const A = { row: row.subarray(0, count), column: column.subarray(0, count), value: value.subarray(0, count) };
  return { A, constant, squares: squares.length > 0 ? squares : undefined };
}

export function programOf(statements: Statements): ConicProgram {
  const { scope, constraints, objective } = lower(statements);
  const weights = new Uint8Array(scope.coordinates);
  forEachCoordinate(scope.cones, (j, _type, weight) => {
    weights[j] = weight;
  });
  const goal = tabulate([{ cones: [{ type: 'free', size: 1 }], coordinates: withoutSquares(objective) }], weights);
  const cost = new Float64Array(weights.length);
  goal.A.column.forEach((j, e) => {
    cost[j] = goal.A.value[e];
  });
  return {
    sense: statements.sense,
    variables: scope.cones,
    constraints: constraints.flatMap(({ cones }) => cones),
    cost,
    offset: goal.constant[0],
    ...tabulate(constraints, weights),
  };
}
