import { byId, reveal, setText } from '../dom.js';
import type { Cut } from '../session/types.js';

/** With more vertices than this, the marks are drawn bolder, as the picture is scaled down. */
const CROWDED = 300;

function shape(tag: 'line' | 'circle', attributes: Record<string, string | number>): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  return element;
}

/** `bound` is the relaxation's optimum, if the solve reached it. */
export function showCut({ graph, sides, size }: Cut, bound: number | undefined): void {
  const edges = graph.edges.map(([i, j]) => {
    const [[x1, y1], [x2, y2]] = [graph.points[i], graph.points[j]];
    return shape('line', { x1, y1, x2, y2, class: sides[i] === sides[j] ? 'edge' : 'edge cut' });
  });
  const vertices = graph.points.map(([cx, cy], i) =>
    shape('circle', { cx, cy, r: 9, class: sides[i] ? 'vertex' : 'vertex other' }),
  );
  const picture = byId('cut-graph');
  picture.setAttribute('viewBox', `0 0 ${graph.width} ${graph.height}`);
  picture.classList.toggle('crowded', graph.points.length > CROWDED);
  picture.replaceChildren(...edges, ...vertices);
  const proof = bound === undefined ? '' : ` The relaxation shows that no cut takes more than ${Math.floor(bound)}.`;
  const found = `Rounding X by random hyperplanes cuts ${size} of the ${edges.length} edges, drawn solid.`;
  setText('cut-caption', found + proof);
  reveal('cut');
}
