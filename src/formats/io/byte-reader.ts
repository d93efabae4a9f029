import { fileError } from './file-error.js';
import type { Chunks } from './source.js';

/** Takes counted runs of bytes from a stream. */
export class ByteReader {
  /** How many bytes have been taken. */
  position = 0;
  private chunk: Uint8Array = new Uint8Array(0);

  constructor(
    private readonly chunks: Chunks,
    private readonly file: string | undefined,
  ) {}

  async atEnd(): Promise<boolean> {
    while (this.chunk.length === 0) {
      const item = await this.chunks.next();
      if (item.done) return true;
      this.chunk = item.value;
    }
    return false;
  }

  /** The next `length` bytes, as they come. */
  async *section(length: number): Chunks {
    for (const end = this.position + length; this.position < end; ) {
      if (await this.atEnd()) throw fileError({ file: this.file }, 'the MAT file is cut short');
      const part = this.chunk.subarray(0, end - this.position);
      this.chunk = this.chunk.subarray(part.length);
      this.position += part.length;
      yield part;
    }
  }

  /** The next `length` bytes, in a buffer of their own. */
  async take(length: number): Promise<Uint8Array> {
    const bytes = new Uint8Array(length);
    const start = this.position;
    for await (const part of this.section(length)) bytes.set(part, this.position - part.length - start);
    return bytes;
  }

  async skip(length: number): Promise<void> {
    const parts = this.section(length);
    while (!(await parts.next()).done);
  }

  async close(): Promise<void> {
    await this.chunks.return();
  }
}
