// One block of a matrix of the solution: its numbers, and a heat map beside its eigenvalues.
import { byId, create, onThemeChange, reveal, setText, themeColor } from '../dom.js';
import { CONE_NAMES, count, formatValue } from '../format.js';
import type { Session } from '../session/client.js';
import type { BlockView, MatrixChoice, Summary } from '../session/types.js';
import { createChart, exponentOf, line } from './chart.js';
import { showNumbers } from './numbers.js';
import { readPicker, resetPicker } from './picker.js';

/** An interior point has no exact zeros, so values this far below the largest are counted as zero. */
const NEGLIGIBLE = 1e-5;

const sidePicker = byId<HTMLSelectElement>('side');
const plotSpectrum = createChart('spectrum-chart', {
  xLabel: 'From the largest down',
  counting: true,
  scale: 'logarithmic',
  series: [line('Magnitude', 'blue')],
  height: 330,
});

let source: Session | undefined;
let choices: readonly MatrixChoice[] = [];
let shown: BlockView | undefined;

function drawHeatMap({ cells, columns }: BlockView): void {
  const canvas = byId<HTMLCanvasElement>('heat-map');
  canvas.width = columns;
  canvas.height = Math.ceil(cells.length / columns);
  const context = canvas.getContext('2d') as CanvasRenderingContext2D;
  const channels = (name: string): number[] => {
    // Reading the style back gives any colour as #rrggbb.
    context.fillStyle = themeColor(name);
    return [1, 3, 5].map((at) => Number.parseInt(String(context.fillStyle).slice(at, at + 2), 16));
  };
  const [negative, positive] = [channels('orange'), channels('blue')];
  const largest = cells.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
  const image = context.createImageData(canvas.width, canvas.height);
  cells.forEach((value, k) => {
    image.data.set(value < 0 ? negative : positive, 4 * k);
    image.data[4 * k + 3] = (255 * Math.abs(value)) / largest;
  });
  context.putImageData(image, 0, 0);
  setText('heat-low', formatValue(-largest, 3));
  setText('heat-high', formatValue(largest, 3));
}

function showCaptions({ block: { type, size }, spectrum }: BlockView, name: string): void {
  const significant = spectrum.filter((value) => Math.abs(value) > NEGLIGIBLE * Math.abs(spectrum[0])).length;
  const share = `${significant} of ${size} above ${NEGLIGIBLE.toExponential()} times the largest`;
  if (type === 'psd' || type === 'hermitian') {
    const part = type === 'hermitian' ? ', real part' : '';
    setText('heat-caption', `${name}: ${CONE_NAMES[type]}, ${size} × ${size}${part}`);
    setText('spectrum-caption', `Eigenvalues: ${spectrum.length > 0 ? share : 'not computed for so large a block'}`);
  } else {
    setText('heat-caption', `${name}: a ${CONE_NAMES[type]} vector of ${count(size, 'number')}, row by row`);
    setText('spectrum-caption', `Magnitudes of the entries: ${share}`);
  }
}

async function refresh(): Promise<void> {
  const block = readPicker('block');
  if (block === undefined) return;
  const { name, first, count } = choices[sidePicker.selectedIndex];
  setText('spectrum-caption', 'Computing the eigenvalues…');
  try {
    shown = await source?.view(sidePicker.selectedIndex, block);
  } catch (error) {
    return setText('spectrum-caption', `This block cannot be shown. ${(error as Error).message}`);
  }
  if (!shown) return;
  drawHeatMap(shown);
  showNumbers(shown, first);
  reveal('spectrum-chart', shown.spectrum.length > 0);
  showCaptions(shown, count === 1 ? name : `Block ${first + block} of ${name}`);
  plotSpectrum([Array.from(shown.spectrum, (_, k) => k + 1), Array.from(shown.spectrum, exponentOf)]);
}

/** X and Z have the same blocks, so going from one to the other keeps the block. */
function pickMatrix(keepsBlock: boolean): void {
  const { first, count, main } = choices[sidePicker.selectedIndex];
  const isAlike = keepsBlock && byId<HTMLInputElement>('block').min === String(first);
  resetPicker('block', first, count, (isAlike ? readPicker('block') : undefined) ?? main);
  reveal('block-field', count > 1);
  void refresh();
}

export function showMatrix(session: Session, { matrices, certificateError }: Summary): void {
  [source, choices] = [session, matrices];
  setText('matrix-title', `The ${certificateError === null ? 'solution' : 'certificate'} and its eigenvalues`);
  sidePicker.replaceChildren(
    ...matrices.map(({ name, meaning }) => Object.assign(create('option', {}, `${name}: ${meaning}`), { value: name })),
  );
  byId<HTMLCanvasElement>('heat-map').width = 0;
  plotSpectrum([[], []]);
  showNumbers(undefined);
  reveal('matrix');
  pickMatrix(false);
}

sidePicker.addEventListener('change', () => pickMatrix(true));
byId('block').addEventListener('input', refresh);
onThemeChange(() => shown && drawHeatMap(shown));
