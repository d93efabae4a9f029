// Runs before every test file, so that code which reads scratch outside its lease computes NaN.
import { Scratch } from '../../src/cones/scratch.js';

Scratch.isStrict = true;
