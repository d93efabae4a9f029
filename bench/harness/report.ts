import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describeMachine, markdownTable, type TableRow } from '../../src/cli/bench-table.js';
import type { Result } from '../../src/solver/types.js';
import { type Bar, barChart } from './chart.js';

export interface Report {
  readonly title: string;
  readonly tables: TableRow[][];
  /** Sentences that draw the figures together. */
  readonly findings: string[];
  readonly chart: { readonly unit: string; readonly bars: Bar[] };
  /** All that was measured, unrounded. */
  readonly data: unknown;
}

export const mebibytes = (bytes: number | null): number | undefined => (bytes === null ? undefined : bytes / 2 ** 20);

/** A solve's seconds by phase, as columns. Only a GPU is waited for. */
export function phaseColumns({ gpuWait, ...phases }: Result['seconds']): TableRow {
  const all = gpuWait > 0 ? { ...phases, 'GPU wait': gpuWait } : phases;
  return Object.fromEntries(Object.entries(all).map(([phase, seconds]) => [`${phase} s`, seconds]));
}

export function progress(line: string): void {
  console.error(line);
}

/** Prints the tables, and writes them beside the data and the chart. */
export function publish(name: string, { title, tables, findings, chart, data }: Report, folder: string): void {
  const machine = describeMachine();
  const command = `npm run bench -- ${process.argv.slice(2).join(' ')}`;
  const filled = tables.filter((rows) => rows.length > 0).map(markdownTable);
  const markdown = [`### ${title}`, `\`${command}\` on ${machine}.`, ...filled, ...findings].join('\n\n');
  console.log(markdown);
  mkdirSync(folder, { recursive: true });
  const stem = join(folder, name);
  writeFileSync(`${stem}.md`, `${markdown}\n`);
  writeFileSync(`${stem}.json`, `${JSON.stringify({ title, command, machine, findings, data }, null, 2)}\n`);
  writeFileSync(`${stem}.svg`, barChart(title, chart.unit, chart.bars));
  progress(`Wrote ${stem}.md, .json and .svg`);
}
