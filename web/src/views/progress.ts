// The live charts and the log of one solve.
import type { Iteration } from 'longstep';
import type uPlot from 'uplot';
import { byId, headerRow, reveal, setText, tableRow, themeColor } from '../dom.js';
import { formatError, formatValue } from '../format.js';
import type { Description } from '../session/types.js';
import { createChart, exponentOf, line } from './chart.js';
import { describeSides } from './sides.js';

const BAND_HEIGHT = 18;
/** The solver's default. */
const THETA = 0.3;
const LOG_TITLES = ['Iteration', 'Objective', 'Gap', 'Primal res.', 'Dual res.', 'Step', 'Centrality', 'Arithmetic'];

let history: Iteration[] = [];

/** One band for each run of iterations on the same rung. */
function drawRungs(plot: uPlot): void {
  const { ctx } = plot;
  const height = BAND_HEIGHT * devicePixelRatio;
  ctx.save();
  ctx.font = `${12 * devicePixelRatio}px ${getComputedStyle(document.body).fontFamily}`;
  ctx.textAlign = 'center';
  ctx.textBaseline = 'middle';
  let first = 0;
  history.forEach(({ iteration, precision }, k) => {
    if (history[k + 1]?.precision === precision) return;
    const left = plot.valToPos(history[first].iteration - 0.5, 'x', true);
    const width = plot.valToPos(iteration + 0.5, 'x', true) - left - 1;
    ctx.fillStyle = themeColor(precision);
    ctx.fillRect(left, 0, width, height);
    ctx.fillStyle = themeColor('text');
    const fits = ctx.measureText(precision).width < width;
    ctx.fillText(precision === 'double-double' && !fits ? 'dd' : precision, left + width / 2, height / 2 + 1, width);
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
  overlay: { height: BAND_HEIGHT, draw: drawRungs },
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
  plotSteps([x, history.map(({ step }) => step), history.map(({ centrality }) => centrality), x.map(() => theta)]);

  const errors = [latest.gap, latest.primalResidual, latest.dualResidual].map(formatError);
  const lengths = [latest.step, latest.centrality].map((value) => value.toFixed(3));
  const cells = [formatValue(latest.objective), ...errors, ...lengths, latest.precision];
  byId('log-table').append(tableRow(String(latest.iteration), ...cells));
  for (const id of ['convergence', 'steps', 'log']) reveal(id);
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
