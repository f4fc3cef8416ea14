export { VolquoteError } from './errors.js';
