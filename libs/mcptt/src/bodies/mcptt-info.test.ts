import { describe, expect, it } from 'vitest';
import { FormatError } from '../format-error';
import { mcpttInfoSchema } from './mcptt-info';
import { EncryptedContentError, readMcpttInfo } from './read-mcptt-info';
import { writeMcpttInfo } from './write-mcptt-info';

const body = (parameters: string): string =>
  `<mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>${parameters}</mcptt-Params></mcpttinfo>`;

describe('mcptt-info', () => {
  it('reads back every field that it writes', () => {
    const info = mcpttInfoSchema.required().parse({
      accessToken: 'aaa.bbb.ccc',
      sessionType: 'prearranged',
      requestUri: 'sip:Rescue@Harbour.test',
      callingUserId: 'sip:ida@harbour.test',
      calledPartyId: 'sip:jon@harbour.test',
      callingGroupId: 'sip:pilots@harbour.test',
      required: true,
      emergency: true,
      alert: false,
      imminentPeril: false,
      broadcast: true,
      organisation: 'Search & <Rescue>',
      associatedGroupId: 'tel:g7',
      originatedBy: 'sip:kai@harbour.test',
      clientId: 'urn:uuid:AB-12',
      alertReceived: true,
      requestType: 'functional-alias-status-determination',
      functionalAlias: 'sip:duty@harbour.test',
      multipleDevices: true,
    });
    expect(readMcpttInfo(writeMcpttInfo(info))).toStrictEqual(info);
  });

  it('writes only what is given, wrapped where the schema wraps it', () => {
    expect(writeMcpttInfo({ broadcast: false, alert: true })).toContain(
      body(
        '<alert-ind type="Normal"><mcpttBoolean>true</mcpttBoolean></alert-ind><broadcast-ind>false</broadcast-ind>',
      ),
    );
  });

  it('takes values wrapped or plain, in any order and place', () => {
    const text = body(`<anyExt><emergency-ind>1</emergency-ind></anyExt>
      <multiple-devices-ind>TRUE</multiple-devices-ind>
      <mcptt-calling-user-id> SIP:ida@HARBOUR.test </mcptt-calling-user-id>
      <Session-Type><mcpttString>Pre-arranged</mcpttString></Session-Type>`);
    expect(readMcpttInfo(text)).toStrictEqual({
      sessionType: 'prearranged',
      callingUserId: 'sip:ida@harbour.test',
      emergency: true,
      multipleDevices: true,
    });
  });

  it.each([
    '<mcpttinfo><mcptt-Params><session-type>chat</session-type></mcptt-Params></mcpttinfo>',
    '<m:mcpttinfo xmlns:m="urn:3gpp:ns:mcpttInfo:1.0"><m:session-type>chat</m:session-type></m:mcpttinfo>',
    '<mcpttInfo xmlns="urn:misspelt"><mcptt-params><session-type>chat</session-type></mcptt-params></mcpttInfo>',
  ])('does not depend on the namespace or prefix: %s', (text) => {
    expect(readMcpttInfo(text)).toStrictEqual({ sessionType: 'chat' });
  });

  it('lets a true indicator win over a repeated false one', () => {
    const text = body('<alert-ind>false</alert-ind><alert-ind>true</alert-ind><alert-ind>false</alert-ind>');
    expect(readMcpttInfo(text)).toStrictEqual({ alert: true });
  });

  it('passes over empty, unknown and foreign elements', () => {
    const text = body(`<mcptt-request-uri type="Normal"><mcpttURI/></mcptt-request-uri><alert-ind/>
      <weather>fog</weather><v:required xmlns:v="urn:vendor">boots</v:required>`);
    expect(readMcpttInfo(text)).toStrictEqual({});
  });

  it.each([
    '<mcptt-access-token type="Encrypted"><mcpttString>x</mcpttString></mcptt-access-token>',
    '<mcptt-client-id><EncryptedData xmlns="http://www.w3.org/2001/04/xmlenc#"/></mcptt-client-id>',
  ])('tells encrypted content from malformed: %s', (element) => {
    expect(() => readMcpttInfo(body(element))).toThrow(EncryptedContentError);
  });

  it.each([
    ['<presence/>', 'the root element must be <mcpttinfo>'],
    [body('<emergency-ind>perhaps</emergency-ind>'), '<emergency-ind> must be true or false'],
    [body('<mcptt-request-uri>secret.token.here</mcptt-request-uri>'), '<mcptt-request-uri> is not a URI'],
    [body('<mcptt-client-id>Bearer secret</mcptt-client-id>'), '<mcptt-client-id> is not a client ID'],
    [body('<request-type>secret</request-type>'), '<request-type> is not a known request type'],
  ])('names the fault without quoting the value: %s', (text, message) => {
    expect(() => readMcpttInfo(text)).toThrow(new FormatError(message, 1));
  });
});
