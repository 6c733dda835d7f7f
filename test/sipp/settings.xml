<?xml version="1.0" encoding="UTF-8"?>
<!-- TS 24.379 7.2.3: the settings of a client that was authorised when it registered. -->
<scenario name="settings">
  <send><![CDATA[
    PUBLISH sip:participating@example.org SIP/2.0
    Via: SIP/2.0/[transport] [line];branch=[branch]
    [origin]
    Max-Forwards: 70
    From: <[identity]>;tag=s[pid]
    To: <[identity]>
    Call-ID: [call_id]
    CSeq: 1 PUBLISH
    Event: poc-settings
    Expires: 4294967295
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <?xml version="1.0" encoding="UTF-8"?>
    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-request-uri type="Normal"><mcpttURI>[user]</mcpttURI></mcptt-request-uri>
    <mcptt-client-id type="Normal"><mcpttString>[client]</mcpttString></mcptt-client-id>
    </mcptt-Params></mcpttinfo>
    --part
    Content-Type: application/poc-settings+xml

    <?xml version="1.0" encoding="UTF-8"?>
    <poc-settings xmlns="urn:oma:params:xml:ns:poc:poc-settings">
    <entity id="[client]"><am-settings><answer-mode>automatic</answer-mode></am-settings></entity>
    </poc-settings>
    --part--
  ]]></send>
  <recv response="200">
    <action>
      <ereg search_in="hdr" header="SIP-ETag:" regexp="[^ ]+" check_it="true" assign_to="_"/>
      <ereg search_in="hdr" header="Expires:" regexp="^ *[1-9][0-9]*$" check_it="true" assign_to="_"/>
    </action>
  </recv>
</scenario>
