import type { Iteration } from 'longstep';
import uPlot from 'uplot';
import { byId, create, headerRow, reveal, tableRow } from '../dom.js';
import { formatError, formatSeconds, formatShare, formatValue } from '../format.js';
import type { Summary } from '../session/types.js';
import { createChart, exponentOf, line } from './chart.js';
import { describeMethod, largestError, STATUS_WORDS } from './outcome.js';
import { bar, PHASES } from './phases.js';
import { showFigures, showStatus, showWarnings } from './status.js';

const NAMES = ['GPU', 'CPU'];
/** Two runs of one solve can differ by this factor. */
const ABOUT_EQUAL = 1.1;

const plotRace = createChart('race-chart', {
  xLabel: 'Seconds',
  counting: false,
  scale: 'logarithmic',
  series: [line('GPU', 'orange', { spanGaps: true }), line('CPU', 'blue', { spanGaps: true })],
  height: 290,
});

function hostSeconds({ seconds }: Summary): number {
  return seconds.solve - seconds.gpuWait;
}

const ROWS: [string, (run: Summary) => string][] = [
  ['Status', ({ status }) => STATUS_WORDS[status][1]],
  ['Objective', ({ objective }) => formatValue(objective)],
  ['Largest error', (run) => formatError(largestError(run))],
  ['Method', describeMethod],
  ['Iterations', ({ iterations }) => String(iterations)],
  ['Heavy work on the GPU', ({ gpuShare }) => formatShare(gpuShare)],
  ['Time', ({ seconds }) => formatSeconds(seconds.solve)],
  ["Host's time", (run) => formatSeconds(hostSeconds(run))],
  ['Waiting for the GPU', ({ seconds }) => (seconds.gpuWait > 0 ? formatSeconds(seconds.gpuWait) : '–')],
];

/** The iterations so far, the GPU's first. */
export function showRace(histories: readonly Iteration[][]): void {
  const curves = histories.map(
    (history): uPlot.AlignedData => [history.map(({ seconds }) => seconds), history.map(({ gap }) => exponentOf(gap))],
  );
  plotRace(uPlot.join(curves));
  reveal('comparison');
}

/** The runs that have ended, the GPU's first. */
export function showRuns(runs: readonly Summary[]): void {
  const rows = ROWS.map(([name, cell]) => tableRow(name, ...NAMES.map((_, k) => (runs[k] ? cell(runs[k]) : '…'))));
  byId('comparison-table').replaceChildren(headerRow(['Backend', ...NAMES]), ...rows);
  const longest = Math.max(...runs.map(({ seconds }) => seconds.solve));
  const stacks = runs.flatMap(({ seconds }, k) => {
    const parts = PHASES.map(({ key, name, color }) =>
      bar(color, `${(100 * seconds[key]) / longest}%`, `${name}: ${formatSeconds(seconds[key])}`),
    );
    return [create('span', {}, NAMES[k]), create('div', { className: 'stack' }, ...parts)];
  });
  const key = PHASES.map(({ name, color }) => create('span', {}, bar(color, '0.7rem'), name));
  byId('comparison-phases').replaceChildren(...stacks, create('div', { className: 'key' }, ...(runs[0] ? key : [])));
}

function caveats(gpu: Summary): string[] {
  const software =
    'This is a software adapter: it imitates a GPU on the CPU, so its time says nothing of a graphics card';
  return gpu.gpuShare > 0 && gpu.adapter?.endsWith('(software)') ? [software] : [];
}

function verdict(gpu: Summary, cpu: Summary): string {
  if (gpu.gpuShare === 0) return 'Both runs used only the CPU';
  if (gpu.status !== cpu.status) return 'The two runs ended differently';
  const ratio = cpu.seconds.solve / gpu.seconds.solve;
  const factor = Math.max(ratio, 1 / ratio);
  if (factor < ABOUT_EQUAL) return 'The GPU and the CPU took about as long';
  return `The ${ratio > 1 ? 'GPU' : 'CPU'} was ${factor.toFixed(1)} times as fast`;
}

/** What a faster GPU would give, since it shortens only the waits. */
function ceiling(gpu: Summary, cpu: Summary): string {
  if (gpu.gpuShare === 0 || gpu.status !== cpu.status) return '';
  const ratio = cpu.seconds.solve / hostSeconds(gpu);
  const outcome = ratio >= ABOUT_EQUAL ? `${ratio.toFixed(1)} times as fast as the CPU` : 'no gain at this size';
  return ` A GPU that took no time would leave the host's ${formatSeconds(hostSeconds(gpu))}: ${outcome}.`;
}

export function showVerdict(gpu: Summary, cpu: Summary): void {
  const method = "The same problem, solved once on each backend. The GPU's time includes compiling its shaders.";
  showStatus('neutral', verdict(gpu, cpu), method + ceiling(gpu, cpu));
  showWarnings([...new Set([...caveats(gpu), ...gpu.warnings, ...cpu.warnings])]);
  showFigures([
    ['GPU', formatSeconds(gpu.seconds.solve)],
    ["Of that, the host's", formatSeconds(hostSeconds(gpu))],
    ['CPU', formatSeconds(cpu.seconds.solve)],
    ['Adapter', gpu.adapter ?? 'none used'],
  ]);
}
