import { byId, create, reveal, setText, tableRow } from '../dom.js';
import { formatError } from '../format.js';
import type { Description, Summary } from '../session/types.js';
import { describeSides } from './sides.js';

/** The six errors under the chart's names, the primal side first. The library always lists those of X first. */
function namedErrors({ errors }: Summary, { form }: Description): [string, number][] {
  const ofX = (side: string): [string, number][] => [
    [`${side} residual: X misses its equations by`, errors[0]],
    ['X lies outside its cone by', errors[1]],
  ];
  const ofZ = (side: string): [string, number][] => [
    [`${side} residual: y and Z miss their equation by`, errors[2]],
    ['Z lies outside its cone by', errors[3]],
  ];
  const [primal, dual] = form === 'primal' ? [ofX, ofZ] : [ofZ, ofX];
  return [
    ...primal('Primal'),
    ...dual('Dual'),
    ['Gap: the two objectives differ by', errors[4]],
    ['X • Z differs from zero by', errors[5]],
  ];
}

export function showAccuracy(summary: Summary, description: Description): void {
  const { status, certificateError, tolerance } = summary;
  if (certificateError === null) {
    const verdict = (error: number): HTMLElement =>
      Math.abs(error) <= tolerance
        ? create('span', { className: 'within' }, 'within')
        : create('span', { className: 'beyond' }, 'too large');
    const rows = namedErrors(summary, description).map(([name, error]) =>
      tableRow(name, formatError(Math.abs(error)), verdict(error)),
    );
    const measured = `The six relative DIMACS errors on your data, against a tolerance of ${tolerance.toExponential()}.`;
    const caveat = status === 'optimal-value' ? ' They are those of the point: the objective is known better.' : '';
    setText('accuracy-caption', `${measured}${caveat} ${describeSides(description)}`);
    byId('error-table').replaceChildren(...rows);
  } else {
    setText('accuracy-caption', 'The answer is a certificate: a proof of infeasibility that was checked on your data.');
    byId('error-table').replaceChildren(tableRow('It misses its conditions by', formatError(certificateError)));
  }
  reveal('accuracy');
}
