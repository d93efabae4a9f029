// Parameters. What is built from one remembers how, and is built again when it is next needed after a change.
import { LongstepError } from '../runtime/errors.js';
import type { Affine } from './affine/types.js';

/** The values of a model's parameters at one time. */
export interface Assignment {
  /** Counts the changes, so that two assignments of a model with one epoch are the same. */
  readonly epoch: number;
  read(parameter: ModelFormula): Affine;
}

interface Recipe<T> {
  /** Of the model whose parameters these are. */
  readonly live: Assignment;
  readonly parts: readonly ModelFormula[];
  /** A parameter has none. */
  readonly build?: (parts: readonly Affine[]) => T;
  /** What `result` was built from, and when that was last checked. */
  inputs: readonly Affine[];
  epoch: number;
}

export interface ModelFormula<T = Affine> {
  result: T;
  /** Absent if no parameter is involved. */
  readonly recipe?: Recipe<T>;
}

export class ParameterValues implements Assignment {
  epoch = 0;
  readonly #values = new Map<ModelFormula, Affine>();

  add(value: Affine): ModelFormula {
    const parameter = { result: value, recipe: { live: this, parts: [], inputs: [value], epoch: this.epoch } };
    this.#values.set(parameter, value);
    return parameter;
  }

  set(parameter: ModelFormula, value: Affine): void {
    this.#values.set(parameter, value);
    this.epoch++;
  }

  read(parameter: ModelFormula): Affine {
    return this.#values.get(parameter) as Affine;
  }

  /** The values as they now stand. A parameter that is added later counts with its first value. */
  frozen(): Assignment {
    const values = new Map(this.#values);
    return { epoch: this.epoch, read: (parameter) => values.get(parameter) ?? (parameter.recipe?.inputs[0] as Affine) };
  }
}

function rebuild(formula: ModelFormula<unknown>, recipe: Recipe<unknown>, assignment: Assignment): void {
  const inputs = recipe.parts.map(({ result }) => result);
  if (!recipe.build) formula.result = assignment.read(formula as ModelFormula);
  else if (inputs.some((input, k) => input !== recipe.inputs[k])) {
    try {
      formula.result = recipe.build(inputs);
    } catch (error) {
      if (!(error instanceof LongstepError)) throw error;
      throw new LongstepError(error.code, `with the values that the parameters now have, ${error.message}`, error);
    }
    recipe.inputs = inputs;
  }
  recipe.epoch = assignment.epoch;
}

/** What a formula comes to, by default with the parameters' present values. */
export function resolve<T>(formula: ModelFormula<T>, assignment = formula.recipe?.live): T {
  if (!assignment) return formula.result;
  const isStale = ({ recipe }: ModelFormula<unknown>): boolean =>
    recipe !== undefined && recipe.epoch !== assignment.epoch;
  // A stack, since a chain of sums can be deeper than calls may go.
  const waiting: ModelFormula<unknown>[] = [formula];
  while (waiting.length > 0) {
    const next = waiting[waiting.length - 1];
    const stale = isStale(next) ? (next.recipe as Recipe<unknown>).parts.filter(isStale) : [];
    for (const part of stale) waiting.push(part);
    if (stale.length > 0) continue;
    if (isStale(next)) rebuild(next, next.recipe as Recipe<unknown>, assignment);
    waiting.pop();
  }
  return formula.result;
}

/** Builds at once, so that a mistake throws at the call that makes it. */
export function combined<T>(parts: readonly ModelFormula[], build: (parts: readonly Affine[]) => T): ModelFormula<T> {
  const inputs = parts.map((part) => resolve(part));
  const result = build(inputs);
  const live = parts.find(({ recipe }) => recipe)?.recipe?.live;
  return live ? { result, recipe: { live, parts, build, inputs, epoch: live.epoch } } : { result };
}
