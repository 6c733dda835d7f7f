/** TS 24.379 annex E. */
export const MCPTT_ICSI = 'urn:urn-7:3gpp-service.ims.icsi.mcptt';

/** "For ever" in an Expires header. It overflows both an int32 and `setTimeout`. */
export const MAX_EXPIRES = 4294967295;

export const ContentType = {
  sdp: 'application/sdp',
  multipart: 'multipart/mixed',
  sipMessage: 'message/sip',
  mcpttInfo: 'application/vnd.3gpp.mcptt-info+xml',
  locationInfo: 'application/vnd.3gpp.mcptt-location-info+xml',
  affiliationCommand: 'application/vnd.3gpp.mcptt-affiliation-command+xml',
  floorRequest: 'application/vnd.3gpp.mcptt-floor-request+xml',
  signed: 'application/vnd.3gpp.mcptt-signed+xml',
  regroup: 'application/vnd.3gpp.mcptt-regroup+xml',
  pocSettings: 'application/poc-settings+xml',
  pidf: 'application/pidf+xml',
  simpleFilter: 'application/simple-filter+xml',
  resourceLists: 'application/resource-lists+xml',
  conferenceInfo: 'application/conference-info+xml',
  groupDocument: 'application/vnd.oma.poc.groups+xml',
  userProfile: 'application/vnd.3gpp.mcptt-user-profile+xml',
  serviceConfiguration: 'application/vnd.3gpp.mcptt-service-config+xml',
} as const;
export type ContentType = (typeof ContentType)[keyof typeof ContentType];
