import { solveAll } from './solve-all.js';

solveAll('webgpu').then(postMessage, reportError);
