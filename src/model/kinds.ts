// What TypeScript knows of data and expressions: their kind, and whether they are complex.
import type { Kind } from './affine/types.js';

/** The nonzeros of a matrix, counted from 0. None is mirrored, and those that share a position add up. */
export interface SparseData {
  readonly rows: number;
  readonly cols: number;
  readonly row: ArrayLike<number>;
  readonly col: ArrayLike<number>;
  readonly value: ArrayLike<number>;
}

type RealData = number | ArrayLike<number> | readonly ArrayLike<number>[] | SparseData;

export interface ComplexOf<T> {
  readonly re: T;
  readonly im: T;
}

/** A number, an array of numbers, an array of rows or a sparse matrix, or `{ re, im }` of two of those. */
export type Data = RealData | ComplexOf<RealData>;

export type KindOf<T> = T extends { readonly kind: infer K extends Kind }
  ? K
  : T extends number | ComplexOf<number>
    ? 'scalar'
    : T extends ArrayLike<number> | ComplexOf<ArrayLike<number>>
      ? 'vector'
      : 'matrix';
export type SumKind<A extends Kind, B extends Kind> = A extends 'scalar' ? B : A;
export type TimesKind<A extends Kind, B extends Kind> = B extends 'scalar' ? A : B;
export type WiderKind<A extends Kind, B extends Kind> = B extends 'matrix' ? B : SumKind<A, B>;

export declare const FIELD: unique symbol;

/** Carries `'complex'` in a type alone. Anything else counts as real, so a complex thing fits wherever a real one does. */
export interface OverField<F> {
  readonly [FIELD]: F;
}

export type FieldOf<T> = Data extends T
  ? unknown
  : [Extract<T, ComplexOf<unknown> | OverField<'complex'>>] extends [never]
    ? unknown
    : 'complex';

type Plain<K extends Kind> = K extends 'scalar' ? number : K extends 'vector' ? number[] : number[][];

export type Value<K extends Kind, F = unknown> = [F] extends ['complex'] ? { re: Plain<K>; im: Plain<K> } : Plain<K>;
