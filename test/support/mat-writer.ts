// Writes level 5 MAT files, in the variety that MATLAB and Octave have produced over the years.
import { deflateSync } from 'node:zlib';

const STORAGE = {
  int8: [1, 1, 'setInt8'],
  uint8: [2, 1, 'setUint8'],
  int16: [3, 2, 'setInt16'],
  uint16: [4, 2, 'setUint16'],
  int32: [5, 4, 'setInt32'],
  uint32: [6, 4, 'setUint32'],
  single: [7, 4, 'setFloat32'],
  double: [9, 8, 'setFloat64'],
} as const;

export interface Matrix {
  /** By rows. */
  re: number[][];
  im?: number[][];
  sparse?: boolean;
  storage?: keyof typeof STORAGE;
  /** Sizes to claim in place of the true ones. */
  claims?: [number, number];
}

/** A number or a list is a row vector, and a string is text. */
export type Value = number | number[] | string | Matrix | { struct: Record<string, Value> };

export function writeMat(variables: Record<string, Value>, { bigEndian = false, compress = false } = {}): Buffer {
  function raw(storage: keyof typeof STORAGE, values: number[]): Buffer {
    const [, width, set] = STORAGE[storage];
    const view = new DataView(new ArrayBuffer(width * values.length));
    for (const [i, value] of values.entries()) view[set](i * width, value, !bigEndian);
    return Buffer.from(view.buffer);
  }

  function element(type: number, data: Buffer): Buffer {
    const small = data.length > 0 && data.length <= 4;
    const tag = raw('uint32', small ? [data.length * 65536 + type] : [type, data.length]);
    return Buffer.concat([tag, data, Buffer.alloc(-(tag.length + data.length) & 7)]);
  }

  const numbers = (storage: keyof typeof STORAGE, values: number[]) =>
    element(STORAGE[storage][0], raw(storage, values));

  function array(name: string, flags: number, sizes: number[], parts: Buffer[]): Buffer {
    const head = [numbers('uint32', [flags, 0]), numbers('int32', sizes), element(1, Buffer.from(name))];
    return element(14, Buffer.concat([...head, ...parts]));
  }

  function matrix(name: string, { re, im, sparse, storage = 'double', claims }: Matrix): Buffer {
    const [rows, columns] = [re.length, re[0]?.length ?? 0];
    const all = Array.from({ length: rows * columns }, (_, e) => [e % rows, Math.floor(e / rows)]);
    const stored = sparse ? all.filter(([i, j]) => re[i][j] !== 0 || im?.[i][j]) : all;
    const parts = (im ? [re, im] : [re]).map((part) =>
      numbers(
        storage,
        stored.map(([i, j]) => part[i][j]),
      ),
    );
    if (sparse) {
      const starts = Array.from({ length: columns + 1 }, (_, column) => stored.filter(([, j]) => j < column).length);
      parts.unshift(
        numbers(
          'int32',
          stored.map(([i]) => i),
        ),
        numbers('int32', starts),
      );
    }
    return array(name, (sparse ? 5 : 6) | (im ? 0x800 : 0), claims ?? [rows, columns], parts);
  }

  function variable(name: string, value: Value): Buffer {
    if (typeof value === 'string')
      return array(name, 4, [1, value.length], [numbers('uint16', [...Buffer.from(value)])]);
    if (typeof value === 'number') return matrix(name, { re: [[value]] });
    if (Array.isArray(value)) return matrix(name, { re: value.length > 0 ? [value] : [] });
    if ('re' in value) return matrix(name, value);
    const names = Buffer.from(
      Object.keys(value.struct)
        .map((field) => field.padEnd(32, '\0'))
        .join(''),
    );
    const fields = Object.values(value.struct).map((field) => variable('', field));
    return array(name, 2, [1, 1], [numbers('int32', [32]), element(1, names), ...fields]);
  }

  const elements = Object.entries(variables).map(([name, value]) => {
    const plain = variable(name, value);
    const packed = deflateSync(plain);
    return compress ? Buffer.concat([raw('uint32', [15, packed.length]), packed]) : plain;
  });
  const title = Buffer.from('MATLAB 5.0 MAT-file, written for a test'.padEnd(124));
  return Buffer.concat([title, raw('uint16', [0x100, 0x4d49]), ...elements]);
}
