// The part of drachtio-srf that is used. Its own declarations leave most of this out.

import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';

export interface SrfContent {
  readonly headers: Record<string, string>;
  readonly body: string;
}

/** A message, and what the server knows of its journey. */
export interface SrfMessage {
  readonly msg: { readonly raw: string };
  /** `application` for what the server itself sent. */
  readonly source: 'network' | 'application';
  readonly protocol: string;
  readonly status?: number;
  readonly reason?: string;
  readonly source_address: string;
  readonly source_port: number;
}

export interface SrfRequest extends SrfMessage {
  readonly uri: string;
  readonly stackTxnId: string;
  /** Empty outside the dialogs that the server holds. */
  readonly stackDialogId?: string;
  on(event: 'response', listener: (response: SrfMessage) => void): void;
  on(event: 'cancel', listener: (cancel: { readonly raw: string }) => void): void;
  on(event: 'update', listener: (request: SrfRequest, response: SrfResponse) => void): void;
  cancel(callback: () => void): void;
}

export interface SrfResponse {
  /** Throws for a status that it does not know. */
  send(
    status: number,
    reason: string,
    content: SrfContent,
    callback: (error: string | Error | null, sent?: { readonly raw: string }) => void,
  ): void;
}

export interface SrfRequestOptions extends SrfContent {
  readonly method: string;
  readonly proxy?: string;
  readonly stackDialogId?: string;
}

export type SrfRequestCallback = (error: (Error & { code?: string }) | null, sent?: SrfRequest) => void;

export interface Srf {
  connect(options: { host: string; port: number; secret: string; reconnect: { maxAttempts: number } }): void;
  on(event: 'connect', listener: (error: Error | null, hostPorts?: string) => void): void;
  on(event: 'error', listener: (error: Error) => void): void;
  on(event: 'close', listener: () => void): void;
  use(handler: (request: SrfRequest, response: SrfResponse) => void): void;
  use(method: string, handler: () => void): void;
  /** Always with a callback: the promise resolves too late to hear a fast response. */
  request(uri: string, options: SrfRequestOptions, callback: SrfRequestCallback): void;
  /** Not public, and so the package's version is pinned. Only these let a dead server be noticed. */
  readonly app: {
    readonly client: {
      readonly wp: EventEmitter & { send(socket: unknown, command: string): string };
      readonly mapServer: Map<unknown, { readonly pendingSipRequests: Map<string, unknown> }>;
    };
  };
}

interface Debug {
  /** Returns the namespaces that were on. */
  disable(): string;
  enable(namespaces: string): void;
}

let SrfClass: (new () => Srf) | undefined;

/** Loads the package on first use. Its debug output holds the secret and every token, so that stays off. */
export function createSrf(): Srf {
  if (!SrfClass) {
    const require = createRequire(import.meta.url);
    const debug = createRequire(require.resolve('drachtio-srf'))('debug') as Debug;
    const namespaces = debug.disable();
    if (namespaces) debug.enable(`${namespaces},-drachtio:*`);
    SrfClass = require('drachtio-srf') as new () => Srf;
  }
  return new SrfClass();
}
