// A vector of the solution, as a chart and as numbers.
import { byId, headerRow, reveal, setText, tableRow } from '../dom.js';
import { formatValue } from '../format.js';
import type { Listing } from '../session/types.js';
import { createChart, dots } from './chart.js';
import { connectCopy } from './copy.js';
import { readPicker, resetPicker } from './picker.js';

const ROWS_SHOWN = 8;
/** Drawing many overlapping dots takes a browser seconds. */
const MOST_DOTS = 1000;

const plotVector = createChart('vector-chart', {
  xLabel: 'Entry',
  counting: true,
  scale: 'signed',
  series: [dots('Value', 'blue')],
  height: 290,
});

let shown: Listing;

/** The places of the least and the greatest entry of each stretch of `span`, in order. */
function extremes(values: Float64Array, span: number): number[] {
  const places = new Set<number>();
  for (let from = 0; from < values.length; from += span) {
    let [low, high] = [from, from];
    for (let k = from; k < Math.min(from + span, values.length); k++) {
      if (values[k] < values[low]) low = k;
      if (values[k] > values[high]) high = k;
    }
    places.add(Math.min(low, high)).add(Math.max(low, high));
  }
  return [...places];
}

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
  const span = values.length > MOST_DOTS ? Math.ceil((2 * values.length) / MOST_DOTS) : 1;
  const places = extremes(values, span);
  const thinned = span > 1 ? ` The chart has the least and the greatest of every ${span} entries.` : '';
  setText('vector-caption', caption + thinned);
  resetPicker('first-entry', first, values.length);
  reveal('entry-field', values.length > ROWS_SHOWN);
  plotVector([places.map((k) => first + k), places.map((k) => values[k])]);
  showRows();
  reveal('vector');
}

byId('first-entry').addEventListener('input', showRows);
connectCopy('copy-vector', () => shown.values.join('\n'));
