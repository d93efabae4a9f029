#!/usr/bin/env node
import { VERSION } from '../generated/version.js';
import { COMMAND_HELP, HELP } from './help.js';
import { CommandError, describeFailure, runCommand } from './process.js';

/** Each command is loaded only when it runs, so that start-up pays for no other. */
const COMMANDS = new Map<string, (args: string[]) => Promise<number>>([
  ['solve', async (args) => (await import('./commands/solve.js')).runSolve(args)],
  ['check', async (args) => (await import('./commands/check.js')).runCheck(args)],
  ['convert', async (args) => (await import('./commands/convert.js')).runConvert(args)],
  ['devices', async (args) => (await import('./commands/devices.js')).runDevices(args)],
  ['bench', async (args) => (await import('./commands/bench.js')).runBench(args)],
]);

function isHelpFlag(argument: string): boolean {
  return argument === '--help' || argument === '-h';
}

function show(text: string): number {
  console.log(text);
  return 0;
}

async function main([name, ...args]: string[]): Promise<number> {
  if (name === undefined) throw new CommandError(`a command is missing\n\n${HELP}`);
  if (name === 'help' && COMMANDS.has(args[0])) return main([args[0], '--help']);
  if (name === 'help' || isHelpFlag(name)) return show(HELP);
  if (['--version', '-v', '-V'].includes(name)) return show(VERSION);
  const command = COMMANDS.get(name);
  if (!command) {
    const hint = /^[^-].*[./]/.test(name) ? `to solve that file, run: longstep solve ${name}` : 'see longstep --help';
    throw new CommandError(`unknown command "${name}"; ${hint}`);
  }
  const help = COMMAND_HELP[name];
  return help && args.some(isHelpFlag) ? show(help) : command(args);
}

await runCommand(
  () => main(process.argv.slice(2)),
  (error) => {
    console.error(`longstep: ${describeFailure(error)}`);
    return 2;
  },
);
