import type { Seconds } from 'longstep';
import { byId, create, reveal, setText, tableRow } from '../dom.js';
import { formatSeconds } from '../format.js';

export const PHASES: readonly { key: keyof Seconds; name: string; color: string }[] = [
  { key: 'setup', name: 'Set-up', color: 'grey' },
  { key: 'schur', name: 'Schur matrix', color: 'blue' },
  { key: 'factor', name: 'Factorization', color: 'teal' },
  { key: 'direction', name: 'Search directions', color: 'orange' },
  { key: 'step', name: 'Steps and scaling', color: 'purple' },
  { key: 'check', name: 'Checking', color: 'pink' },
];

export function bar(color: string, width: string, title = ''): HTMLElement {
  const element = create('span', { className: 'bar', title });
  element.style.width = width;
  element.style.background = `var(--${color})`;
  return element;
}

export function showPhases(seconds: Seconds): void {
  const longest = Math.max(...PHASES.map(({ key }) => seconds[key]));
  const rows = PHASES.filter(({ key }) => seconds[key] > 0).map(({ key, name, color }) =>
    tableRow(name, bar(color, `${(100 * seconds[key]) / longest}%`), formatSeconds(seconds[key])),
  );
  const waiting = seconds.gpuWait > 0 ? `, of which ${formatSeconds(seconds.gpuWait)} waiting for the GPU` : '';
  setText('timing-caption', `${formatSeconds(seconds.solve)} in all${waiting}.`);
  byId('phase-table').replaceChildren(...rows);
  reveal('timing');
}
