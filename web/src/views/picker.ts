// A field that picks one of some numbered things, with a note beside it.
import { byId, setText } from '../dom.js';

export function resetPicker(id: string, first: number, count: number, chosen = 0): void {
  const limits = { min: String(first), max: String(first + count - 1) };
  Object.assign(byId(id), limits, { value: String(first + chosen) });
  readPicker(id);
}

/** The pick, counted from 0. If there is no such thing, the note says so. */
export function readPicker(id: string): number | undefined {
  const field = byId<HTMLInputElement>(id);
  const isValid = field.value !== '' && field.checkValidity();
  const range = `${field.min} to ${Number(field.max).toLocaleString('en')}`;
  field.ariaInvalid = String(!isValid);
  setText(`${id}-note`, isValid ? `of ${range}` : `Choose a whole number from ${range}`);
  return isValid ? field.valueAsNumber - Number(field.min) : undefined;
}
