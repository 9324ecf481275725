/** The part of uWebSockets.js that the transport calls. */
export interface UwsModule {
  App(): UwsApp;
  us_listen_socket_close(socket: object): void;
  us_socket_local_port(socket: object): number;
}

export interface UwsApp {
  any(pattern: string, handler: (res: UwsResponse, req: UwsRequest) => void): unknown;
  /** The package's own types leave out the form with both a host and options. */
  listen(...args: never[]): unknown;
  close(): unknown;
}

/** Every method throws once the handler has returned. */
export interface UwsRequest {
  getCaseSensitiveMethod(): string;
  getUrl(): string;
  getQuery(): string | undefined;
  getHeader(name: string): string;
  forEach(visit: (name: string, value: string) => void): void;
}

/** Every method throws once the response has ended or the connection is lost. */
export interface UwsResponse {
  writeStatus(status: string): unknown;
  writeHeader(name: string, value: string): unknown;
  write(chunk: Uint8Array): boolean;
  end(body?: string | Uint8Array, closeConnection?: boolean): unknown;
  endWithoutBody(): unknown;
  tryEnd(chunk: Uint8Array, total: number): [written: boolean, ended: boolean];
  getWriteOffset(): number;
  getRemoteAddressAsText(): ArrayBuffer;
  cork(write: () => void): unknown;
  close(): unknown;
  pause(): void;
  resume(): void;
  onAborted(listener: () => void): unknown;
  onData(listener: (chunk: ArrayBuffer, last: boolean) => void): unknown;
  onWritable(listener: (offset: number) => boolean): unknown;
}
