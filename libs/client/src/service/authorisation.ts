import { ContentType, writePocSettings, type PocSettingsEntity } from '@wilco/mcptt';
import type { OutgoingPart, SipResponse } from '@wilco/sip';
import { RefusedError } from '../errors';
import type { Tamperable } from '../options';
import { infoOf, infoPart } from '../signalling/bodies';
import type { ServerLink } from '../signalling/server-link';
import { Publication } from './publication';
import { Registration, type DigestLogin } from './registration';

export interface LogOnOptions extends Tamperable {
  /** The request that carries the token; by default `publish`. */
  readonly by?: 'publish' | 'register';
  /** With `by: 'register'`, false leaves the server without the client's settings. */
  readonly publishSettings?: boolean;
  readonly profileIndex?: number;
  /** For a registrar that challenges. The user name is by default the public identity's user part. */
  readonly digest?: DigestLogin;
}

export interface LogOnResult {
  /** The user is logged on at another client too. */
  readonly multipleDevices: boolean;
  /** To the request that carried the token. */
  readonly response: SipResponse;
}

export interface LogOffOptions extends Tamperable {
  /** Sends this one request and nothing else, leaving calls and subscriptions for the server to end. */
  readonly only?: 'publish' | 'register';
}

export type ServiceSettings = Omit<PocSettingsEntity, 'clientId'>;

/** One log-on (TS 24.379 7.2): the SIP registration and the published settings, one of which has the token. */
export class Authorisation {
  private readonly registration: Registration;
  private readonly publication: Publication;
  private settings: ServiceSettings;

  constructor(
    private readonly link: ServerLink,
    private readonly options: LogOnOptions,
    onLapsed: (error: Error) => void,
  ) {
    this.registration = new Registration(
      link,
      options.by === 'register' ? [this.tokenPart] : [],
      onLapsed,
      options.digest,
    );
    this.publication = new Publication(link, 'poc-settings', onLapsed);
    this.settings = { answerMode: link.settings.answerMode, profileIndex: options.profileIndex };
  }

  get answerMode(): ServiceSettings['answerMode'] {
    return this.settings.answerMode;
  }

  /** A refusal leaves no registration behind. */
  async logOn(): Promise<LogOnResult> {
    const registered = await this.registration.register(this.options);
    try {
      const response = await this.completeAfter(registered, this.options);
      return { response, multipleDevices: infoOf(response).multipleDevices ?? false };
    } catch (error) {
      if (error instanceof RefusedError) await this.registration.remove().catch(() => undefined);
      throw error;
    }
  }

  /** A new connection is not authorised until it has presented the token. */
  async presentAgain(): Promise<void> {
    await this.completeAfter(await this.registration.register(), {});
  }

  /** 7.2.3: without the token. */
  async publishSettings(changes: ServiceSettings, options: Tamperable): Promise<SipResponse> {
    const { mcpttId, clientId } = this.link.settings;
    const settings = { ...this.settings, ...changes };
    const parts = [infoPart({ requestUri: mcpttId, clientId }), this.settingsPart(settings)];
    const response = await this.publication.publish(parts, options);
    this.settings = settings;
    return response;
  }

  /** 7.2.1A: removing the settings logs off, and the registration goes after them. */
  async logOff(options: LogOffOptions): Promise<void> {
    const { only } = options;
    try {
      if (only === 'publish' || (only === undefined && this.publication.isPublished)) {
        await this.publication.remove([], options);
      }
      if (only !== 'publish') await this.registration.remove(options);
    } finally {
      this.stop();
    }
  }

  stop(): void {
    this.registration.stop();
    this.publication.stop();
  }

  /** Resolves with the response to the request that had the token. */
  private async completeAfter(registered: SipResponse, options: Tamperable): Promise<SipResponse> {
    if (this.options.by !== 'register') {
      return this.publication.publish([this.tokenPart, this.settingsPart(this.settings)], options);
    }
    if (this.options.publishSettings !== false) await this.publishSettings({}, options);
    return registered;
  }

  private get tokenPart(): OutgoingPart {
    const { token, clientId } = this.link.settings;
    return infoPart({ accessToken: token, clientId });
  }

  private settingsPart(settings: ServiceSettings): OutgoingPart {
    const { clientId } = this.link.settings;
    return { contentType: ContentType.pocSettings, body: writePocSettings([{ ...settings, clientId }]) };
  }
}
