// The vector y, as a chart and as numbers.
import { byId, create, headerRow, reveal, setText, tableRow } from '../dom.js';
import { formatValue } from '../format.js';
import type { Description, Summary } from '../session/types.js';
import { createChart, dots } from './chart.js';

const ROWS_SHOWN = 8;

const firstPicker = byId<HTMLInputElement>('first-entry');
const plotVector = createChart('vector-chart', {
  xLabel: 'Constraint',
  counting: true,
  scale: 'signed',
  series: [dots('y', 'blue')],
  height: 290,
});

let values: Float64Array = new Float64Array();
let withNegated = false;

function showRows(): void {
  if (!firstPicker.value || !firstPicker.checkValidity()) return;
  const first = firstPicker.valueAsNumber;
  const rows = Array.from(values.subarray(first - 1, first - 1 + ROWS_SHOWN), (value, k) =>
    tableRow(String(first + k), formatValue(value), ...(withNegated ? [formatValue(0 - value)] : [])),
  );
  byId('vector-table').replaceChildren(headerRow(['Entry', 'y', ...(withNegated ? ['−y'] : [])]), ...rows);
}

export function showVector({ y, certificateError }: Summary, { form }: Description): void {
  // One kind of certificate is X alone.
  if (y.length === 0 || (certificateError !== null && !y.some(Boolean))) return;
  values = y;
  withNegated = form === 'dual';
  const meaning = withNegated
    ? ["The file's free variables are ", create('strong', {}, '−y'), ', and the download starts with them.']
    : ['Each entry is the price of one constraint on X. The download starts with −y.'];
  byId('vector-caption').replaceChildren(
    ...(certificateError === null ? meaning : ['With Z, this is the certificate.']),
  );
  setText('entry-count', `of ${y.length.toLocaleString('en')}`);
  firstPicker.max = String(y.length);
  firstPicker.value = '1';
  reveal('entry-field', y.length > ROWS_SHOWN);
  plotVector([Array.from(y, (_, k) => k + 1), y]);
  showRows();
  reveal('vector');
}

firstPicker.addEventListener('input', showRows);
