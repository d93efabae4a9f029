import { proxy, type Remote, transfer, wrap } from 'comlink';
import type { Iteration } from 'longstep';
import type { BlockView, Choice, Description, Settings, Summary } from './types.js';
import type { Workbench } from './worker.js';

function isSame(a: Choice, b: Choice): boolean {
  return Object.entries(a).every(([key, value]) => Reflect.get(b, key) === value);
}

/** The page's handle on the worker that holds the present problem and its solution. */
export class Session {
  private readonly worker = new Worker(new URL('./worker.ts', import.meta.url), { type: 'module' });
  private readonly workbench: Remote<Workbench> = wrap(this.worker);
  private end: (reason: Error) => void = () => {};
  /** Rejects when the worker is gone, since its calls would then never settle. */
  private readonly ended = new Promise<never>((_, reject) => {
    this.end = (reason) => {
      this.hasEnded = true;
      reject(reason);
    };
  });
  readonly description: Promise<Description>;
  hasEnded = false;

  constructor(private readonly choice: Choice) {
    this.worker.onerror = () => this.end(new Error('The worker that runs the solver stopped. Reload the page.'));
    this.description = this.watch(this.workbench.load(choice));
  }

  holds(choice: Choice): boolean {
    return !this.hasEnded && isSame(this.choice, choice);
  }

  /** Takes the next problem from the editor's code, which is then told how its solve goes. */
  receive(port: MessagePort): Promise<Description> {
    return this.watch(this.workbench.receive(transfer(port, [port])));
  }

  solve(settings: Settings, onIteration: (iteration: Iteration) => void): Promise<Summary> {
    return this.watch(this.workbench.solve(settings, proxy(onIteration)));
  }

  warmUp(): Promise<void> {
    return this.watch(this.workbench.warmUp());
  }

  /** Ends the solve in progress, which then resolves with its best point. */
  abort(): void {
    void this.workbench.abort();
  }

  view(matrix: number, block: number): Promise<BlockView> {
    return this.watch(this.workbench.view(matrix, block));
  }

  solutionFile(): Promise<Blob> {
    return this.watch(this.workbench.solutionFile());
  }

  problemFile(): Promise<Blob> {
    return this.watch(this.workbench.problemFile());
  }

  /** Stops whatever is in progress, which then rejects with an `AbortError`, and frees the memory. */
  close(): void {
    this.worker.terminate();
    this.end(new DOMException('The session was closed', 'AbortError'));
  }

  private watch<T>(call: Promise<T>): Promise<T> {
    return Promise.race([call, this.ended]);
  }
}
