import { conversionEffects, type ProblemFormat, writeProblemChunks } from '../../formats/write.js';
import { parseArguments } from '../arguments.js';
import { loadProblem } from '../input.js';
import { prepareOutput } from '../output.js';
import { CommandError } from '../process.js';

function chooseFormat(path: string, to: string | undefined): ProblemFormat | 'sdpa-complex' {
  if (to === 'sdpa' || to === 'sdpa-complex' || to === 'cbf') return to;
  if (to !== undefined) throw new CommandError(`--to must be sdpa or cbf, or sdpa-complex, not "${to}"`);
  const suffix = /\.([\w-]+)$/.exec(path.replace(/\.gz$/i, ''))?.[1].toLowerCase();
  if (suffix === 'dat-s' || suffix === 'sdpa') return 'sdpa';
  if (suffix === 'dat-c') return 'sdpa-complex';
  if (suffix === 'cbf') return 'cbf';
  const cause =
    suffix === 'mat' || suffix === 'dat'
      ? `${suffix === 'mat' ? 'MAT' : 'dense SDPA'} files are read but not written`
      : `cannot tell a format from the name "${path}"`;
  throw new CommandError(`${cause}: end the name in .dat-s or .cbf, or pass --to sdpa or --to cbf`);
}

export async function runConvert(args: string[]): Promise<number> {
  const { files, values } = parseArguments('convert', args, ['IN', 'OUT'], { to: { type: 'string' } });
  const chosen = chooseFormat(files[1], values.to);
  const format = chosen === 'cbf' ? chosen : 'sdpa';
  const output = prepareOutput(files[1], files[0]);
  const problem = await loadProblem(files[0]);
  await output(writeProblemChunks(problem, format, chosen === 'sdpa-complex'));
  const { negatesOptimum, swapsPrimalAndDual } = conversionEffects(problem, format);
  if (negatesOptimum) console.error("note: the sign changes: the new file's optimum is the negative of the old one's");
  if (swapsPrimalAndDual) console.error("note: the new file's primal problem is the old one's dual, and the reverse");
  return 0;
}
