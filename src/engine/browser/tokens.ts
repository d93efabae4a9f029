// Plain data as a sequence of small tokens. postMessage copies a value in one go, which for a large problem would
// freeze the page; tokens can be sent a few at a time. Invalid data crosses unchanged, to be refused on the far side.

const TYPED_ARRAYS = [
  Float64Array,
  Float32Array,
  Int32Array,
  Uint32Array,
  Int16Array,
  Uint16Array,
  Int8Array,
  Uint8Array,
  Uint8ClampedArray,
  BigInt64Array,
  BigUint64Array,
] as const;

/** `weight` estimates the work of copying a token, in bytes of plain memory. */
export type Token = { weight?: number } & (
  | { kind: 'value'; value: unknown }
  | { kind: 'function' | 'symbol' }
  | { kind: 'repeat'; index: number }
  | { kind: 'object'; keys: string[] }
  | { kind: 'numbers'; value: unknown[] }
  | { kind: 'array' | 'text' | 'buffer'; length: number }
  | { kind: 'typed'; type: number; length: number }
);

/** The heaviest that one token gets. */
export const SLICE_WEIGHT: number = 2 ** 21;
const NUMBER_WEIGHT = 32;

type Tokens = Generator<Token, void>;

function* slices(length: number, unitWeight: number, slice: (from: number, to: number) => unknown): Tokens {
  const step = SLICE_WEIGHT / unitWeight;
  for (let from = 0; from < length; from += step) {
    const to = Math.min(length, from + step);
    yield { kind: 'value', value: slice(from, to), weight: (to - from) * unitWeight };
  }
}

/** Copies only the viewed bytes, where postMessage would copy the whole buffer behind a view. */
function byteSlices(buffer: ArrayBufferLike, offset: number, length: number): Tokens {
  return slices(length, 1, (from, to) => new Uint8Array(buffer, offset + from, to - from).slice().buffer);
}

/** A stretch of a list that holds only numbers crosses as one token, and any other item by item. */
function* encodeItems(list: readonly unknown[], seen: Map<object, number>): Tokens {
  const step = SLICE_WEIGHT / NUMBER_WEIGHT;
  for (let from = 0; from < list.length; from += step) {
    const items = list.slice(from, from + step);
    if (items.every((item) => typeof item === 'number')) {
      yield { kind: 'numbers', value: items, weight: items.length * NUMBER_WEIGHT };
    } else for (const item of items) yield* encode(item, seen);
  }
}

/** An object's own fields, and the getters of its class. Those of built-in classes are enumerable, and left out. */
function keysOf(value: object): string[] {
  const keys = Object.keys(value);
  for (let parent = Object.getPrototypeOf(value); parent && Object.getPrototypeOf(parent); ) {
    for (const [key, { get, enumerable }] of Object.entries(Object.getOwnPropertyDescriptors(parent))) {
      if (get && !enumerable) keys.push(key);
    }
    parent = Object.getPrototypeOf(parent);
  }
  return keys;
}

function* encodeContainer(value: object, seen: Map<object, number>): Tokens {
  const index = seen.get(value);
  if (index !== undefined) return yield { kind: 'repeat', index };
  seen.set(value, seen.size);
  if (Array.isArray(value)) {
    yield { kind: 'array', length: value.length };
    yield* encodeItems(value, seen);
  } else {
    const keys = keysOf(value);
    yield { kind: 'object', keys };
    for (const key of keys) yield* encode(Reflect.get(value, key), seen);
  }
}

export function* encode(value: unknown, seen: Map<object, number> = new Map()): Tokens {
  const type = ArrayBuffer.isView(value) ? TYPED_ARRAYS.findIndex(({ name }) => name === tagOf(value)) : -1;
  if (type >= 0) {
    const { buffer, byteOffset, byteLength } = value as ArrayBufferView;
    yield { kind: 'typed', type, length: byteLength };
    yield* byteSlices(buffer, byteOffset, byteLength);
  } else if (value instanceof ArrayBuffer) {
    yield { kind: 'buffer', length: value.byteLength };
    yield* byteSlices(value, 0, value.byteLength);
  } else if (typeof value === 'string') {
    yield { kind: 'text', length: value.length };
    yield* slices(value.length, 2, (from, to) => value.slice(from, to));
  } else if (typeof value === 'function' || typeof value === 'symbol') {
    yield { kind: typeof value === 'function' ? 'function' : 'symbol' };
  } else if (typeof value !== 'object' || value === null || value instanceof Blob || ArrayBuffer.isView(value)) {
    yield { kind: 'value', value };
  } else {
    yield* encodeContainer(value, seen);
  }
}

/** The class of a typed array, even one from another frame. */
function tagOf(view: ArrayBufferView): unknown {
  return Reflect.get(view, Symbol.toStringTag);
}

/** Takes tokens through `next`, and returns the value once it has them all. */
export type Decoder<T = unknown> = Generator<void, T, Token>;

function* nextSlice<T>(): Decoder<T> {
  return ((yield) as { value: T }).value;
}

function* decodeBytes(length: number): Decoder<ArrayBuffer> {
  if (length > 0 && length <= SLICE_WEIGHT) return yield* nextSlice<ArrayBuffer>();
  const bytes = new Uint8Array(length);
  for (let at = 0; at < length; at += SLICE_WEIGHT) bytes.set(new Uint8Array(yield* nextSlice<ArrayBuffer>()), at);
  return bytes.buffer;
}

function* decodeList(length: number, seen: object[]): Decoder<unknown[]> {
  const list: unknown[] = [];
  seen.push(list);
  while (list.length < length) {
    const token = yield;
    if (token.kind === 'numbers') for (const item of token.value) list.push(item);
    else list.push(yield* decodeFrom(token, seen));
  }
  return list;
}

function* decodeText(length: number): Decoder<string> {
  let text = '';
  while (text.length < length) text += yield* nextSlice<string>();
  return text;
}

export function* decode(seen: object[] = []): Decoder {
  return yield* decodeFrom(yield, seen);
}

/** Decodes the value that opens with `token`. */
function* decodeFrom(token: Token, seen: object[]): Decoder {
  switch (token.kind) {
    case 'value':
      return token.value;
    case 'function':
      return () => {};
    case 'symbol':
      return Symbol();
    case 'repeat':
      return seen[token.index];
    case 'text':
      return yield* decodeText(token.length);
    case 'buffer':
      return yield* decodeBytes(token.length);
    case 'typed':
      return Reflect.construct(TYPED_ARRAYS[token.type], [yield* decodeBytes(token.length)]);
    case 'array':
      return yield* decodeList(token.length, seen);
    case 'object': {
      const object: Record<string, unknown> = {};
      seen.push(object);
      for (const key of token.keys) object[key] = yield* decode(seen);
      return object;
    }
  }
}
