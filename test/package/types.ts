import { LongstepError, type Problem, type Result, readProblem, type Status, solve } from 'longstep';
import { Model } from 'longstep/model';

export async function statusOf(text: string): Promise<Status> {
  const problem: Problem = await readProblem(text);
  const result: Result = await solve(problem, { backend: 'cpu', onIteration: ({ gap }) => gap.toFixed() });
  // @ts-expect-error: there is no such backend
  await solve(problem, { backend: 'cuda' });
  return result.status;
}

export async function least(): Promise<number> {
  const model = new Model();
  const x = model.scalar();
  model.minimize(x);
  return (await model.solve()).value(x);
}

export const lineOf = (error: unknown): number | undefined => (error instanceof LongstepError ? error.line : undefined);
