// Replaces each convex or concave function by an affine bound, with variables and constraints of its own.
import { atomEntryAt, derive } from './affine/derive.js';
import { termsOf } from './affine/pending.js';
import { rearranged } from './affine/terms.js';
import type { Atom, Auxiliary, Conic, Scope, Terms } from './affine/types.js';

export interface Statements {
  readonly variables: Scope;
  readonly constraints: readonly Conic[];
  readonly sense: 'minimize' | 'maximize';
  readonly objective: Terms;
}

/** The model's own variables and constraints come first, so they keep their places. */
export interface Lowered {
  readonly scope: Scope;
  readonly constraints: readonly Conic[];
  readonly objective: Terms;
}

function atomsOf(terms: Terms): Set<Atom> {
  const atoms = new Set<Atom>();
  if (terms.derived.length === 0) return atoms;
  for (let t = 0; t < terms.place.length; t++) {
    const entry = atomEntryAt(terms, t);
    if (entry) atoms.add(entry.atom);
  }
  return atoms;
}

/** Calls `visit` on each function in the terms that `isDone` does not know, those inside it first. */
export function forEachAtom(terms: Terms, isDone: (atom: Atom) => boolean, visit: (atom: Atom) => void): void {
  // A stack, since functions can be nested deeper than calls may go.
  const waiting = [...atomsOf(terms)].reverse();
  while (waiting.length > 0) {
    const atom = waiting[waiting.length - 1];
    const isOpen = !isDone(atom) && atom.argument.curvature;
    const inner = isOpen ? [...atomsOf(termsOf(atom.argument))].filter((each) => !isDone(each)) : [];
    for (const each of inner) waiting.push(each);
    if (inner.length > 0) continue;
    if (!isDone(atom)) visit(atom);
    waiting.pop();
  }
}

/** The functions that some terms use, the inner ones first, each with those of its entries that are used. */
export function usedAtoms(roots: readonly Terms[]): Map<Atom, Set<number>> {
  const used = new Map<Atom, Set<number>>();
  const note = (terms: Terms): void => {
    for (let t = 0; t < terms.place.length && terms.derived.length > 0; t++) {
      const entry = atomEntryAt(terms, t);
      if (entry) used.get(entry.atom)?.add(entry.index);
    }
  };
  for (const terms of roots) {
    forEachAtom(
      terms,
      (atom) => used.has(atom),
      (atom) => {
        if (atom.argument.curvature) note(termsOf(atom.argument));
        used.set(atom, new Set());
      },
    );
    note(terms);
  }
  return used;
}

/** The rules of convexity make sure that a bound in place of a function loses nothing at the optimum. */
export function lower({ variables, constraints, objective }: Statements): Lowered {
  const scope = { cones: [...variables.cones], starts: [...variables.starts], coordinates: variables.coordinates };
  const added: Conic[] = [];
  const auxiliary: Auxiliary = { scope, impose: (conic) => added.push(conic) };
  const bounds = new Map<Atom, Terms>();
  const substituted = (terms: Terms): Terms => {
    if (!terms.derived.some((derived) => 'atom' in derived)) return terms;
    return rearranged(terms, (out, t) => {
      const entry = atomEntryAt(terms, t);
      if (!entry) out.copy(terms, t, terms.place[t], 1);
      else out.addEntry(bounds.get(entry.atom) as Terms, entry.index, terms.place[t] / 2, terms.coefficient[t]);
    });
  };
  for (const [atom, entries] of usedAtoms([...constraints.map(({ coordinates }) => coordinates), objective])) {
    const { name, argument } = atom;
    const traits = { owner: scope, constant: false, complex: argument.complex, matrix: argument.matrix };
    const plain = derive(name, argument, [], substituted(termsOf(argument)), traits);
    bounds.set(atom, termsOf(atom.bound(plain, auxiliary, { entries: [...entries] })));
  }
  const own = constraints.map(({ cones, coordinates }) => ({ cones, coordinates: substituted(coordinates) }));
  return { scope, constraints: [...own, ...added], objective: substituted(objective) };
}
