import { z } from 'zod';

const port = z.number().int().min(1).max(65535);
const ssrc = z.number().int().min(0).max(0xffffffff);

/** One AMR-WB payload format (RFC 4867). */
export const speechFormatSchema = z.object({
  payloadType: z.number().int().min(0).max(127),
  octetAlign: z.boolean(),
  modeSet: z.string().optional(),
});

/** The signs of end-to-end protection in SDP. The keys are the clients' business: we only carry them. */
export const protectionSchema = z.object({
  /** RFC 3711 12, RFC 5124. Absent where the `m=` line has a plain profile. */
  profile: z.enum(['RTP/SAVP', 'RTP/SAVPF']).optional(),
  /** The values of `a=key-mgmt` (RFC 4567), on the stream and on the session. */
  streamKeys: z.array(z.string()).optional(),
  sessionKeys: z.array(z.string()).optional(),
});

/** What an SDP offer or answer says that MCPTT acts on (TS 24.380 clause 14). */
export const mediaDescriptionSchema = z.object({
  /** Absent when no audio stream has AMR-WB. */
  speech: z
    .object({
      address: z.string(),
      port,
      /** In order of preference. */
      formats: z.array(speechFormatSchema).min(1),
      direction: z.enum(['sendrecv', 'sendonly', 'recvonly', 'inactive']),
      protection: protectionSchema.optional(),
    })
    .optional(),
  /** Absent when there is no floor control stream. */
  floor: z
    .object({
      address: z.string(),
      port,
      queueing: z.boolean().optional(),
      priority: z.number().int().min(0).max(255).optional(),
      implicitRequest: z.boolean().optional(),
      granted: z.boolean().optional(),
      ssrc: ssrc.optional(),
      floorSsrc: ssrc.optional(),
    })
    .optional(),
});

export type Protection = z.infer<typeof protectionSchema>;
export type SpeechFormat = z.infer<typeof speechFormatSchema>;
export type MediaDescription = z.infer<typeof mediaDescriptionSchema>;
