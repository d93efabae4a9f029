import { checkSize } from '../limits.js';
import { isMatrix } from '../packed.js';
import type { Convention, Problem, Solution } from '../types.js';
import { assemble } from './data.js';
import { dualEquations, factorWork, type Plan, plan, primalEquations } from './equations.js';
import { blocksOf, type ConicLayout, layOut } from './layout.js';
import { type ConicPoint, type ConicProgram, type ConicSet, forEachCoordinate, totalDimension } from './program.js';
import { expandSquares, sortSquares, withFactors } from './squares.js';

export interface CompiledProgram {
  readonly source: ConicProgram;
  readonly problem: Problem;
  /** Linear in the solution, so it also turns a certificate into an improving ray x, or into Farkas duals. */
  recover(solution: Solution): ConicPoint;
}

/** Refuses cones that could not be solved in either form, before anything is allocated for them. */
export function checkCones(cones: readonly ConicSet[]): void {
  const unconstrained = totalDimension(cones.filter(({ type }) => type === 'free' || type === 'zero'));
  checkSize(blocksOf(cones, unconstrained), 0);
}

function entryAt({ blocks, slots }: ConicLayout, parts: readonly Float64Array[], slot: number): number {
  const k = slots.block[slot];
  const n = blocks[k].size;
  const row = slots.imaginary[slot] * n + slots.row[slot];
  return parts[k][isMatrix(blocks[k]) ? row * n + slots.col[slot] : row];
}

function unknownsOf(layout: ConicLayout, { X }: Solution): Float64Array {
  const { factor, unknownSlot } = layout;
  return factor.map((scale, j) => (unknownSlot[j] < 0 ? 0 : scale * entryAt(layout, X, unknownSlot[j])));
}

/** Taken from Z wherever a row has a slack, since Z lies in its cone and y only nearly does. */
function multipliersOf({ equations }: Plan, layout: ConicLayout, { y, Z }: Solution): Float64Array {
  const multipliers = new Float64Array(equations.rhs.length);
  forEachCoordinate(equations.slacks, (r, type) => {
    if (type === 'zero') multipliers[r] = -equations.slackSign * y[layout.constraint[r]];
    else if (type !== 'free') multipliers[r] = entryAt(layout, Z, layout.slackSlot[r]) / layout.slackFactor[r];
  });
  return multipliers;
}

/** (P), with as many of the program's squares as suit it left as factors. */
function factored(program: ConicProgram, chosen: Plan, layout: ConicLayout): Problem {
  const { kept, rest } = sortSquares(program, layout);
  const M = expandSquares({ ...program, squares: rest }).A;
  return withFactors(assemble({ ...chosen, equations: { ...chosen.equations, M } }, layout), kept);
}

/** Makes the program either (P) or (D) of a problem. */
export function compileAs(program: ConicProgram, form: Convention['form']): CompiledProgram {
  const chosen = plan(form === 'primal' ? primalEquations(program) : dualEquations(expandSquares(program)));
  const { unknowns, slacks } = chosen.equations;
  checkSize(blocksOf([...unknowns, ...slacks], chosen.free), chosen.m);
  const layout = layOut(chosen);
  const problem = form === 'primal' && program.squares ? factored(program, chosen, layout) : assemble(chosen, layout);
  // (P) minimizes and (D) maximizes.
  const sign = (form === 'primal') === (program.sense === 'minimize') ? 1 : -1;
  return {
    source: program,
    problem: { ...problem, convention: { form, sign, offset: program.offset } },
    recover(solution: Solution): ConicPoint {
      const [u, v] = [unknownsOf(layout, solution), multipliersOf(chosen, layout, solution)];
      return form === 'primal' ? { x: u, duals: v } : { x: v, duals: u };
    },
  };
}

/** Compiles to the form whose Schur matrix is cheaper to factor. */
export function compile(program: ConicProgram): CompiledProgram {
  const isDualCheaper = factorWork(plan(dualEquations(program))) < factorWork(plan(primalEquations(program)));
  return compileAs(program, isDualCheaper ? 'dual' : 'primal');
}
