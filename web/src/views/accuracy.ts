import { byId, create, reveal, setText, tableRow } from '../dom.js';
import { formatError } from '../format.js';
import type { Summary } from '../session/types.js';

const ERROR_NAMES = [
  'X misses the constraints by',
  'X lies outside its cone by',
  'y and Z miss the dual equation by',
  'Z lies outside its cone by',
  'The two objectives differ by',
  'X • Z differs from zero by',
];

export function showAccuracy({ errors, certificateError }: Summary, tolerance: number): void {
  const bound = tolerance.toExponential(0);
  if (certificateError === null) {
    const verdict = (error: number): HTMLElement =>
      Math.abs(error) <= tolerance
        ? create('span', { className: 'within' }, 'within')
        : create('span', { className: 'beyond' }, 'too large');
    const rows = errors.map((error, k) => tableRow(ERROR_NAMES[k], formatError(Math.abs(error)), verdict(error)));
    setText('accuracy-caption', `The six relative DIMACS errors on your data, against a tolerance of ${bound}.`);
    byId('error-table').replaceChildren(...rows);
  } else {
    setText('accuracy-caption', 'The answer is a certificate: a proof of infeasibility that was checked on your data.');
    byId('error-table').replaceChildren(tableRow('It misses its conditions by', formatError(certificateError)));
  }
  reveal('accuracy');
}
