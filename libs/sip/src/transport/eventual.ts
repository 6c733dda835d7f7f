/** Most paths to a peer are known at once, and their messages should not wait for a promise. */
export type Eventual<Value> = Value | Promise<Value>;

export type OnFailure = (error: Error) => void;

export function andThen<Value, Next>(
  value: Eventual<Value>,
  next: (value: Value) => Eventual<Next>,
): Eventual<Next> {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function whenKnown<Value>(
  value: Eventual<Value>,
  use: (value: Value) => void,
  onFailure: OnFailure,
): void {
  if (value instanceof Promise) value.then(use).catch(onFailure);
  else use(value);
}
