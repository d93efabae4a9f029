// Holds the page's problem and its solution, and does all the work on them that could make the page wait.
import { expose } from 'comlink';
import { type Iteration, type Problem, type Result, readProblem, solve, writeSolution } from 'longstep';
import { isMatrix } from '../../../src/problem/packed.js';
import { plantedProblem } from '../../../src/problem/planted.js';
import { describeShape } from '../format.js';
import { leadingComments } from './comments.js';
import { nearestCorrelation } from './correlation.js';
import { buildGraph, relaxation, roundCut } from './max-cut.js';
import type { BlockView, Choice, Description, Graph, Settings, Side, Summary } from './types.js';
import { viewBlock } from './view.js';

async function build(choice: Choice): Promise<{ problem: Problem; graph?: Graph }> {
  if (choice.kind === 'file') return { problem: await readProblem(choice.file) };
  if (choice.kind === 'dense') return plantedProblem(choice.n, choice.m, 1);
  if (choice.kind === 'correlation') return { problem: nearestCorrelation() };
  const graph = buildGraph();
  return { problem: relaxation(graph), graph };
}

/** The largest matrix block, or else the first block. */
function mainBlock({ blocks }: Problem): number {
  const orders = blocks.map((block) => (isMatrix(block) ? block.size : 0));
  return orders.reduce((best, order, k) => (order > orders[best] ? k : best), 0);
}

/** The page calls `load` first, and `solve` before it asks about a solution. */
export class Workbench {
  private problem!: Problem;
  private result!: Result;
  private graph: Graph | undefined;
  private controller = new AbortController();

  async load(choice: Choice): Promise<Description> {
    const { problem, graph } = await build(choice);
    this.problem = problem;
    this.graph = graph;
    return {
      shape: describeShape(problem.blocks, problem.b.length),
      blockCount: problem.blocks.length,
      comments: choice.kind === 'file' ? await leadingComments(choice.file) : '',
    };
  }

  async solve(settings: Settings, onIteration: (iteration: Iteration) => unknown): Promise<Summary> {
    this.controller = new AbortController();
    let shown: unknown;
    this.result = await solve(this.problem, {
      ...settings,
      signal: this.controller.signal,
      onIteration: (iteration) => {
        shown = onIteration(iteration);
      },
    });
    // Iterations travel on a port of their own, so the summary could overtake the last of them.
    await shown;
    const { X, y: _y, Z: _Z, ...summary } = this.result;
    return {
      ...summary,
      side: X.some((entries) => entries.some(Boolean)) ? 'X' : 'Z',
      block: mainBlock(this.problem),
      cut: this.graph && (await roundCut(this.graph, X[0])),
    };
  }

  /** Gets the solver's code compiled, so that the first of two timed solves does not pay for both. */
  async warmUp(): Promise<void> {
    await solve(plantedProblem(30, 120, 1).problem, { backend: 'cpu' });
  }

  abort(): void {
    this.controller.abort();
  }

  view(side: Side, block: number): Promise<BlockView> {
    return viewBlock(this.problem.blocks[block], this.result[side][block]);
  }

  solutionFile(): Blob {
    return new Blob([writeSolution(this.result, this.problem)], { type: 'application/octet-stream' });
  }
}

expose(new Workbench());
