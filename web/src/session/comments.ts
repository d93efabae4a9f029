const HEAD_BYTES = 4096;
const MAX_LINES = 8;
const MAX_LINE_LENGTH = 200;

async function readHead(file: Blob): Promise<Uint8Array> {
  const head = new Uint8Array(await file.slice(0, HEAD_BYTES).arrayBuffer());
  if (head[0] !== 0x1f || head[1] !== 0x8b) return head;
  const reader = file.stream().pipeThrough(new DecompressionStream('gzip')).getReader();
  const { value = new Uint8Array() } = await reader.read();
  await reader.cancel();
  return value.subarray(0, HEAD_BYTES);
}

function encodingOf(head: Uint8Array): string {
  if (head[0] === 0xff && head[1] === 0xfe) return 'utf-16le';
  return head[0] === 0xfe && head[1] === 0xff ? 'utf-16be' : 'utf-8';
}

/** The comments that open an SDPA or CBF file, without their marks. A file that cannot be unpacked has none. */
export async function leadingComments(file: Blob): Promise<string> {
  const head = await readHead(file).catch(() => new Uint8Array());
  const lines = new TextDecoder(encodingOf(head)).decode(head).split(/[\r\n]+/);
  const comments: string[] = [];
  for (const line of lines.map((text) => text.trim()).filter(Boolean)) {
    if (!/^["*#]/.test(line) || comments.length === MAX_LINES) break;
    const text = line.replace(/^["*#\s]+|["*\s]+$/g, '').slice(0, MAX_LINE_LENGTH);
    if (text) comments.push(text);
  }
  return comments.join('\n');
}
