/** NATS's default limit. The in-process bus holds to it too. */
export const MAX_PAYLOAD_BYTES = 1024 * 1024;

export type Unsubscribe = () => void;

/** Carries text between processes, at most once. */
export interface Bus {
  readonly connected: boolean;
  /** Rejects with `NoResponderError` if nobody listens, and with `UnavailableError` if no answer comes. */
  request(subject: string, payload: string, timeoutMs: number): Promise<string>;
  /** Each request goes to one of those that serve the subject. The handler must not reject. */
  serve(subject: string, handler: (payload: string) => Promise<string>): Unsubscribe;
  publish(subject: string, payload: string): void;
  /** Each publication goes to every listener. */
  listen(subject: string, listener: (payload: string) => void): Unsubscribe;
  /** Resolves once all that was sent and subscribed so far has taken effect. */
  flush(): Promise<void>;
  close(): Promise<void>;
}
