// The method of Burer and Monteiro: X = R Rᵀ with few columns, for blocks whose constraints fix or bound the diagonal.
//
// Every R on the spheres is feasible. Lowering y by Z's most negative eigenvalue makes it feasible too, with a known gap.
import { reportWithoutSystem } from '../../backend/system.js';
import { reportValues } from '../../problem/convention.js';
import type { Solution } from '../../problem/types.js';
import { LongstepError, memoryLimitError } from '../../runtime/errors.js';
import { heapLimit } from '../../runtime/wasm/pool.js';
import type { Workspace } from '../../runtime/wasm/workspace.js';
import { endingOf } from '../clock.js';
import type { Ending, Finding, Optimum } from '../finding.js';
import { checkOptimum } from '../measure.js';
import { type Job, type Method, START_FLOPS } from '../method.js';
import { withWorkspace } from '../workspace.js';
import {
  addNoise,
  COLUMN_GROUP,
  columnsOfFactor,
  type FactorColumns,
  type Lowest,
  lowestOf,
  paddedWidth,
} from './columns.js';
import { Points } from './points.js';
import { productFlops, SlackOperator, type SlackShape, slackShape, sphereSizes } from './slack.js';
import { Spheres } from './spheres.js';
import { type DiagonalStructure, findStructure } from './structure.js';
import { TrustRegion } from './trust-region.js';

const NAME = 'burer-monteiro';
/** Random graphs take some hundred products, and grids some thousand. */
const USUAL_PRODUCTS = 1000;
/** After this share of the next method's bid, it gives up unless it expects to finish sooner than that method. */
const PATIENCE = 0.1;
/** On the grids where both are slow, path-following on cliques takes about this many times its bid. */
const UNDERBID = 4;
/** The gap that is aimed at, in tolerances. */
const GAP_SHARE = 0.5;
/** Z is raised by at most this many times the estimates of its negative eigenvalue. */
const SAFE_SHIFT = 4;
/** Z's spectrum is first looked at when the relative slope is this, and then each time that has fallen by the second. */
const [FIRST_LOOK, LOOK_FALL] = [1e-3, 10];
/** Lanczos' iteration takes this many times the steps of the longest conjugate gradients, which meet the same spectrum. */
const [LANCZOS_SHARE, LEAST_LANCZOS] = [2, 50];
/** The rank is too low if the negative eigenvalue is this many times what the slope can account for. */
const UNEXPLAINED = 2;
/** A guess is disturbed by this share, so that no row and no column is exactly zero. */
const DISTURBANCE = 1e-3;
/** Each proposal that fails has cost a check of the whole block. */
const MOST_PROPOSALS = 4;
/** Tall matrices that are held at once. */
const TALL_MATRICES = 10;

function firstWidth(n: number): number {
  return paddedWidth(Math.min(n, 2 * Math.log(n) + 4));
}

class Descent {
  private readonly spheres: Spheres;
  private readonly z: SlackOperator;
  private readonly points: Points;
  private readonly region: TrustRegion;
  private lanczosSteps = LEAST_LANCZOS;
  private proposals = 0;
  private best: Optimum | undefined;

  constructor(
    private readonly ws: Workspace,
    private readonly job: Job,
    structure: DiagonalStructure,
    shape: SlackShape,
    start: Solution | null,
  ) {
    const { problem } = job;
    const spheres = new Spheres(structure, sphereSizes(problem, structure));
    this.spheres = spheres;
    this.z = new SlackOperator(ws, problem, structure, shape, spheres.unit);
    this.points = new Points(ws, problem, structure, spheres);
    const width = firstWidth(this.z.n);
    const r = addNoise(ws.f64(this.z.n * width), DISTURBANCE / Math.sqrt(width), 0);
    for (let e = 0; e < r.length; e++) r[e] *= Math.sqrt(spheres.sizes[structure.sphereOf[Math.floor(e / width)]]);
    if (start) this.points.addGuess(r, start.X);
    this.region = new TrustRegion(this.z, spheres, r);
  }

  async run(nextFlops: number): Promise<Ending> {
    const { region, z } = this;
    const { clock, history } = this.job;
    for (let look = FIRST_LOOK; ; ) {
      if (region.relativeSlope <= look || region.isStuck) {
        clock.enter('step');
        const lowest = lowestOf(z, this.lanczosSteps, this.allowedShift);
        const least = Math.max(-lowest.value, Math.abs(region.product) / this.spheres.trace);
        if (least <= this.allowedShift / 2) {
          // Where Z is known to need less, a smaller shift gives the more accurate objective.
          const shift = Math.min(this.allowedShift, SAFE_SHIFT * Math.max(least, region.relativeSlope));
          if (this.propose(shift).error <= this.job.settings.tolerance) return 'converged';
          if (++this.proposals === MOST_PROPOSALS) return 'no-progress';
          this.lanczosSteps *= 4;
        }
        const hasGrown = this.adjustRank(lowest);
        if (!hasGrown && region.isStuck) return 'no-step';
        look = Math.min(FIRST_LOOK, region.relativeSlope / LOOK_FALL);
      }
      // On grids, where it is slowest, each further digit doubles the work so far.
      const digits = Math.max(1, Math.log10(look / this.allowedShift));
      if (z.work > PATIENCE * nextFlops && z.work * (2 ** digits - 1) > UNDERBID * nextFlops) return 'no-progress';
      if (history.isSpent(NAME)) return 'iteration-limit';
      clock.enter('direction');
      const { isTaken, products } = await region.step(clock.checkpoint);
      this.lanczosSteps = Math.max(this.lanczosSteps, LANCZOS_SHARE * products);
      this.record(isTaken, products);
    }
  }

  /** The best point so far. Short of the optimum, y is lowered by a generous guess of Z's negative eigenvalue. */
  bestPoint(ending: Ending): Optimum {
    if (this.best && ending === 'converged') return this.best;
    this.job.clock.enter('check');
    const { value } = lowestOf(this.z, LEAST_LANCZOS, Number.POSITIVE_INFINITY);
    return this.propose(this.allowedShift + 2 * Math.max(-value, this.region.relativeSlope));
  }

  /** The objective's size, in which data that is tiny takes the place of the usual 1. */
  private get size(): number {
    const value = this.spheres.value(this.region.multipliers);
    const { objective } = reportValues(this.job.problem.convention, value, value);
    return Math.min(1, this.spheres.trace) + Math.min(Math.abs(value), Math.abs(objective));
  }

  /** How far Z may be raised, at the gap that is aimed at. */
  private get allowedShift(): number {
    return (GAP_SHARE * this.job.settings.tolerance * this.size) / this.spheres.trace;
  }

  private propose(shift: number): Optimum {
    const { ws, job, region } = this;
    job.clock.enter('check');
    const solution = this.points.restore(region.r, this.spheres.shift(region.multipliers, shift));
    const checked = checkOptimum(ws, job.problem, solution);
    // Errors that only tiny data makes small prove nothing, so both cones and the gap must hold as they are.
    const isLoose = checked.errors[3] > 0 || shift > this.allowedShift;
    const point: Optimum = isLoose && this.size < 1 ? { ...checked, doubt: 'small-data' } : checked;
    if (!this.best || point.error < this.best.error) this.best = point;
    return this.best;
  }

  /** Drops dead columns, and returns whether new ones were needed. */
  private adjustRank(lowest: Lowest): boolean {
    const { ws, z, region } = this;
    const columns = columnsOfFactor(ws, region.r, z.n);
    const rank = columns.lengths.length;
    const isTooLow =
      -lowest.value > Math.max(this.allowedShift / 2, (UNEXPLAINED * region.slope) / columns.lengths[rank - 1]);
    if (isTooLow) region.place(this.widened(columns, lowest));
    else if (paddedWidth(rank) < region.r.length / z.n) region.place(columns.rotated(0));
    return isTooLow;
  }

  /** The objective falls as λ t² along new columns of length t, and rises about as t⁴ / ‖R‖². */
  private widened({ lengths, rotated }: FactorColumns, lowest: Lowest): Float64Array {
    const { ws, z } = this;
    const r = rotated(COLUMN_GROUP);
    const [width, rank] = [r.length / z.n, lengths.length];
    const length = Math.sqrt(Math.min(1, -lowest.value)) * lengths[0];
    const directions = ws.f64(z.n * COLUMN_GROUP);
    lowest.directions(directions);
    for (const [e, value] of directions.entries())
      r[Math.floor(e / COLUMN_GROUP) * width + rank + (e % COLUMN_GROUP)] = length * value;
    ws.free(directions);
    return r;
  }

  /** The dual bound is an estimate here: it takes the slope for Z's negative eigenvalue. */
  private record(isTaken: boolean, products: number): void {
    const { spheres, region } = this;
    const primalValue = spheres.value(region.multipliers) + region.product;
    const open = region.relativeSlope * spheres.trace;
    const dualValue = primalValue - open;
    const gap = open / (1 + Math.abs(primalValue) + Math.abs(dualValue));
    const errors = { primalResidual: 0, dualResidual: 0, gap, mu: open / this.z.n };
    const taken = { step: Number(isTaken), centrality: 0, precision: 'f64', refinements: products } as const;
    this.job.history.record({ method: NAME, primalValue, dualValue, ...errors, ...taken });
  }
}

async function descend(descent: Descent, nextFlops: number): Promise<Finding> {
  const ending = await descent.run(nextFlops).catch(endingOf);
  // A point on the boundary of the cone is of no help to the method that follows.
  const isLeft = Number.isFinite(nextFlops) && (ending === 'no-progress' || ending === 'no-step');
  return { method: NAME, precision: 'f64', ending, points: isLeft ? [] : [descent.bestPoint(ending)] };
}

export const burerMonteiro: Method = {
  name: NAME,
  role: 'contender',
  bid(job) {
    const { problem, settings } = job;
    const structure = findStructure(problem);
    if (typeof structure === 'string') {
      const message = `method ${NAME} needs constraints that only fix or bound diagonal entries, but ${structure}`;
      return new LongstepError('invalid-option', message, { field: 'method' });
    }
    const [n, shape] = [structure.unit.length, slackShape(problem, structure)];
    const bytes = 8 * (shape.denseEntries + TALL_MATRICES * n * firstWidth(n)) + 12 * shape.nonzeros;
    if (bytes > heapLimit()) return memoryLimitError(`solving this problem by ${NAME}`, bytes, heapLimit());
    const steps = USUAL_PRODUCTS * productFlops(shape, n, firstWidth(n));
    const unused = `the method ${NAME} runs on the CPU`;
    return {
      flops: START_FLOPS + steps,
      run: async (start, nextFlops) => ({
        report: await reportWithoutSystem({ ...settings, precision: 'auto', unused }),
        finding: await withWorkspace(job, steps / 4, (ws) =>
          descend(new Descent(ws, job, structure, shape, start), nextFlops),
        ),
      }),
    };
  },
};
