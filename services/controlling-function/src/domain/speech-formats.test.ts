import { describe, expect, it } from 'vitest';
import { formatsToAnswer, formatsToOffer, mismatchOf } from './speech-formats';

const aligned = { payloadType: 99, octetAlign: true };
const efficient = { payloadType: 98, octetAlign: false };
const describing = (formats, protection?) => ({ speech: { formats, protection } });

describe('a group that asks for protection which its SDP does not show', () => {
  const call = formatsToOffer(describing([aligned, efficient]), true);

  it("is offered the caller's first format alone", () => {
    expect(call).toEqual([{ ...aligned, protection: {} }]);
  });

  it("answers a joiner in the call's format if it has it", () => {
    expect(formatsToAnswer(describing([efficient, aligned]), call)).toEqual([aligned]);
  });

  it('takes a client in another format, unless that client shows protection', () => {
    const secure = { profile: 'RTP/SAVP' };
    expect(mismatchOf(describing([efficient]), call)).toBeUndefined();
    expect(mismatchOf(describing([aligned], secure), call)).toBeUndefined();
    expect(mismatchOf(describing([efficient], secure), call)).toMatch(/payload type 99/);
  });
});

it("keeps a joiner's own mode-set, as RFC 4867 8.3.1 demands", () => {
  const call = formatsToOffer(describing([{ ...aligned, modeSet: '0,1' }]));
  const own = { ...efficient, modeSet: '2' };
  expect(formatsToAnswer(describing([own]), call)).toEqual([own]);
});
