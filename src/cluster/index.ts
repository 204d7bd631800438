export { type ClusterOptions, connect } from './connect.js';
