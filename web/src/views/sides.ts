import type { Description } from '../session/types.js';

/** The words primal and dual are the author's, so in an SDPA file the primal unknowns are y and Z. */
export function describeSides({ form, kind }: Description): string {
  if (kind === 'model') return 'The primal side is your model. X, y and Z are those of its standard form.';
  const [primal, dual] = form === 'primal' ? ['X', 'y and Z'] : ['y and Z', 'X'];
  return `Here the primal side is ${primal}, and the dual side is ${dual}.`;
}
