import type { Result, SolveOptions } from 'longstep';
import { failedOutcome } from '../../../src/engine/outcome.js';
import type { FromSolver, SolveRequest, ToSolver } from '../sandbox/protocol.js';

/** A solve that the editor's code has asked for, on a port of its own. The solver checks the request as any other. */
export class Guest {
  private readonly controller = new AbortController();
  readonly request: Promise<SolveRequest>;

  constructor(private readonly port: MessagePort) {
    this.request = new Promise((resolve) => {
      port.onmessage = ({ data }: MessageEvent<ToSolver>) =>
        data === 'abort' ? this.controller.abort() : resolve(data);
    });
  }

  /** Solves with the code's options over the page's, and lets both hear of each iteration and of the end. */
  async serve(page: SolveOptions, solve: (options: SolveOptions) => Promise<Result>): Promise<Result> {
    const send = (message: FromSolver): void => this.port.postMessage(message);
    try {
      const result = await solve({
        ...page,
        ...(await this.request).options,
        signal: AbortSignal.any([this.controller.signal, page.signal as AbortSignal]),
        onIteration: (iteration) => {
          page.onIteration?.(iteration);
          send({ kind: 'iteration', iteration });
        },
      });
      send({ kind: 'value', value: result });
      return result;
    } catch (error) {
      send(failedOutcome(error));
      throw error;
    } finally {
      this.port.close();
    }
  }
}
