// The costs of an SDPA file. Coq writes more than m of them on their line, and csdp ignores the rest.
import { fileError } from '../io/file-error.js';
import type { Scanner } from '../io/scanner.js';
import { COMMA_HINT, counted, ENTRY_LENGTH, hasComma, readList } from './lines.js';
import { entryFault, type SdpaShape } from './sparse.js';

/** What else a line with too many costs could mean, as the end of a refusal. */
function otherReading(scanner: Scanner, shape: SdpaShape, count: number): string | undefined {
  if (hasComma(scanner)) return COMMA_HINT;
  if (/(^|\s)[+-]?\d{1,3}\s+\d{3}(?!\d)/.test(scanner.text())) return '; if a space groups digits, take it out';
  const isEntry = (at: number): boolean => (count - at) % ENTRY_LENGTH === 0 && !entryFault(shape, scanner.numbers, at);
  if (isEntry(0)) return '; the line looks like an entry, so the costs may be missing';
  return isEntry(shape.m) ? '; the rest look like entries, which must start on a line of their own' : undefined;
}

/** `asCsdp` drops a surplus whatever else it could mean. */
export async function readCosts(
  scanner: Scanner,
  shape: SdpaShape,
  asCsdp: boolean,
): Promise<{ costs: Float64Array; warnings: string[] }> {
  const warnings: string[] = [];
  const onSurplus = (count: number): void => {
    const found = `expected ${counted(shape.m, 'cost')}, found ${count}`;
    const doubt = asCsdp ? undefined : otherReading(scanner, shape, count);
    if (doubt) throw scanner.error(found + doubt);
    warnings.push(fileError(scanner.place, `${found}; the rest of the line is ignored, as csdp does`).message);
  };
  return { costs: await readList(scanner, shape.m, 'cost', { onSurplus }), warnings };
}
