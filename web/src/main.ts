// What the page does when a file arrives or a button is pressed.
import './language.js';
import type { Iteration } from 'longstep';
import { byId } from './dom.js';
import { connectForm, offerGpu, readChoice, readSettings, setBusy } from './form.js';
import { Session } from './session/client.js';
import type { Description, Settings, Summary } from './session/types.js';
import { showAccuracy } from './views/accuracy.js';
import { showRace, showRuns, showVerdict } from './views/comparison.js';
import { showCut } from './views/cut.js';
import { showEnvironment } from './views/environment.js';
import { showMatrix } from './views/matrix.js';
import { showPhases } from './views/phases.js';
import { showIteration } from './views/progress.js';
import { showSignal } from './views/signal.js';
import {
  clearResults,
  showFailure,
  showFigures,
  showOutcome,
  showRunningFigures,
  showStatus,
  showSubject,
  showWarnings,
} from './views/status.js';
import { showVector } from './views/vector.js';

type Work = (session: Session, description: Description) => Promise<void>;
type Chart = (iteration: Iteration) => void;

/** While an iteration lasts, the time goes on at this pace, as a sign of life. */
const TICK_MILLISECONDS = 1000;

let current: Session | undefined;
let cancel = (): void => {};
let solutionName = '';

function closeSession(): void {
  current?.close();
  current = undefined;
}

/** Loads the chosen problem, unless it is loaded already, and does `work` on it. */
async function run(work: Work): Promise<void> {
  const choice = readChoice();
  let failure = choice.kind === 'file' ? 'This file could not be read' : 'The example could not be built';
  setBusy(true);
  clearResults();
  showSubject(choice);
  showStatus('busy', choice.kind === 'file' ? 'Reading the file' : 'Building the example');
  byId('status').scrollIntoView({ block: 'nearest' });
  try {
    if (!current?.holds(choice)) closeSession();
    current ??= new Session(choice);
    const session = current;
    cancel = closeSession;
    const description = await session.description;
    showSubject(choice, description);
    showWarnings(description.warnings);
    solutionName = `${choice.kind === 'file' ? choice.file.name.replace(/\.[^.]*(\.gz)?$/, '') : choice.kind}.sol`;
    failure = 'The solve could not be done';
    await work(session, description);
  } catch (error) {
    if ((error as Error).name === 'AbortError') showStatus('caution', 'Cancelled', 'Press Solve to start again.');
    else showFailure(failure, error);
  } finally {
    setBusy(false);
  }
}

async function announce(): Promise<void> {
  showStatus('neutral', 'Ready to solve', 'The file was read. Choose the settings, and press Solve.');
}

/** One solve, whose figures are shown as they come and which Cancel stops at its best point. */
async function follow(session: Session, settings: Settings, headline: string, chart: Chart): Promise<Summary> {
  let stopping = false;
  cancel = () => {
    stopping = true;
    showStatus('busy', 'Stopping', 'Keeping the best point so far. Cancel again to stop without it.');
    session.abort();
    cancel = closeSession;
  };
  const shaders = settings.backend === 'webgpu' ? ' and compiling the shaders' : '';
  showFigures([]);
  showStatus('busy', headline, `Preparing the data${shaders}.`);
  let latest: Iteration | undefined;
  let heard = performance.now();
  const ticking = setInterval(
    () => showRunningFigures(latest, (latest?.seconds ?? 0) + (performance.now() - heard) / 1000),
    TICK_MILLISECONDS,
  );
  const onIteration = (iteration: Iteration): void => {
    if (!stopping && iteration.precision === 'double-double' && latest?.precision !== 'double-double') {
      showStatus('busy', headline, 'Going on in double-double arithmetic, which is slower and has twice the digits.');
    } else if (!stopping && !latest) showStatus('busy', headline, 'Cancel keeps the best point so far.');
    [latest, heard] = [iteration, performance.now()];
    showRunningFigures(iteration, iteration.seconds);
    chart(iteration);
  };
  return session.solve(settings, onIteration).finally(() => clearInterval(ticking));
}

async function solve(session: Session, description: Description): Promise<void> {
  const settings = readSettings();
  const summary = await follow(session, settings, 'Solving', (iteration) =>
    showIteration(iteration, settings.theta, description),
  );
  showOutcome(summary);
  showAccuracy(summary, description, settings.tolerance);
  showPhases(summary.seconds);
  showMatrix(session, summary, description.blockCount);
  showVector(summary, description);
  if (summary.recovery) showSignal(summary.recovery);
  if (summary.cut) showCut(summary.cut, summary.status === 'optimal' ? summary.dualObjective : undefined);
}

async function compare(session: Session): Promise<void> {
  const histories: Iteration[][] = [[], []];
  const runs: Summary[] = [];
  showRuns(runs);
  await session.warmUp();
  for (const [k, backend] of (['webgpu', 'cpu'] as const).entries()) {
    const headline = `Run ${k + 1} of 2: solving on the ${backend === 'cpu' ? 'CPU' : 'GPU'}`;
    const summary = await follow(session, { ...readSettings(), backend }, headline, (iteration) => {
      histories[k].push(iteration);
      showRace(histories);
    });
    runs.push(summary);
    showRuns(runs);
    if (summary.status === 'aborted') return showStatus('caution', 'Cancelled', 'The comparison was not finished.');
  }
  showRace(histories);
  showVerdict(runs[0], runs[1]);
}

async function download(): Promise<void> {
  if (!current) return;
  const href = URL.createObjectURL(await current.solutionFile());
  Object.assign(document.createElement('a'), { href, download: solutionName }).click();
  // The browser reads the address some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

connectForm({
  open: () => run(announce),
  solve: () => run(solve),
  compare: () => run(compare),
  cancel: () => cancel(),
});
byId('download').addEventListener('click', () => {
  download().catch((error) => showFailure('The solution could not be written', error));
});
byId('terms-link').addEventListener('click', () => {
  byId<HTMLDetailsElement>('terms').open = true;
});
void showEnvironment().then(offerGpu);
