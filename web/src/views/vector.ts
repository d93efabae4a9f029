// A vector of the solution, as a chart and as numbers.
import { byId, headerRow, reveal, setText, tableRow } from '../dom.js';
import { formatValue } from '../format.js';
import type { Listing } from '../session/types.js';
import { createChart, dots } from './chart.js';
import { connectCopy } from './copy.js';
import { readPicker, resetPicker } from './picker.js';

const ROWS_SHOWN = 8;

const plotVector = createChart('vector-chart', {
  xLabel: 'Entry',
  counting: true,
  scale: 'signed',
  series: [dots('Value', 'blue')],
  height: 290,
});

let shown: Listing;

function showRows(): void {
  const { values, first, index, name } = shown;
  const from = readPicker('first-entry');
  if (from === undefined) return;
  const rows = Array.from(values.subarray(from, from + ROWS_SHOWN), (value, k) =>
    tableRow(String(first + from + k), formatValue(value)),
  );
  byId('vector-table').replaceChildren(headerRow([index, name]), ...rows);
}

export function showVector(listing: Listing): void {
  const { title, caption, first, values } = listing;
  shown = listing;
  setText('vector-title', title);
  setText('vector-caption', caption);
  resetPicker('first-entry', first, values.length);
  reveal('entry-field', values.length > ROWS_SHOWN);
  plotVector([Array.from(values, (_, k) => first + k), values]);
  showRows();
  reveal('vector');
}

byId('first-entry').addEventListener('input', showRows);
connectCopy('copy-vector', () => shown.values.join('\n'));
