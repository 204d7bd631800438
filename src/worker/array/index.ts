// What the tasks of an array do. Each takes the user's functions, the user's `args`, and then its own arguments.
export * from './compute.js';
export * from './convert.js';
export * from './move.js';
export * from './reduce.js';
