// Holds the page's problem and its solution, and does all the work on them that could make the page wait.
import { expose } from 'comlink';
import { type Iteration, type Problem, type Result, type SolveOptions, solve, writeSolution } from 'longstep';
import { writeProblemChunks } from '../../../src/formats/write.js';
import { lovaszProblem } from '../../../src/problem/lovasz.js';
import { plantedProblem } from '../../../src/problem/planted.js';
import { describeShape, nameOf } from '../format.js';
import { leadingComments } from './comments.js';
import { nearestCorrelation } from './correlation.js';
import { loadFile } from './file.js';
import { Guest } from './guest.js';
import type { Loaded } from './loaded.js';
import { buildGraph, relaxation, roundCut } from './max-cut.js';
import { phaseRetrieval, recoverSignal } from './phase-retrieval.js';
import type { BlockView, Choice, Description, Settings, Summary } from './types.js';
import { type Matrix, unknownsOf } from './unknowns.js';
import { viewBlock } from './view.js';

const BINARY = { type: 'application/octet-stream' };
const MODEL: Description = { kind: 'model', name: 'Your model', shape: '', comments: '', warnings: [], form: 'primal' };

async function build(choice: Exclude<Choice, { kind: 'model' }>): Promise<Loaded> {
  switch (choice.kind) {
    case 'file':
      return loadFile(choice.file);
    case 'dense':
      return plantedProblem(choice.n, choice.m, 1);
    case 'lovasz':
      return { problem: lovaszProblem(choice.edges + 1, 1, choice.vertices) };
    case 'correlation':
      return { problem: nearestCorrelation(choice.order) };
    case 'phase':
      return { problem: phaseRetrieval(), interpret: (X) => ({ recovery: recoverSignal(X) }) };
    case 'max-cut': {
      const graph = buildGraph(choice.rows);
      return { problem: relaxation(graph), interpret: (X) => ({ cut: roundCut(graph, X) }) };
    }
  }
}

function describe({ blocks, b, convention }: Problem): Pick<Description, 'shape' | 'form'> {
  return { shape: describeShape(blocks, b.length), form: convention?.form ?? 'primal' };
}

/** The page calls `load` first, `receive` before each solve for the editor, and `solve` before it asks about one. */
export class Workbench {
  private loaded!: Loaded;
  private result!: Result;
  private matrices: Matrix[] = [];
  private guest: Guest | undefined;
  /** The last problem that the editor's code stated. */
  private stated!: Problem;
  private controller = new AbortController();

  async load(choice: Choice): Promise<Description> {
    if (choice.kind === 'model') return MODEL;
    this.loaded = await build(choice);
    const { problem, optimum } = this.loaded;
    return {
      ...describe(problem),
      kind: choice.kind,
      name: nameOf(choice),
      comments: choice.kind === 'file' ? await leadingComments(choice.file) : '',
      warnings: problem.warnings ?? [],
      optimum,
    };
  }

  async receive(port: MessagePort): Promise<Description> {
    this.guest = new Guest(port);
    const { problem, options, isFurther } = await this.guest.request;
    this.loaded = { problem };
    if (!isFurther) this.stated = problem;
    try {
      return { ...MODEL, ...describe(problem), theta: options.theta };
    } catch {
      // The solver is about to say what is wrong with it.
      return MODEL;
    }
  }

  async solve(settings: Settings, onIteration: (iteration: Iteration) => unknown): Promise<Summary> {
    this.controller = new AbortController();
    const { problem, interpret } = this.loaded;
    let { tolerance } = settings;
    let shown: unknown;
    const options: SolveOptions = {
      ...settings,
      signal: this.controller.signal,
      onIteration: (iteration) => {
        shown = onIteration(iteration);
      },
    };
    const perform = (chosen: SolveOptions): Promise<Result> => {
      tolerance = chosen.tolerance ?? tolerance;
      return solve(problem, chosen);
    };
    this.result = await (this.guest ? this.guest.serve(options, perform) : perform(options));
    // Iterations travel on a port of their own, so the summary could overtake the last of them.
    await shown;
    const { X, y: _y, Z: _Z, ...figures } = this.result;
    // A model's unknowns are its variables, which only its code can name.
    if (this.guest) return { ...figures, tolerance, matrices: [] };
    const { matrices, vector } = unknownsOf(this.loaded, this.result);
    this.matrices = matrices;
    const choices = matrices.map(({ block: _block, ...choice }) => choice);
    return { ...figures, tolerance, matrices: choices, vector, ...interpret?.(X[0]) };
  }

  /** Gets the solver's code compiled, so that the first of two timed solves does not pay for both. */
  async warmUp(): Promise<void> {
    await solve(plantedProblem(30, 120, 1).problem, { backend: 'cpu' });
  }

  abort(): void {
    this.controller.abort();
  }

  view(matrix: number, k: number): Promise<BlockView> {
    const { block, entries } = this.matrices[matrix].block(k);
    return viewBlock(block, entries);
  }

  solutionFile(): Blob {
    return new Blob([writeSolution(this.result, this.loaded.problem)], BINARY);
  }

  problemFile(): Blob {
    return new Blob([...writeProblemChunks(this.stated, 'cbf')], BINARY);
  }
}

expose(new Workbench());
