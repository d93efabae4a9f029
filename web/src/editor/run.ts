// One run of the editor's code: its output, its solves, and how it ended.
import { readSettings } from '../form.js';
import { asSentence, count } from '../format.js';
import { Sandbox } from '../sandbox/client.js';
import type { Fault } from '../sandbox/protocol.js';
import type { Session } from '../session/client.js';
import type { Description, Summary } from '../session/types.js';
import { showAccuracy } from '../views/accuracy.js';
import { showOutcome } from '../views/outcome.js';
import { showPhases } from '../views/phases.js';
import { startProgress } from '../views/progress.js';
import { showFigures, showStatus, showSubject } from '../views/status.js';
import { follow, isCancellation, onCancel } from '../work.js';
import { appendLine, clearOutput, print } from './output.js';

interface Solve {
  description: Description;
  summary: Summary;
}

function showAnswer({ description, summary }: Solve, message: string | undefined, answers: number): void {
  const chart = startProgress(description);
  for (const iteration of summary.history) chart(iteration);
  showSubject(description, answers > 1 ? `This is the last of ${count(answers, 'solve')}.` : '');
  showOutcome(summary, description, message);
  showAccuracy(summary, description);
  showPhases(summary.seconds);
}

export class Run {
  private readonly sandbox: Sandbox;
  private readonly solves = new Map<number, Solve>();
  private readonly answers: { id: number; message?: string }[] = [];
  /** The solves take turns, as the charts show one at a time. */
  private queue: Promise<void> = Promise.resolve();
  private isStopped = false;
  private isCancelled = false;
  private failure: unknown;
  /** Whether the session holds a problem that can be downloaded. */
  hasProblem = false;

  constructor(
    code: string,
    private readonly session: Session,
  ) {
    clearOutput();
    this.sandbox = new Sandbox(code, {
      print,
      solve: (id, port) => {
        this.queue = this.queue.then(() => this.serve(id, port)).catch((error) => this.fail(error));
      },
      answer: (id, message) => this.answers.push({ id, message }),
    });
    this.resume();
  }

  /** Shows how the run ended, and returns the code's error if it had one. */
  async finish(): Promise<Fault | undefined> {
    const fault = await this.sandbox.ended;
    this.isStopped = true;
    this.session.abort();
    await this.queue;
    if (this.failure) throw this.failure;
    const answer = this.answers.at(-1);
    const solve = answer && this.solves.get(answer.id);
    showFigures([]);
    if (fault) {
      appendLine(fault.line ? `Line ${fault.line}: ${fault.message}` : fault.message, true);
      showStatus('bad', fault.line ? `Error on line ${fault.line}` : 'Error in the code', asSentence(fault.message));
    } else if (this.isCancelled && solve?.summary.status !== 'aborted') {
      showStatus('caution', 'Cancelled', 'The code was stopped before its end.');
    } else if (solve) showAnswer(solve, answer.message, this.answers.length);
    else showStatus('neutral', 'Finished', 'The code ran to its end, and solved nothing. Call await model.solve().');
    return fault;
  }

  private cancel(): void {
    this.isCancelled = true;
    this.sandbox.stop();
  }

  private fail(error: unknown): void {
    this.failure = error;
    this.hasProblem = false;
    this.sandbox.stop();
  }

  private resume(): void {
    showStatus('busy', 'Running the code');
    onCancel(() => this.cancel());
  }

  private async serve(id: number, port: MessagePort): Promise<void> {
    if (this.isStopped) return;
    // The problem may be long in coming, and the run may end meanwhile.
    const description = await Promise.race([this.session.receive(port), this.sandbox.ended.then(() => undefined)]);
    if (!description || this.isStopped) return;
    showSubject(description);
    this.hasProblem = true;
    try {
      const chart = startProgress(description);
      const summary = await follow(this.session, readSettings(), 'Solving', chart, () => this.cancel());
      this.solves.set(id, { description, summary });
      if (this.isCancelled) this.answers.push({ id });
    } catch (error) {
      // The code is told of a refusal, and may catch it.
      if (isCancellation(error) || this.session.hasEnded) throw error;
    }
    if (!this.isStopped) this.resume();
  }
}
