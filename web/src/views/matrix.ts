// One block of X or Z, as a heat map beside its eigenvalues.
import { byId, onThemeChange, reveal, setText, themeColor } from '../dom.js';
import { CONE_NAMES, count, formatValue } from '../format.js';
import type { Session } from '../session/client.js';
import type { BlockView, Side, Summary } from '../session/types.js';
import { createChart, exponentOf, line } from './chart.js';

/** An interior point has no exact zeros, so values this far below the largest are counted as zero. */
const NEGLIGIBLE = 1e-5;

const sidePicker = byId<HTMLSelectElement>('side');
const blockPicker = byId<HTMLInputElement>('block');
const plotSpectrum = createChart('spectrum-chart', {
  xLabel: 'From the largest down',
  counting: true,
  scale: 'logarithmic',
  series: [line('Magnitude', 'blue')],
  height: 330,
});

let source: Session | undefined;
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
    setText('spectrum-caption', `Eigenvalues: ${share}`);
  } else {
    setText('heat-caption', `${name}: a ${CONE_NAMES[type]} vector of ${count(size, 'number')}, row by row`);
    setText('spectrum-caption', `Magnitudes of the entries: ${share}`);
  }
}

async function refresh(): Promise<void> {
  if (!blockPicker.value || !blockPicker.checkValidity()) return;
  const side = sidePicker.value as Side;
  const name = blockPicker.max === '1' ? side : `Block ${blockPicker.value} of ${side}`;
  setText('spectrum-caption', 'Computing the eigenvalues…');
  try {
    shown = await source?.view(side, blockPicker.valueAsNumber - 1);
  } catch (error) {
    return setText('spectrum-caption', `This block cannot be shown. ${(error as Error).message}`);
  }
  if (!shown) return;
  drawHeatMap(shown);
  showCaptions(shown, name);
  plotSpectrum([Array.from(shown.spectrum, (_, k) => k + 1), Array.from(shown.spectrum, exponentOf)]);
}

export function showMatrix(session: Session, { side, block, certificateError }: Summary, blockCount: number): void {
  source = session;
  setText('matrix-title', `The ${certificateError === null ? 'solution' : 'certificate'} and its eigenvalues`);
  sidePicker.value = side;
  blockPicker.max = String(blockCount);
  blockPicker.value = String(block + 1);
  byId<HTMLCanvasElement>('heat-map').width = 0;
  plotSpectrum([[], []]);
  reveal('block-field', blockCount > 1);
  reveal('matrix');
  void refresh();
}

sidePicker.addEventListener('change', refresh);
blockPicker.addEventListener('change', refresh);
onThemeChange(() => shown && drawHeatMap(shown));
