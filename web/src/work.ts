// What every kind of work shares: the way to cancel it, following a solve, and saving a file.
import type { Iteration } from 'longstep';
import { METHOD_NAMES } from './format.js';
import type { Session } from './session/client.js';
import type { Settings, Summary } from './session/types.js';
import { showFigures, showRunningFigures, showStatus } from './views/status.js';

/** While an iteration lasts, the time goes on at this pace, as a sign of life. */
const TICK_MILLISECONDS = 1000;

let stop = (): void => {};

export function onCancel(action: () => void): void {
  stop = action;
}

export function cancel(): void {
  stop();
}

export function isCancellation(error: unknown): boolean {
  return error instanceof DOMException && error.name === 'AbortError';
}

function describeStage({ method, precision }: Iteration): string {
  return precision === 'double-double'
    ? 'Going on in double-double arithmetic, which is slower and has twice the digits.'
    : `Method: ${METHOD_NAMES[method]}.`;
}

/**
 * One solve, whose figures are shown as they come. Cancel stops it at its best point. Before the first iteration there
 * is none, so the session is closed, which takes no time. `onStop` is called first either way, and may close it too.
 */
export async function follow(
  session: Session,
  settings: Settings,
  headline: string,
  chart: (iteration: Iteration) => void,
  onStop = (): void => {},
): Promise<Summary> {
  let latest: Iteration | undefined;
  let heard = performance.now();
  let stopping = false;
  onCancel(() => {
    onStop();
    if (stopping || !latest) return session.close();
    stopping = true;
    showStatus('busy', 'Stopping', 'Keeping the best point so far. Cancel again to stop without it.');
    session.abort();
  });
  const shaders = settings.backend === 'webgpu' ? ' and compiling the shaders' : '';
  showFigures([]);
  showStatus('busy', headline, `Preparing the data${shaders}.`);
  const ticking = setInterval(
    () => showRunningFigures(latest, (latest?.seconds ?? 0) + (performance.now() - heard) / 1000),
    TICK_MILLISECONDS,
  );
  const onIteration = (iteration: Iteration): void => {
    if (session.hasEnded) return;
    const stage = describeStage(iteration);
    if (!stopping && stage !== (latest && describeStage(latest))) showStatus('busy', headline, stage);
    [latest, heard] = [iteration, performance.now()];
    showRunningFigures(iteration, iteration.seconds);
    chart(iteration);
  };
  return session.solve(settings, onIteration).finally(() => clearInterval(ticking));
}

export async function download(content: Promise<Blob>, name: string): Promise<void> {
  const href = URL.createObjectURL(await content);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  // The browser reads the address some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
