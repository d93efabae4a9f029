// The live charts and the log of one solve.
import type { Iteration } from 'longstep';
import type uPlot from 'uplot';
import { byId, headerRow, reveal, setText, tableRow, themeColor } from '../dom.js';
import { formatError, formatValue, METHOD_NAMES } from '../format.js';
import type { Description } from '../session/types.js';
import { createChart, exponentOf, line } from './chart.js';
import { describeSides } from './sides.js';

const BAND_HEIGHT = 18;
/** The solver's default. */
const THETA = 0.3;
const LOG_TITLES = ['Iteration', 'Objective', 'Gap', 'Primal res.', 'Dual res.', 'Step', 'Centrality', 'Stage'];

let history: Iteration[] = [];

/** Only these methods have steps inside a neighborhood, and rungs of arithmetic. */
const followsPath = ({ method }: Iteration): boolean => method === 'predictor-corrector' || method === 'long-step';

const stageOf = (item: Iteration): string => (followsPath(item) ? item.precision : METHOD_NAMES[item.method]);

/** One band for each run of iterations in the same stage. */
function drawStages(plot: uPlot): void {
  const { ctx } = plot;
  const height = BAND_HEIGHT * devicePixelRatio;
  ctx.save();
  ctx.font = `${12 * devicePixelRatio}px ${getComputedStyle(document.body).fontFamily}`;
  ctx.textAlign = 'center';
  ctx.textBaseline = 'middle';
  let first = 0;
  history.forEach((item, k) => {
    const [{ iteration, precision }, stage] = [item, stageOf(item)];
    if (history[k + 1] && stageOf(history[k + 1]) === stage) return;
    const left = plot.valToPos(history[first].iteration - 0.5, 'x', true);
    const width = plot.valToPos(iteration + 0.5, 'x', true) - left - 1;
    ctx.fillStyle = themeColor(followsPath(item) ? precision : 'line');
    ctx.fillRect(left, 0, width, height);
    ctx.fillStyle = themeColor('text');
    const fits = ctx.measureText(stage).width < width;
    ctx.fillText(stage === 'double-double' && !fits ? 'dd' : stage, left + width / 2, height / 2 + 1, width);
    first = k + 1;
  });
  ctx.restore();
}

const plotConvergence = createChart('convergence-chart', {
  xLabel: 'Iteration',
  counting: true,
  scale: 'logarithmic',
  // The two residuals often coincide, so one is dashed.
  series: [line('Gap', 'blue'), line('Primal residual', 'orange'), line('Dual residual', 'teal', { dash: [6, 5] })],
  overlay: { height: BAND_HEIGHT, draw: drawStages },
});

const plotSteps = createChart('step-chart', {
  xLabel: 'Iteration',
  counting: true,
  scale: 'share',
  series: [
    line('Step α', 'purple'),
    line('Centrality', 'teal'),
    line('θ', 'grey', { dash: [5, 4], points: { show: false } }),
  ],
});

function showIteration(latest: Iteration, theta: number): void {
  history.push(latest);
  const x = history.map(({ iteration }) => iteration);
  const exponents = (key: 'gap' | 'primalResidual' | 'dualResidual'): (number | null)[] =>
    history.map((item) => exponentOf(item[key]));
  plotConvergence([x, exponents('gap'), exponents('primalResidual'), exponents('dualResidual')]);
  const onPath = (value: (item: Iteration) => number): (number | null)[] =>
    history.map((item) => (followsPath(item) ? value(item) : null));
  plotSteps([x, onPath(({ step }) => step), onPath(({ centrality }) => centrality), onPath(() => theta)]);

  const errors = [latest.gap, latest.primalResidual, latest.dualResidual].map(formatError);
  const lengths = [latest.step, latest.centrality].map((value) => (followsPath(latest) ? value.toFixed(3) : '–'));
  const cells = [formatValue(latest.objective), ...errors, ...lengths, stageOf(latest)];
  byId('log-table').append(tableRow(String(latest.iteration), ...cells));
  const hasSteps = history.some(followsPath);
  reveal('steps', hasSteps);
  byId('convergence').classList.toggle('wide', !hasSteps);
  for (const id of ['convergence', 'log']) reveal(id);
}

/** Empties the charts and the log, and returns the way to add to them. */
export function startProgress(description: Description): (iteration: Iteration) => void {
  history = [];
  setText('convergence-sides', describeSides(description));
  byId('log-table').replaceChildren(headerRow(LOG_TITLES));
  plotConvergence([[], [], [], []]);
  plotSteps([[], [], [], []]);
  return (iteration) => showIteration(iteration, description.theta ?? THETA);
}
