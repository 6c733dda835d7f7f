import type { OnApplicationShutdown, OnModuleInit } from '@nestjs/common';
import { lackOfResources, refusal, type Refusal } from '@wilco/contracts';
import { EncryptedContentError, FormatError } from '@wilco/mcptt';
import { explainListenError, messageOf, UnavailableError, type Count, type Platform } from '@wilco/platform';
import { responseTo, SipParseError } from '@wilco/sip';
import type { Flow, IncomingRequest, SipRequest, SipStack } from '@wilco/sip';
import type { SiteSettings } from '@wilco/site';
import { advertisedAddress } from './advertised-address';
import { Dispatcher } from './dispatcher';
import { ALLOWED_METHODS, type Edge } from './domain/edge';
import { refusing, type Reply } from './domain/reply';
import type { Arrival } from './domain/trust';
import { EdgeDrachtioStack } from './drachtio-stack';
import { EdgeNativeStack } from './native-stack';
import { trustIn } from './trusted-peers';

const isMalformed = (error: unknown): error is Error =>
  error instanceof FormatError || error instanceof SipParseError;

/** The SIP stack of this replica. Whatever goes wrong with a request ends here, as a response. */
export class SipEdge implements OnModuleInit, OnApplicationShutdown {
  private readonly stack: SipStack;
  private readonly edge: Edge;
  private readonly dispatcher: Dispatcher;
  private readonly isTrusted: (flow: Flow) => boolean;
  private readonly countMalformed: Count<'outcome'>;
  private readonly countAnswer: Count<'method' | 'status'>;

  constructor(
    private readonly platform: Platform,
    settings: SiteSettings,
  ) {
    const { config, metrics, replica } = platform;
    this.countMalformed = metrics.counter('wilco_sip_malformed_total', 'Malformed SIP messages and bodies', [
      'outcome',
    ]);
    this.countAnswer = metrics.counter('wilco_sip_responses_total', 'Final responses to requests', [
      'method',
      'status',
    ]);
    this.isTrusted = trustIn(settings.sip);
    const Stack = config.sipStack === 'drachtio' ? EdgeDrachtioStack : EdgeNativeStack;
    const stack = (this.stack = new Stack(platform, settings.sip, {
      onError: (error) => this.report(error),
      onMalformed: ({ error, flow, answered }) => this.noteMalformed(error, flow, answered),
    }));
    this.edge = Object.assign(advertisedAddress(config, stack), {
      replica,
      settings,
      withholdsReliable: config.sipStack === 'drachtio',
    });
    this.dispatcher = new Dispatcher({ platform, stack, edge: this.edge });
    stack.onRequest((incoming) => this.serve(this.counted(incoming)));
    stack.onAck((ack, flow) =>
      this.dispatcher.acknowledge(this.arrivalOf(ack, flow)).catch((error) => {
        if (isMalformed(error)) this.noteMalformed(error, flow, false);
        else this.report(error);
      }),
    );
  }

  get port(): number {
    return this.stack.port;
  }

  get tlsPort(): number | undefined {
    return this.stack.tlsPort;
  }

  async onModuleInit(): Promise<void> {
    const { host, sipPort } = this.platform.config;
    await this.stack.start().catch((error) => {
      throw explainListenError(error, host, sipPort, '--sip-port');
    });
  }

  onApplicationShutdown(): Promise<void> {
    return this.stack.close();
  }

  private arrivalOf(request: SipRequest, flow: Flow): Arrival {
    return { request, flow, fromTrustedPeer: this.isTrusted(flow) };
  }

  private counted(incoming: IncomingRequest): IncomingRequest {
    const { request, flow } = incoming;
    // A sender chooses the method, and must not choose how many series there are.
    const method = ALLOWED_METHODS.includes(request.method) ? request.method : 'other';
    return {
      request,
      flow,
      respond: (response) => {
        incoming.respond(response);
        if (response.status >= 200) this.countAnswer({ method, status: response.status });
      },
      onCancel: (callback) => incoming.onCancel(callback),
      onAckTimeout: (callback) => incoming.onAckTimeout(callback),
    };
  }

  private async serve(incoming: IncomingRequest): Promise<void> {
    const { request, flow } = incoming;
    let reply: Reply | undefined;
    try {
      reply = await this.dispatcher.handle(this.arrivalOf(request, flow), incoming);
    } catch (error) {
      reply = refusing(this.edge, this.refusalFor(error, flow));
    }
    if (reply) incoming.respond(responseTo(request, reply.status, reply));
  }

  private refusalFor(error: unknown, flow: Flow): Refusal {
    if (error instanceof EncryptedContentError) return refusal(403, 140);
    if (isMalformed(error)) {
      this.noteMalformed(error, flow, true);
      return refusal(400, error.message);
    }
    this.report(error);
    return error instanceof UnavailableError ? lackOfResources('a service is away') : refusal(500);
  }

  private noteMalformed({ message }: Error, { address }: Flow, answered: boolean): void {
    this.countMalformed({ outcome: answered ? 'answered' : 'dropped' });
    this.platform.logger.debug({ address, cause: message }, 'malformed SIP');
  }

  private report(error: unknown): void {
    const { logger } = this.platform;
    if (error instanceof UnavailableError) logger.warn({ cause: messageOf(error) }, 'a service is away');
    else logger.error({ err: error }, 'SIP handling failed');
  }
}
