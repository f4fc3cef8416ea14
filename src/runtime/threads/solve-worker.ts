export { runSolve as default } from '../../models/solvers.js';
