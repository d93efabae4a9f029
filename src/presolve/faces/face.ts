// Facial reduction of one side: exact steps, one after another, until none applies.
import { hermitian } from '../../cones/hermitian.js';
import { Budget } from '../../linalg/exact/rational.js';
import { constraintNorms, slackOf } from '../../problem/operators.js';
import { type PackedProblem, zeroSolution } from '../../problem/packed.js';
import type { Solution } from '../../problem/types.js';
import { blockwise, type Reduction } from '../reduction.js';
import { changeBasis } from './basis.js';
import { singularParts } from './constant-part.js';
import { Cut, combinationOf, matrixOf } from './cut.js';
import { entryEquations } from './entry-equations.js';
import { type Exposer, type ExposerKind, expose } from './expose.js';
import { constraintExposers, spellOutFactors } from './factored.js';
import { type Allowance, lift } from './lift.js';
import { type Chain, type ConfinedSide, isCurved, Numbering, type Weights } from './lines.js';
import { Places } from './places.js';
import { sieve } from './sieve.js';
import { zeroDiagonals } from './zero-diagonal.js';

/** Exact operations: some milliseconds before any solve, and some seconds after one that fell short. */
const BUDGETS = { quick: 2e4, thorough: 5e6 } as const;
/** An exposer is read, eliminated and then transformed, at about this many operations an entry in all. */
const PASSES = 8;
/** Each stage copies the data. One holds any number of rounds in one basis, so few problems have more than two. */
const MOST_STAGES = 100;
/** A right-hand side below this share of the others, and of 1, is rounding in place of a zero. */
const NOISE = 1e-15;

export type Effort = keyof typeof BUDGETS;

export class Face {
  /** The problem on the face. Its confined side has the same feasible points as before, and its other side has more. */
  problem: PackedProblem;
  rounds = 0;
  /** Whether a line of a curved cone was cut. */
  isCurved = false;
  /** Whether a change of basis rounded the data. Its zeros and signs still hold, but no other exact test does. */
  isRounded: boolean;
  /** A certificate, for `problem`, that the confined side is infeasible. */
  contradiction: Solution | null = null;
  private readonly stages: (Reduction | Cut)[] = [];
  private readonly budget: Budget;

  constructor(
    original: PackedProblem,
    readonly side: ConfinedSide,
    effort: Effort,
    isRounded = false,
    poll?: () => void,
  ) {
    this.problem = original;
    this.isRounded = isRounded;
    this.budget = new Budget(BUDGETS[effort], poll);
    for (let stage = 0; stage < MOST_STAGES && !this.contradiction; stage++) {
      this.budget.poll();
      this.problem = spellOutFactors(this.problem);
      if (!(side === 'primal' ? this.confineX() : this.confineZ())) break;
    }
  }

  /** Whether more effort might find more. */
  get isUnfinished(): boolean {
    return this.budget.isShort;
  }

  reduce(point: Solution): Solution {
    return this.stages.reduce((last, stage) => stage.reduce(last), point);
  }

  /** `weight` is 1 for a point and 0 for a ray. Without an allowance the other side is in its cone only on the face. */
  restore(point: Solution, weight: number, allowance?: Allowance): Solution {
    return this.stages.reduceRight((reduced, stage) => {
      if (!(stage instanceof Cut)) return stage.restore(reduced);
      const restored = stage.restore(reduced, weight);
      if (allowance) lift(stage, reduced, restored, allowance);
      return restored;
    }, point);
  }

  private confineX(): boolean {
    const { problem } = this;
    const found = sieve(problem, this.rounds > 0);
    if (found.contradiction && isNoise(problem, found.contradiction)) {
      // The solve of the whole problem takes it for the zero that was meant.
      this.rounds = 0;
      return false;
    }
    return this.follow(found) || this.turn(constraintExposers(problem, found.borderline), 'constraint');
  }

  private confineZ(): boolean {
    if (this.isRounded) return false;
    const places = new Places(this.problem);
    const found = entryEquations(places, this.budget);
    if (this.follow(found) || this.follow(zeroDiagonals(places, this.budget))) return true;
    return this.turn(found.exposers, 'equation') || this.turn(singularParts(places), 'constant');
  }

  private push(stage: Reduction | Cut): void {
    this.stages.push(stage);
    this.problem = stage.problem;
  }

  /** Returns whether the chain had a step. A contradiction that needs no face is left to the iterations. */
  private follow(chain: Chain): boolean {
    const { problem: parent, side } = this;
    const { rounds, contradiction } = chain;
    if (rounds.length === 0 && !(contradiction && this.rounds > 0)) return false;
    const cut = new Cut(parent, side, chain);
    this.push(cut);
    this.rounds += rounds.length;
    this.isCurved ||= rounds.some(({ lines }) =>
      lines.some((line) => isCurved(parent.blocks[cut.numbering.blockOfLine(line)])),
    );
    if (!contradiction) return true;
    const ray = zeroSolution(parent);
    if (side === 'dual') ray.X = matrixOf(parent, contradiction);
    else {
      for (const [i, weight] of contradiction) ray.y[i] = -weight;
      ray.Z = slackOf(parent, ray.y, 0);
    }
    this.contradiction = cut.reduce(ray);
    return true;
  }

  /** Cuts to the face of some exposers, in a basis that suits it. Returns whether anything changed. */
  private turn(exposers: readonly Exposer[], kind: ExposerKind): boolean {
    const { problem, budget } = this;
    if (this.isRounded || exposers.length === 0) return false;
    const affordable = exposers.filter(({ work }) => budget.allows(PASSES * work));
    const complex = new Set(
      affordable.flatMap(({ blocks }) => blocks.filter((k) => problem.blocks[k].type === 'hermitian')),
    );
    if (complex.size > 0) {
      this.push(realForm(problem, complex));
      return true;
    }
    const exposure = expose(problem.blocks, affordable, kind, budget);
    const change = exposure && changeBasis(problem, exposure.bases, budget);
    if (!exposure || !change) return false;
    this.push(change);
    this.isRounded = !change.isExact;
    const numbering = new Numbering(change.problem.blocks);
    const lines = [...exposure.lines].flatMap(([k, own]) => own.map((line) => numbering.firstLine[k] + line));
    let { combination } = exposure;
    if (kind === 'constant') combination = new Map(lines.map((line) => [numbering.diagonalPlace(line), 1]));
    if (kind === 'equation') {
      const { X } = change.reduce({ ...zeroSolution(problem), X: matrixOf(problem, combination) });
      combination = combinationOf(change.problem, X);
    }
    return this.follow({ rounds: [{ lines, combination }], contradiction: null });
  }
}

function isNoise(problem: PackedProblem, contradiction: Weights): boolean {
  const norms = constraintNorms(problem);
  const sizes = problem.b.map((value, i) => Math.abs(value) / (norms[i] || 1));
  const unit = Math.min(
    1,
    sizes.reduce((most, size) => Math.max(most, size), 0),
  );
  return [...contradiction.keys()].every((i) => sizes[i] < NOISE * unit);
}

/** Some Hermitian blocks as real ones, which rounds nothing. */
function realForm(problem: PackedProblem, chosen: ReadonlySet<number>): Reduction {
  const { blocks } = problem;
  return {
    problem: { ...problem, blocks: blocks.map((block, k) => (chosen.has(k) ? hermitian.embedData(block) : block)) },
    reduce: blockwise((full, k, side) => (chosen.has(k) ? hermitian.embedPoint(full, blocks[k].size, side) : full)),
    restore: blockwise((full, k, side) => (chosen.has(k) ? hermitian.restorePoint(full, blocks[k].size, side) : full)),
  };
}
