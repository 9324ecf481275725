export { type Answer, answer, isAnswer } from './answer.js';
export type { CallInput, CallResult, Client } from './call.js';
export { type ClientOptions, createClient, UnexpectedAnswerError } from './client.js';
export { type Contract, contract } from './contract.js';
export type { Input, Output } from './handler.js';
export type { ImplementDecorator } from './implementation.js';
