// The largest and the smallest entry, and the smooth maximum ln Σ exp.
import { denseEntries } from '../affine/data.js';
import { vectorShape } from '../affine/shape.js';
import type { Affine, AtomRule } from '../affine/types.js';
import { plainVariable } from '../affine/variables.js';
import { applied, isNonnegativeAt, requireMonotone } from './atom.js';
import { ConeList, minus, pick } from './cone-list.js';
import { epigraph } from './norms.js';

function indices({ rows, cols }: Affine): number[] {
  return Array.from({ length: rows * cols }, (_, entry) => entry);
}

export function extremeEntry(name: 'max' | 'min', given: Affine): Affine {
  const isMax = name === 'max';
  const bend = isMax ? 'convex' : 'concave';
  const a = requireMonotone(name, given, bend, 'increasing');
  const rule: AtomRule = {
    name,
    bend,
    nonnegative: indices(a)[isMax ? 'some' : 'every']((entry) => isNonnegativeAt(a, entry)),
    value: (at) => [denseEntries(at).re.reduce((best, value) => Math[name](best, value))],
    bound: epigraph((argument, t) => {
      const cones = new ConeList();
      for (const entry of indices(argument)) {
        const [larger, smaller] = isMax ? [pick(t), pick(argument, entry)] : [pick(argument, entry), pick(t)];
        cones.nonnegative([larger, minus(smaller)]);
      }
      return [cones.finish()];
    }),
  };
  return applied(rule, a);
}

export function smoothMaximum(given: Affine): Affine {
  const a = requireMonotone('logSumExp', given, 'convex', 'increasing');
  const rule: AtomRule = {
    name: 'logSumExp',
    bend: 'convex',
    nonnegative: indices(a).some((entry) => isNonnegativeAt(a, entry)),
    value(at) {
      const { re } = denseEntries(at);
      const most = re.reduce((best, value) => Math.max(best, value));
      return [
        Number.isFinite(most) ? most + Math.log(re.reduce((sum, value) => sum + Math.exp(value - most), 0)) : most,
      ];
    },
    // Σ exp(aᵢ − t) ≤ 1
    bound: epigraph((argument, t, scope) => {
      const [entries, cones] = [indices(argument), new ConeList()];
      const shares = plainVariable(scope, vectorShape(entries.length));
      for (const entry of entries) cones.exponential(pick(shares, entry), 1, [pick(argument, entry), minus(pick(t))]);
      cones.nonnegative([1, ...entries.map((entry) => minus(pick(shares, entry)))]);
      return [cones.finish()];
    }),
  };
  return applied(rule, a);
}
