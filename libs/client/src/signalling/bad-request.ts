import { FormatError } from '@wilco/mcptt';
import { formatWarning, responseTo, SipParseError, type IncomingRequest } from '@wilco/sip';

/** Answers 400, naming the cause, if that is what the error calls for. Any other error is thrown on. */
export function refuseMalformed(incoming: IncomingRequest, error: unknown): Error {
  if (!(error instanceof FormatError || error instanceof SipParseError)) throw error;
  const warning = formatWarning({ code: 399, agent: 'client', text: error.message });
  incoming.respond(responseTo(incoming.request, 400, { headers: [['Warning', warning]] }));
  return error;
}
