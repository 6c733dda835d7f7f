import { describeWithDrachtio } from '../../../../test/support/drachtio';
import { onSidecar } from '../../test/drachtio-bench';
import { describeSipStack } from '../../test/sip-stack.contract';

describeWithDrachtio('the contract on a real server', () =>
  describeSipStack('DrachtioStack', onSidecar, {
    'own sockets': 'the server binds them, and keeps them when the stack closes',
    'own parser': 'the server reads the wire, rewrites the Via and refuses bad messages in its own way',
    'connection events': 'the server does not say when a connection closes',
    'connection limits': 'the server has none to set',
    'free advertised address': 'the server advertises an IP address, with the port that it has bound',
    'exact sizes': 'the server writes the final bytes, so the stack can only estimate their number',
    'responses to the Via port': 'the server answers to the source port, asked or not',
    'repeats over TCP': 'the server sends a 2xx and its ACK only once over TCP',
    'silent INVITE repeats': 'the server answers a late copy of an INVITE with its final response again',
    'foreign dialogs': 'the server drops an ACK for a dialog that it does not hold',
    '100 Trying': 'the server keeps it to itself',
    'strict response matching': 'the server accepts some responses that RFC 3261 does not match',
    forks: 'the server passes on only the first 2xx, and confuses the ACKs of two forks',
    'strict CANCEL handling':
      'the server matches by Call-ID, sends the 487, and ends a call on a late CANCEL',
  }),
);
