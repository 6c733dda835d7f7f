export const Namespace = {
  mcpttInfo: 'urn:3gpp:ns:mcpttInfo:1.0',
  pocSettings: 'urn:oma:params:xml:ns:poc:poc-settings',
  mcsSettings: 'urn:3gpp:mcsSettings:1.0',
  pidf: 'urn:ietf:params:xml:ns:pidf',
  mcpttPresence: 'urn:3gpp:ns:mcpttPresInfo:1.0',
  mcpttAliases: 'urn:3gpp:ns:mcpttPresInfoFA:1.0',
  conferenceInfo: 'urn:ietf:params:xml:ns:conference-info',
  mcpttConferenceInfo: 'urn:3gpp:ns:mcpttConfInfo:1.0',
  simpleFilter: 'urn:ietf:params:xml:ns:simple-filter',
} as const;
