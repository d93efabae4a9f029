// What the page does when a file arrives or a button is pressed.
import './language.js';
import type { Iteration } from 'longstep';
import { byId, setText } from './dom.js';
import { connectForm, offerGpu, readChoice, readSettings, setBusy } from './form.js';
import { Session } from './session/client.js';
import type { Choice, Description, Summary } from './session/types.js';
import { showAccuracy } from './views/accuracy.js';
import { showRace, showRuns, showVerdict } from './views/comparison.js';
import { showCut } from './views/cut.js';
import { showEnvironment } from './views/environment.js';
import { showMatrix } from './views/matrix.js';
import { showOutcome } from './views/outcome.js';
import { showPhases } from './views/phases.js';
import { startProgress } from './views/progress.js';
import { showSignal } from './views/signal.js';
import {
  clearResults,
  showFailure,
  showFigures,
  showOpening,
  showStatus,
  showSubject,
  showUnreadable,
  showWarnings,
} from './views/status.js';
import { showVector } from './views/vector.js';
import { cancel, download, follow, isCancellation, onCancel } from './work.js';

type Work = (session: Session, description: Description) => Promise<void>;

let current: Session | undefined;
let solutionName = '';

const loadEditor = (): Promise<typeof import('./editor/editor.js')> => import('./editor/editor.js');

/** A browser refuses to read a file that has changed since it was chosen. */
async function hasChanged(choice: Choice): Promise<boolean> {
  if (choice.kind !== 'file') return false;
  const probe = choice.file.slice(0, 1).arrayBuffer();
  return probe.then(() => false).catch(() => true);
}

/** A session with the chosen problem, which is loaded only if the last one does not hold it. */
function sessionFor(choice: Choice): Session {
  if (!current?.holds(choice)) {
    current?.close();
    current = new Session(choice);
  }
  const session = current;
  onCancel(() => session.close());
  return session;
}

async function run(work: Work): Promise<void> {
  const choice = readChoice();
  let isLoaded = false;
  setBusy(true);
  clearResults();
  showOpening(choice);
  try {
    const session = sessionFor(choice);
    const description = await session.description;
    if (await hasChanged(choice)) return showUnreadable();
    isLoaded = true;
    showSubject(description);
    showWarnings(description.warnings);
    solutionName = `${choice.kind === 'file' ? choice.file.name.replace(/\.[^.]*(\.gz)?$/, '') : choice.kind}.sol`;
    await work(session, description);
  } catch (error) {
    showFigures([]);
    if (isCancellation(error)) showStatus('caution', 'Cancelled', 'It was stopped before there was an answer.');
    else if (isLoaded) showFailure('The solve could not be done', error);
    else if (choice.kind !== 'file') showFailure('The example could not be built', error);
    else showUnreadable((await hasChanged(choice)) ? undefined : error);
  } finally {
    setBusy(false);
  }
}

async function announce(): Promise<void> {
  showStatus('neutral', 'Ready to solve', 'The file was read. Choose the settings, and press Solve.');
}

async function solve(session: Session, description: Description): Promise<void> {
  if (description.kind === 'model') return (await loadEditor()).runCode(session);
  const summary = await follow(session, readSettings(), 'Solving', startProgress(description));
  showOutcome(summary, description);
  showAccuracy(summary, description);
  showPhases(summary.seconds);
  showMatrix(session, summary);
  if (summary.vector) showVector(summary.vector);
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
    const chart = (iteration: Iteration): void => {
      histories[k].push(iteration);
      showRace(histories);
    };
    // Half a comparison is worth no wait.
    runs.push(await follow(session, { ...readSettings(), backend }, headline, chart, () => session.close()));
    showRuns(runs);
  }
  showRace(histories);
  showVerdict(runs[0], runs[1]);
}

/** Shows the editor or the welcome, with no results. */
async function startOver(inEditor: boolean): Promise<void> {
  clearResults(inEditor ? 'editor' : 'welcome');
  if (!inEditor) return;
  try {
    const editor = await loadEditor();
    editor.forgetRun();
    editor.onExampleChange(() => startOver(true));
  } catch {
    setText('editor-note', 'The editor could not be loaded. Check the connection, and reload the page.');
  }
}

connectForm({ open: () => run(announce), solve: () => run(solve), compare: () => run(compare), cancel, startOver });
byId('download').addEventListener('click', () => {
  if (!current) return;
  download(current.solutionFile(), solutionName).catch((error) =>
    showFailure('The solution could not be written', error),
  );
});
byId('terms-link').addEventListener('click', () => {
  byId<HTMLDetailsElement>('terms').open = true;
});
void showEnvironment().then(offerGpu);
