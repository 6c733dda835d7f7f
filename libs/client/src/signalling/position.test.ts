import { expect, it } from 'vitest';
import { codePosition, decodePosition } from './position';

it.each([
  [45, 90, 0x400000, 0x400000],
  [-45, -90, 0xc00000, 0xc00000],
  [90, -180, 0x7fffff, 0x800000],
  [0, -0.00001, 0, 0xffffff],
])('codes %d, %d as TS 23.032 does, and reads it back', (latitude, longitude, ...coded) => {
  const code = codePosition({ latitude, longitude });
  expect([code.latitude, code.longitude]).toEqual(coded);
  expect(decodePosition(code)).toEqual({
    latitude: expect.closeTo(latitude, 4),
    longitude: expect.closeTo(longitude, 4),
  });
});

it.each([
  [91, 0],
  [0, -181],
  [NaN, 0],
])('refuses %d, %d', (latitude, longitude) => {
  expect(() => codePosition({ latitude, longitude })).toThrow('a latitude from -90 to 90');
});
