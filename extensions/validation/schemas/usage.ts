/** What a schema is applied to. For `parameters`, it has those of one place as its properties. */
export type Usage = 'request' | 'multipart' | 'parameters' | 'response';
