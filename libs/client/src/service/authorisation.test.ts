import { once } from 'node:events';
import { ContentType, featureTagsIn, MCPTT_ICSI, readPocSettings } from '@wilco/mcptt';
import { callIdOf, cseqOf, header, headerValues, withHeader } from '@wilco/sip';
import { describe, expect, it } from 'vitest';
import { ScriptedServer } from '../../test/scripted-server';
import { infoOf, infoPart, partText, RefusedError, UnreachableError } from '..';

const token = 'the.access.token';

describe.each(['udp', 'tcp'] as const)('logging on over %s', (transport) => {
  it('registers, then publishes the token and the settings on the same flow', async () => {
    const server = await ScriptedServer.start();
    const client = await server.client({ transport, answerMode: 'manual' });
    const loggedOn = client.logOn();
    const register = await server.answer('REGISTER');
    const publish = await server.answer('PUBLISH', 200, { parts: [infoPart({ multipleDevices: true })] });

    expect(await loggedOn).toMatchObject({ multipleDevices: true });
    expect(publish.flow).toEqual(register.flow);
    expect(register.request.body).toHaveLength(0);
    expect(featureTagsIn(headerValues(register.request, 'Contact'))).toMatchObject({
      mcptt: true,
      icsi: true,
    });
    expect(publish.request.uri).toBe('sip:participating@example.org');
    expect(header(publish.request, 'P-Preferred-Service')).toBe(MCPTT_ICSI);
    expect(header(publish.request, 'Expires')).toBe('4294967295');
    expect(infoOf(publish.request)).toEqual({ accessToken: token, clientId: client.clientId });
    expect(readPocSettings(partText(publish.request, ContentType.pocSettings)!)).toEqual([
      { clientId: client.clientId, answerMode: 'manual' },
    ]);
  });

  it('says that the server is unreachable when it is not there', async () => {
    const server = await ScriptedServer.start();
    const client = await server.client({ transport, sipTimers: { t1: 5 } });
    await server.stack.close();
    await expect(client.logOn()).rejects.toThrow(UnreachableError);
  });
});

describe('a log-on', () => {
  it('by REGISTER has the token there and nowhere else', async () => {
    const server = await ScriptedServer.start();
    const client = await server.client();
    const loggedOn = client.logOn({ by: 'register' });
    expect(infoOf((await server.answer('REGISTER')).request).accessToken).toBe(token);
    expect(infoOf((await server.answer('PUBLISH')).request)).toEqual({
      requestUri: 'sip:alice@example.org',
      clientId: client.clientId,
    });
    await loggedOn;
  });

  it('that is refused gives the warning code and takes the registration back', async () => {
    const server = await ScriptedServer.start();
    const outcome = (await server.client()).logOn().catch((error: unknown) => error);
    await server.answer('REGISTER');
    await server.answer('PUBLISH', 403, {
      headers: [['Warning', '399 host "101 service authorisation failed"']],
    });
    expect(header((await server.answer('REGISTER')).request, 'Expires')).toBe('0');
    expect(await outcome).toBeInstanceOf(RefusedError);
    expect(await outcome).toMatchObject({ status: 403, warningCode: 101 });
  });

  it('sends what `tamper` makes of each request', async () => {
    const server = await ScriptedServer.start();
    const loggedOn = (await server.client()).logOn({
      tamper: (request) => withHeader(request, 'Expires', '7'),
    });
    expect(header((await server.answer('REGISTER')).request, 'Expires')).toBe('7');
    expect(header((await server.answer('PUBLISH')).request, 'Expires')).toBe('7');
    await loggedOn;
  });

  it('refreshes the registration in the time that was granted, and lapses when that is refused', async () => {
    const server = await ScriptedServer.start();
    const client = await server.client();
    const lapsed = once(client, 'lapsed');
    void client.logOn();
    const first = await server.answer('REGISTER', 200, { headers: [['Expires', '1']] });
    await server.answer('PUBLISH');
    const second = await server.answer('REGISTER', 403);
    expect(callIdOf(second.request)).toBe(callIdOf(first.request));
    expect(cseqOf(second.request).number).toBe(2);
    expect(await lapsed).toMatchObject([{ status: 403 }]);
  });

  it('refreshes the publication by its entity tag, and publishes it whole after a 412', async () => {
    const server = await ScriptedServer.start();
    void (await server.client()).logOn();
    await server.answer('REGISTER');
    await server.answer('PUBLISH', 200, {
      headers: [
        ['SIP-ETag', 'one'],
        ['Expires', '1'],
      ],
    });
    const { request: refresh } = await server.answer('PUBLISH', 412);
    const { request: whole } = await server.answer('PUBLISH');
    expect([header(refresh, 'SIP-If-Match'), refresh.body.length]).toEqual(['one', 0]);
    expect([header(whole, 'SIP-If-Match'), infoOf(whole).accessToken]).toEqual([undefined, token]);
  });

  it('presents the token again when its TCP connection is lost', async () => {
    const server = await ScriptedServer.start();
    const client = await server.client({ transport: 'tcp' });
    await server.logOn(client);
    const reconnected = once(client, 'reconnected');
    const { port } = server.stack;
    await server.stack.close();
    const successor = await ScriptedServer.start(port);
    await successor.answer('REGISTER');
    expect(infoOf((await successor.answer('PUBLISH')).request).accessToken).toBe(token);
    await reconnected;
  });

  it('ends by removing the settings and then the registration', async () => {
    const server = await ScriptedServer.start();
    const client = await server.client();
    await server.logOn(client);
    const loggedOff = client.logOff();
    const { request } = await server.answer('PUBLISH');
    expect([header(request, 'Expires'), header(request, 'SIP-If-Match')]).toEqual(['0', 'first']);
    expect(header((await server.answer('REGISTER')).request, 'Expires')).toBe('0');
    await loggedOff;
  });
});
