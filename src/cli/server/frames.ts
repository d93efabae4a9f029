// The messages that the Python package and its server exchange. python/src/longstep/_wire.py is the other end.
//
// A frame is two 64-bit lengths, a header in JSON, and the arrays that the header lists. Each part is padded to 8 bytes,
// and numbers are in the machine's own byte order.

export type FrameArray = Float64Array | Int32Array;

export interface Frame<Header> {
  readonly header: Header;
  readonly arrays: readonly FrameArray[];
}

/** An array's type, by its letter in NumPy, and its length. */
type Listing = readonly [type: 'd' | 'i', length: number];

const PREFIX_BYTES = 16;

function padded(bytes: number): number {
  return 8 * Math.ceil(bytes / 8);
}

export function encodeFrame({ header, arrays }: Frame<object>): Uint8Array {
  const listings = arrays.map((array): Listing => [array instanceof Float64Array ? 'd' : 'i', array.length]);
  const text = JSON.stringify([header, listings]);
  const headerBytes = padded(Buffer.byteLength(text));
  const bodyBytes = arrays.reduce((sum, { byteLength }) => sum + padded(byteLength), 0);
  const frame = Buffer.alloc(PREFIX_BYTES + headerBytes + bodyBytes, ' ');
  new BigUint64Array(frame.buffer, 0, 2).set([BigInt(headerBytes), BigInt(bodyBytes)]);
  frame.write(text, PREFIX_BYTES);
  let at = PREFIX_BYTES + headerBytes;
  for (const { buffer, byteOffset, byteLength } of arrays) {
    frame.set(new Uint8Array(buffer, byteOffset, byteLength), at);
    at += padded(byteLength);
  }
  return frame;
}

function decodeFrame<Header>(buffer: ArrayBuffer, headerBytes: number): Frame<Header> {
  const [header, listings]: [Header, Listing[]] = JSON.parse(Buffer.from(buffer, 0, headerBytes).toString());
  let at = headerBytes;
  const arrays = listings.map(([type, length]) => {
    const array = type === 'd' ? new Float64Array(buffer, at, length) : new Int32Array(buffer, at, length);
    at += padded(array.byteLength);
    return array;
  });
  return { header, arrays };
}

/** Returns a function that takes a stream's chunks, however they are cut, and passes on each frame once it is whole. */
export function frameReader<Header>(onFrame: (frame: Frame<Header>) => void): (chunk: Uint8Array) => void {
  const prefix = new Uint8Array(PREFIX_BYTES);
  const lengths = new BigUint64Array(prefix.buffer);
  let target = prefix;
  let filled = 0;
  return (chunk) => {
    for (let at = 0; at < chunk.length; ) {
      const piece = chunk.subarray(at, at + target.length - filled);
      target.set(piece, filled);
      at += piece.length;
      filled += piece.length;
      if (filled < target.length) return;
      const whole = target;
      filled = 0;
      target = whole === prefix ? new Uint8Array(Number(lengths[0] + lengths[1])) : prefix;
      if (whole !== prefix) onFrame(decodeFrame(whole.buffer, Number(lengths[0])));
    }
  };
}
