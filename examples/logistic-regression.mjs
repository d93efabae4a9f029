// How the odds of passing an exam grow with the hours of study, by maximum likelihood.
import { constant, logistic, Model } from 'longstep/model';

// Of eight students who studied for each number of hours, this many passed.
const hours = [1, 2, 3];
const passed = [2, 4, 6];

const model = new Model();
const [slope, intercept] = [model.scalar(), model.scalar()];
const logOdds = constant(hours).times(slope).plus(intercept);
model.maximize(logOdds.dot(passed).minus(logistic(logOdds).sum().times(8)));

const { status, value } = await model.solve();
console.log(`status: ${status}`);
console.log(`each hour multiplies the odds by: ${Math.exp(value(slope)).toFixed(3)}`);
console.log(`hours for even odds: ${(-value(intercept) / value(slope)).toFixed(3)}`);
