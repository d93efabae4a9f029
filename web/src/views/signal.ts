import { reveal, setText } from '../dom.js';
import { formatError } from '../format.js';
import type { Recovery } from '../session/types.js';
import { createChart, dots, line } from './chart.js';

const plotSignal = createChart('signal-chart', {
  xLabel: 'Entry',
  counting: true,
  scale: 'signed',
  series: [
    line('True, real part', 'blue', { width: 1, points: { show: false } }),
    line('True, imaginary part', 'orange', { width: 1, points: { show: false } }),
    dots('Recovered, real part', 'blue'),
    dots('Recovered, imaginary part', 'orange'),
  ],
  height: 270,
});

export function showSignal({ signal, found, error, measurements }: Recovery): void {
  const given = `The solver saw only the magnitudes of ${measurements} random mixtures of the signal's ${signal.re.length} entries.`;
  setText(
    'signal-caption',
    `${given} The dots are read from X, and miss the true lines by a relative error of ${formatError(error)}.`,
  );
  plotSignal([Array.from(signal.re, (_, k) => k + 1), signal.re, signal.im, found.re, found.im]);
  reveal('signal');
}
