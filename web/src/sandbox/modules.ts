// Turns the editor's text into a module that can be imported. A worker has no import map, so the text is rewritten.
import { type ImportDeclaration, parse } from 'acorn';
import * as longstep from '../../../src/index.js';
import * as model from '../../../src/model/index.js';
import type { ModelSolveOptions } from '../../../src/model/run.js';
import { isList, isRecord } from '../../../src/problem/input/fields.js';
import { MODEL_CALL, reportAnswer } from './engine.js';
import type { Fault } from './protocol.js';

const SOURCE_NAME = 'your-model.js';

/** An error that comes after a wait has no line of the code in its stack, so it is given that of the call. */
async function traced<T>(call: () => Promise<T>): Promise<T> {
  const { stack } = new Error();
  try {
    return await call();
  } catch (error) {
    if (error instanceof Error) error.stack += `\n${stack}`;
    throw error;
  }
}

const calls: Pick<typeof longstep, 'solve' | 'readProblem' | 'readSolution'> = {
  async solve(...given) {
    const result = await traced(() => longstep.solve(...given));
    reportAnswer(result);
    return result;
  },
  readProblem: (...given) => traced(() => longstep.readProblem(...given)),
  readSolution: (...given) => traced(() => longstep.readSolution(...given)),
};

/** Tells the page which of its solves is the answer. The last one may be a mere search for a feasible point. */
class Model extends model.Model {
  override async solve(...[options = {}, ...surplus]: [ModelSolveOptions?]): Promise<model.ModelSolution> {
    const marked = isRecord(options) && !isList(options) ? { ...options, [MODEL_CALL]: { solves: 0 } } : options;
    const solution = await traced(() => super.solve(marked as ModelSolveOptions, ...(surplus as [])));
    reportAnswer(solution.result, solution.message);
    return solution;
  }
}

const LIBRARY = new Map<unknown, object>([
  ['longstep', { ...longstep, ...calls }],
  ['longstep/model', { ...model, Model }],
]);

class SourceError extends SyntaxError {
  constructor(
    message: string,
    readonly loc: { line: number } | undefined,
  ) {
    super(message);
  }
}

function addressOf(text: string): string {
  return URL.createObjectURL(new Blob([text], { type: 'text/javascript' }));
}

function nameOf(specifier: ImportDeclaration['specifiers'][number]): string[] {
  if (specifier.type === 'ImportNamespaceSpecifier') return [];
  if (specifier.type === 'ImportDefaultSpecifier') return ['default'];
  return [specifier.imported.type === 'Identifier' ? specifier.imported.name : String(specifier.imported.value)];
}

/** An example may import Node's functions for a file that it is given. They fail only if they are called. */
function absentFunctions({ specifiers }: ImportDeclaration): object {
  const absent = (name: string) => (): never => {
    throw new Error(`${name} is a function of Node, and the code here has no files and no network`);
  };
  const names = specifiers.flatMap(nameOf).filter((name) => name !== 'default');
  return Object.fromEntries(names.map((name) => [name, absent(name)]));
}

/** The address of a module that stands for the imported one. The browser would refuse a bad import with no line. */
function resolve(statement: ImportDeclaration): string {
  const { source, specifiers } = statement;
  const isOfNode = String(source.value).startsWith('node:');
  const exports = isOfNode ? absentFunctions(statement) : LIBRARY.get(source.value);
  const foreign = `Only 'longstep' and 'longstep/model' can be imported here, not '${source.value}'`;
  if (!exports) throw new SourceError(foreign, source.loc?.start);
  const names = Object.keys(exports);
  for (const specifier of specifiers) {
    const [name] = nameOf(specifier);
    if (name === undefined || names.includes(name)) continue;
    const message = isOfNode ? foreign : `'${source.value}' has no export ${name}. It has ${names.join(', ')}`;
    throw new SourceError(message, specifier.loc?.start);
  }
  const key = `import at ${statement.start}`;
  Reflect.set(globalThis, Symbol.for(key), exports);
  return addressOf(`export const { ${names.join(', ')} } = globalThis[Symbol.for('${key}')];`);
}

/** Every line keeps its number. */
export function moduleOf(code: string): string {
  const { body } = parse(code, { ecmaVersion: 'latest', sourceType: 'module', locations: true });
  let [text, end] = ['', 0];
  for (const statement of body) {
    if (statement.type !== 'ImportDeclaration') continue;
    text += `${code.slice(end, statement.source.start)}'${resolve(statement)}'`;
    end = statement.source.end;
  }
  return addressOf(`${text}${code.slice(end)}\n//# sourceURL=${SOURCE_NAME}`);
}

/** The line is that of the innermost call in the editor's text. */
export function faultOf(error: Error & { loc?: { line: number } }): Fault {
  // The parser ends its messages with the place.
  if (error.loc) return { message: `SyntaxError: ${error.message.replace(/ \(\d+:\d+\)$/, '')}`, line: error.loc.line };
  const line = error.stack?.split(`${SOURCE_NAME}:`)[1];
  return { message: `${error.name}: ${error.message}`, line: line ? Number.parseInt(line, 10) : undefined };
}
